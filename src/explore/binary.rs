//! Values as bytes, for checkpoints and for messages between processes. Only this module knows
//! that `bincode` does the work; `docs/proving.md` describes the bytes.

use bincode::config::{Config, standard};
use serde::Serialize;
use serde::de::DeserializeOwned;

fn config() -> impl Config {
    standard().with_little_endian().with_fixed_int_encoding().with_limit::<{ 1 << 28 }>()
}

pub fn encode(value: &impl Serialize) -> Vec<u8> {
    bincode::serde::encode_to_vec(value, config()).expect("plain data always encodes")
}

/// A value, and the bytes that follow it.
pub fn decode_first<T: DeserializeOwned>(bytes: &[u8]) -> Option<(T, &[u8])> {
    bincode::serde::decode_from_slice(bytes, config())
        .ok()
        .map(|(value, length)| (value, &bytes[length..]))
}

pub fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Option<T> {
    decode_first(bytes).filter(|(_, rest)| rest.is_empty()).map(|(value, _)| value)
}
