//! What the translated rules say of each route.

use super::Data;
use crate::kernel::model::Trigger;
use crate::railway::binding::{Binding, Names, Parties, RouteStates};
use crate::railway::intent::route::{Route, resolve};
use crate::railway::scope::Intent;

impl Data {
    pub fn describe(&self, parties: Parties<'_>, intent: Intent, binding: &mut Binding) {
        if intent == Intent::Stated {
            self.describe_own(parties, binding);
        } else {
            self.match_requests(parties, binding);
        }
    }

    fn describe_own(&self, Parties { layout, routes, nets }: Parties<'_>, binding: &mut Binding) {
        let names = Names::of(nets);
        for (id, route) in routes.entries() {
            let set = names.is_at(&format!("Route.{}", route.name), "s");
            let open =
                names.is_at(&format!("Signal.{}", layout.signals[route.signal].name), &route.name);
            let (Some(rules), Some(set), Some(open)) = (self.routes.get(&route.name), set, open)
            else {
                continue;
            };
            let cite = |rule: usize| self.rules[rule].citation();
            binding.routes[id].states = Some(RouteStates {
                sends: set.clone(),
                sends_on: Vec::new(),
                given: set,
                open,
                idle: Vec::new(),
                transit: None,
                defined: cite(rules.request),
                proved: cite(rules.proving.unwrap_or(rules.request)),
            });
        }
    }

    /// A table's route with no bound request gets that of the one route which the data states
    /// between the same signal and destination.
    fn match_requests(&self, Parties { layout, routes, nets }: Parties<'_>, binding: &mut Binding) {
        let (own, names) = (resolve(layout, &self.rows(layout), &[]).routes, Names::of(nets));
        for (id, route) in routes.entries() {
            let alike = |other: &&Route| (other.signal, other.end) == (route.signal, route.end);
            let stated: Vec<_> = own.iter().filter(alike).collect();
            let wiring = &mut binding.routes[id];
            if let [same] = stated[..]
                && routes.iter().filter(alike).count() == 1
                && wiring.request.is_empty()
                && !wiring.is_automatic
            {
                let message = names.messages.get(&*format!("request.{}", same.name));
                wiring.request.extend(message.copied().map(Trigger::Message));
                wiring.set = names.is_at(&format!("Route.{}", same.name), "s");
            }
        }
    }
}
