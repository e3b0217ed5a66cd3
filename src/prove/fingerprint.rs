//! One hash for what is being proved. Where the files lie plays no part.

use sha2::{Digest, Sha256};

use crate::input::Files;
use crate::kernel::certificate::nets::FlatNets;
use crate::kernel::model::System;

pub type Fingerprint = [u8; 32];

/// Of the input files, the nets that were made of them if given, and any further `setting`.
pub fn fingerprint(files: &Files, nets: Option<&System>, setting: &str) -> Fingerprint {
    let nets = nets.map(FlatNets::of);
    let texts = nets.iter().flat_map(|nets| &nets.0).map(String::as_bytes);
    let mut hash = Sha256::new();
    for part in files.read_so_far().map(|(_, bytes)| bytes).chain(texts).chain([setting.as_bytes()])
    {
        hash.update((part.len() as u64).to_le_bytes());
        hash.update(part);
    }
    hash.finalize().into()
}
