//! The nets as they were proved, in the core language. With these a certificate can be checked
//! whatever becomes of the library and the generators.

use std::io::{Read, Write};

use flate2::Compression;
use flate2::read::GzDecoder;
use flate2::write::GzEncoder;

use super::Certificate;
use crate::format::fpn;
use crate::model::{Model, System};
use crate::source::{Error, Files, Result, Source};

pub const FILES: [&str; 2] = ["generated/nets.fpn", "generated/properties.props"];

/// For a proof by pairs: the two files of each part in turn, each as one gzip member.
pub const PARTS_FILE: &str = "generated/parts.gz";

const MAX_UNPACKED_BYTES: u64 = 1 << 30;

/// A net file and its property file.
#[derive(PartialEq, Eq)]
pub struct FlatNets(pub [String; 2]);

impl FlatNets {
    pub fn of(system: &System) -> Self {
        Self([fpn::nets_text(system), fpn::properties_text(system)])
    }

    /// Those of one of a certificate's proofs. A place/transition net has none.
    pub fn stored(certificate: &Certificate, proof: usize) -> Result<Option<Self>> {
        let parts = &certificate.manifest.parts;
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        let Some(part) = parts.get(proof) else {
            let [nets, properties] = FILES.map(|name| certificate.file(name).ok().map(text));
            return Ok(nets.zip(properties).map(|both| Self(both.into())));
        };
        let earlier = parts[..proof].iter().flat_map(|part| part.packed);
        let mut rest = certificate.file(PARTS_FILE)?.get(earlier.fold(0, usize::saturating_add)..);
        let mut texts = [String::new(), String::new()];
        for (text, length) in texts.iter_mut().zip(part.packed) {
            let member = rest.and_then(|bytes| bytes.get(..length)).unwrap_or_default();
            rest = rest.and_then(|bytes| bytes.get(length..));
            GzDecoder::new(member).take(MAX_UNPACKED_BYTES).read_to_string(text).map_err(
                |cause| {
                    Error::new(format!(
                        "{PARTS_FILE} does not hold the nets of {}: {cause}",
                        part.name
                    ))
                },
            )?;
        }
        Ok(Some(Self(texts)))
    }

    pub fn packed(&self) -> [Vec<u8>; 2] {
        self.0.each_ref().map(|text| {
            let mut packer = GzEncoder::new(Vec::new(), Compression::new(2));
            let packed = packer.write_all(text.as_bytes()).and_then(|()| packer.finish());
            packed.expect("writing to memory cannot fail")
        })
    }

    pub fn read(&self) -> Result<Model> {
        let [nets, properties] = [0, 1].map(|file| Source::new(FILES[file], &self.0[file]));
        // Nets that were proved without a property file are given one with nothing to say.
        let is_blank = properties.text.trim().lines().count() <= 1;
        let properties = if is_blank { Vec::new() } else { vec![properties] };
        fpn::read(&mut Files::in_memory([]), &[nets], &properties).map(Model::Functional)
    }

    /// Whether these are the nets of a system, however the text is laid out.
    pub fn are_those_of(&self, system: &System) -> bool {
        let wanted = Self::of(system);
        *self == wanted || self.read().is_ok_and(|read| read.system().map(Self::of) == Some(wanted))
    }
}
