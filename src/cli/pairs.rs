//! `railproof prove --by-pairs`.

use std::path::Path;

use crate::explore::Settings;
use crate::load::Request;
use crate::source::{Error, Result};

pub fn run(
    _request: &Request,
    _settings: &Settings,
    _certificate: Option<&Path>,
    _json: bool,
) -> Result<u8> {
    Err(Error::new("--by-pairs is not built yet"))
}
