//! Relay circuits, in the `.trk` files of the simulator NXSYS, as a station's interlocking.
//! `docs/relays.md` says what the nets keep of the simulator's behaviour and what they add to it.

pub mod circuits;
pub mod drawing;
mod field;
mod forms;
mod limits;
mod load;
mod macros;
mod nets;
pub mod outside;
pub mod panel;
mod start;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use self::circuits::{Circuits, Relay};
use self::outside::Outside;
use self::panel::Panel;
use crate::input::Files;
use crate::kernel::source::{Diagnostic, Result, Source};

pub const EXTENSION: &str = "trk";

/// One interlocking, loaded and started.
#[cfg_attr(not(feature = "prover"), expect(dead_code, reason = "only the prover reads it"))]
pub struct Plant {
    pub title: String,
    pub circuits: Circuits,
    pub panel: Panel,
    pub outside: Outside,
    /// The files, from the root file's folder. The root file is the first.
    pub paths: Vec<PathBuf>,
    /// For each relay, whether the start-up leaves it up.
    start: Vec<bool>,
    /// The relays that a circuit, the field or the operator may change.
    driven: FxHashSet<Relay>,
}

impl Plant {
    pub fn read(files: &mut Files, root: &Path) -> Result<Self> {
        let load::Loaded { title, mut circuits, panel, paths } = load::load(files, root)?;
        let Some(title) = title else {
            let fault = Diagnostic::error(format!("{} has no (ROUTE ...)", root.display()));
            let help =
                "name the interlocking's root file, which has that header and includes the rest";
            return Err(fault.at(&files.text(root)?.span(0..0)).help(help).into());
        };
        let outside = Outside::of(&panel, &mut circuits)?;
        let start = start::start_up(&circuits, &outside, panel.has_tristate_levers)?;
        let defined = circuits.coils.keys().chain(circuits.timers.keys());
        let driven = defined.chain(outside.buttons.keys()).copied().chain(outside.detection());
        let driven = driven.collect();
        Ok(Self { title, circuits, panel, outside, paths, start, driven })
    }

    /// The interlocking of a station folder, whose `.trk` files are `sources`.
    pub fn among(
        files: &mut Files,
        sources: &[Arc<Source>],
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Self> {
        let mut headers = Vec::new();
        for source in sources {
            let is_header = |form: &forms::Form| matches!(form.call(), Some(("ROUTE", _)));
            headers.extend(forms::read(source)?.into_iter().find(is_header).map(|form| form.span));
        }
        let root = match &headers[..] {
            [] => Path::new(sources.first().map_or("", |source| &source.name)),
            [header] => Path::new(&header.source.name),
            [one, other, ..] => {
                let fault = Diagnostic::error("two files each begin an interlocking").at(one);
                return Err(fault
                    .also(other, "the other")
                    .help("move one to another folder")
                    .into());
            }
        };
        let plant = Self::read(files, root)?;
        for source in sources {
            if !plant.paths.iter().any(|path| root.with_file_name(path) == Path::new(&source.name))
            {
                let message =
                    format!("nothing includes {}, so it is no part of the circuits", source.name);
                warnings.push(Diagnostic::warning(message));
            }
        }
        warnings.extend(plant.undriven().map(|relay| plant.warning_of(relay)));
        Ok(plant)
    }

    /// The relays that some circuit reads, and that nothing can ever pick.
    pub fn undriven(&self) -> impl Iterator<Item = Relay> {
        self.circuits.first_contacts.keys().copied().filter(|&relay| {
            !self.driven.contains(&relay)
                && !self.start[relay.0]
                && relay != self.outside.release_all
        })
    }

    fn warning_of(&self, relay: Relay) -> Diagnostic {
        let name = self.circuits.name(relay);
        let message = format!("relay {name} is read but never driven, so it stays down");
        Diagnostic::warning(message).at(&self.circuits.first_contacts[&relay])
    }

    pub fn nets(&self) -> Arc<Source> {
        Source::new("generated/relays.fpn", nets::text(self))
    }

    /// The operator and the train stops, with their postulates.
    pub fn field(&self) -> Arc<Source> {
        Source::new("generated/relays.props", field::text(self))
    }
}
