//! How a piece of logic meets the railway. Nothing else of the logic is known to trains and hazards.
//!
//! Variables, graphs, messages and timers are numbers in the logic's `System`.

mod delays;
mod equipment;
mod lines;
mod names;
mod neighbours;
mod points;
mod read;
mod routes;
mod unbound;

pub use lines::BindingFile;
pub use names::Names;
pub use unbound::Remarks;

use self::lines::Binder;
use super::ids::{BladesId, CrossingId, IdVec, MachineId, PointId, RouteId, SectionId, SignalId};
use super::intent::route::Route;
use super::layout::{Layout, Position};
use crate::kernel::model::{Condition, System, Trigger};
use crate::kernel::source::{Error, Result};

pub const BINDING_FILE: &str = "binding.txt";

/// `None` is equipment that the logic does not have: a section goes unseen, a signal stays closed,
/// and a point lies normal.
#[derive(Clone, Debug, Default)]
pub struct Binding {
    pub sections: IdVec<SectionId, Option<Wire>>,
    /// The condition that each signal shows proceed.
    pub signals: IdVec<SignalId, Option<Condition>>,
    /// Where the binding says so: the condition that a proceed aspect is one for running at sight.
    pub at_sight: IdVec<SignalId, Option<Condition>>,
    pub delays: IdVec<SignalId, Delays>,
    /// The timers that stop no train.
    pub disregarded: Vec<usize>,
    pub machines: IdVec<MachineId, Option<Calls>>,
    pub blades: IdVec<BladesId, Blades>,
    pub blades_of: IdVec<PointId, Option<BladesId>>,
    /// The condition that each crossing is open to the road.
    pub crossings: IdVec<CrossingId, Option<Condition>>,
    pub routes: IdVec<RouteId, RouteWiring>,
}

/// An input, with its value while a track is occupied or a point is detected, and its value otherwise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Wire {
    pub input: usize,
    pub on: u32,
    pub off: u32,
}

impl Wire {
    pub fn is_on(self) -> Condition {
        Condition::Is { variable: self.input, value: self.on }
    }
}

/// One thing for each position of a point.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sides<T> {
    pub normal: T,
    pub reverse: T,
}

impl<T> std::ops::Index<Position> for Sides<T> {
    type Output = T;

    fn index(&self, position: Position) -> &T {
        match position {
            Position::Normal => &self.normal,
            Position::Reverse => &self.reverse,
        }
    }
}

/// When a point machine is called each way.
#[derive(Clone, Debug)]
pub struct Calls {
    pub to: Sides<Condition>,
    /// It may be called neither way, or both.
    pub has_two_wires: bool,
    /// Where `to` also holds for calls that have dropped again: the calls that still stand.
    pub standing: Option<Sides<Condition>>,
}

/// Points that move as one, as far as the logic can tell: a whole machine, or one end of it.
#[derive(Clone, Debug)]
pub struct Blades {
    pub name: String,
    pub machine: MachineId,
    pub points: Vec<PointId>,
    pub detection: Sides<Option<Wire>>,
}

/// The timers whose running in full shows that a train at a signal has stopped.
#[derive(Clone, Debug, Default)]
pub struct Delays {
    /// Counted from when the signal closes in its face.
    pub releases: Vec<usize>,
    /// Counted from when it comes to the signal.
    pub overlaps: Vec<usize>,
}

#[derive(Clone, Debug, Default)]
pub struct RouteWiring {
    /// What the signaller does, in order. Empty if that is not known.
    pub request: Vec<Trigger>,
    pub cancel: Vec<Trigger>,
    /// The binding says that the logic sets it unasked.
    pub is_automatic: bool,
    /// The logic's own word that it is set. No hazard of given logic rests on this.
    pub set: Option<Condition>,
    /// Its lock on each machine, for drawings.
    pub locks: Vec<(MachineId, Condition)>,
    /// Known only of logic that railproof has made from the route's own row or rule.
    pub states: Option<RouteStates>,
}

#[derive(Clone, Debug)]
pub struct RouteStates {
    /// A train that passes its signal now is sent on it.
    pub sends: Condition,
    /// The same for each signal that it runs past.
    pub sends_on: Vec<(SignalId, Condition)>,
    /// No conflicting route may be given meanwhile.
    pub given: Condition,
    /// Its signal is open for it.
    pub open: Condition,
    /// All of these hold when it holds nothing. Empty if that is not known.
    pub idle: Vec<Condition>,
    /// The graph whose places, after the first, follow its train's tail from the track before its signal.
    #[cfg_attr(not(feature = "prover"), expect(dead_code, reason = "only the prover reads it"))]
    pub transit: Option<usize>,
    /// Where it is defined, and where its signal's conditions are, in words.
    pub defined: String,
    pub proved: String,
}

/// What is to be bound.
#[derive(Clone, Copy)]
pub struct Parties<'a> {
    pub layout: &'a Layout,
    pub routes: &'a IdVec<RouteId, Route>,
    pub nets: &'a System,
}

impl Binding {
    /// Binds by the default names whatever the nets have of the layout.
    pub fn by_default(parties: Parties<'_>) -> Result<Self> {
        Self::with(&mut Binder::new(parties, None))
    }

    /// Binds logic that somebody else wrote, and accounts for all that is left over on either side.
    pub fn of_given(parties: Parties<'_>, file: Option<&BindingFile>) -> Result<(Self, Remarks)> {
        let mut binder = Binder::new(parties, file);
        let binding = Self::with(&mut binder)?;
        let remarks = unbound::account(&mut binder, &binding)?;
        Ok((binding, remarks))
    }

    fn with(binder: &mut Binder<'_>) -> Result<Self> {
        let mut binding = Self::default();
        equipment::bind(binder, &mut binding);
        points::bind(binder, &mut binding);
        routes::bind(binder, &mut binding);
        delays::bind(binder, &mut binding);
        equipment::refuse_shared_inputs(binder, &binding);
        if binder.faults.is_empty() { Ok(binding) } else { Err(Error(binder.take_faults())) }
    }

    /// Whether `library/names.props` fits a default binding: each machine has one whole detection.
    pub fn is_plain(&self, layout: &Layout) -> bool {
        self.blades.iter().all(|blades| {
            blades.points == layout.machines[blades.machine].points
                && blades.detection.normal.is_some()
        })
    }

    /// Those of [`Self::inputs_at_rest`] that the logic declares with another first value.
    pub fn untrue_at_the_start(&self) -> Vec<(usize, u32)> {
        self.inputs_at_rest().into_iter().filter(|&(_, value)| value != 0).collect()
    }

    /// A sentence that names the timers which stop no train, and one that says how they would.
    pub fn disregarded_timers(
        &self,
        layout: &Layout,
        nets: &System,
    ) -> Option<(String, &'static str)> {
        if self.disregarded.is_empty() {
            return None;
        }
        let names: Vec<&str> =
            self.disregarded.iter().map(|&timer| &*nets.timers[timer].name).collect();
        let cure = match layout.stopping_time {
            None => {
                "To count them, state `stopping-time` in the layout, or name each under `release` in binding.txt."
            }
            Some(_) => "Each is shorter than the stopping time, or is wired to no signal.",
        };
        Some((
            format!(
                "No train is taken to have stopped when one of these timers has run: {}.",
                names.join(", ")
            ),
            cure,
        ))
    }

    /// Each input that the railway drives, with its true value while the station is empty and the
    /// points lie normal.
    fn inputs_at_rest(&self) -> Vec<(usize, u32)> {
        let mut found: Vec<_> = self.sections.iter().flatten().map(|w| (w.input, w.off)).collect();
        for Blades { detection: Sides { normal, reverse }, .. } in &self.blades {
            found.extend(normal.map(|wire| (wire.input, wire.on)));
            let own = reverse.filter(|wire| normal.is_none_or(|other| other.input != wire.input));
            found.extend(own.map(|wire| (wire.input, wire.off)));
        }
        found
    }
}
