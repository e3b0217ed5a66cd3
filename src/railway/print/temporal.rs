//! The properties that say nothing jams for good.

use super::Printer;
use super::text::{any, block, instance, list, name};
use crate::railway::distinct;
use crate::railway::fact::Fact;
use crate::railway::layout::EndId;
use crate::railway::legend::Part;
use crate::railway::scope::{Extent, Intent};

impl Printer<'_> {
    pub(super) fn temporal(&mut self) {
        let (scope, layout, places) = (self.scope, self.layout, &self.railway.places);
        if !scope.has_numbered_trains() {
            return self.text.postulate(
                "This proof does not judge whether a route or a train can jam for good, nor whether a \
                 request is refused without need. A proof for two trains judges both.",
            );
        } else if scope.extent == Extent::Pair {
            return;
        }
        self.text.heading("Nothing jams");
        let one_is_spare =
            any(scope.numbers().map(|own| format!("{} at away", self.graph(Part::Train(own)))));
        let mut waiting_for_a_train = Vec::new();
        for (id, route) in scope.routes().filter(|&(id, _)| scope.binding.routes[id].set.is_some())
        {
            let mut provided = "true".to_owned();
            if scope.binding.routes[id].cancel.is_empty() {
                let coming = Fact::Head(places.before(route.start(layout)).collect());
                let its_train = Fact::any([coming, Fact::Covers(route.sections().collect())]);
                provided = any([&one_is_spare, &self.fact(&its_train)]);
                waiting_for_a_train.push(Fact::IsSet(id));
            }
            let is_set = self.value(&Fact::IsSet(id));
            self.text.line(instance!(
                can_be_released,
                R = name(&route.name),
                Set = is_set,
                Provided = block(&provided)
            ));
        }
        let starts = distinct(scope.routes().map(|(_, route)| route.start(layout)));
        // Given logic may work a signal for which no route is known.
        let needs_no_route = scope.intent != Intent::Built && scope.extent == Extent::Whole;
        let is_fixed_stop = |end: &EndId| {
            let opens =
                starts.contains(end) || needs_no_route && scope.working_signals(*end).count() > 0;
            layout.stop_signals(*end).next().is_some() && !opens
        };
        let fixed_stops = places.heading.keys().copied().filter(is_fixed_stop);
        let stranded = self.head_list(
            fixed_stops.flat_map(|end| places.before(end)).chain(self.railway.trapped()),
        );
        let provided = block(format_args!(
            "{one_is_spare} or not {}",
            self.fact(&Fact::any(waiting_for_a_train))
        ));
        for train in scope.numbers() {
            let others = list(scope.numbers().filter(|&other| other != train));
            self.text.line(instance!(
                never_stuck,
                N = train,
                Others = others,
                Stranded = stranded,
                Provided = provided
            ));
        }
    }
}
