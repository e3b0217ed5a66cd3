//! What `routes_set_together` in a certificate speaks of.

use crate::kernel::certificate::NamedConditions;
use crate::kernel::model::{Condition, System};

/// The name of each route that some nets hold, and the condition under which it is set.
pub fn route_conditions(system: &System) -> NamedConditions {
    let routes = system.graphs.iter().enumerate().filter_map(|(graph, own)| {
        let name = own.name.strip_prefix("Route.")?.to_owned();
        Some((name, Condition::At { graph, place: 0 }.negated()))
    });
    let (names, conditions) = routes.unzip();
    NamedConditions { names, conditions }
}
