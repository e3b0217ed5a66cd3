//! The nets as they were proved, in the core language. With these a certificate can be checked
//! whatever becomes of the library and the generators.

use std::io::Read;

use flate2::read::GzDecoder;

use super::Certificate;
use crate::kernel::language;
use crate::kernel::model::Model;
use crate::kernel::source::{Error, Result, Source};

pub const FILES: [&str; 2] = ["generated/nets.fpn", "generated/properties.props"];

/// For a proof by pairs: the two files of each part in turn, each as one gzip member.
pub const PARTS_FILE: &str = "generated/parts.gz";

const MAX_UNPACKED_BYTES: u64 = 1 << 30;

/// A net file and its property file.
#[derive(PartialEq, Eq)]
pub struct FlatNets(pub [String; 2]);

impl FlatNets {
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
        let members = part.packed.map(|length| {
            rest.as_mut().and_then(|bytes| bytes.split_off(..length)).unwrap_or_default()
        });
        Self::unpacked(members).map(Some).map_err(|cause| {
            Error::new(format!("{PARTS_FILE} does not hold the nets of {}: {cause}", part.name))
        })
    }

    /// From one gzip member for each file.
    pub fn unpacked(members: [&[u8]; 2]) -> std::io::Result<Self> {
        let mut texts = [String::new(), String::new()];
        for (text, member) in texts.iter_mut().zip(members) {
            GzDecoder::new(member).take(MAX_UNPACKED_BYTES).read_to_string(text)?;
        }
        Ok(Self(texts))
    }

    pub fn read(&self) -> Result<Model> {
        let [nets, properties] = [0, 1].map(|file| Source::new(FILES[file], &self.0[file]));
        language::read(&nets, &properties).map(Model::Functional)
    }
}
