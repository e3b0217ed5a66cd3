//! The two things that certificates and checkpoints keep in gzip.

use std::io::{self, BufWriter, Write};

use flate2::Compression;
use flate2::write::GzEncoder;

use crate::kernel::certificate::nets::FlatNets;
use crate::kernel::induction::InductiveProof;

impl FlatNets {
    /// One gzip member for each file.
    pub fn packed(&self) -> [Vec<u8>; 2] {
        self.0.each_ref().map(|text| {
            let mut packer = GzEncoder::new(Vec::new(), Compression::new(2));
            let packed = packer.write_all(text.as_bytes()).and_then(|()| packer.finish());
            packed.expect("writing to memory cannot fail")
        })
    }
}

impl InductiveProof {
    pub fn packed(&self) -> io::Result<Vec<u8>> {
        let mut out = BufWriter::new(GzEncoder::new(Vec::new(), Compression::new(3)));
        serde_json::to_writer(&mut out, self)?;
        out.into_inner()?.finish()
    }
}
