//! PNML, the XML form of Petri nets.

use std::sync::Arc;

use crate::model::Model;
use crate::source::{Diagnostic, Error, Result, Source};

/// Reads a net. `properties` is a property file to go with functional nets.
pub fn read(
    source: &Arc<Source>,
    _properties: Option<&Arc<Source>>,
    _files: &mut crate::source::Files,
    _warnings: &mut Vec<Diagnostic>,
) -> Result<Model> {
    Err(Error::new(format!("{}: PNML is not read yet", source.name)))
}
