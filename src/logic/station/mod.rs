//! A station folder: its layout, its table, its logic, and how they meet.

mod folder;
mod generate;
mod given;
mod own_library;
mod parts;
mod reading;

use std::path::Path;
use std::sync::Arc;

#[cfg(feature = "prover")]
pub use folder::read_layout;
#[cfg(feature = "prover")]
pub use generate::{Generated, generate};
pub use parts::Parts;

use self::generate::Selection;
use crate::input::Files;
use crate::kernel::model::System;
use crate::kernel::source::{Diagnostic, Result, Source};
use crate::logic::ssi;
use crate::railway::binding::Binding;
use crate::railway::ids::{IdVec, RouteId};
use crate::railway::intent::check;
use crate::railway::intent::route::{self, Route};
use crate::railway::intent::tables::{self, Tables};
use crate::railway::layout::Layout;
use crate::railway::options::Options;
use crate::railway::print::Detail;
use crate::railway::scope::Intent;

pub const LAYOUT_FILE: &str = "layout.txt";
pub const CONTROL_FILE: &str = "control-table.csv";

/// Cheap to clone.
#[derive(Clone)]
pub struct Station {
    pub layout: Arc<Layout>,
    pub interlocking: Arc<Interlocking>,
    pub routes: Arc<IdVec<RouteId, Route>>,
    /// Where the layout and the tables disagree, and what was not read although it may matter.
    pub contradictions: Arc<[Diagnostic]>,
    /// What the tables name and a proof cannot use, in words.
    omissions: Arc<[String]>,
    account: Arc<reading::Account>,
    /// The folder's own versions of library files.
    library: Arc<[(String, Arc<Source>)]>,
    /// The user's properties, beside the generated ones.
    properties: Option<Arc<Source>>,
    /// What any `include` of the user's has read, so that generating again needs no disk.
    files: Arc<Files>,
    intent: Intent,
    /// The route of each row, also of one that could not be used.
    row_names: Arc<[String]>,
    /// For given logic. That of a table is bound anew for each choice of routes.
    binding: Option<Arc<Binding>>,
}

#[derive(Clone)]
pub enum Interlocking {
    /// The library makes the logic of these.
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
    /// The rules that they were translated from, if any.
    pub ssi: Option<Arc<ssi::Data>>,
}

impl Station {
    /// `signed` is the table that given logic is held to.
    fn new(layout: Arc<Layout>, interlocking: Interlocking, signed: Option<&Tables>) -> Self {
        let of_tables = |tables: &Tables| {
            let mut found = route::resolve(&layout, &tables.control, &tables.release);
            found.faults.extend(check::contradictions(&layout, tables, &found.routes));
            found.leave_out_misnamed();
            found
        };
        let (found, rows, intent) = match (&interlocking, signed) {
            (Interlocking::Tables(tables), _) => {
                (of_tables(tables), &tables.control, Intent::Built)
            }
            (Interlocking::Nets(_), Some(tables)) => {
                let found = of_tables(tables);
                let intent = Intent::Signed { is_complete: found.omissions.is_empty() };
                (found, &tables.control, intent)
            }
            (Interlocking::Nets(nets), None) => {
                let intent = if nets.ssi.is_some() { Intent::Stated } else { Intent::Claimed };
                (route::resolve(&layout, &nets.routes, &[]), &nets.routes, intent)
            }
        };
        let row_names = rows.iter().map(|row| row.route.name.clone()).collect();
        let route::Resolved { routes, mut faults, omissions, .. } = found;
        // A proof goes on despite them, to show the accident.
        faults.iter_mut().for_each(|fault| fault.is_warning = true);
        Self {
            layout,
            interlocking: Arc::new(interlocking),
            routes: routes.into(),
            contradictions: faults.into(),
            omissions: omissions.into(),
            account: Arc::default(),
            library: Arc::default(),
            properties: None,
            files: Arc::new(Files::in_memory([])),
            intent,
            row_names,
            binding: None,
        }
    }

    /// Reads a station folder, without generating anything.
    pub fn read(files: &mut Files, folder: &Path, warnings: &mut Vec<Diagnostic>) -> Result<Self> {
        Ok(folder::read(files, folder, warnings)?.remembering(files))
    }

    /// The tables that the library makes its logic of, if it does.
    #[cfg(feature = "prover")]
    pub fn tables(&self) -> Option<&Tables> {
        if let Interlocking::Tables(tables) = &*self.interlocking { Some(tables) } else { None }
    }

    /// What was read from which files and what was passed over, in sentences, for a validator to
    /// compare with the signed table. Files are named from the station's folder.
    pub fn reading(&self) -> &[String] {
        &self.account.sentences
    }

    #[cfg(feature = "prover")]
    pub fn has_own_library(&self) -> bool {
        !self.library.is_empty()
    }

    /// The same layout, library and properties, with other tables.
    #[cfg(feature = "prover")]
    pub fn with_tables(&self, tables: Tables) -> Self {
        let Self { layout, library, properties, files, account, .. } = self.clone();
        let station = Self::new(layout, Interlocking::Tables(tables), None).with_account(account);
        Self { library, properties, files, ..station }
    }

    /// What was not read and may matter stops `safe`, and `check` names it.
    fn with_account(self, account: Arc<reading::Account>) -> Self {
        // A row that was not read may be a route that the logic rightly sets.
        let intent = match self.intent {
            Intent::Signed { .. } if !account.doubts.is_empty() => {
                Intent::Signed { is_complete: false }
            }
            other => other,
        };
        let (omissions, faults): (Vec<_>, Vec<_>) = account.doubts.iter().cloned().unzip();
        let faults = faults.into_iter().map(|fault| Diagnostic { is_warning: true, ..fault });
        Self {
            contradictions: faults.chain(self.contradictions.iter().cloned()).collect(),
            omissions: omissions.into_iter().chain(self.omissions.iter().cloned()).collect(),
            account,
            intent,
            ..self
        }
    }

    /// The same station, with other nets for the same routes.
    #[cfg(feature = "prover")]
    pub fn with_nets(&self, nets: Nets) -> Self {
        Self { interlocking: Interlocking::Nets(nets).into(), ..self.clone() }
    }

    fn remembering(self, files: &Files) -> Self {
        let read = files.read_so_far().map(|(path, bytes)| (path.to_owned(), bytes.to_vec()));
        Self { files: Arc::new(Files::in_memory(read)), ..self }
    }
}

/// Reads a station folder and generates its nets and properties.
pub fn load(
    files: &mut Files,
    folder: &Path,
    properties: Option<&Path>,
    options: &Options,
    warnings: &mut Vec<Diagnostic>,
) -> Result<(Station, System)> {
    let mut station = folder::read(files, folder, warnings)?;
    station.properties = properties.map(|path| files.text(path)).transpose()?;
    let system =
        generate::build(files, &station, &Selection::of(&station, options, Detail::Full)?)?.system;
    Ok((station.remembering(files), system))
}

/// Enough of a station's system to count its parts. It is no subject for a proof.
#[cfg(feature = "prover")]
pub fn outline(files: &mut Files, station: &Station, options: &Options) -> Result<System> {
    Ok(generate::build(files, station, &Selection::of(station, options, Detail::Outline)?)?.system)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn reading(folder: &str) -> Vec<String> {
        let station = Station::read(&mut Files::on_disk(), Path::new(folder), &mut Vec::new());
        station.unwrap().reading().to_vec()
    }

    #[test]
    fn the_reading_counts_routes_and_releases_by_file() {
        let junction = reading("nets/double-junction");
        assert!(junction.contains(&"Read 10 routes from control-table.csv.".to_owned()));
        assert!(junction.contains(&"Read 10 releases from release-table.csv.".to_owned()));
        assert!(reading("nets/nameche")[0].ends_with(" routes from nameche.ssi."));
    }
}
