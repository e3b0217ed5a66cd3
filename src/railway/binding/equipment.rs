//! Binding sections, signals and level crossings.

use rustc_hash::FxHashMap;

use super::lines::{Binder, Kind, Match, Role, twice};
use super::{Binding, Wire};
use crate::kernel::model::VariableKind::{self, Input, Output};
use crate::kernel::model::{Condition, Trigger};
use crate::kernel::source::Diagnostic;

pub fn bind(binder: &mut Binder<'_>, binding: &mut Binding) {
    let layout = binder.parties.layout;
    binding.sections = layout.sections.map(|own| section(binder, &own.name));
    binding.signals = layout
        .signals
        .map(|own| if own.kind.stops_trains() { signal(binder, &own.name) } else { None });
    binding.at_sight = layout.signals.map(|own| {
        if !own.kind.is_at_sight() {
            return None;
        }
        let found = binder.line(Kind::Signal, Role::AtSight, &own.name)?;
        binder.condition(&found)
    });
    binding.crossings = layout.crossings.map(|own| crossing(binder, &own.name));
}

impl Binder<'_> {
    /// As `Names::by_default`, with any fault noted.
    pub(super) fn by_default<const N: usize>(
        &mut self,
        name: &str,
        what: &str,
        kind: VariableKind,
        values: [&str; N],
    ) -> Option<(usize, [u32; N])> {
        let found = self.names.by_default(name, what, kind, values);
        found.map_err(|fault| self.faults.push(fault)).ok()?
    }

    /// The one value of an input that is left beside these.
    pub(super) fn other_value(&mut self, input: usize, taken: &[u32], by: &Match) -> Option<u32> {
        let own = &self.parties.nets.variables[input];
        let others: Vec<u32> =
            (0..own.values.len() as u32).filter(|v| !taken.contains(v)).collect();
        if let [only] = others[..] {
            return Some(only);
        }
        let when = match by.line.kind {
            Kind::Section => "give a line for `free` and one for `occupied`",
            _ => "it needs exactly one value for a point that is not detected",
        };
        let message = format!("`{}` has the values {}: {when}", own.name, own.values.join(" | "));
        self.faults.push(Diagnostic::error(message).at(&by.line.span));
        None
    }

    /// A condition that is given by one role, or by its opposite. The outer `None` is no line at all.
    fn either_way_up(
        &mut self,
        kind: Kind,
        roles: [Role; 2],
        name: &str,
    ) -> Option<Option<Condition>> {
        match self.either(kind, roles, name) {
            [None, None] => None,
            [Some(found), None] => Some(self.condition(&found)),
            [None, Some(found)] => Some(self.condition(&found).map(Condition::negated)),
            [Some(one), Some(other)] => {
                self.faults.push(twice(name, other.line, one.line));
                Some(None)
            }
        }
    }
}

fn section(binder: &mut Binder<'_>, name: &str) -> Option<Wire> {
    match binder.either(Kind::Section, [Role::Free, Role::Occupied], name) {
        [None, None] => {
            let (input, [off, on]) =
                binder.by_default(name, "track", Input, ["free", "occupied"])?;
            Some(Wire { input, on, off })
        }
        [Some(free), None] => {
            let (input, off) = binder.input(&free)?;
            Some(Wire { input, on: binder.other_value(input, &[off], &free)?, off })
        }
        [None, Some(occupied)] => {
            let (input, on) = binder.input(&occupied)?;
            Some(Wire { input, on, off: binder.other_value(input, &[on], &occupied)? })
        }
        [Some(free), Some(occupied)] => {
            let ((input, off), (same, on)) = (binder.input(&free)?, binder.input(&occupied)?);
            if input != same || on == off {
                let message = format!("section {name} needs two different values of one input");
                let fault = Diagnostic::error(message).at(&occupied.line.span);
                binder.faults.push(fault.also(&free.line.span, "the other"));
            }
            Some(Wire { input, on, off })
        }
    }
}

fn signal(binder: &mut Binder<'_>, name: &str) -> Option<Condition> {
    binder.either_way_up(Kind::Signal, [Role::Proceed, Role::Stop], name).unwrap_or_else(|| {
        let (variable, [_, value]) =
            binder.by_default(name, "signal", Output, ["closed", "open"])?;
        Some(Condition::Is { variable, value })
    })
}

fn crossing(binder: &mut Binder<'_>, name: &str) -> Option<Condition> {
    binder.either_way_up(Kind::Crossing, [Role::Open, Role::Closed], name).unwrap_or_else(|| {
        let (variable, [value, _]) =
            binder.by_default(name, "level crossing", Output, ["open", "closed"])?;
        Some(Condition::Is { variable, value })
    })
}

/// With two things driving one input, the last to change it would speak for both.
pub fn refuse_shared_inputs(binder: &mut Binder<'_>, binding: &Binding) {
    let (layout, nets) = (binder.parties.layout, binder.parties.nets);
    let tracks = binding.sections.iter().zip(&layout.sections);
    let tracks = tracks.filter_map(|(wire, section)| Some((wire.as_ref()?.input, &*section.name)));
    let detection = binding.blades.iter().flat_map(|blades| {
        let wires = [blades.detection.normal, blades.detection.reverse];
        wires.into_iter().flatten().map(|wire| (wire.input, &*blades.name))
    });
    let presses = binding.routes.iter().flat_map(|route| route.request.iter().chain(&route.cancel));
    let buttons = presses.filter_map(|press| match *press {
        Trigger::Becomes { variable, .. } => Some((variable, "a button")),
        _ => None,
    });
    let mut drivers = FxHashMap::default();
    for (input, name) in tracks.chain(detection).chain(buttons) {
        let first = *drivers.entry(input).or_insert(name);
        if first != name {
            let own = &nets.variables[input];
            let message = format!("`{}` is bound to both {first} and {name}", own.name);
            let help = "one track circuit is one section of the layout, and points with one \
                        detection are coupled there";
            binder.faults.push(Diagnostic::error(message).at(&own.span).help(help));
        }
    }
}
