//! The guards against a proof in which nothing happens: trains come in, pass the signals and leave.

use std::collections::BTreeSet;

use super::Printer;
use super::text::{block, instance, list, name, rows};
use crate::kernel::model::Condition;
use crate::railway::distinct;
use crate::railway::ids::SignalId;
use crate::railway::layout::{Beyond, EndId};
use crate::railway::scope::{Extent, Intent};

impl Printer<'_> {
    pub(super) fn activity(&mut self) {
        // A part is never `safe`, and each of its routes must be run.
        if self.scope.extent != Extent::Whole {
            return;
        }
        self.text.heading("Trains must run");
        for entry in &self.railway.entries {
            let appears = block(self.appears(entry, 1..=1));
            self.text.line(instance!(can_enter, Entry = name(&entry.name), Appears = appears));
        }
        self.signals_are_passed();
        for (id, section) in self.layout.sections.entries() {
            if !section.is_outside && self.scope.binding.sections[id].is_none() {
                self.text.omits(format!(
                    "the track circuit of {}, which the nets never see",
                    section.name
                ));
            }
        }
        self.trains_leave();
    }

    fn signals_are_passed(&mut self) {
        let (railway, scope, layout) = (self.railway, self.scope, self.layout);
        let routed = railway.courses.all.iter().filter(|course| course.route.is_some());
        let run: BTreeSet<SignalId> =
            routed.map(|course| course.signal).chain(railway.courses.passed.clone()).collect();
        let firsts = railway.entries.iter().flat_map(|entry| layout.ends_up_to_a_stop(entry.end));
        let stops: BTreeSet<EndId> =
            scope.routes().map(|(_, route)| route.end).chain(firsts).collect();
        let has_table = matches!(scope.intent, Intent::Built | Intent::Signed { .. });
        let mut fixed = Vec::new();
        for (id, signal) in layout.signals.entries() {
            // Nothing lies beyond a signal at a buffer stop.
            if !signal.kind.stops_trains() || layout.end(signal.at).beyond == Beyond::Buffer {
                continue;
            }
            if !scope.works(id) {
                // A table's signal to which no train is brought has no route to miss.
                if !has_table || stops.contains(&signal.at) {
                    self.text.omits(format!(
                        "whatever lies beyond signal {}, which nothing opens",
                        signal.name
                    ));
                }
            } else if scope.binding.signals[id] == Some(Condition::Constant(false)) {
                fixed.push(signal.name.as_str());
            } else if !run.contains(&id) {
                let waiting = self.head_list(railway.places.standing_before(signal.at));
                self.text.line(instance!(can_pass, S = self.signal(id), Waiting = waiting));
            }
        }
        if !fixed.is_empty() {
            let names = fixed.join(", ");
            self.text.postulate(format!(
                "The binding says that these signals never show proceed: {names}."
            ));
        }
    }

    fn trains_leave(&mut self) {
        let is_way_out = |beyond| matches!(beyond, Beyond::Exit | Beyond::Buffer);
        let mut sections = self.layout.sections.iter();
        if !sections.any(|own| own.is_outside || own.ends.iter().any(|end| is_way_out(end.beyond)))
        {
            return self
                .text
                .postulate("The layout has no exit and no buffer stop, so no train leaves it.");
        }
        let leaving = self.railway.moves.iter().filter(|each| each.to.is_none());
        let exits = distinct(leaving.map(|each| each.from)).into_iter().filter_map(|place| {
            let (passage, _) =
                self.railway.places.head(place).filter(|head| !head.1.is_overrun())?;
            Some(list([self.head_list([place]), list(self.bodies([passage.section]))]))
        });
        self.text.line(instance!(can_leave, Exits = rows(exits)));
    }
}
