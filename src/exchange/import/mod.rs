//! Other tools' files, made into stations.

mod names;
mod network;
mod notes;
mod nxsys;
mod railml;
mod sriram;
mod swtbahn;

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use notes::Note;
use serde::Serialize;

use self::network::Network;
use self::sriram::Sriram;
use crate::exchange::planning::{self, ControlTable};
use crate::explore::Settings;
use crate::input::Files;
use crate::kernel::source::{Diagnostic, Result, Source};
use crate::logic::station::{LAYOUT_FILE, read_layout};
use crate::railway::intent::tables::Tables;
use crate::railway::layout::Layout;
use crate::railway::layout::{Plan, Statement};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Format {
    Sriram,
    RailMl2,
    RailMl3,
    SwtBahn,
    Nxsys,
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Sriram => "Sriram's format",
            Self::RailMl2 => "railML 2",
            Self::RailMl3 => "railML 3",
            Self::SwtBahn => "SWTbahn",
            Self::Nxsys => "NXSYS",
        })
    }
}

/// A station made from another tool's files.
pub struct Imported {
    pub format: Format,
    pub layout: Layout,
    pub tables: Tables,
    /// The files that give the interlocking in place of the tables, where there are any.
    pub logic: Vec<(PathBuf, Vec<u8>)>,
    pub notes: Vec<Note>,
    statements: Vec<Statement>,
}

/// A control table with what it was made from.
pub struct Planned {
    pub table: ControlTable,
    /// Absent if the source gives a table but cannot be made a station.
    pub layout: Option<Layout>,
    pub notes: Vec<Note>,
}

/// What a path holds, as its content tells.
enum Input {
    Layout(Box<Layout>),
    Sriram(Arc<Source>),
    RailMl(Arc<Source>),
    SwtBahn(PathBuf),
    Nxsys,
}

impl Input {
    fn at(files: &mut Files, path: &Path) -> Result<Self> {
        if files.is_folder(path) {
            if !files.is_file(&path.join(LAYOUT_FILE))
                && let Some(config) = swtbahn::find_config(files, path)?
            {
                return Ok(Self::SwtBahn(config));
            }
            return Ok(Self::Layout(Box::new(read_layout(files, path)?)));
        }
        let source = files.text(path)?;
        let text = source.text.trim_start();
        let first =
            text.lines().map(str::trim).find(|line| !line.is_empty() && !line.starts_with('#'));
        if text.starts_with('<') {
            Ok(Self::RailMl(source))
        } else if first.is_some_and(|line| line.split_whitespace().next() == Some("layout")) {
            Ok(Self::Layout(Box::new(Layout::read(&source)?)))
        } else if nxsys::recognises(path, text) {
            Ok(Self::Nxsys)
        } else if swtbahn::recognises(text) {
            Ok(Self::SwtBahn(path.to_owned()))
        } else if sriram::recognises(text) {
            Ok(Self::Sriram(source))
        } else {
            let state = if text.is_empty() { "empty, so " } else { "" };
            let fault = format!(
                "{} is {state}in no format that railproof reads track from",
                path.display()
            );
            let help = "the formats are a station's layout (first line `layout 1`), railML 2 and 3, \
                        Sriram's six sections, a SWTbahn folder, and NXSYS's .trk";
            Err(Diagnostic::error(fault).help(help).into())
        }
    }
}

/// A network that takes its station's name from a file or, if that is just `layout`, its folder.
fn network_for(path: &Path) -> Network {
    let stems = path.ancestors().filter_map(Path::file_stem).map(|stem| stem.to_string_lossy());
    let name = stems.take(2).find(|stem| !stem.eq_ignore_ascii_case("layout")).unwrap_or_default();
    Network::named(if name.is_empty() { "station" } else { &name })
}

/// Makes a station from a file or folder in any of the formats.
pub fn import(files: &mut Files, path: &Path, settings: &Settings) -> Result<Imported> {
    let mut network = network_for(path);
    let (format, (layout, statements), tables) = match Input::at(files, path)? {
        Input::Layout(_) => {
            let fault =
                Diagnostic::error(format!("{} is a railproof layout already", path.display()));
            return Err(fault.help("`railproof table` writes its control table").into());
        }
        Input::Nxsys => return nxsys::import(files, path),
        Input::Sriram(source) => {
            let tables = Sriram::read(&source, &network.station, settings)?.lay(&mut network)?;
            (Format::Sriram, finish(&mut network)?, tables)
        }
        Input::RailMl(source) => {
            let listed = railml::read(&source, &mut network)?;
            let made = finish(&mut network)?;
            let tables = listed.tables(&made.0, &network.places, &mut network.notes)?;
            (listed.format, made, tables)
        }
        Input::SwtBahn(config) => {
            let tables = swtbahn::read(files, &config, &mut network)?;
            let made = finish(&mut network)?;
            if tables.is_none() {
                network.notes.assume(GENERATED, "the routes and all their conditions");
            }
            let tables =
                tables.map_or_else(|| table_of(&made.0).map(|table| table.tables()), Ok)?;
            (Format::SwtBahn, made, tables)
        }
    };
    let notes = network.notes.into_list();
    Ok(Imported { format, layout, tables, logic: Vec::new(), notes, statements })
}

const GENERATED: &str = "The control table is worked out from the track, so a proof says nothing of the real interlocking's table";

/// Works out the control table of a layout, in our format or any other.
pub fn plan(files: &mut Files, path: &Path, settings: &Settings) -> Result<Planned> {
    let mut network = network_for(path);
    let layout = match Input::at(files, path)? {
        Input::Sriram(source) => {
            let sriram = Sriram::read(&source, &network.station, settings)?;
            let made = sriram.lay(&mut network).and_then(|_| finish(&mut network));
            // The table rests on nothing that laying the track assumes.
            let mut notes = notes::Notes::default();
            notes.assume(sriram::RIGID, "`railproof import` writes a station that says so");
            return Ok(Planned {
                table: sriram.table,
                layout: made.ok().map(|made| made.0),
                notes: notes.into_list(),
            });
        }
        Input::Layout(layout) => *layout,
        Input::Nxsys => nxsys::import(files, path)?.layout,
        Input::RailMl(source) => {
            railml::read(&source, &mut network)?;
            finish(&mut network)?.0
        }
        Input::SwtBahn(config) => {
            swtbahn::read(files, &config, &mut network)?;
            finish(&mut network)?.0
        }
    };
    let mut table = table_of(&layout)?;
    if table.station.is_empty() {
        table.station = network.station;
    }
    Ok(Planned { table, layout: Some(layout), notes: network.notes.into_list() })
}

fn table_of(layout: &Layout) -> Result<ControlTable> {
    planning::plan(layout)
}

fn finish(network: &mut Network) -> Result<(Layout, Vec<Statement>)> {
    let statements = network.statements();
    if matches!(statements[..], [Statement::Station(_)]) {
        let fault =
            "the source has no stop signal, detector or switch, so there is nothing to prove";
        return Err(Diagnostic::error(fault).into());
    }
    read_back(statements)
}

/// The layout is read back from its own text, so what is written is known to open.
fn read_back(statements: Vec<Statement>) -> Result<(Layout, Vec<Statement>)> {
    let plan = Plan { statements };
    let layout = Layout::read(&Source::new("the imported layout", plan.to_string()))?;
    Ok((layout, plan.statements))
}

impl Imported {
    /// The layout file, headed by `remark`.
    pub fn layout_text(&self, remark: &str) -> String {
        let remarks = [remark, ""].map(|text| Statement::Remark(text.to_owned()));
        Plan { statements: remarks.into_iter().chain(self.statements.iter().cloned()).collect() }
            .to_string()
    }
}
