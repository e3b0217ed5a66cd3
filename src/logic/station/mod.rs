//! Layouts and tables, turned into nets and properties.

mod folder;
pub mod generate;
mod occupancy;
mod parts;
mod reading;
mod train_numbers;
mod view;

use std::path::Path;
use std::sync::Arc;

pub use folder::read_layout;
pub use generate::rules::RULE_PREFIX;
pub use generate::{Generated, generate, outline};
pub use occupancy::{Mode, Occupant, Stage, leg_name};
pub use parts::Parts;
pub use train_numbers::TrainNumbers;
pub use view::{Snapshot, TrainView, hazard_site, never_overrun, route_is_set, snapshot};

use crate::input::Files;
use crate::kernel::model::System;
use crate::kernel::source::{Diagnostic, Result, Source};
use crate::logic::ssi;
use crate::railway::ids::{IdVec, RouteId};
use crate::railway::intent::check;
use crate::railway::intent::route::{self, Route};
use crate::railway::intent::tables::{self, Tables};
use crate::railway::layout::Layout;
use crate::railway::options::{MAX_OVERRUN_SECTIONS, MAX_TRAINS, Options};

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
    /// Filled in when a system is generated.
    view: Arc<view::View>,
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
    /// The rules that they were translated from, if any.
    pub ssi: Option<Arc<ssi::Data>>,
}

impl Station {
    pub fn new(layout: Arc<Layout>, interlocking: Interlocking) -> Self {
        let route::Resolved { routes, mut faults, omissions, .. } = match &interlocking {
            Interlocking::Tables(tables) => {
                let mut found = route::resolve(&layout, &tables.control, &tables.release);
                found.faults.extend(check::contradictions(&layout, tables, &found.routes));
                found.leave_out_misnamed();
                found
            }
            Interlocking::Nets(nets) => route::resolve(&layout, &nets.routes, &[]),
        };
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
            view: Arc::default(),
        }
    }

    /// Reads a station folder, without generating anything.
    pub fn read(files: &mut Files, folder: &Path, warnings: &mut Vec<Diagnostic>) -> Result<Self> {
        Ok(folder::read(files, folder, warnings)?.remembering(files))
    }

    /// What the names mean in the system that it was generated with.
    pub fn view(&self) -> &view::View {
        &self.view
    }

    pub fn tables(&self) -> Option<&Tables> {
        if let Interlocking::Tables(tables) = &*self.interlocking { Some(tables) } else { None }
    }

    /// What was read from which files and what was passed over, in sentences, for a validator to
    /// compare with the signed table. Files are named from the station's folder.
    pub fn reading(&self) -> &[String] {
        &self.account.sentences
    }

    /// The folder's own library files, under the names that `include` gives them.
    pub fn library(&self) -> &[(String, Arc<Source>)] {
        &self.library
    }

    /// The same layout, library and properties, with other tables.
    pub fn with_tables(&self, tables: Tables) -> Self {
        let Self { layout, library, properties, files, account, .. } = self.clone();
        let station = Self::new(layout, Interlocking::Tables(tables)).with_account(account);
        Self { library, properties, files, ..station }
    }

    /// What was not read and may matter stops `safe`, and `check` names it.
    fn with_account(self, account: Arc<reading::Account>) -> Self {
        let (omissions, faults): (Vec<_>, Vec<_>) = account.doubts.iter().cloned().unzip();
        let faults = faults.into_iter().map(|fault| Diagnostic { is_warning: true, ..fault });
        Self {
            contradictions: faults.chain(self.contradictions.iter().cloned()).collect(),
            omissions: omissions.into_iter().chain(self.omissions.iter().cloned()).collect(),
            account,
            ..self
        }
    }

    /// The same station, with other nets for the same routes.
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
    let generated = generate::reading(files, &station, options)?;
    warnings.extend(generated.warnings);
    Ok((generated.station.remembering(files), generated.system))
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
