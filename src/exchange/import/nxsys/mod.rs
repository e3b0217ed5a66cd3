//! An interlocking of the simulator NXSYS: its drawing becomes a layout and its naming rules a
//! binding. The circuits stay in the user's own files.

mod binding;
mod diamonds;
mod entries;
mod laying;
mod track;

use std::path::{Path, PathBuf};

use super::names::Names;
use super::network::Network;
use super::notes::NoteKind;
use super::{Format, Imported, finish, read_back};
use crate::input::Files;
use crate::kernel::source::{Diagnostic, Result};
use crate::logic::relays::circuits::{Relay, citation};
use crate::logic::relays::panel::Signal;
use crate::logic::relays::{EXTENSION, Plant};
use crate::railway::binding::BINDING_FILE;
use crate::railway::intent::tables::Tables;
use crate::railway::layout::{SignalKind, Statement};

/// One way in which a signal lets a train go. The layout has a signal for each.
struct Aspect {
    name: String,
    kind: SignalKind,
    /// With none, it is always red.
    proceed: Option<Relay>,
    /// The timer that releases approach locking.
    release: Option<Relay>,
}

impl Aspect {
    fn all_of(plant: &Plant, signal: &Signal, names: &mut Names) -> Vec<Self> {
        let (circuits, number) = (&plant.circuits, signal.number);
        let own = |suffix| circuits.mentioned(number, suffix);
        let is_defined = |relay: &Relay| circuits.definition(*relay).is_some();
        let release =
            own("U").filter(|relay| signal.has_lever && circuits.timers.contains_key(relay));
        let mut aspects = vec![Self {
            name: names.invent(&format!("S{number}")),
            kind: if signal.is_dwarf { SignalKind::Shunt } else { SignalKind::Main },
            proceed: own("HV").or(own("H")).filter(is_defined),
            release,
        }];
        if let proceed @ Some(_) = own("CO").filter(is_defined) {
            let name = names.invent(&format!("CO{number}"));
            aspects.push(Self { name, kind: SignalKind::CallingOn, proceed, release });
        }
        aspects
    }
}

pub fn recognises(path: &Path, text: &str) -> bool {
    has_extension(path) || text.starts_with(['(', ';'])
}

fn has_extension(path: &Path) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(EXTENSION))
}

pub fn import(files: &mut Files, root: &Path) -> Result<Imported> {
    let plant = Plant::read(files, root)?;
    let mut logic: Vec<(PathBuf, Vec<u8>)> = Vec::new();
    for path in &plant.paths {
        if !has_extension(path) || path.to_string_lossy().starts_with(['.', '~']) {
            let fault =
                format!("a station folder would not take {} for relay circuits", path.display());
            let help =
                format!("give it a name that ends in .{EXTENSION}, and begins with no . or ~");
            return Err(Diagnostic::error(fault).help(help).into());
        }
        logic.push((path.clone(), files.bytes(&root.with_file_name(path))?.to_vec()));
    }
    let mut network = Network::named(&plant.title.split_whitespace().collect::<Vec<_>>().join(" "));
    let aspects = laying::lay(&plant, &mut network)?;
    let (track, mut statements) = finish(&mut network)?;
    statements.push(Statement::Remark(String::new()));
    statements.extend(entries::choose(&track, &aspects, &mut network.notes));
    let (layout, statements) = read_back(statements)?;
    for aspect in aspects.iter().filter(|aspect| aspect.kind == SignalKind::Shunt) {
        network.notes.assume("A dwarf signal means: proceed on sight", &aspect.name);
    }
    for relay in plant.undriven() {
        let cited = citation(&plant.circuits.first_contacts[&relay]);
        let item = format!("{} ({cited})", plant.circuits.name(relay));
        network.notes.add(
            NoteKind::Assumed,
            "Relays that are read but never driven stay down",
            item,
        );
    }
    logic.push((BINDING_FILE.into(), binding::text(&plant, &layout, &aspects).into_bytes()));
    let (tables, notes) = (Tables::default(), network.notes.into_list());
    Ok(Imported { format: Format::Nxsys, layout, tables, logic, notes, statements })
}
