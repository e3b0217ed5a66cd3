//! Net files and property files.

use std::sync::Arc;

use crate::model::System;
use crate::source::{Error, Files, Result, Source};

/// Reads and cross-checks net files and property files.
pub fn read(
    _files: &mut Files,
    _nets: &[Arc<Source>],
    _properties: &[Arc<Source>],
) -> Result<System> {
    Err(Error::new("net files are not read yet"))
}
