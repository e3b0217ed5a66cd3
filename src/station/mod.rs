//! Layouts and tables, turned into nets and properties.

use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::model::System;
use crate::source::{Diagnostic, Error, Files, Result};

/// The postulates and the scope of a station's proof.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Options {}

pub struct Station {
    /// Where the layout and the tables disagree.
    pub contradictions: Vec<Diagnostic>,
}

/// Reads a station folder and generates its nets and properties.
pub fn load(
    _files: &mut Files,
    folder: &Path,
    _properties: Option<&Path>,
    _options: &Options,
    _warnings: &mut Vec<Diagnostic>,
) -> Result<(Station, System)> {
    Err(Error::new(format!("{}: stations are not read yet", folder.display())))
}
