//! The account of a binding: what each line bound, and what is left over on either side.

use std::collections::{BTreeMap, BTreeSet};

use super::lines::{Binder, Kind, Word};
use super::{BINDING_FILE, Binding, Parties};
use crate::kernel::model::{Condition, Trigger, Variable, VariableKind};
use crate::kernel::source::{Diagnostic, Error, Result, Span, did_you_mean};
use crate::railway::layout::Position;

#[derive(Default)]
pub struct Remarks {
    /// What was bound and what was not, in sentences.
    pub reading: Vec<String>,
    /// What could hide an accident, and so stops `safe`.
    pub omissions: Vec<String>,
    pub warnings: Vec<Diagnostic>,
}

struct Accountant<'a, 'b> {
    binder: &'a mut Binder<'b>,
    binding: &'a Binding,
    /// The inputs and outputs that nothing is bound to, and that no line ignores.
    loose: Vec<&'b Variable>,
    remarks: Remarks,
}

pub fn account(binder: &mut Binder<'_>, binding: &Binding) -> Result<Remarks> {
    let (used, variables) = (values_used(binding), &binder.parties.nets.variables);
    let unused = variables.iter().enumerate().filter(|(index, _)| !used.contains_key(index));
    let loose = unused.map(|(_, own)| own).filter(|own| own.kind != VariableKind::Indicator);
    let (ignored, loose): (Vec<_>, _) = loose.partition(|own| is_ignored(binder, &own.name));
    let mut accountant = Accountant { binder, binding, loose, remarks: Remarks::default() };
    accountant.lines();
    accountant.equipment();
    accountant.points();
    accountant.variables(&ignored);
    accountant.aspects(&used);
    let Parties { layout, nets, .. } = accountant.binder.parties;
    if let Some((what, cure)) = binding.disregarded_timers(layout, nets) {
        let first = &nets.timers[binding.disregarded[0]].span;
        accountant.remarks.warnings.push(Diagnostic::warning(what).at(first).help(cure));
    }
    let Accountant { binder, remarks, .. } = accountant;
    if binder.faults.is_empty() {
        return Ok(remarks);
    }
    // The warnings often name the other half of a misspelling.
    Err(Error([std::mem::take(&mut binder.faults), remarks.warnings].concat()))
}

/// Each bound variable, with the values that the binding speaks of.
fn values_used(binding: &Binding) -> BTreeMap<usize, BTreeSet<u32>> {
    let mut used = BTreeMap::<usize, BTreeSet<u32>>::new();
    let calls = binding.machines.iter().flatten().flat_map(|own| [&own.to.normal, &own.to.reverse]);
    let aspects = binding.signals.iter().chain(&binding.at_sight).chain(&binding.crossings);
    let set = binding.routes.iter().filter_map(|route| route.set.as_ref());
    for condition in aspects.flatten().chain(calls).chain(set) {
        condition.walk(&mut |part| {
            if let Condition::Is { variable, value } = *part {
                used.entry(variable).or_default().insert(value);
            }
        });
    }
    let presses = binding.routes.iter().flat_map(|route| route.request.iter().chain(&route.cancel));
    let buttons = presses.filter_map(|press| match *press {
        Trigger::Becomes { variable, value } => Some((variable, value)),
        _ => None,
    });
    for (variable, value) in binding.inputs_at_rest().into_iter().chain(buttons) {
        used.entry(variable).or_default().insert(value);
    }
    used
}

fn is_ignored(binder: &Binder<'_>, name: &str) -> bool {
    let fits = |pattern: &Word| {
        let mut parts = pattern.text.split('*');
        let (first, last) = (parts.next().unwrap_or(""), parts.next_back());
        let Some(last) = last else { return name == first };
        let inner = name.strip_prefix(first).and_then(|rest| rest.strip_suffix(last));
        inner
            .and_then(|inner| parts.try_fold(inner, |rest, part| Some(rest.split_once(part)?.1)))
            .is_some()
    };
    binder.file.is_some_and(|file| file.ignored.iter().any(fits))
}

/// Whether a name of the logic holds a name of the layout, and not as part of a longer number.
fn mentions(name: &str, equipment: &str) -> bool {
    let (name, equipment) = (name.to_lowercase(), equipment.to_lowercase());
    name.match_indices(&equipment).any(|(at, _)| {
        let (before, after) = (&name[..at], &name[at + equipment.len()..]);
        !before.ends_with(char::is_alphanumeric) && !after.starts_with(|c: char| c.is_ascii_digit())
    })
}

fn listed(variables: &[&Variable]) -> String {
    variables.iter().map(|own| own.name.as_str()).collect::<Vec<_>>().join(", ")
}

impl Accountant<'_, '_> {
    fn lines(&mut self) {
        let Some(file) = self.binder.file else { return };
        let (layout, routes) = (self.binder.parties.layout, self.binder.parties.routes);
        for (line, &uses) in file.lines.iter().zip(&self.binder.uses) {
            let (kind, name, plural) =
                (line.kind.word(), &line.subject.text, if uses == 1 { "" } else { "s" });
            let text = line.span.text().split_whitespace().collect::<Vec<_>>().join(" ");
            self.remarks.reading.push(format!("Bound {uses} {kind}{plural} by `{text}`."));
            let known: Vec<&str> = match line.kind {
                _ if uses > 0 => continue,
                Kind::Section => layout.sections.iter().map(|own| &*own.name).collect(),
                Kind::Signal => layout.signals.iter().map(|own| &*own.name).collect(),
                Kind::Point => {
                    let machines = layout.machines.iter().map(|own| &*own.name);
                    layout.points.iter().map(|own| &*own.name).chain(machines).collect()
                }
                Kind::Crossing => layout.crossings.iter().map(|own| &*own.name).collect(),
                Kind::Route => routes.iter().map(|own| &*own.name).collect(),
            };
            if line.is_pattern() {
                let unused = Diagnostic::warning(format!("this pattern binds no {kind}"));
                self.remarks.warnings.push(unused.at(&line.span));
            } else if !known.contains(&name.as_str()) {
                let unknown = Diagnostic::error(format!("the station has no {kind} `{name}`"));
                self.binder.faults.push(unknown.at(&line.subject.span).suggest(name, known));
            } else {
                let help = "a distant signal is not bound, only a calling-on or shunting signal has \
                            `at-sight`, and coupled points are called by their machine's name";
                let idle = Diagnostic::error(format!("this does not apply to {kind} {name}"));
                self.binder.faults.push(idle.at(&line.span).help(help));
            }
        }
    }

    /// Says that something is unbound, with the likeliest cure. `line` is what a line for it holds.
    fn unbound(
        &mut self,
        (kind, name, at): (Kind, &str, &Span),
        (wanted, line): (VariableKind, &str),
        message: String,
    ) -> Diagnostic {
        self.remarks.reading.push(format!("Nothing is bound: {message}."));
        let fault = Diagnostic::warning(message).at(at);
        if let Some(miss) = self.binder.misses.get(&(kind, name.to_owned())) {
            let help = miss.help.as_ref().map_or(String::new(), |help| format!("; {help}"));
            let fault = fault.help(format!("{}{help}", miss.message));
            return miss
                .places
                .iter()
                .fold(fault, |fault, (span, _)| fault.also(span, "its pattern"));
        }
        let loose = self.loose.iter().filter(|own| own.kind == wanted).map(|own| &*own.name);
        let near = loose.clone().filter(|own| mentions(own, name)).min_by_key(|own| own.len());
        let near = near.or_else(|| did_you_mean(name, loose));
        let statement =
            format!("{} {name} {line}: {} = VALUE", kind.word(), near.unwrap_or("NAME"));
        let guess = near.map_or(String::new(), |near| format!("did you mean `{near}`? "));
        fault.help(format!("{guess}write `{statement}` in {BINDING_FILE}"))
    }

    fn equipment(&mut self) {
        use VariableKind::{Input, Output};
        let (layout, binding) = (self.binder.parties.layout, self.binding);
        for (id, own) in layout.sections.entries() {
            if !own.is_outside && binding.sections[id].is_none() {
                let message =
                    format!("the nets have no input `{}`, so they see no train there", own.name);
                let warning =
                    self.unbound((Kind::Section, &own.name, &own.span), (Input, "free"), message);
                self.remarks.warnings.push(warning);
            }
        }
        for (id, own) in layout.signals.entries() {
            if own.kind.stops_trains() && binding.signals[id].is_none() {
                let message = format!("the nets have no output `{}`, so it stays closed", own.name);
                let warning = self.unbound(
                    (Kind::Signal, &own.name, &own.span),
                    (Output, "proceed"),
                    message,
                );
                self.remarks.warnings.push(warning);
            }
        }
        for (id, own) in layout.crossings.entries() {
            if binding.crossings[id].is_none() {
                let message = format!("the nets have no output for level crossing `{}`", own.name);
                let what = (Kind::Crossing, &*own.name, &layout.sections[own.section].span);
                let fault = self.unbound(what, (Output, "closed"), message);
                self.binder.faults.push(Diagnostic { is_warning: false, ..fault });
            }
        }
    }

    fn points(&mut self) {
        let (layout, binding) = (self.binder.parties.layout, self.binding);
        for (id, own) in layout.machines.entries() {
            if binding.machines[id].is_none() {
                let message = format!("the nets have no output for point `{}`", own.name);
                let what = (Kind::Point, &*own.name, &layout.points[own.points[0]].span);
                let fault = self.unbound(what, (VariableKind::Output, "called reverse"), message);
                self.binder.faults.push(Diagnostic { is_warning: false, ..fault });
            }
        }
        for blades in &binding.blades {
            let name = &blades.name;
            let (side, lie) = match Position::BOTH.map(|side| blades.detection[side].is_some()) {
                [true, true] => continue,
                [false, false] => (Position::Normal, String::new()),
                [false, true] => (Position::Normal, " normal".to_owned()),
                [true, false] => (Position::Reverse, " reverse".to_owned()),
            };
            let what = (Kind::Point, &**name, &layout.points[blades.points[0]].span);
            let message = format!("the nets never detect point `{name}`{lie}");
            let warning =
                self.unbound(what, (VariableKind::Input, &format!("detected {side}")), message);
            self.remarks.warnings.push(warning);
        }
    }

    /// An unbound output may be a second aspect or a second call. An unbound input is free, which
    /// only adds runs, unless it is the detection of one end of points that are taken to move as one.
    fn variables(&mut self, ignored: &[&Variable]) {
        let (layout, has_file) = (self.binder.parties.layout, self.binder.file.is_some());
        let coupled = self.binding.blades.iter().filter(|blades| blades.points.len() > 1);
        let ends: Vec<&str> =
            coupled.flat_map(|own| &own.points).map(|&point| &*layout.points[point].name).collect();
        let is_doubtful = |own: &&Variable| match own.kind {
            VariableKind::Input => ends.iter().any(|end| has_file || mentions(&own.name, end)),
            _ => has_file,
        };
        for (kind, noun, fate, may) in [
            (
                VariableKind::Input,
                "input",
                "may change at any step",
                "detect one end of coupled points",
            ),
            (
                VariableKind::Output,
                "output",
                "works nothing",
                "work a signal, a point or a crossing",
            ),
        ] {
            let own = self.loose.iter().copied().filter(|own| own.kind == kind);
            let (doubtful, plain): (Vec<&Variable>, Vec<_>) = own.partition(is_doubtful);
            if !plain.is_empty() {
                self.remarks
                    .reading
                    .push(format!("Each unbound {noun} {fate}: {}.", listed(&plain)));
            }
            if !doubtful.is_empty() {
                let names = listed(&doubtful);
                self.remarks.reading.push(format!("Each unbound {noun} may {may}: {names}."));
                self.remarks
                    .omissions
                    .push(format!("each unbound {noun}, which may {may}: {names}"));
            }
            for Variable { name, span, .. } in doubtful {
                let message = format!("nothing is bound to the {noun} `{name}`, which may {may}");
                let help = format!("bind it, or write `ignore {name}` in {BINDING_FILE}");
                self.remarks.warnings.push(Diagnostic::warning(message).at(span).help(help));
            }
        }
        if !ignored.is_empty() {
            self.remarks.reading.push(format!("The binding ignores {}.", listed(ignored)));
        }
    }

    /// Of `red | yellow | green`, `proceed: S = green` takes yellow for stop.
    fn aspects(&mut self, used: &BTreeMap<usize, BTreeSet<u32>>) {
        let nets = self.binder.parties.nets;
        let calls = self
            .binding
            .machines
            .iter()
            .flatten()
            .flat_map(|own| [&own.to.normal, &own.to.reverse]);
        let mut permissive = BTreeSet::new();
        for condition in
            self.binding.signals.iter().chain(&self.binding.crossings).flatten().chain(calls)
        {
            wanted_variables(condition, true, &mut permissive);
        }
        for variable in permissive {
            let Variable { name, values, span, .. } = &nets.variables[variable];
            let others = (0..).zip(values).filter(|(value, _)| !used[&variable].contains(value));
            let others: Vec<&str> = others.map(|(_, value)| value.as_str()).collect();
            if others.len() > 1 && !is_ignored(self.binder, name) {
                let what = format!("the values {} of {name}", others.join(", "));
                let message = format!("the binding takes {what} to permit nothing");
                let help = format!(
                    "name each value that permits something, or write `ignore {name}` in {BINDING_FILE}"
                );
                self.remarks.warnings.push(Diagnostic::warning(message).at(span).help(help));
                self.remarks
                    .omissions
                    .push(format!("{what}, which the binding does not tell apart"));
            }
        }
    }
}

/// The variables for which it is one named value that makes a condition `truth`.
fn wanted_variables(condition: &Condition, truth: bool, found: &mut BTreeSet<usize>) {
    match condition {
        Condition::Is { variable, .. } if truth => _ = found.insert(*variable),
        Condition::Not(inner) => wanted_variables(inner, !truth, found),
        Condition::All(parts) | Condition::Any(parts) => {
            parts.iter().for_each(|part| wanted_variables(part, truth, found));
        }
        _ => {}
    }
}
