//! From the paths on a command line to a model.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::input::Files;
use crate::kernel::model::Model;
use crate::kernel::source::{Diagnostic, Error, Result};
use crate::logic::station::{self, Station};
use crate::logic::{nets, pnml};
use crate::railway::options::Options;

/// What to load.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Request {
    /// A net file, a PNML file or a station folder.
    pub model: PathBuf,
    pub properties: Option<PathBuf>,
    pub station: Options,
}

#[cfg_attr(not(feature = "prover"), expect(dead_code, reason = "only the prover reads it"))]
pub struct Loaded {
    pub request: Request,
    pub model: Model,
    pub station: Option<Station>,
    /// Holds every byte that the model was made from.
    pub files: Files,
    pub warnings: Vec<Diagnostic>,
}

#[cfg(feature = "prover")]
impl Loaded {
    /// For a station: what was read from which file, and what was passed over.
    pub fn reading(&self) -> &[String] {
        self.station.as_ref().map_or(&[], Station::reading)
    }

    /// The same files under other station options. It reads nothing from disk.
    pub fn with_options(&self, options: &Options) -> Result<Self> {
        let station = self.station.as_ref().ok_or_else(|| no_station(&self.request.model))?;
        let system = station::generate(station, options)?.system;
        Ok(Self {
            request: Request { station: options.clone(), ..self.request.clone() },
            model: Model::Functional(system),
            station: Some(station.clone()),
            files: self.files.clone(),
            warnings: self.warnings.clone(),
        })
    }
}

fn no_station(path: &Path) -> Error {
    let name = path.display();
    Error::new(format!("{name} is not a station folder, so options for stations do not apply"))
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
        if request.station != Options::default() {
            return Err(no_station(path));
        }
        let properties = properties.map(|path| files.text(path)).transpose()?;
        // No net file can begin with `<`.
        if source.text.trim_start().starts_with('<') {
            (pnml::read(&source, properties.as_ref(), &mut files, &mut warnings)?, None)
        } else {
            (Model::Functional(nets::read(&mut files, &[source], properties.as_slice())?), None)
        }
    };
    Ok(Loaded { request: request.clone(), model, station, files, warnings })
}

/// As [`load`], but of a station's tables it makes only enough of the nets to count them.
#[cfg(feature = "prover")]
pub fn load_outline(mut files: Files, request: &Request) -> Result<Loaded> {
    let mut warnings = Vec::new();
    let is_bare = files.is_folder(&request.model) && request.properties.is_none();
    let read =
        is_bare.then(|| Station::read(&mut files, &request.model, &mut warnings)).transpose()?;
    let Some(station) = read.filter(|own| own.tables().is_some() && !own.has_own_library()) else {
        return load(files, request);
    };
    let system = station::outline(&mut files, &station, &request.station)?;
    let (model, station) = (Model::Functional(system), Some(station));
    Ok(Loaded { request: request.clone(), model, station, files, warnings })
}
