//! A station to nets and properties, as text that instantiates the library.
//!
//! `interlocking` and `transit` turn the tables into nets. Everything else makes the trains and
//! the properties, and takes from the nets only the names in `contract`.

mod activity;
pub mod contract;
mod drivers;
mod entries;
mod equipment;
mod hazards;
mod interlocking;
mod journeys;
mod movements;
mod places;
mod postulates;
pub mod rules;
pub mod scope;
mod service;
mod steps;
pub mod text;
mod trains;
mod transit;
mod unnamed;

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashMap;

pub use self::scope::{Edition, Extent, Scope};

use self::contract::Contract;
use self::movements::Movements;
use self::steps::Steps;
use self::text::Text;
use super::view::View;
use super::{Interlocking, MAX_OVERRUN_SECTIONS, MAX_TRAINS, Options, Station};
use crate::input::Files;
use crate::kernel::model::{System, in_quotes};
use crate::kernel::source::{Diagnostic, Error, Result, Source};
use crate::logic::{library, nets};
use crate::railway::ids::RouteId;

const NETS_FILE: &str = "generated/interlocking.fpn";
const PROPERTIES_FILE: &str = "generated/station.props";

pub struct Generated {
    pub system: System,
    /// The station, now able to read a state of `system` back.
    pub station: Station,
    /// What `system` was read from.
    pub nets: Vec<Arc<Source>>,
    pub properties: Vec<Arc<Source>>,
    pub warnings: Vec<Diagnostic>,
}

/// Reads nothing from disk.
pub fn generate(station: &Station, options: &Options) -> Result<Generated> {
    reading(&mut Files::clone(&station.files), station, options)
}

/// As [`generate`], with the files in which the user's `include` lines look.
pub fn reading(files: &mut Files, station: &Station, options: &Options) -> Result<Generated> {
    of_edition(files, station, options, Edition::Current)
}

/// Enough of a station's system to count its parts. It is no subject for a proof.
pub fn outline(files: &mut Files, station: &Station, options: &Options) -> Result<Generated> {
    of_edition(files, station, options, Edition::Outline)
}

pub fn of_edition(
    files: &mut Files,
    station: &Station,
    options: &Options,
    edition: Edition,
) -> Result<Generated> {
    let chosen = chosen_routes(station, options)?;
    let extent = if chosen.len() == station.routes.len() { Extent::Whole } else { Extent::Part };
    let scope =
        Scope { station, layout: &station.layout, options, chosen: &chosen, extent, edition };
    build(files, &scope, &omissions(station, &chosen))
}

/// The routes that the options name, in the station's order.
pub fn chosen_routes(station: &Station, options: &Options) -> Result<Vec<RouteId>> {
    if options.routes.is_empty() {
        return Ok(station.routes.ids().collect());
    }
    let names = station.routes.iter().map(|route| route.name.as_str());
    let numbers: FxHashMap<&str, RouteId> = names.clone().zip(station.routes.ids()).collect();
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
pub fn omissions(station: &Station, chosen: &[RouteId]) -> Vec<String> {
    let others = station.routes.ids().filter(|route| chosen.binary_search(route).is_err());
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
    let replaced = replaced_files(scope);
    check_options(scope, &replaced)?;
    let (nets, given_properties) = match &*station.interlocking {
        Interlocking::Tables(_) => {
            (vec![Source::new(NETS_FILE, interlocking::nets(scope))], &[][..])
        }
        Interlocking::Nets(nets) => (nets.sources.clone(), &nets.properties[..]),
    };
    let mut library = station.library.to_vec();
    library
        .retain(|(_, file)| scope.is_first_edition() || file.text != library::FIRST_EDITION_TRAINS);
    let reader = nets::Reader::nets(files, &nets, &library)?;
    let declared = reader.declared()?;
    let mut warnings = Vec::new();
    let contract = Contract::read(scope, &declared, &mut warnings)?;
    let movements = Movements::find(scope, &contract)?;

    let (mut text, view) = properties_text(&contract, &movements);
    for file in replaced {
        text.postulate(format!("The station's own {file} takes the place of the built-in one."));
    }
    for omission in omissions {
        text.line(format_args!("omits {}", in_quotes(omission)));
    }
    let mut properties = vec![Source::new(PROPERTIES_FILE, &text.0)];
    properties.extend(given_properties.iter().chain(&station.properties).cloned());
    let mut system = reader.with_properties(&properties)?;
    if !scope.is_first_edition() {
        for postulate in postulates::of(&system, &movements, PROPERTIES_FILE) {
            text.postulate(&postulate);
            system.postulates.push(postulate);
        }
        properties[0] = Source::new(PROPERTIES_FILE, text.0);
    }
    let station = Station { view: Arc::new(view), ..station.clone() };
    Ok(Generated { system, station, nets, properties, warnings })
}

/// The library files of which the station has a version of its own. A copy of one that an earlier
/// release had built in is not its own.
fn replaced_files<'a>(scope: &Scope<'a>) -> Vec<&'a str> {
    let differs = |(file, source): &&(String, Arc<Source>)| {
        source.text != library::FIRST_EDITION_TRAINS
            && library::FILES
                .iter()
                .any(|(known, built_in)| known == file && *built_in != source.text)
    };
    scope.station.library.iter().filter(differs).map(|(file, _)| file.as_str()).collect()
}

fn check_options(scope: &Scope, replaced: &[&str]) -> Result<()> {
    if !(1..=MAX_TRAINS).contains(scope.numbers().end()) {
        return Err(Error::new(format!("a proof takes from 1 to {MAX_TRAINS} trains, or `any`")));
    }
    if !(1..=MAX_OVERRUN_SECTIONS).contains(&scope.options.overrun_sections) {
        return Err(Error::new(format!("an overrun is from 1 to {MAX_OVERRUN_SECTIONS} sections")));
    }
    let of_named = |file: &&&str| [library::NAMED_TRAINS, library::HAZARDS].contains(file);
    match replaced.iter().find(of_named).filter(|_| !scope.has_named_trains()) {
        Some(file) => Err(Diagnostic::error(format!(
            "the station's own {file} is written for trains with numbers, so `--trains any` would pass over it"
        ))
        .help(format!("make the same change in {}, and take this file away", library::UNNAMED_TRAINS))
        .into()),
        None => Ok(()),
    }
}

fn properties_text(contract: &Contract, movements: &Movements) -> (Text, View) {
    let (places, scope) = (&movements.places, movements.places.scope);
    let unwanted =
        if scope.has_named_trains() { library::UNNAMED_TRAINS } else { library::NAMED_TRAINS };
    let mut text = Text::including(".props", &[unwanted, library::DRIVERS]);
    let mut view = View {
        places: places.views(),
        occupants: places.occupants.clone(),
        joints: places.joints.clone(),
        zones: movements.entries.iter().map(|entry| entry.zone.iter().copied().collect()).collect(),
        overrun_reach: scope.options.overrun_reach(),
        ..View::default()
    };
    let (steps, mut collisions) = (Steps::new(contract, movements), BTreeSet::new());
    text.heading("Trains");
    if scope.has_named_trains() {
        trains::write(&mut text, &steps);
    } else {
        collisions = unnamed::write(&mut text, &steps);
    }
    drivers::write(&mut text, &steps);
    equipment::write(&mut text, contract, places);
    hazards::write(&mut text, contract, movements, &collisions, &mut view.hazards);
    if scope.edition == Edition::Outline {
        text.line("omits \"the locking between routes\"\nreachable outline : true");
        return (text, view);
    }
    service::write(&mut text, contract, places);
    if !scope.is_first_edition() {
        activity::write(&mut text, contract, movements);
    }
    rules::write(&mut text, scope, contract, movements);
    (text, view)
}
