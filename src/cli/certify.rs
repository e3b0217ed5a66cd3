//! `railproof prove --certificate`.

use std::path::{Path, PathBuf};

use super::console;
use crate::approval;
use crate::certificate::{Draft, HTML_FILE, Part};
use crate::explore::Exploration;
use crate::load::{Loaded, Request};
use crate::source::{Files, Result};

/// A certificate folder that is known to be free and writable.
pub struct Destination(PathBuf);

/// Called before exploring, so that a wrong folder costs no time.
pub fn prepare(folder: &Path) -> Result<Destination> {
    Draft::new(folder).map(|_| Destination(folder.to_owned()))
}

/// Called once the verdict is on the screen.
pub fn write(destination: Destination, loaded: &Loaded, proof: &Exploration) -> Result<()> {
    destination.fill(|folder| approval::certify(folder, loaded, proof))
}

pub fn write_parts(
    destination: Destination,
    files: &Files,
    request: &Request,
    parts: Vec<Part>,
) -> Result<()> {
    destination.fill(|folder| approval::write_parts(folder, files, request, &parts))
}

impl Destination {
    fn fill(self, write: impl FnOnce(&Path) -> Result<()>) -> Result<()> {
        if let Some(progress) = console::progress() {
            progress("writing the certificate");
        }
        write(&self.0)?;
        let report = self.0.join(HTML_FILE);
        console::note(&format!(
            "Wrote the certificate {}. Open {} to read it.",
            self.0.display(),
            report.display()
        ));
        Ok(())
    }
}
