//! A station cut into parts for a proof by pairs: each route alone, and each two that can touch.

use std::collections::BTreeSet;
use std::path::Path;

use rustc_hash::FxHashMap;

use super::generate::{self, Selection};
use super::{Options, Station};
use crate::input::Files;
use crate::kernel::model::System;
use crate::kernel::source::{Diagnostic, Error, Result};
use crate::railway::distinct;
use crate::railway::ids::{RouteId, SectionId};
use crate::railway::intent::route::Route;
use crate::railway::layout::{Layout, Named};
use crate::railway::print::Detail;
use crate::railway::scope::Extent;

pub struct Parts {
    pub station: Station,
    options: Options,
    /// The routes of each part: first each alone, then the pairs.
    parts: Vec<Vec<RouteId>>,
    omissions: Vec<String>,
}

impl Parts {
    pub fn plan(
        files: &mut Files,
        folder: &Path,
        properties: Option<&Path>,
        options: &Options,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Self> {
        if !files.is_folder(folder) {
            files.bytes(folder)?;
            let name = folder.display();
            return Err(Error::new(format!(
                "--by-pairs needs a station folder, and {name} is a file"
            )));
        }
        if properties.is_some() {
            let why = "a property file speaks of the whole station, so --by-pairs cannot take one";
            return Err(Error::new(why));
        }
        let station = Station::read(files, folder, warnings)?;
        let Selection { routes: chosen, omissions: left_out, .. } =
            Selection::of(&station, options, Detail::Full)?;
        if chosen.is_empty() {
            return Err(Error::new(format!(
                "{} has no routes to prove by pairs",
                folder.display()
            )));
        }
        let mut omissions = vec![
            "whatever needs three or more routes at once: each part has one route or two"
                .to_owned(),
        ];
        omissions.extend(left_out);
        let pairs =
            touching(&station, &chosen, options.overrun_sections).into_iter().map(Vec::from);
        let parts = chosen.iter().map(|&route| vec![route]).chain(pairs).collect();
        Ok(Self { station, options: options.clone(), parts, omissions })
    }

    /// One for each part: `3A`, or `3A + 4A`.
    pub fn names(&self) -> Vec<String> {
        (0..self.parts.len()).map(|part| self.routes(part).join(" + ")).collect()
    }

    pub fn routes(&self, part: usize) -> Vec<&str> {
        self.parts[part].iter().map(|&route| self.station.routes[route].name.as_str()).collect()
    }

    /// What the parts together leave out, in words.
    pub fn omissions(&self) -> Vec<String> {
        self.omissions.clone()
    }

    pub fn generate(&self, part: usize) -> Result<(Station, System)> {
        let routes = &self.parts[part];
        let extent = if routes.len() == 1 { Extent::Part } else { Extent::Pair };
        let omissions = vec![format!("every route but {}", self.routes(part).join(" and "))];
        let mut files = Files::clone(&self.station.files);
        let (options, routes, detail) = (&self.options, routes.clone(), Detail::Full);
        let selection = Selection { options, routes, extent, detail, omissions };
        Ok((self.station.clone(), generate::build(&mut files, &self.station, &selection)?.system))
    }
}

/// The pairs that have some equipment in common, or of which one lists the other as a conflict.
fn touching(station: &Station, chosen: &[RouteId], overrun: usize) -> BTreeSet<[RouteId; 2]> {
    let mut users: FxHashMap<Named, Vec<RouteId>> = FxHashMap::default();
    let mut pairs = BTreeSet::new();
    for &index in chosen {
        let route = &station.routes[index];
        for equipment in footprint(&station.layout, route, overrun) {
            let earlier = users.entry(equipment).or_default();
            pairs.extend(earlier.iter().map(|&other| [other, index]));
            earlier.push(index);
        }
        let listed = route.conflicts.iter().filter(|&&other| other != index);
        let listed = listed.filter(|other| chosen.binary_search(other).is_ok());
        pairs.extend(listed.map(|&other| [other.min(index), other.max(index)]));
    }
    pairs
}

/// All that the layout says a route's train may cover or run over, an overrun included, and all
/// that the tables make the route read or work.
fn footprint(layout: &Layout, route: &Route, overrun: usize) -> Vec<Named> {
    let next = layout.across(route.end).map(|next| next.section);
    let beyond = next.into_iter().chain(layout.sections_beyond(route.end, overrun));
    let covered: Vec<SectionId> =
        route.sections().chain([route.start(layout).section]).chain(beyond).collect();
    let points = covered.iter().flat_map(|&section| &layout.sections[section].points);
    let machines = points.map(|&point| layout.points[point].machine);
    let machines = machines.chain(route.calls.iter().map(|call| call.machine));
    let read = route.clear.iter().copied().chain(route.releases.iter().map(|release| release.1));
    let sections = covered.iter().copied().chain(read);
    distinct(sections.map(Named::Section).chain(machines.map(Named::Machine)))
}
