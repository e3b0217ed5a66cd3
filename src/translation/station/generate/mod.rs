//! A station to nets and properties, as text that instantiates the library.
//!
//! `interlocking` and `transit` turn the tables into nets. Everything else makes the trains and
//! the properties, and takes from the nets only the names in `contract`.

pub(super) mod contract;
mod entries;
mod hazards;
mod interlocking;
pub(super) mod movements;
mod places;
pub(super) mod rules;
mod service;
pub(super) mod text;
mod trains;
mod transit;

use std::sync::Arc;

use rustc_hash::FxHashMap;

pub use contract::route_is_set;

use self::contract::Contract;
use self::movements::Movements;
use self::text::{Text, name};
use super::layout::Layout;
use super::view::View;
use super::{Interlocking, Options, Route, Station};
use crate::format::{fpn, library};
use crate::model::{System, in_quotes};
use crate::source::{Diagnostic, Error, Files, Result, Source};

/// Each train adds a collision condition for every other, and more could never be explored.
pub const MAX_TRAINS: usize = 16;

pub struct Generated {
    pub system: System,
    /// The station, now able to read a state of `system` back.
    pub station: Station,
    /// What `system` was read from.
    pub nets: Vec<Arc<Source>>,
    pub properties: Vec<Arc<Source>>,
    pub warnings: Vec<Diagnostic>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Extent {
    Whole,
    /// Some routes and their equipment. Trains appear at those routes' signals.
    Part,
    /// A part without the properties that each of its routes already has alone.
    Pair,
}

/// What is being proved. Its methods give names and lists as the net language writes them.
pub struct Scope<'a> {
    pub station: &'a Station,
    pub layout: &'a Layout,
    pub options: &'a Options,
    /// Indices into the station's routes, ascending.
    pub chosen: &'a [usize],
    pub extent: Extent,
}

impl<'a> Scope<'a> {
    pub fn routes(&self) -> impl Iterator<Item = &'a Route> + use<'a> {
        let routes = &self.station.routes;
        self.chosen.iter().map(|&route| &routes[route])
    }

    pub fn track(&self, section: usize) -> String {
        name(&self.layout.sections[section].name)
    }

    pub fn tracks(&self, sections: impl IntoIterator<Item = usize>) -> String {
        text::list(sections.into_iter().map(|section| self.track(section)))
    }

    pub fn signal(&self, signal: usize) -> String {
        name(&self.layout.signals[signal].name)
    }

    pub fn machine(&self, machine: usize) -> String {
        name(&self.layout.machines[machine].name)
    }

    pub fn machines(&self, machines: impl IntoIterator<Item = usize>) -> String {
        text::list(machines.into_iter().map(|machine| self.machine(machine)))
    }

    /// The trains' numbers.
    pub fn trains(&self) -> String {
        text::list(1..=self.options.trains)
    }
}

/// Reads nothing from disk.
pub fn generate(station: &Station, options: &Options) -> Result<Generated> {
    reading(&mut Files::clone(&station.files), station, options)
}

/// As [`generate`], with the files in which the user's `include` lines look.
pub fn reading(files: &mut Files, station: &Station, options: &Options) -> Result<Generated> {
    let chosen = chosen_routes(station, options)?;
    let extent = if chosen.len() == station.routes.len() { Extent::Whole } else { Extent::Part };
    let scope = Scope { station, layout: &station.layout, options, chosen: &chosen, extent };
    build(files, &scope, &omissions(station, &chosen))
}

/// The routes that the options name, in the station's order.
pub fn chosen_routes(station: &Station, options: &Options) -> Result<Vec<usize>> {
    if options.routes.is_empty() {
        return Ok((0..station.routes.len()).collect());
    }
    let names = station.routes.iter().map(|route| route.name.as_str());
    let numbers: FxHashMap<&str, usize> = names.clone().zip(0..).collect();
    let number = |wanted: &String| {
        numbers.get(wanted.as_str()).copied().ok_or_else(|| {
            let first: Vec<_> = names.clone().take(12).collect();
            let more = if first.len() < station.routes.len() { ", ..." } else { "" };
            let unknown =
                Diagnostic::error(format!("--routes: the station has no route `{wanted}`"));
            Error::from(unknown.help(format!("its routes are {}{more}", first.join(", "))))
        })
    };
    let mut chosen = options.routes.iter().map(number).collect::<Result<Vec<_>>>()?;
    chosen.sort_unstable();
    chosen.dedup();
    Ok(chosen)
}

/// What a proof of these routes leaves out, in words.
pub fn omissions(station: &Station, chosen: &[usize]) -> Vec<String> {
    let others = (0..station.routes.len()).filter(|route| chosen.binary_search(route).is_err());
    let others: Vec<&str> = others.map(|route| station.routes[route].name.as_str()).collect();
    let mut omissions = station.omissions.to_vec();
    if !others.is_empty() {
        let (count, all) = (others.len(), station.routes.len());
        omissions.push(format!("{count} of the {all} routes: {}", others.join(", ")));
    }
    omissions
}

pub fn build(files: &mut Files, scope: &Scope, omissions: &[String]) -> Result<Generated> {
    let station = scope.station;
    if !(1..=MAX_TRAINS).contains(&scope.options.trains) {
        return Err(Error::new(format!("a proof takes from 1 to {MAX_TRAINS} trains")));
    }
    let (nets, given_properties) = match &*station.interlocking {
        Interlocking::Tables(_) => {
            (vec![Source::new("generated/interlocking.fpn", interlocking::nets(scope))], &[][..])
        }
        Interlocking::Nets(nets) => (nets.sources.clone(), &nets.properties[..]),
    };
    let declared = fpn::read_with(files, &nets, &[], &station.library)?;
    let mut warnings = Vec::new();
    let contract = Contract::read(scope, &declared, &mut warnings)?;
    let movements = Movements::find(scope, &contract)?;

    let mut text = Text::including(".props");
    let mut view = View { places: movements.views(), ..View::default() };
    trains::write(&mut text, scope, &contract, &movements);
    hazards::write(&mut text, scope, &contract, &movements, &mut view.hazards);
    service::write(&mut text, scope, &contract, &movements);
    rules::write(&mut text, scope, &contract, &movements);
    for (file, source) in station.library.iter() {
        if library::FILES.iter().any(|(known, built_in)| known == file && *built_in != source.text)
        {
            let words = format!("The station's own {file} takes the place of the built-in one.");
            text.line(format_args!("postulate {}", in_quotes(&words)));
        }
    }
    for omission in omissions {
        text.line(format_args!("omits {}", in_quotes(omission)));
    }

    let mut properties = vec![Source::new("generated/station.props", text.0)];
    properties.extend(given_properties.iter().chain(&station.properties).cloned());
    let system = fpn::read_with(files, &nets, &properties, &station.library)?;
    let station = Station { view: Arc::new(view), ..station.clone() };
    Ok(Generated { system, station, nets, properties, warnings })
}
