//! From the paths on a command line to a model.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::checkpoint::Fingerprint;
use crate::format::{fpn, pnml};
use crate::model::Model;
use crate::source::{Diagnostic, Error, Files, Result};
use crate::station::{self, Station};

/// What to load.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Request {
    /// A net file, a PNML file or a station folder.
    pub model: PathBuf,
    pub properties: Option<PathBuf>,
    pub station: station::Options,
}

pub struct Loaded {
    pub request: Request,
    pub model: Model,
    pub station: Option<Station>,
    /// Holds every byte that the model was made from.
    pub files: Files,
    pub warnings: Vec<Diagnostic>,
}

impl Loaded {
    /// A hash of the input files, the nets that were made of them and any further `setting`.
    /// Where the files lie plays no part.
    pub fn fingerprint(&self, setting: &str) -> Fingerprint {
        let texts = self
            .model
            .system()
            .map(|system| [fpn::nets_text(system), fpn::properties_text(system)]);
        let texts = texts.iter().flatten().map(String::as_bytes);
        let mut hash = Sha256::new();
        for part in self
            .files
            .read_so_far()
            .map(|(_, bytes)| bytes)
            .chain(texts)
            .chain([setting.as_bytes()])
        {
            hash.update((part.len() as u64).to_le_bytes());
            hash.update(part);
        }
        hash.finalize().into()
    }
}

pub fn load(mut files: Files, request: &Request) -> Result<Loaded> {
    let mut warnings = Vec::new();
    let (path, properties) = (&request.model, request.properties.as_deref());
    let (model, station) = if files.is_folder(path) {
        let (station, system) =
            station::load(&mut files, path, properties, &request.station, &mut warnings)?;
        (Model::Functional(system), Some(station))
    } else {
        let source = files.text(path)?;
        if request.station != station::Options::default() {
            let name = &source.name;
            return Err(Error::new(format!(
                "{name} is not a station folder, so options for stations do not apply"
            )));
        }
        let properties = properties.map(|path| files.text(path)).transpose()?;
        // No net file can begin with `<`.
        if source.text.trim_start().starts_with('<') {
            (pnml::read(&source, properties.as_ref(), &mut files, &mut warnings)?, None)
        } else {
            (Model::Functional(fpn::read(&mut files, &[source], properties.as_slice())?), None)
        }
    };
    Ok(Loaded { request: request.clone(), model, station, files, warnings })
}
