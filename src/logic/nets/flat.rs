//! A system as the two core files that certificates and checkpoints keep.

use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;

use super::{nets_text, properties_text};
use crate::kernel::certificate::nets::FlatNets;
use crate::kernel::model::System;

impl FlatNets {
    pub fn of(system: &System) -> Self {
        Self([nets_text(system), properties_text(system)])
    }

    /// One gzip member for each file.
    pub fn packed(&self) -> [Vec<u8>; 2] {
        self.0.each_ref().map(|text| {
            let mut packer = GzEncoder::new(Vec::new(), Compression::new(2));
            let packed = packer.write_all(text.as_bytes()).and_then(|()| packer.finish());
            packed.expect("writing to memory cannot fail")
        })
    }

    /// Whether these are the nets of a system, however the text is laid out.
    pub fn are_those_of(&self, system: &System) -> bool {
        let wanted = Self::of(system);
        *self == wanted || self.read().is_ok_and(|read| read.system().map(Self::of) == Some(wanted))
    }
}
