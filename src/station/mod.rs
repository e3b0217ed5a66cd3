//! Layouts and tables, turned into nets and properties.

pub mod layout;
pub mod planning;
pub mod tables;

use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub use layout::Layout;
pub use tables::Tables;

use crate::model::System;
use crate::source::{Diagnostic, Error, Files, Result, Source};

pub const LAYOUT_FILE: &str = "layout.txt";
pub const CONTROL_FILE: &str = "control-table.csv";
pub const RELEASE_FILE: &str = "release-table.csv";

/// The postulates and the scope of a station's proof.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Options {
    pub trains: usize,
    /// A train may run one section past a signal at danger.
    pub overrun: bool,
    /// A track circuit may show occupied with no train on it.
    pub track_failure: bool,
    /// A point may lose its detection.
    pub detection_loss: bool,
    /// The routes to prove. Empty means all.
    pub routes: Vec<String>,
}

impl Default for Options {
    fn default() -> Self {
        let routes = Vec::new();
        Self { trains: 2, overrun: false, track_failure: false, detection_loss: false, routes }
    }
}

#[derive(Clone)]
pub struct Station {
    pub layout: Arc<Layout>,
    pub interlocking: Interlocking,
    /// Where the layout and the tables disagree.
    pub contradictions: Vec<Diagnostic>,
}

#[derive(Clone)]
pub enum Interlocking {
    Tables(Tables),
    /// Finished nets, or SSI data translated to nets.
    Nets(Nets),
}

#[derive(Clone, Default)]
pub struct Nets {
    pub sources: Vec<Arc<Source>>,
    /// Property files that come with them.
    pub properties: Vec<Arc<Source>>,
    /// The routes that they know, each with an empty row but for its signal and destination.
    pub routes: Vec<tables::ControlRow>,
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
