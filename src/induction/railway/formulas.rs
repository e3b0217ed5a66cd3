//! What can be so of trains that are kept in the track, as formulas over slots.

use super::Survey;
use crate::induction::derived::Formula;
use crate::kernel::model::Condition;
use crate::railway::fact::Fact;
use crate::railway::ids::{BladesId, CourseId, PlaceId, SectionId, SignalId};
use crate::railway::layout::{Lie, Position};
use crate::railway::legend::Part;
use crate::railway::occupants::{Occupant, Stage};

/// Places of the library's graphs.
const TOO_CLOSE: usize = 1;
const BETWEEN: usize = 2;

pub fn place_of(position: Position) -> usize {
    usize::from(position == Position::Reverse)
}

impl Survey<'_> {
    pub(super) fn logic(&self, condition: Option<&Condition>) -> Formula {
        condition.map_or(Formula::constant(false), |own| Formula::of(self.system, own))
    }

    pub(super) fn train_on(&self, section: SectionId, fits: impl Fn(&Occupant) -> bool) -> Formula {
        let ways = (1..).zip(self.legend.railway.occupants.on(section));
        self.at(Part::Occupant(section), ways.filter(|(_, way)| fits(way)).map(|(place, _)| place))
    }

    pub(super) fn head(&self, place: PlaceId) -> Formula {
        let railway = &self.legend.railway;
        let Some((passage, _)) = railway.places.head(place) else {
            return Formula::constant(false);
        };
        Formula::all([
            self.train_on(passage.section, |way| way.place == place && way.stage != Stage::Leaving),
            !self.is_busy(Part::Joint(railway.scope.layout.exit(passage))),
        ])
    }

    pub(super) fn on_leg(
        &self,
        section: SectionId,
        fits: impl Fn(CourseId, usize) -> bool,
    ) -> Formula {
        let legs = (1..).zip(self.legend.legs.get(&section).into_iter().flatten());
        let places = legs.filter(|(_, (course, leg))| fits(*course, *leg)).map(|(place, _)| place);
        self.at(Part::JourneyOver(section), places)
    }

    pub(super) fn blades_of(&self, lie: Lie) -> Option<BladesId> {
        self.legend.railway.scope.binding.blades_of[lie.point]
    }

    /// The blades lie so, whatever is called.
    pub(super) fn lies(&self, lie: Lie) -> Formula {
        match self.blades_of(lie) {
            Some(blades) => self.at(Part::Blades(blades), [place_of(lie.position)]),
            None => Formula::constant(lie.position == Position::Normal),
        }
    }

    pub(super) fn is_too_close(&self, signal: SignalId) -> Formula {
        self.at(Part::Driver(signal), [TOO_CLOSE])
    }

    pub(super) fn is_between(&self, blades: BladesId) -> Formula {
        self.at(Part::Blades(blades), [BETWEEN])
    }

    pub(super) fn is_called_away(&self, lie: Lie) -> Formula {
        let binding = &self.legend.railway.scope.binding;
        let calls = self
            .blades_of(lie)
            .and_then(|own| binding.machines[binding.blades[own].machine].as_ref());
        self.logic(calls.map(|calls| &calls.to[lie.position.other()]))
    }

    /// A move's authority. What no authority is made of is taken not to be so.
    pub(super) fn authority(&self, fact: &Fact) -> Formula {
        let railway = &self.legend.railway;
        let binding = &railway.scope.binding;
        let each = |parts: &[Fact]| Vec::from_iter(parts.iter().map(|own| self.authority(own)));
        let proceed = |signal| self.logic(Option::as_ref(&binding.signals[signal]));
        match *fact {
            Fact::Constant(truth) => Formula::constant(truth),
            Fact::Not(ref inner) => !self.authority(inner),
            Fact::All(ref parts) => Formula::all(each(parts)),
            Fact::Any(ref parts) => Formula::any(each(parts)),
            Fact::MayPass(signal) => Formula::any([proceed(signal), self.is_too_close(signal)]),
            Fact::MayOverrun(signal) => {
                Formula::all([!proceed(signal), !self.is_busy(Part::Driver(signal))])
            }
            Fact::ShowsAtSight(signal) => self.logic(binding.at_sight[signal].as_ref()),
            Fact::IsSet(route) => self.logic(binding.routes[route].set.as_ref()),
            Fact::OnLeg(course, leg) => {
                let section = railway.courses.all[course].path[leg].section;
                self.on_leg(section, |own, its| (own, its) == (course, leg))
            }
            _ => Formula::constant(false),
        }
    }
}
