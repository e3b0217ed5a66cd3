//! From an exploration to its certificate. This is the one file here that knows the explorer, and
//! verifying uses nothing of it.

use std::path::Path;

use super::subject::route_conditions;
use super::write::write_whole;
use crate::analysis::compatibility::together;
use crate::certificate::largest_sets;
use crate::explore::{Exploration, Settings};
use crate::load::Loaded;
use crate::model::Stop;
use crate::source::Result;

/// Writes the certificate of an exploration that kept its tree.
pub fn certify(folder: &Path, loaded: &Loaded, proof: &Exploration) -> Result<()> {
    write_whole(folder, loaded, &proof.outcome, &proof.tree, routes_set_together(loaded, proof))
}

fn routes_set_together(loaded: &Loaded, proof: &Exploration) -> Option<Vec<Vec<String>>> {
    loaded.station.as_ref().filter(|_| proof.outcome.stop == Stop::Complete)?;
    let (names, conditions): (Vec<_>, Vec<_>) = route_conditions(&loaded.model).into_iter().unzip();
    let sets = together(&loaded.model, &proof.tree, &conditions, &Settings::default()).ok()?;
    Some(largest_sets(sets, &names))
}
