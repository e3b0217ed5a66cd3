//! A state of a station's nets, read back as trains, signals and points on the layout.

use crate::analysis::train_numbers::TrainNumbers;
use crate::kernel::interpreter::Moment;
use crate::kernel::model::{Condition, System};
use crate::railway::ids::{
    CrossingId, Id, IdVec, MachineId, PlaceId, RouteId, SectionId, SignalId,
};
use crate::railway::layout::{EndId, Passage, Position};
use crate::railway::legend::{DeedKind, Legend, Part};
use crate::railway::occupants::{Occupant, Stage};
use crate::railway::places::Place;

#[derive(Clone, Debug)]
pub struct TrainView {
    /// From 1.
    pub number: usize,
    /// The sections that it covers, tail first.
    pub passages: Vec<Passage>,
    /// The end that its head is making for.
    pub heading: EndId,
    /// It has come off at the first point beyond `heading`.
    pub is_derailed: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct PointView {
    /// Where it is called, or else where it lies.
    pub commanded: Position,
    /// Not detected there.
    pub is_moving: bool,
    pub is_locked: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Snapshot {
    pub trains: Vec<TrainView>,
    pub occupied: Vec<SectionId>,
    pub open_signals: Vec<SignalId>,
    /// `None` where a partial proof leaves it out.
    pub machines: IdVec<MachineId, Option<PointView>>,
    pub closed_crossings: Vec<CrossingId>,
    pub set_routes: Vec<RouteId>,
    /// The sections that a set route, or one whose train has not yet cleared them, holds.
    pub locked_sections: Vec<SectionId>,
}

struct Viewer<'a> {
    legend: &'a Legend,
    system: &'a System,
    state: &'a [u32],
}

impl Snapshot {
    pub fn of(legend: &Legend, system: &System, state: &[u32], numbers: &TrainNumbers) -> Self {
        let (viewer, scope) = (Viewer { legend, system, state }, &legend.railway.scope);
        let binding = &scope.binding;
        let is = |condition: &Option<Condition>, truth| {
            condition.as_ref().is_some_and(|own| viewer.holds(own) == truth)
        };
        let numbered = scope.numbers().filter_map(|number| viewer.numbered_train(number));
        let occupied =
            binding.sections.entries().filter(|(_, wire)| is(&wire.map(|own| own.is_on()), true));
        let mut snapshot = Self {
            trains: numbered.chain(viewer.trains_in_the_track(numbers)).collect(),
            occupied: occupied.map(|(section, _)| section).collect(),
            open_signals: binding
                .signals
                .ids()
                .filter(|&own| is(&binding.signals[own], true))
                .collect(),
            machines: binding.machines.ids().map(|machine| viewer.machine(machine)).collect(),
            closed_crossings: binding
                .crossings
                .ids()
                .filter(|&own| is(&binding.crossings[own], false))
                .collect(),
            ..Self::default()
        };
        for (id, route) in scope.routes() {
            let transit = binding.routes[id].states.as_ref().and_then(|states| states.transit);
            if is(&binding.routes[id].set, true) {
                snapshot.set_routes.push(id);
                snapshot.locked_sections.extend(route.sections());
            } else if let Some(tail) = transit.and_then(|graph| viewer.place_in(graph)) {
                snapshot.locked_sections.extend(route.sections().skip(tail.saturating_sub(1)));
            }
        }
        snapshot
    }
}

impl<'a> Viewer<'a> {
    fn holds(&self, condition: &Condition) -> bool {
        Moment::of(self.state).satisfies(self.system, condition)
    }

    /// A graph's place, counted from its second. `None` on the first.
    fn place_in(&self, graph: usize) -> Option<usize> {
        (self.state[self.system.graph_slot(graph)] as usize).checked_sub(1)
    }

    fn place_of(&self, part: Part) -> Option<usize> {
        self.place_in(self.legend.graph(part)?)
    }

    fn machine(&self, machine: MachineId) -> Option<PointView> {
        let binding = &self.legend.railway.scope.binding;
        let calls = binding.machines[machine].as_ref()?;
        let mut ends = binding.blades.entries().filter(|(_, blades)| blades.machine == machine);
        let lies_reverse = ends.clone().any(|(id, _)| self.place_of(Part::Blades(id)) == Some(0));
        let called = Position::BOTH.into_iter().find(|&side| self.holds(&calls.to[side]));
        let commanded =
            called.unwrap_or(if lies_reverse { Position::Reverse } else { Position::Normal });
        let mut locks = binding.routes.iter().flat_map(|route| &route.locks);
        Some(PointView {
            commanded,
            is_moving: ends.any(|(_, own)| {
                own.detection[commanded].is_some_and(|wire| !self.holds(&wire.is_on()))
            }),
            is_locked: locks.any(|(own, is_locked)| *own == machine && self.holds(is_locked)),
        })
    }

    fn numbered_train(&self, number: usize) -> Option<TrainView> {
        let (railway, place) = (&self.legend.railway, self.place_of(Part::Train(number))?);
        let (tail, head, is_derailed) = match *railway.places.all.get(PlaceId::new(place))? {
            Place::On { tail, head, .. } => (tail, head, false),
            Place::Derailed { from, .. } => (None, from, true),
        };
        let passages = tail.into_iter().chain([head]).collect();
        Some(TrainView { number, passages, heading: railway.scope.layout.exit(head), is_derailed })
    }

    fn occupant(&self, section: SectionId) -> Option<&'a Occupant> {
        self.legend.railway.occupants.on(section).nth(self.place_of(Part::Occupant(section))?)
    }

    /// Whether a train has come off on running past this end.
    fn is_derailed_at(&self, end: EndId) -> Option<bool> {
        let railway = &self.legend.railway;
        let graph = self.legend.graph(Part::Wreck(railway.scope.layout.across(end)?.section))?;
        let place = self.state[self.system.graph_slot(graph)];
        let mut ways_there = self.system.transitions_of(graph).filter(|(_, own)| own.to == place);
        Some(ways_there.any(|(id, _)| {
            let Some(DeedKind::Moves(own)) = self.legend.deed(id).map(|deed| deed.kind) else {
                return false;
            };
            railway
                .places
                .head(railway.moves[own].from)
                .is_some_and(|head| railway.scope.layout.exit(head.0) == end)
        }))
    }

    /// Each is followed from its head back over the joints.
    fn trains_in_the_track(&self, numbers: &TrainNumbers) -> Vec<TrainView> {
        let (railway, layout) = (&self.legend.railway, &self.legend.railway.scope.layout);
        let is_crossed = |end: &EndId| self.place_of(Part::Joint(*end)).is_some();
        let behind = |passage: &Passage| {
            let end = layout.across(layout.entrance(*passage)).filter(is_crossed)?;
            Some(self.occupant(end.section)?.passage)
        };
        let train = |head: &Occupant| {
            let heading = Some(layout.exit(head.passage)).filter(|end| !is_crossed(end))?;
            let mut passages: Vec<_> = std::iter::successors(Some(head.passage), behind)
                .take(layout.sections.len())
                .collect();
            passages.reverse();
            let is_derailed =
                head.stage != Stage::Leaving && self.is_derailed_at(heading) == Some(true);
            Some(TrainView {
                number: numbers.on(head.passage.section),
                passages,
                heading,
                is_derailed,
            })
        };
        railway
            .occupants
            .sections
            .keys()
            .filter_map(|&section| self.occupant(section))
            .filter_map(train)
            .collect()
    }
}
