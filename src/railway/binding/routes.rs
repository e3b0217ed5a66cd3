//! Binding how each route is asked for and cancelled.

use super::lines::{Binder, Kind, Match, Role, Value};
use super::{Binding, RouteWiring};
use crate::kernel::model::{Condition, Trigger};
use crate::railway::intent::route::Route;

pub fn bind(binder: &mut Binder<'_>, binding: &mut Binding) {
    binding.routes = binder.parties.routes.map(|route| wiring(binder, route));
}

impl<'a> Binder<'a> {
    /// A route's line may also speak of its signal.
    pub(super) fn route_line(&mut self, role: Role, route: &Route) -> Option<Match<'a>> {
        let mut found = self.line(Kind::Route, role, &route.name)?;
        let signal = &self.parties.layout.signals[route.signal].name;
        found.filling.push(("{signal}".to_owned(), signal.clone()));
        let destination = route.destination.clone();
        found.filling.extend(destination.map(|name| ("{destination}".to_owned(), name)));
        Some(found)
    }
}

fn wiring(binder: &mut Binder<'_>, route: &Route) -> RouteWiring {
    let request = binder.route_line(Role::Request, route);
    let cancel = binder.route_line(Role::Cancel, route);
    let set = match binder.route_line(Role::Set, route) {
        Some(found) => binder.condition(&found),
        None => binder.names.is_idle(&format!("Route.{}", route.name)).map(Condition::negated),
    };
    let locks = route.locks().filter_map(|call| {
        let machine = &binder.parties.layout.machines[call.machine].name;
        let variable = *binder.names.variables.get(&*format!("lock.{}.{machine}", route.name))?;
        Some((call.machine, Condition::Is { variable, value: 0 }.negated()))
    });
    RouteWiring {
        locks: locks.collect(),
        is_automatic: request
            .as_ref()
            .is_some_and(|own| matches!(own.line.value, Value::Automatic)),
        request: presses(binder, request, &format!("request.{}", route.name)),
        cancel: presses(binder, cancel, &format!("cancel.{}", route.name)),
        set,
        states: None,
    }
}

fn presses(binder: &mut Binder<'_>, found: Option<Match>, default: &str) -> Vec<Trigger> {
    let Some(found) = found else {
        return binder
            .names
            .messages
            .get(default)
            .map(|&own| Trigger::Message(own))
            .into_iter()
            .collect();
    };
    let written = if let Value::Presses(presses) = &found.line.value { &presses[..] } else { &[] };
    let result = written.iter().map(|press| binder.names.press(press, &found.filling)).collect();
    binder.outcome(&found, result).unwrap_or_default()
}
