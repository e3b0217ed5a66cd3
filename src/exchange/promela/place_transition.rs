//! A place/transition net: one counter a place, one indivisible step a transition.

use std::collections::BTreeMap;

use super::{Block, D_STEP_STATEMENTS, comment, conjunction, header, identifier, in_d_steps};
use crate::kernel::model::{PlaceTransitionNet, PtTransition};
use crate::kernel::source::{Error, Result};
use crate::logic::pnml::drawing::arcs;

const REMARKS: &str = "\
SPIN stores as many states as railproof, and counts one transition more.
An assertion fails if a place outgrows its counter; `spin -DWIDE -a` gives wider ones.";

pub fn text(net: &PlaceTransitionNet) -> Result<String> {
    let weights = net.transitions.iter().flat_map(arcs).map(|(_, _, weight)| weight);
    let tokens = net.places.iter().map(|place| place.capacity.unwrap_or(place.tokens));
    let largest = weights.chain(tokens).max().unwrap_or(0);
    if i32::try_from(largest).is_err() {
        return Err(Error::new(format!("Promela cannot count to {largest}, as this net does")));
    }
    let names = net.places.iter().enumerate();
    let names: Vec<_> = names.map(|(index, place)| identifier("p", index, &place.name)).collect();

    let mut text = header(4 * names.len(), REMARKS);
    text += &format!("#if defined(WIDE) || {largest} > 1000\n");
    text += "#define COUNTER int\n#define MOST 2147483647\n";
    text += "#else\n#define COUNTER short\n#define MOST 32767\n#endif\n\n";
    for (name, place) in names.iter().zip(&net.places) {
        text += &format!("COUNTER {name} = {};\n", place.tokens);
    }
    text += "\nactive proctype net() {\nend:\n  do\n";
    for transition in &net.transitions {
        text += &format!("  {}\n", comment(&transition.name));
        text += &format!("  :: {}\n", step(net, transition, &names));
    }
    if net.transitions.is_empty() {
        text += "  :: false\n";
    }
    Ok(text + "  od\n}\n")
}

fn step(net: &PlaceTransitionNet, transition: &PtTransition, names: &[String]) -> String {
    let (mut guards, mut changes) = (Vec::new(), BTreeMap::<usize, i64>::new());
    for &(place, weight) in &transition.takes {
        guards.push(format!("{} >= {weight}", names[place]));
        *changes.entry(place).or_default() -= i64::from(weight);
    }
    for &(place, weight) in &transition.gives {
        *changes.entry(place).or_default() += i64::from(weight);
    }
    let inhibitors = transition.inhibitors.iter();
    guards.extend(inhibitors.map(|&(place, weight)| format!("{} < {weight}", names[place])));
    let mut actions = Block::new();
    for (place, change) in changes {
        let name = &names[place];
        if change < 0 {
            actions.push(format!("{name} = {name} - {}", -change));
        } else if change > 0 {
            match net.places[place].capacity {
                Some(capacity) => guards.push(format!("{name} <= {capacity} - {change}")),
                None => actions.push(format!("assert({name} <= MOST - {change})")),
            }
            actions.push(format!("{name} = {name} + {change}"));
        }
    }
    let guard = conjunction(guards);
    if actions.len() < D_STEP_STATEMENTS {
        actions.push("skip".to_owned());
        format!("d_step {{ {guard} -> {} }}", actions.join("; "))
    } else {
        format!("atomic {{ {guard} ->\n      {} }}", in_d_steps(&actions))
    }
}
