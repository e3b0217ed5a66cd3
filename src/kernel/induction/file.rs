//! A proof as it is stored: JSON, packed with gzip.

use std::io::{BufReader, Read};

use flate2::read::GzDecoder;

use super::{Encoding, InductiveProof, VERSION};
use crate::kernel::flaw::Flaw;

/// Unpacked. The largest proofs take far less.
const MOST_BYTES: u64 = 1 << 31;

impl InductiveProof {
    pub fn encoding(&self) -> Result<Encoding, Flaw> {
        match self.version {
            1 => Ok(Encoding::First),
            VERSION => Ok(Encoding::Second),
            found => Err(Flaw::Version { found, known: VERSION }),
        }
    }

    pub fn unpacked(bytes: &[u8]) -> Result<Self, Flaw> {
        let text = BufReader::new(GzDecoder::new(bytes).take(MOST_BYTES));
        serde_json::from_reader(text)
            .map_err(|cause| Flaw::Unreadable(format!("the proof cannot be read: {cause}")))
    }
}
