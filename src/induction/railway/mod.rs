//! What the layout tells the search: which lemmas to guess, and which runs to try.

mod guesses;
mod names;
mod scenes;

use self::names::Names;
use self::scenes::Kits;
use super::lemmas::Guesses;
use super::runs::Trail;
use crate::kernel::model::{Choice, System};
use crate::logic::station::Station;
use crate::railway::distinct;
use crate::railway::ids::{IdVec, MachineId, SectionId};
use crate::railway::intent::route::Route;
use crate::railway::layout::Position;
use crate::railway::legend::Legend;

pub struct Guide<'a> {
    station: &'a Station,
    names: Names<'a>,
    /// Those of the station's routes that the nets hold.
    routes: Vec<&'a Route>,
    /// For each section, the routes that run over it or begin on it.
    users: IdVec<SectionId, Vec<usize>>,
    kits: Kits,
    /// For each route that has been run: the route by which its train came, and the run until then.
    arrivals: Vec<Option<(Option<usize>, Trail)>>,
}

/// Whether the route calls each of these point machines to that position.
fn calls_all(route: &Route, mut needs: impl Iterator<Item = (MachineId, Position)>) -> bool {
    needs.all(|need| route.calls.iter().any(|call| (call.machine, call.position) == need))
}

impl<'a> Guide<'a> {
    /// It knows only trains that are kept in the track.
    pub fn new(station: &'a Station, system: &'a System, choices: &[Choice]) -> Option<Self> {
        let legend =
            Legend::of(system).filter(|legend| !legend.railway.scope.has_numbered_trains())?;
        let names = Names::of(system, legend);
        let routes: Vec<_> = station
            .routes
            .iter()
            .filter(|route| names.slot("Route", &route.name).is_some())
            .collect();
        let mut users = station.layout.sections.map(|_| Vec::new());
        for (index, route) in routes.iter().enumerate() {
            let sections = route.sections().chain([route.start(&station.layout).section]);
            sections.for_each(|section| users[section].push(index));
        }
        let kits = Kits::of(station, &names, &routes, choices);
        Some(Self { station, names, arrivals: vec![None; routes.len()], routes, users, kits })
    }

    pub fn routes(&self) -> usize {
        self.routes.len()
    }

    pub fn guesses(&self) -> Guesses {
        let is_run: Vec<bool> = self.arrivals.iter().map(Option::is_some).collect();
        guesses::of(self.station, &self.names, &self.routes, &is_run)
    }

    /// Each route whose row lacks something of its path, and each two that share track with nothing
    /// to keep them apart. Accidents are likeliest there.
    pub fn suspects(&self) -> Vec<Vec<usize>> {
        let (layout, mut suspects) = (&self.station.layout, Vec::new());
        let lists = |one: &Route, other: &Route| {
            one.conflicts.iter().any(|&at| self.station.routes[at].name == other.name)
        };
        for (index, route) in
            self.routes.iter().enumerate().filter(|_| self.station.tables().is_some())
        {
            if !calls_all(route, route.needs(layout))
                || route.sections().any(|own| !route.clear.contains(&own))
            {
                suspects.push(vec![index]);
            }
            for other in
                distinct(route.sections().flat_map(|section| &self.users[section]).copied())
            {
                let theirs = self.routes[other];
                if other < index
                    && !(lists(route, theirs) && lists(theirs, route))
                    && route.shared_section(theirs).is_some()
                    && route.signal != theirs.signal
                    && !route.locks().any(|ours| {
                        theirs.locks().any(|call| {
                            (call.machine, call.position.other()) == (ours.machine, ours.position)
                        })
                    })
                {
                    suspects.push(vec![index, other]);
                }
            }
        }
        suspects
    }
}
