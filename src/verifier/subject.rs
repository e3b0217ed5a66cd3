//! What a certificate is about: one model, or the parts of a station.

use serde_json::{Map, Value};

use crate::input::Files;
use crate::kernel::certificate::nets::FlatNets;
use crate::kernel::certificate::{Certificate, Scope};
use crate::kernel::model::Model;
use crate::kernel::source::{Error, Result};
use crate::logic::load::{Loaded, Request, load};
use crate::logic::station::{Parts, Station};
use crate::railway::options::Options;

pub enum Subject {
    Whole(Box<Loaded>),
    Parts { parts: Box<Parts>, files: Files },
}

pub fn options_to(options: &Options) -> Map<String, Value> {
    match serde_json::to_value(options) {
        Ok(Value::Object(map)) => map,
        _ => Map::new(),
    }
}

pub fn options_from(map: &Map<String, Value>) -> Result<Options> {
    let known = options_to(&Options { overrun_sections: 2, ..Options::default() });
    if let Some(unknown) = map.keys().find(|name| !known.contains_key(*name)) {
        return Err(Error::new(format!("this release has no station option `{unknown}`")));
    }
    serde_json::from_value(Value::Object(map.clone()))
        .map_err(|cause| Error::new(format!("a station option has a wrong value: {cause}")))
}

impl Subject {
    pub fn load(mut files: Files, request: &Request, by_pairs: bool) -> Result<Self> {
        if !by_pairs {
            return load(files, request).map(|loaded| Self::Whole(Box::new(loaded)));
        }
        let (folder, properties) = (&request.model, request.properties.as_deref());
        let parts = Parts::plan(&mut files, folder, properties, &request.station, &mut Vec::new())?;
        Ok(Self::Parts { parts: Box::new(parts), files })
    }

    /// Loads it from a certificate's copies of the inputs.
    pub fn in_scope(copies: Files, scope: &Scope) -> Result<Self> {
        let request = Request {
            model: (&scope.model).into(),
            properties: scope.properties.as_ref().map(Into::into),
            station: scope.options.as_ref().map(options_from).transpose()?.unwrap_or_default(),
        };
        Self::load(copies, &request, scope.by_pairs)
    }

    pub fn files(&self) -> &Files {
        match self {
            Self::Whole(loaded) => &loaded.files,
            Self::Parts { files, .. } => files,
        }
    }

    pub fn station(&self) -> Option<&Station> {
        match self {
            Self::Whole(loaded) => loaded.station.as_ref(),
            Self::Parts { parts, .. } => Some(&parts.station),
        }
    }

    /// For a station: what was read from which file, and what was passed over.
    pub fn reading(&self) -> &[String] {
        self.station().map_or(&[], Station::reading)
    }

    pub fn part_names(&self) -> Vec<String> {
        match self {
            Self::Whole(_) => Vec::new(),
            Self::Parts { parts, .. } => parts.names(),
        }
    }

    /// What the parts of a proof by pairs leave out together.
    pub fn omissions(&self) -> Vec<String> {
        match self {
            Self::Whole(_) => Vec::new(),
            Self::Parts { parts, .. } => parts.omissions(),
        }
    }

    /// The model of the whole, or of one part.
    pub fn model(&self, proof: usize) -> Result<(Model, Option<Station>)> {
        match self {
            Self::Whole(loaded) => Ok((loaded.model.clone(), loaded.station.clone())),
            Self::Parts { parts, .. } => {
                let (station, system) = parts.generate(proof)?;
                Ok((Model::Functional(system), Some(station)))
            }
        }
    }

    /// The model of one of a certificate's proofs, if this gives the very nets that were proved.
    pub fn model_as_proved(&self, certificate: &Certificate, proof: usize) -> Result<Model> {
        let (model, _) = self.model(proof)?;
        match (FlatNets::stored(certificate, proof)?, model.system()) {
            (Some(stored), Some(system)) if stored.are_those_of(system) => Ok(model),
            (None, None) => Ok(model),
            _ => Err(Error::new("the nets under generated/ are not those that the inputs give")),
        }
    }
}
