//! `railproof prove --certificate`.

use std::path::{Path, PathBuf};

use super::console;
use crate::analysis::compatibility::together;
use crate::approval;
use crate::certificate::{Draft, HTML_FILE, Part, largest_sets};
use crate::explore::{Exploration, Settings};
use crate::load::{Loaded, Request};
use crate::model::Stop;
use crate::source::{Files, Result};

/// A certificate folder that is known to be free and writable.
pub struct Destination(PathBuf);

/// Called before exploring, so that a wrong folder costs no time.
pub fn prepare(folder: &Path) -> Result<Destination> {
    Draft::new(folder).map(|_| Destination(folder.to_owned()))
}

/// Called once the verdict is on the screen.
pub fn write(destination: Destination, loaded: &Loaded, proof: &Exploration) -> Result<()> {
    destination.fill(|folder| {
        approval::write_whole(
            folder,
            loaded,
            &proof.outcome,
            &proof.tree,
            routes_set_together(loaded, proof),
        )
    })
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

fn routes_set_together(loaded: &Loaded, proof: &Exploration) -> Option<Vec<Vec<String>>> {
    loaded.station.as_ref().filter(|_| proof.outcome.stop == Stop::Complete)?;
    let (names, conditions): (Vec<_>, Vec<_>) =
        approval::route_conditions(&loaded.model).into_iter().unzip();
    let sets = together(&loaded.model, &proof.tree, &conditions, &Settings::default()).ok()?;
    Some(largest_sets(sets, &names))
}
