//! `railproof prove --certificate`.

use std::path::Path;

use crate::explore::Exploration;
use crate::load::Loaded;
use crate::source::{Error, Result};

/// A certificate folder that is known to be free and writable.
pub struct Destination {}

/// Called before exploring, so that a wrong folder costs no time.
pub fn prepare(_folder: &Path) -> Result<Destination> {
    Err(Error::new("--certificate is not built yet"))
}

/// Called once the verdict is on the screen.
pub fn write(_destination: Destination, _loaded: &Loaded, _proof: &Exploration) -> Result<()> {
    Ok(())
}
