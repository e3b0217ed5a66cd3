//! A proof as it is stored: JSON, packed with gzip.

use std::io::{self, BufReader, BufWriter, Read};

use flate2::{Compression, read::GzDecoder, write::GzEncoder};

use super::InductiveProof;
use crate::kernel::flaw::Flaw;

/// Unpacked. The largest proofs take far less.
const MOST_BYTES: u64 = 1 << 31;

impl InductiveProof {
    pub fn packed(&self) -> io::Result<Vec<u8>> {
        let mut out = BufWriter::new(GzEncoder::new(Vec::new(), Compression::new(3)));
        serde_json::to_writer(&mut out, self)?;
        out.into_inner()?.finish()
    }

    pub fn unpacked(bytes: &[u8]) -> Result<Self, Flaw> {
        let text = BufReader::new(GzDecoder::new(bytes).take(MOST_BYTES));
        serde_json::from_reader(text)
            .map_err(|cause| Flaw::Unreadable(format!("the proof cannot be read: {cause}")))
    }
}
