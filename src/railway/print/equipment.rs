//! How points move and how equipment fails, each with its postulate.

use super::Printer;
use super::text::{instance, list, name, rows};
use crate::kernel::model::Trigger;
use crate::railway::distinct;
use crate::railway::ids::SectionId;
use crate::railway::layout::Position;
use crate::railway::legend::{Part, Restrained};
use crate::railway::scope::Extent;

impl Printer<'_> {
    pub(super) fn equipment(&mut self) {
        self.text.heading("Equipment");
        self.start_up();
        self.points();
        self.track_circuits();
        if self.scope.binding.crossings.iter().any(Option::is_some) {
            self.text.line(instance!(crossings_close_in_time));
        }
        self.text.line(instance!(equipment_is_sound));
        if self.scope.extent != Extent::Whole {
            self.part();
        }
    }

    fn start_up(&mut self) {
        let untrue = self.scope.binding.untrue_at_the_start();
        if untrue.is_empty() {
            return;
        }
        let steps = untrue.iter().enumerate().map(|(number, &(input, value))| {
            let input = &self.nets.variables[input];
            let to = if number + 1 == untrue.len() {
                "ready".to_owned()
            } else {
                format!("input{}", number + 2)
            };
            list([
                format!("input{}", number + 1),
                to,
                name(&input.name),
                name(&input.values[value as usize]),
            ])
        });
        let line = instance!(inputs_start_up, Steps = rows(steps));
        self.declare(Part::StartUp);
        self.text.line(line);
    }

    fn points(&mut self) {
        let all = &self.scope.binding.blades;
        if all.is_empty() {
            return;
        }
        self.text.line(instance!(points_take_time));
        let mut detected = Vec::new();
        for (id, blades) in all.entries() {
            let is_detected =
                blades.detection.normal.is_some() || blades.detection.reverse.is_some();
            let unproved =
                Position::BOTH.into_iter().filter(|&side| blades.detection[side].is_none());
            let unproved: Vec<&str> = unproved.map(Position::word).collect();
            if !unproved.is_empty() {
                let (own, sides) = (&blades.name, unproved.join(" or "));
                self.text
                    .omits(format!("the blades of {own}, which the nets never detect {sides}"));
            }
            let may_fail = is_detected && self.scope.options.detection_loss;
            detected.extend(may_fail.then_some(id));
            self.declare(Part::Blades(id));
            let failures = list(may_fail.then(|| self.graph(Part::DetectionLoss)));
            self.text.line(instance!(point_machine, P = self.blades(id), Failures = failures));
        }
        if !detected.is_empty() {
            self.declare(Part::DetectionLoss);
            let points = list(detected.iter().map(|&blades| self.blades(blades)));
            self.text.line(instance!(detection_loss, Points = points));
        }
    }

    fn track_circuits(&mut self) {
        let bound = self
            .scope
            .binding
            .sections
            .entries()
            .filter(|(_, wire)| wire.is_some())
            .map(|each| each.0);
        if self.scope.options.track_failure {
            let tracks = rows(
                bound.map(|section| list([self.track(section), list(self.bodies([section]))])),
            );
            self.declare(Part::TrackFailure);
            return self.text.line(instance!(
                track_failure,
                Trains = self.trains(),
                Tracks = tracks
            ));
        }
        let unvisited: Vec<SectionId> =
            bound.filter(|own| !self.railway.places.covering.contains_key(own)).collect();
        if !unvisited.is_empty() {
            self.declare(Part::Restraint(Restrained::Tracks));
            self.text.line(instance!(never_occupied, Tracks = self.tracks(unvisited)));
        }
    }

    /// Holds back each message that asks only for routes which are left out.
    fn part(&mut self) {
        self.text.line(instance!(part_of_a_station));
        let wiring = &self.scope.binding.routes;
        let wanted = self
            .scope
            .chosen
            .iter()
            .flat_map(|&route| wiring[route].request.iter().chain(&wiring[route].cancel));
        let wanted: Vec<&Trigger> = wanted.collect();
        let unwanted =
            wiring.iter().flat_map(|route| &route.request).filter(|press| !wanted.contains(press));
        let messages = distinct(unwanted.filter_map(|press| match *press {
            Trigger::Message(message) => Some(name(&self.nets.messages[message].name)),
            _ => None,
        }));
        if !messages.is_empty() {
            self.declare(Part::Restraint(Restrained::Requests));
            self.text.line(instance!(never_sent, Messages = list(messages)));
        }
    }
}
