//! Runs that keep to a few routes. In a large station, a run that may do anything gets nowhere.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::Guide;
use super::names::Names;
use crate::induction::Task;
use crate::induction::runs::Runs;
use crate::kernel::model::{Choice, StepId, Stop, Trigger};
use crate::logic::station::Station;
use crate::railway::distinct;
use crate::railway::ids::{IdVec, MachineId, SectionId};
use crate::railway::intent::route::Route;
use crate::railway::occupants::Stage;

/// How many routes back a scene fetches its trains from.
const FEEDERS: usize = 2;

/// The steps that concern one section, point machine or route.
#[derive(Clone, Default)]
struct Kit {
    /// What happens of itself when all goes well.
    usual: Vec<StepId>,
    /// A train's appearing, or a route's request.
    beginnings: Vec<StepId>,
    /// A cancelling, an overrun or a failure.
    upsets: Vec<StepId>,
    accidents: Vec<StepId>,
}

#[derive(Default)]
pub struct Kits {
    sections: IdVec<SectionId, Kit>,
    machines: IdVec<MachineId, Kit>,
    routes: Vec<Kit>,
    zones: Vec<Vec<SectionId>>,
    /// The steps that belong to none of those.
    others: Vec<StepId>,
    /// The route that a slot belongs to, or one value of it.
    owners: FxHashMap<(usize, Option<u32>), usize>,
    /// The section that a slot belongs to.
    sites: FxHashMap<usize, SectionId>,
}

impl Kits {
    pub fn of(station: &Station, names: &Names, routes: &[&Route], choices: &[Choice]) -> Self {
        let (layout, system) = (&station.layout, names.system);
        let [sections, machines, own] =
            [layout.sections.len(), layout.machines.len(), routes.len()]
                .map(|n| vec![Kit::default(); n]);
        let mut kits = Self {
            sections: sections.into(),
            machines: machines.into(),
            routes: own,
            ..Self::default()
        };
        kits.zones = names
            .legend
            .railway
            .entries
            .iter()
            .map(|entry| entry.zone.iter().copied().collect())
            .collect();
        let numbers: FxHashMap<&str, usize> =
            routes.iter().map(|route| &*route.name).zip(0..).collect();
        for (step, choice) in (0..).zip(choices) {
            let (name, to) = match *choice {
                Choice::Environment(id) => {
                    let (graph, transition) = (&system.graphs[id.graph], system.transition(id));
                    let is_failure = graph.places[0] == "sound";
                    let place = &graph.places
                        [if is_failure { transition.to.max(transition.from) } else { 0 } as usize];
                    (if is_failure { place } else { &graph.name }, transition.to as usize)
                }
                Choice::Free(Trigger::Message(message)) => (&system.messages[message].name, 0),
                Choice::Free(Trigger::Expires(timer)) => (&system.timers[timer].name, 0),
                Choice::Free(_) => (&String::new(), 0),
            };
            let (kind, name) = name.split_once('.').unwrap_or_default();
            let list = match (kind, layout.section(name), layout.machine(name), numbers.get(name)) {
                ("Occupant", Some(section), ..) => {
                    let kit = &mut kits.sections[section];
                    match to
                        .checked_sub(1)
                        .and_then(|way| names.legend.railway.occupants.on(section).nth(way))
                    {
                        Some(way) if way.stage == Stage::Appeared => &mut kit.beginnings,
                        Some(way) if way.mode.is_overrun() => &mut kit.upsets,
                        _ => &mut kit.usual,
                    }
                }
                ("Wreck", Some(section), ..) => &mut kits.sections[section].accidents,
                ("failed", Some(section), ..) => &mut kits.sections[section].upsets,
                ("Machine", _, Some(machine), _) => &mut kits.machines[machine].usual,
                ("lost", _, Some(machine), _) => &mut kits.machines[machine].upsets,
                ("request", .., Some(&route)) => &mut kits.routes[route].beginnings,
                ("cancel", .., Some(&route)) => &mut kits.routes[route].upsets,
                ("release" | "overlap", .., Some(&route)) => &mut kits.routes[route].usual,
                _ => &mut kits.others,
            };
            list.push(step);
        }
        for (index, route) in routes.iter().enumerate() {
            let graphs = ["Route", "Transit", "Overlap"].map(|kind| names.slot(kind, &route.name));
            kits.owners.extend(graphs.into_iter().flatten().map(|slot| ((slot, None), index)));
            let legs = (0..route.path.len()).filter_map(|leg| names.leg(route, leg));
            kits.owners.extend(legs.map(|(slot, value)| ((slot, Some(value)), index)));
        }
        let occupant = |section: SectionId| {
            Some((names.slot("Occupant", &layout.sections[section].name)?, section))
        };
        kits.sites = layout.sections.ids().filter_map(occupant).collect();
        kits
    }
}

/// Takes the usual steps until none is left, or `is_over`.
fn settle_until(runs: &mut Runs, kits: &[&Kit], is_over: impl Fn(&[u32]) -> bool) {
    let usual: Vec<StepId> = kits.iter().flat_map(|kit| &kit.usual).copied().collect();
    for _ in 0..usual.len() {
        if usual.iter().filter(|&&step| !is_over(runs.state()) && runs.take(step, true)).count()
            == 0
        {
            break;
        }
    }
}

fn settle(runs: &mut Runs, kits: &[&Kit]) {
    settle_until(runs, kits, |_| false);
}

impl Guide<'_> {
    /// The sections that a train covers on its way from an entry to its first signal.
    fn zones(&self) -> impl Iterator<Item = &Vec<SectionId>> {
        self.kits.zones.iter()
    }

    /// The kits of a route, of its points, and of its track with `beyond` sections more.
    fn kits_of(&self, route: usize, beyond: usize) -> Vec<&Kit> {
        let (layout, own) = (&self.station.layout, self.routes[route]);
        let sections = [own.start(layout).section].into_iter().chain(own.sections());
        let sections = sections.chain(layout.sections_beyond(own.end, beyond));
        let machines =
            own.calls.iter().map(|call| call.machine).chain(own.needs(layout).map(|need| need.0));
        let machines = distinct(machines).into_iter().map(|machine| &self.kits.machines[machine]);
        machines
            .chain(sections.map(|section| &self.kits.sections[section]))
            .chain([&self.kits.routes[route]])
            .collect()
    }

    /// The routes whose signal a train on one of these sections is making for.
    fn awaited(&self, state: &[u32], sections: &[SectionId]) -> Vec<usize> {
        let layout = &self.station.layout;
        let end =
            |&section: &SectionId| {
                let way = state[self.names.slot("Occupant", &layout.sections[section].name)?]
                    .checked_sub(1)?;
                Some(layout.exit(
                    self.names.legend.railway.occupants.sections[&section][way as usize].passage,
                ))
            };
        let starting = |end| {
            let crate::railway::layout::EndId { section, .. } = end;
            self.users[section]
                .iter()
                .copied()
                .filter(move |&route| self.routes[route].start(layout) == end)
        };
        sections.iter().filter_map(end).flat_map(starting).collect()
    }

    /// Brings one train in at each entry, and sends it on along every route that it comes to.
    pub fn run_each_route(&mut self, runs: &mut Runs, task: &Task) -> Result<(), Stop> {
        let mut waiting = VecDeque::new();
        for zone in self.zones() {
            let kits: Vec<&Kit> =
                zone.iter().map(|&section| &self.kits.sections[section]).collect();
            for &appears in kits.iter().flat_map(|kit| &kit.beginnings) {
                runs.begin_afresh();
                runs.take(appears, true);
                settle(runs, &kits);
                waiting.push_back((self.awaited(runs.state(), zone), None, runs.trail()));
            }
        }
        while let Some((routes, feeder, trail)) = waiting.pop_front() {
            task.check(waiting.len())?;
            for route in routes {
                if self.arrivals[route].is_some() {
                    continue;
                }
                runs.begin(&trail);
                self.request(runs, route);
                settle(runs, &self.kits_of(route, 0));
                let berth = [self.routes[route].start(&self.station.layout).section];
                if runs.goes_on() && !self.awaited(runs.state(), &berth).contains(&route) {
                    self.arrivals[route] = Some((feeder, trail.clone()));
                    let onward = self.awaited(runs.state(), &[self.routes[route].end.section]);
                    waiting.push_back((onward, Some(route), runs.trail()));
                }
            }
        }
        Ok(())
    }

    /// The routes by which a train first came to this one, the last first.
    fn feeders(&self, route: usize) -> impl Iterator<Item = usize> {
        let feeder = |&route: &usize| self.arrivals[route].as_ref()?.0;
        std::iter::successors(feeder(&route), feeder)
    }

    fn request(&self, runs: &mut Runs, route: usize) {
        self.kits.routes[route].beginnings.iter().for_each(|&step| _ = runs.take(step, true));
    }

    /// Leaves a train on each section that a route runs over and does not test, and sends a second
    /// one after it. On a long route, random runs never come to that.
    pub fn follow_into_gaps(&self, runs: &mut Runs, task: &Task) -> Result<(), Stop> {
        let gaps = self.routes.iter().enumerate().flat_map(|(index, route)| {
            let untested = route.sections().filter(|own| !route.clear.contains(own));
            untested.map(move |gap| (index, gap))
        });
        for (turn, (route, gap)) in gaps.filter(|_| self.station.tables().is_some()).enumerate() {
            task.check(turn)?;
            let slot = self.names.slot("Occupant", &self.station.layout.sections[gap].name);
            let (Some((_, trail)), Some(slot)) = (&self.arrivals[route], slot) else { continue };
            // Without the steps of the gap and of what lies beyond, the train cannot leave it.
            let ahead = self.routes[route].sections().skip_while(|&section| section != gap);
            let ahead: Vec<&Kit> = ahead.map(|section| &self.kits.sections[section]).collect();
            let short_of_it = |route| {
                let mut kits = self.kits_of(route, 0);
                kits.retain(|&kit| !ahead.iter().any(|&held| std::ptr::eq(held, kit)));
                kits
            };
            runs.begin(trail);
            self.request(runs, route);
            settle_until(runs, &self.kits_of(route, 0), |state| state[slot] != 0);
            settle(runs, &short_of_it(route));

            let mut journey: Vec<usize> = [route].into_iter().chain(self.feeders(route)).collect();
            journey.reverse();
            self.arrivals[journey[0]].iter().for_each(|(_, entering)| runs.repeat(entering));
            for leg in journey {
                self.request(runs, leg);
                settle(runs, &short_of_it(leg));
            }
            self.kits.sections[gap].accidents.iter().for_each(|&step| _ = runs.take(step, true));
            if runs.has_hazard {
                return Err(Stop::Unsafe);
            }
        }
        Ok(())
    }

    /// The routes that some slots and values have to do with, or else those of their sections.
    pub fn routes_in(&self, tests: &[(usize, u32)]) -> Vec<usize> {
        let owners = &self.kits.owners;
        let owner = |&(slot, value): &(usize, u32)| {
            owners.get(&(slot, None)).or(owners.get(&(slot, Some(value))))
        };
        let owned = distinct(tests.iter().filter_map(owner).copied());
        let sections = tests.iter().filter_map(|test| self.kits.sites.get(&test.0));
        if owned.is_empty() {
            distinct(sections.flat_map(|&section| &self.users[section]).copied())
        } else {
            owned
        }
    }

    /// One random run on one or two of these routes, some that meet them, and those that lead to them.
    pub fn play(&self, runs: &mut Runs, suspects: &[usize], sampling: usize) {
        let (layout, random) = (&self.station.layout, &mut runs.random);
        let mut cast = random.choose_multiple(suspects.iter().copied(), 2);
        random.shuffle(&mut cast);
        let Some(&first) = cast.first() else { return };
        for _ in 0..random.usize(2 - cast.len()..=3 - cast.len()) {
            let route = self.routes[cast[random.usize(..cast.len())]];
            let near = route
                .sections()
                .chain(route.clear.iter().copied())
                .chain([route.start(layout).section]);
            let near: Vec<SectionId> = near
                .chain(route.calls.iter().flat_map(|call| layout.sections_of(call.machine)))
                .collect();
            let section = near[random.usize(..near.len())];
            cast.extend(random.choice(&self.users[section]));
        }
        let feeders: Vec<usize> =
            cast.iter().flat_map(|&route| self.feeders(route).take(FEEDERS)).collect();
        let all = distinct(cast.iter().chain(&feeders).copied());
        let mut kits: Vec<&Kit> = all
            .iter()
            .flat_map(|&route| {
                self.kits_of(route, self.names.legend.railway.scope.options.overrun_reach())
            })
            .collect();
        let is_near = |zone: &&Vec<SectionId>| {
            zone.iter().flat_map(|&section| &self.users[section]).any(|route| all.contains(route))
        };
        kits.extend(
            self.zones().filter(is_near).flatten().map(|&section| &self.kits.sections[section]),
        );
        let mut steps = self.kits.others.clone();
        let (upset_share, begin_share) =
            ([0.0, 0.15, 0.5][random.usize(..3)], [0.0, 0.1, 0.7][random.usize(..3)]);
        for kit in kits {
            steps.extend([&kit.usual, &kit.accidents, &kit.accidents].into_iter().flatten());
            steps.extend(kit.upsets.iter().filter(|_| random.f32() < upset_share));
            steps.extend(kit.beginnings.iter().filter(|_| random.f32() < begin_share));
        }
        // Other trains that appear along the way mostly just block it, so only these are sure to come.
        for &route in &all {
            let berth = self.routes[route].start(layout).section;
            let zones = self
                .zones()
                .filter(|zone| self.feeders(route).next().is_none() && zone.contains(&berth));
            steps.extend(
                zones.flatten().flat_map(|&section| &self.kits.sections[section].beginnings),
            );
            steps.extend(&self.kits.routes[route].beginnings);
        }
        match self.arrivals[first].as_ref().filter(|_| random.bool()) {
            Some((_, trail)) => runs.begin(trail),
            None => runs.begin_afresh(),
        }
        runs.wander(&steps, 150, sampling);
    }
}
