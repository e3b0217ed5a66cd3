//! Binding the calls of each point machine, and the detection of each of its ends.

use super::lines::{Binder, Kind, Role};
use super::{Binding, Blades, Calls, Sides, Wire};
use crate::kernel::model::Condition;
use crate::kernel::model::VariableKind::{Input, Output};
use crate::kernel::source::Diagnostic;
use crate::railway::ids::{MachineId, PointId};
use crate::railway::layout::Position;

type Detection = Sides<Option<Wire>>;

pub fn bind(binder: &mut Binder<'_>, binding: &mut Binding) {
    let layout = binder.parties.layout;
    binding.blades_of = layout.points.map(|_| None);
    for (id, machine) in layout.machines.entries() {
        let calls =
            calls(binder, &machine.name).and_then(|own| with_pulses(binder, &machine.name, own));
        refuse_outputs_of_ends(binder, id);
        if calls.is_some() {
            for blades in blades(binder, id) {
                let points = blades.points.clone();
                let id = binding.blades.push(blades);
                points.into_iter().for_each(|point| binding.blades_of[point] = Some(id));
            }
        }
        binding.machines.push(calls);
    }
}

fn calls(binder: &mut Binder<'_>, name: &str) -> Option<Calls> {
    let one_wire = |normal, reverse| Calls {
        to: Sides { normal, reverse },
        has_two_wires: false,
        standing: None,
    };
    match Position::BOTH.map(|side| binder.line(Kind::Point, Role::Called(side), name)) {
        [None, None] => {
            let (variable, values) =
                binder.by_default(name, "point", Output, ["normal", "reverse"])?;
            let [normal, reverse] = values.map(|value| Condition::Is { variable, value });
            Some(one_wire(normal, reverse))
        }
        [Some(found), None] => {
            binder.condition(&found).map(|own| one_wire(own.clone(), own.negated()))
        }
        [None, Some(found)] => {
            binder.condition(&found).map(|own| one_wire(own.clone().negated(), own))
        }
        [Some(normal), Some(reverse)] => {
            let (normal, reverse) = (binder.condition(&normal)?, binder.condition(&reverse)?);
            Some(Calls { to: Sides { normal, reverse }, has_two_wires: true, standing: None })
        }
    }
}

/// A pulse that the machine has yet to answer calls it that way, whatever call stands.
fn with_pulses(binder: &mut Binder<'_>, name: &str, calls: Calls) -> Option<Calls> {
    let lines = Position::BOTH.map(|side| binder.line(Kind::Point, Role::Pulsed(side), name));
    if lines.iter().all(Option::is_none) {
        return Some(calls);
    }
    let [normal, reverse] = lines.map(|line| match line {
        Some(line) => binder.condition(&line),
        None => Some(Condition::Constant(false)),
    });
    let pulsed = Sides { normal: normal?, reverse: reverse? };
    let [normal, reverse] = Position::BOTH.map(|side| {
        let stands = vec![calls.to[side].clone(), pulsed[side.other()].clone().negated()];
        Condition::Any(vec![pulsed[side].clone(), Condition::All(stands)])
    });
    Some(Calls { to: Sides { normal, reverse }, has_two_wires: true, standing: Some(calls.to) })
}

/// Trains feel only the machine's calls, so nothing would judge such an output.
fn refuse_outputs_of_ends(binder: &mut Binder<'_>, machine: MachineId) {
    let (layout, nets) = (binder.parties.layout, binder.parties.nets);
    let machine = &layout.machines[machine];
    for end in machine.points.iter().map(|&point| &layout.points[point].name) {
        if let Some(&variable) = binder.names.variables.get(end.as_str())
            && *end != machine.name
            && nets.variables[variable].kind == Output
            && binder.file.is_none()
        {
            let message = format!(
                "the layout couples `{end}`, so the nets must work it as `{}`",
                machine.name
            );
            binder.faults.push(Diagnostic::error(message).at(&nets.variables[variable].span));
        }
    }
}

/// Once one end has a detection of its own, each end moves by itself.
fn blades(binder: &mut Binder<'_>, machine: MachineId) -> Vec<Blades> {
    let layout = binder.parties.layout;
    let (name, points) = (&layout.machines[machine].name, &layout.machines[machine].points);
    let whole = detection(binder, name);
    let mut end = |&point: &PointId| {
        let own = &layout.points[point].name;
        let detection = if own == name { whole } else { detection(binder, own) };
        Blades { name: own.clone(), machine, points: vec![point], detection }
    };
    let ends: Vec<Blades> = points.iter().map(&mut end).collect();
    if !ends.iter().any(|end| end.name != *name && is_wired(&end.detection)) {
        return vec![Blades {
            name: name.clone(),
            machine,
            points: points.clone(),
            detection: whole,
        }];
    }
    if is_wired(&whole) && ends.iter().all(|end| end.name != *name) {
        let message = format!("{name} has a detection for all its ends, and one for a single end");
        let fault = Diagnostic::error(message).at(&layout.points[points[0]].span);
        binder.faults.push(fault.help("bind the one or the other"));
    }
    ends
}

fn is_wired(detection: &Detection) -> bool {
    detection.normal.is_some() || detection.reverse.is_some()
}

fn detection(binder: &mut Binder<'_>, name: &str) -> Detection {
    let lines = Position::BOTH.map(|side| binder.line(Kind::Point, Role::Detected(side), name));
    if lines.iter().all(Option::is_none) {
        let (own, values) = (format!("{name}.detected"), ["normal", "reverse", "none"]);
        let Some((input, [normal, reverse, off])) =
            binder.by_default(&own, "point's detection", Input, values)
        else {
            return Detection::default();
        };
        let [normal, reverse] = [normal, reverse].map(|on| Some(Wire { input, on, off }));
        return Sides { normal, reverse };
    }
    let found = lines.map(|line| line.and_then(|line| Some((binder.input(&line)?, line))));
    let values: Vec<(usize, u32)> = found.iter().flatten().map(|each| each.0).collect();
    if let [Some((one, _)), Some((other, line))] = &found
        && one == other
    {
        let message = format!("{name} is detected normal and reverse by the same value");
        binder.faults.push(Diagnostic::error(message).at(&line.line.span));
    }
    let [normal, reverse] = found.map(|each| {
        let ((input, on), line) = each?;
        let taken: Vec<u32> = values.iter().filter(|own| own.0 == input).map(|own| own.1).collect();
        Some(Wire { input, on, off: binder.other_value(input, &taken, &line)? })
    });
    Sides { normal, reverse }
}
