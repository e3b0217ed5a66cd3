//! Which conditions safety does not need: each is taken out in turn, and the rest proved again.

use std::sync::atomic::{AtomicUsize, Ordering};

use super::progress::announce;
use crate::explore::{Settings, explore};
use crate::model::{
    Condition, Judgement, Model, Outcome, PropertyKind, Role, STABLE, Stop, System, TransitionId,
};
use crate::parallel;
use crate::source::{Result, Span};

/// A condition that can be taken out.
pub struct Candidate {
    /// The route, rule or transition that has it.
    pub owner: String,
    pub text: String,
    pub span: Option<Span>,
}

/// An interlocking, with or without one condition, under each of several sets of postulates.
pub trait Subject: Sync {
    fn candidates(&self) -> &[Candidate];
    /// A name for each set. The first is what the user asked for; each other adds a fault to it.
    fn postulates(&self) -> Vec<String>;
    fn system(&self, postulates: usize, without: Option<usize>) -> Result<System>;
}

pub enum Need {
    /// Without it, the proof under these postulates ends in an accident.
    Needed {
        postulates: usize,
        model: Box<Model>,
        outcome: Box<Outcome>,
    },
    NotNeeded,
    /// No accident was found, but the proof under these postulates met a limit.
    Undecided {
        postulates: usize,
        stop: Stop,
    },
}

/// The whole interlocking under one set of postulates.
pub struct Baseline {
    /// The properties that fail even so. Steps that break them are not followed.
    failing: Vec<(String, PropertyKind)>,
    pub stop: Stop,
}

pub struct Study {
    pub baselines: Vec<Baseline>,
    /// One for each candidate.
    pub needs: Vec<Need>,
}

/// Proves the interlocking as it stands, which must be safe before a study means anything.
pub fn prove_whole(subject: &dyn Subject, settings: &Settings) -> Result<(Model, Outcome)> {
    let mut system = subject.system(0, None)?;
    system.properties.retain(|p| matches!(p.kind, PropertyKind::Safety | PropertyKind::Functional));
    Ok(run(system, settings))
}

/// `whole` is the complete outcome of [`prove_whole`].
pub fn study(subject: &dyn Subject, whole: &Outcome, settings: &Settings) -> Result<Study> {
    let count = subject.candidates().len();
    let mut study =
        Study { baselines: Vec::new(), needs: (0..count).map(|_| Need::NotNeeded).collect() };
    for (postulates, name) in subject.postulates().iter().enumerate() {
        let open = (0..count).filter(|&index| !matches!(study.needs[index], Need::Needed { .. }));
        let open: Vec<usize> = open.collect();
        if open.is_empty() {
            break;
        }
        let baseline = match postulates {
            0 => Baseline::of(whole, |_| PropertyKind::Functional),
            _ => Baseline::with_accidents(subject.system(postulates, None)?, settings),
        };
        let (done, alone) =
            (AtomicUsize::new(0), Settings { threads: 1, progress: None, ..settings.clone() });
        let needs = parallel::map(settings.threads, &open, |&index| {
            let number = done.fetch_add(1, Ordering::Relaxed) + 1;
            announce(settings, &format!("{name}: condition"), number, open.len());
            let stop = alone.limits.check(0).err().unwrap_or(baseline.stop.clone());
            if stop != Stop::Complete {
                return Ok(Need::Undecided { postulates, stop });
            }
            let system = baseline.narrowed(subject.system(postulates, Some(index))?);
            let (model, outcome) = run(system, &alone);
            Ok(match outcome.stop {
                Stop::Unsafe => {
                    Need::Needed { postulates, model: model.into(), outcome: outcome.into() }
                }
                Stop::Complete => Need::NotNeeded,
                stop => Need::Undecided { postulates, stop },
            })
        });
        for (index, need) in open.into_iter().zip(needs) {
            let need: Need = (need as Result<Need>)?;
            if matches!(need, Need::Needed { .. }) || matches!(study.needs[index], Need::NotNeeded)
            {
                study.needs[index] = need;
            }
        }
        study.baselines.push(baseline);
    }
    Ok(study)
}

fn run(system: System, settings: &Settings) -> (Model, Outcome) {
    let model = Model::Functional(system);
    let outcome = explore(&model, &Settings { wants_tree: false, ..settings.clone() }).outcome;
    (model, outcome)
}

impl Baseline {
    /// The safety properties that fail even with every condition.
    pub fn accidents(&self) -> Vec<&str> {
        let accidents = self.failing.iter().filter(|(_, kind)| *kind == PropertyKind::Safety);
        accidents.map(|(name, _)| name.as_str()).collect()
    }

    fn of(outcome: &Outcome, kind: impl Fn(usize) -> PropertyKind) -> Self {
        let failing =
            outcome.properties.iter().enumerate().filter(|(_, p)| p.result == Judgement::Fails);
        let failing = failing.map(|(index, property)| (property.name.clone(), kind(index)));
        Self { failing: failing.collect(), stop: outcome.stop.clone() }
    }

    /// An added fault may cause accidents whatever the conditions are. Those are listed, so that a
    /// condition can still be shown to prevent another.
    fn with_accidents(mut system: System, settings: &Settings) -> Self {
        system
            .properties
            .retain(|p| matches!(p.kind, PropertyKind::Safety | PropertyKind::Functional));
        let kinds: Vec<_> = system.properties.iter().map(|property| property.kind).collect();
        system.properties[STABLE + 1..].iter_mut().for_each(|p| p.kind = PropertyKind::Functional);
        Self::of(&run(system, settings).1, |index| kinds[index])
    }

    /// Keeps the safety properties, and as bounds those that fail anyway. A functional property
    /// that held until now must go, or it would cut off the way to the accident.
    fn narrowed(&self, mut system: System) -> System {
        system.properties.retain_mut(|property| {
            let fails_anyway = self.failing.iter().any(|(name, _)| *name == property.name);
            if fails_anyway {
                property.kind = PropertyKind::Functional;
            }
            fails_anyway || property.kind == PropertyKind::Safety
        });
        system
    }
}

/// The conditions of nets: each part of a transition's condition that `and` joins to others, at
/// any depth, or else the condition as a whole.
pub struct NetConditions {
    /// With a name for each set of postulates. All have the same nets.
    systems: Vec<(String, System)>,
    candidates: Vec<Candidate>,
    weakened: Vec<(TransitionId, Condition)>,
}

impl NetConditions {
    pub fn new(systems: Vec<(String, System)>) -> Self {
        let (mut candidates, mut weakened) = (Vec::new(), Vec::new());
        for (_, system) in systems.iter().take(1) {
            for (id, transition) in
                system.transitions().filter(|(id, _)| system.graphs[id.graph].role == Role::Net)
            {
                for (part, rest) in weakenings(&transition.condition, true, true) {
                    let (owner, text) = (system.transition_text(id), system.condition_text(&part));
                    candidates.push(Candidate { owner, text, span: Some(transition.span.clone()) });
                    weakened.push((id, rest));
                }
            }
        }
        Self { systems, candidates, weakened }
    }
}

impl Subject for NetConditions {
    fn candidates(&self) -> &[Candidate] {
        &self.candidates
    }

    fn postulates(&self) -> Vec<String> {
        self.systems.iter().map(|(name, _)| name.clone()).collect()
    }

    fn system(&self, postulates: usize, without: Option<usize>) -> Result<System> {
        let mut system = self.systems[postulates].1.clone();
        if let Some((id, condition)) = without.map(|index| &self.weakened[index]) {
            system.graphs[id.graph].transitions[id.index].condition = condition.clone();
        }
        Ok(system)
    }
}

/// Each requirement within a condition that must come out as `wanted`, with the condition less
/// that requirement. `is_required` says whether the condition is itself one.
fn weakenings(
    condition: &Condition,
    wanted: bool,
    is_required: bool,
) -> Vec<(Condition, Condition)> {
    let (parts, is_all) = match condition {
        Condition::Constant(_) => return Vec::new(),
        Condition::Not(inner) => {
            let inner = weakenings(inner, !wanted, is_required).into_iter();
            return inner.map(|(part, rest)| (part, rest.negated())).collect();
        }
        Condition::All(parts) => (&parts[..], true),
        Condition::Any(parts) => (&parts[..], false),
        _ => (&[][..], !wanted),
    };
    let needs_each = is_all == wanted;
    let mut found = Vec::new();
    if is_required && !needs_each {
        let requirement = if wanted { condition.clone() } else { condition.clone().negated() };
        found.push((requirement, Condition::Constant(wanted)));
    }
    for (index, part) in parts.iter().enumerate() {
        for (requirement, rest) in
            weakenings(part, wanted, needs_each && (is_required || parts.len() > 1))
        {
            let mut parts = parts.to_vec();
            parts[index] = rest;
            found.push((
                requirement,
                if is_all { Condition::All(parts) } else { Condition::Any(parts) },
            ));
        }
    }
    found
}
