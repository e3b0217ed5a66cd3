//! A station's logic and its railway, put together as one system.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Interlocking, Station};
use crate::input::Files;
use crate::kernel::model::{Annex, PropertyKind, System};
use crate::kernel::source::{Diagnostic, Error, Result, Source, Span};
use crate::logic::nets::Reader;
use crate::logic::{library, tables};
use crate::railway::Railway;
use crate::railway::binding::{Binding, Parties};
use crate::railway::ids::RouteId;
use crate::railway::legend::Legend;
use crate::railway::library::{HAZARDS, NAMES, NUMBERED_TRAINS, TRAINS_IN_THE_TRACK};
use crate::railway::options::{MAX_OVERRUN_SECTIONS, MAX_TRAINS, Options, Trains};
use crate::railway::print::{self, Detail, Printed, postulates};
use crate::railway::scope::{Extent, Intent, Scope};

const NETS_FILE: &str = "generated/interlocking.fpn";
const RAILWAY_FILE: &str = "generated/station.props";
const RULES_FILE: &str = "generated/rules.props";
const BINDING_FILE: &str = "generated/binding.props";

#[cfg_attr(not(feature = "prover"), expect(dead_code, reason = "only the prover reads it"))]
pub struct Generated {
    /// Its annex is its [`Legend`].
    pub system: System,
    /// What `system` was read from, with the files that take the place of built-in ones.
    pub nets: Vec<Arc<Source>>,
    pub properties: Vec<Arc<Source>>,
    pub library: Vec<(String, Arc<Source>)>,
}

/// What of a station is to be made.
pub struct Selection<'a> {
    pub options: &'a Options,
    /// Ascending.
    pub routes: Vec<RouteId>,
    pub extent: Extent,
    pub detail: Detail,
    /// What that leaves out, in words.
    pub omissions: Vec<String>,
}

impl<'a> Selection<'a> {
    /// The routes that the options name, or all of them.
    pub fn of(station: &Station, options: &'a Options, detail: Detail) -> Result<Self> {
        let routes = chosen_routes(station, options)?;
        let others = station.routes.entries().filter(|(id, _)| routes.binary_search(id).is_err());
        let others: Vec<&str> = others.map(|(_, route)| route.name.as_str()).collect();
        let mut omissions = station.omissions.to_vec();
        if !others.is_empty() {
            let (count, all) = (others.len(), station.routes.len());
            omissions.push(format!("{count} of the {all} routes: {}", others.join(", ")));
        }
        let extent = if others.is_empty() { Extent::Whole } else { Extent::Part };
        Ok(Self { options, routes, extent, detail, omissions })
    }
}

fn chosen_routes(station: &Station, options: &Options) -> Result<Vec<RouteId>> {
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

/// Reads nothing from disk.
#[cfg(feature = "prover")]
pub fn generate(station: &Station, options: &Options) -> Result<Generated> {
    build(
        &mut Files::clone(&station.files),
        station,
        &Selection::of(station, options, Detail::Full)?,
    )
}

/// `files` are those in which the user's `include` lines look.
pub fn build(files: &mut Files, station: &Station, selection: &Selection<'_>) -> Result<Generated> {
    let options = selection.options;
    check_options(station, options)?;
    let rows = tables::Rows {
        layout: &station.layout,
        all: &station.routes,
        chosen: &selection.routes,
        extent: selection.extent,
        detail: selection.detail,
        overrun_reach: options.overrun_reach(),
        has_track_failure: options.track_failure,
    };
    let (nets, given) = match &*station.interlocking {
        Interlocking::Tables(_) => (vec![Source::new(NETS_FILE, tables::text(&rows))], None),
        Interlocking::Nets(given) => (given.sources.clone(), Some(given)),
    };
    let mut reader = Reader::nets(files, &nets, &station.library)?;
    let declared = reader.declared()?;
    let parties = Parties { layout: &station.layout, routes: &station.routes, nets: &declared };
    let binding = match &station.binding {
        Some(binding) => Arc::clone(binding),
        None => {
            let mut binding = Binding::by_default(parties)?;
            tables::describe(&rows, &declared, station.library.is_empty(), &mut binding);
            Arc::new(binding)
        }
    };
    let mut library = station.library.to_vec();
    if given.is_some() || !binding.is_plain(&station.layout) {
        let generics = Source::new(BINDING_FILE, print::binding::generics(parties, &binding));
        reader.replace(NAMES, &generics);
        library.push((NAMES.to_owned(), generics));
    }
    let railway = Railway::new(Scope {
        layout: Arc::clone(&station.layout),
        options: options.clone(),
        binding,
        intent: station.intent,
        all_routes: Arc::clone(&station.routes),
        chosen: selection.routes.clone(),
        extent: selection.extent,
    })?;
    // SSI data that breaks a rule is unsafe, as in its paper. Elsewhere a rule lets the proof go on,
    // since a mistake is best shown by its accident.
    let kind =
        if station.intent == Intent::Stated { PropertyKind::Safety } else { PropertyKind::Rule };
    let Printed { mut text, mut rules, notes } =
        print::print(&railway, &declared, kind, selection.detail);
    if let Some(data) = given.and_then(|given| given.ssi.as_ref()) {
        data.write_properties(&mut rules, &railway.scope);
    }
    for (file, _) in
        station.library.iter().filter(|own| library::files().any(|known| known.0 == own.0))
    {
        text.postulate(format!("The station's own {file} takes the place of the built-in one."));
    }
    selection.omissions.iter().for_each(|omission| text.omits(omission));
    let mut properties = vec![Source::new(RAILWAY_FILE, &text.0), Source::new(RULES_FILE, rules.0)];
    let printed = properties.len();
    properties.extend(
        given.into_iter().flat_map(|given| &given.properties).chain(&station.properties).cloned(),
    );
    reader.add_properties(&properties)?;
    let renamed =
        reader.give_way(&properties[..printed], BINDING_FILE, notes.names.keys(), &declared);
    let mut system = reader.declared()?;
    let mut legend = Legend::new(railway, notes, &system, &renamed);
    let is_rule = |span: &Span| Arc::ptr_eq(origin(span), &properties[1]);
    let judged = system.properties.iter().filter(|own| own.kind != PropertyKind::Temporal);
    legend.rules = judged
        .filter(|own| own.span.as_ref().is_some_and(is_rule))
        .map(|own| own.name.clone())
        .collect();
    let is_own = |graph: usize| Arc::ptr_eq(origin(&system.graphs[graph].span), &properties[0]);
    let is_stated = |graph: usize| {
        let mut of_the_logic = given.into_iter().flat_map(|given| &given.properties);
        of_the_logic.any(|source| Arc::ptr_eq(origin(&system.graphs[graph].span), source))
    };
    for postulate in postulates::of_the_signaller(&system, &legend, is_own, is_stated) {
        text.postulate(&postulate);
        system.postulates.push(postulate);
    }
    system.annex = Annex::new(legend);
    properties[0] = Source::new(RAILWAY_FILE, text.0);
    Ok(Generated { system, nets, properties, library })
}

/// The file whose text, or whose `use`, made something.
fn origin(span: &Span) -> &Arc<Source> {
    &std::iter::successors(Some(span), |span| span.instance.as_deref())
        .last()
        .unwrap_or(span)
        .source
}

fn check_options(station: &Station, options: &Options) -> Result<()> {
    if matches!(options.trains, Trains::AtMost(count) if !(1..=MAX_TRAINS).contains(&count)) {
        return Err(Error::new(format!("a proof takes from 1 to {MAX_TRAINS} trains, or `any`")));
    }
    if !(1..=MAX_OVERRUN_SECTIONS).contains(&options.overrun_sections) {
        return Err(Error::new(format!("an overrun is from 1 to {MAX_OVERRUN_SECTIONS} sections")));
    }
    let mut own = station.library.iter().map(|(file, _)| file.as_str());
    match own.find(|file| [NUMBERED_TRAINS, HAZARDS].contains(file)) {
        Some(file) if options.trains == Trains::Any => {
            let message = format!(
                "the station's own {file} is written for trains with numbers, so `--trains any` would pass over it"
            );
            let help =
                format!("make the same change in {TRAINS_IN_THE_TRACK}, and take this file away");
            Err(Diagnostic::error(message).help(help).into())
        }
        _ => Ok(()),
    }
}
