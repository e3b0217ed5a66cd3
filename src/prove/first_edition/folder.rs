//! A station folder as the first edition understood it.

use std::path::Path;
use std::sync::Arc;

use crate::input::Files;
use crate::kernel::model::{Action, System};
use crate::kernel::source::Source;
use crate::logic::nets::Reader;
use crate::logic::ssi;
use crate::railway::ids::{IdVec, RouteId};
use crate::railway::intent::route::{Resolved, Route, resolve};
use crate::railway::intent::tables::{ControlRow, Item, Tables};
use crate::railway::layout::Layout;

macro_rules! library {
    ($($file:literal),*) => { &[$(($file, include_str!($file))),*] };
}

/// In the order in which generated files include them.
pub const LIBRARY: &[(&str, &str)] = library![
    "library/tracks.fpn",
    "library/points.fpn",
    "library/signals.fpn",
    "library/routes.fpn",
    "library/transit.fpn",
    "library/crossings.fpn",
    "library/trains.props",
    "library/equipment.props",
    "library/hazards.props",
    "library/service.props",
    "library/rules.props",
    "library/temporal.props"
];

pub enum Logic {
    Tables,
    Nets(Vec<Arc<Source>>),
    /// The nets, and the data that they were translated from.
    Ssi(Vec<Arc<Source>>, Arc<ssi::Data>),
}

pub struct Folder {
    pub logic: Logic,
    pub routes: IdVec<RouteId, Route>,
    pub omissions: Vec<String>,
    /// The folder's own files and then [`LIBRARY`], so that no `include` finds one of today's.
    pub library: Vec<(String, Arc<Source>)>,
}

impl Folder {
    pub fn read(
        files: &mut Files,
        path: &Path,
        layout: &Layout,
        tables: Option<&Tables>,
    ) -> Option<Self> {
        let library = library(files, &path.join("library"))?;
        let nets = sources(files, path, "fpn")?;
        let (logic, Resolved { routes, omissions, .. }) = if let Some(tables) = tables {
            (Logic::Tables, resolve(layout, &tables.control, &tables.release))
        } else if nets.is_empty() {
            let found =
                ssi::translate(layout, &sources(files, path, "ssi")?, &mut Vec::new()).ok()?;
            (Logic::Ssi(found.sources, found.ssi?), resolve(layout, &found.routes, &[]))
        } else {
            let declared = Reader::nets(files, &nets, &library).ok()?.declared().ok()?;
            (Logic::Nets(nets), resolve(layout, &rows_of(&declared, layout), &[]))
        };
        Some(Self { logic, routes, omissions, library })
    }
}

fn sources(files: &mut Files, folder: &Path, extension: &str) -> Option<Vec<Arc<Source>>> {
    let mut paths = files.list(folder).ok()?;
    paths.retain(|path| {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
            && !name.starts_with(['.', '~'])
    });
    paths.iter().map(|path| files.text(path).ok()).collect()
}

fn library(files: &mut Files, folder: &Path) -> Option<Vec<(String, Arc<Source>)>> {
    let mut library = Vec::new();
    if files.is_folder(folder) {
        for source in [sources(files, folder, "fpn")?, sources(files, folder, "props")?].concat() {
            library.push((
                format!("library/{}", Path::new(&source.name).file_name()?.display()),
                source,
            ));
        }
    }
    for &(file, text) in LIBRARY {
        library.push((file.to_owned(), Source::new(format!("built-in/{file}"), text)));
    }
    Some(library)
}

/// The routes of finished nets: each graph `Route.R`, with the signal and the points that it works.
fn rows_of(nets: &System, layout: &Layout) -> Vec<ControlRow> {
    let mut rows = Vec::new();
    for graph in &nets.graphs {
        let Some(name) = graph.name.strip_prefix("Route.") else { continue };
        let (mut signal, mut normal, mut reverse) = (None, Vec::new(), Vec::new());
        for action in graph.transitions.iter().flat_map(|transition| &transition.actions) {
            let (target, value) = match *action {
                Action::Assign { variable, value } => {
                    let variable = &nets.variables[variable];
                    (variable.name.as_str(), variable.values[value as usize].as_str())
                }
                // This is how the library's routes work their signals.
                Action::Emit(event) => match nets.events[event].name.strip_prefix("aspect.") {
                    Some(signal) => (signal, "open"),
                    None => continue,
                },
                _ => continue,
            };
            if value == "open" && layout.signal(target).is_some() {
                signal = signal.or(Some(target));
            } else if layout.machine(target).is_some() {
                let cell = if value == "normal" { &mut normal } else { &mut reverse };
                cell.push(Item::new(target));
            }
        }
        if let Some(signal) = signal {
            let row = ControlRow::new(Item::new(name), Item::new(signal), None);
            rows.push(ControlRow { normal, reverse, ..row });
        }
    }
    rows
}
