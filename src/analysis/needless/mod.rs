//! Which conditions safety does not need: each is taken out in turn, and the rest proved again.

mod nets;
pub mod station;

use std::sync::atomic::{AtomicUsize, Ordering};

pub use nets::NetConditions;

use super::progress::announce;
use crate::explore::{Settings, explore};
use crate::kernel::model::{
    Judgement, Model, Outcome, PropertyKind, STABLE, Stop, System, Verdict,
};
use crate::kernel::parallel;
use crate::kernel::source::{Result, Span};
use crate::railway::legend::Legend;

/// A fault multiplies the states. Unless the user sets a limit on them, a proof under an added
/// fault may have this many times the states of the proof without it, or else [`ALWAYS_PROVED`].
const GROWTH: u64 = 3;
const ALWAYS_PROVED: u64 = 500_000;

/// Where the whole interlocking has more, this many states are searched for each condition.
const SEARCHED: u64 = 200_000;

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
    Needed { postulates: usize, model: Box<Model>, outcome: Box<Outcome> },
    /// Proved under each set of postulates but these, where a bounded search found no accident.
    NotNeeded { only_searched: Vec<usize> },
    /// No accident was found, but the proof under these postulates met a limit.
    Undecided { postulates: usize, stop: Stop },
}

/// The whole interlocking under one set of postulates.
pub struct Baseline {
    /// The properties that fail even so. Steps that break them are not followed.
    failing: Vec<(String, PropertyKind)>,
    pub stop: Stop,
    /// Every run of up to this many steps was judged.
    steps: u64,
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
    let unjudged = |_| Need::NotNeeded { only_searched: Vec::new() };
    let mut needs: Vec<Need> = subject.candidates().iter().map(unjudged).collect();
    let (mut baselines, mut bounded) = (Vec::new(), settings.clone());
    for (postulates, name) in subject.postulates().iter().enumerate() {
        let open =
            needs.iter_mut().enumerate().filter(|(_, need)| !matches!(need, Need::Needed { .. }));
        let open: Vec<_> = open.collect();
        let count = open.len();
        if count == 0 {
            break;
        }
        let baseline = if postulates == 0 {
            Baseline::of(whole, |_| PropertyKind::Functional)
        } else {
            let affordable = (GROWTH * whole.counts.states).max(ALWAYS_PROVED);
            bounded.limits.states = settings.limits.states.or(Some(affordable));
            Baseline::with_accidents(subject.system(postulates, None)?, &bounded)
        };
        if baseline.stop == Stop::StateLimit {
            bounded.limits.states = settings.limits.states.or(Some(SEARCHED));
        }
        let (begun, alone) =
            (AtomicUsize::new(1), Settings { threads: 1, progress: None, ..bounded.clone() });
        let judged = parallel::map(settings.threads, open, |(index, need)| -> Result<()> {
            announce(
                settings,
                &format!("{name}: condition"),
                begun.fetch_add(1, Ordering::Relaxed),
                count,
            );
            let stop = match alone.limits.check(0) {
                Err(stop) => stop,
                Ok(()) => {
                    let system = baseline.narrowed(subject.system(postulates, Some(index))?);
                    let (model, outcome) = run(system, &alone);
                    match outcome.stop {
                        Stop::Unsafe if baseline.rules_out(&outcome) => {
                            *need = Need::Needed {
                                postulates,
                                model: model.into(),
                                outcome: outcome.into(),
                            };
                            return Ok(());
                        }
                        Stop::Unsafe => baseline.stop.clone(),
                        stop => stop,
                    }
                }
            };
            match (need, stop) {
                (_, Stop::Complete) | (Need::Undecided { .. } | Need::Needed { .. }, _) => {}
                (Need::NotNeeded { only_searched }, Stop::StateLimit)
                    if settings.limits.states.is_none() =>
                {
                    only_searched.push(postulates);
                }
                (need, stop) => *need = Need::Undecided { postulates, stop },
            }
            Ok(())
        });
        judged.into_iter().collect::<Result<()>>()?;
        baselines.push(baseline);
    }
    Ok(Study { baselines, needs })
}

fn run(system: System, settings: &Settings) -> (Model, Outcome) {
    if Legend::of(&system).is_some_and(|legend| !legend.railway.scope.has_numbered_trains()) {
        let (mut outcome, _) = crate::induction::prove(&system, settings);
        if outcome.stop == Stop::Complete && outcome.verdict() == Verdict::Inconclusive {
            outcome.stop = Stop::Fault("induction found neither a proof nor a trace".to_owned());
        }
        return (Model::Functional(system), outcome);
    }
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
        let is_whole = outcome.stop == Stop::Complete;
        let steps = if is_whole { u64::MAX } else { outcome.counts.depth.saturating_sub(1) };
        Self { failing: failing.collect(), stop: outcome.stop.clone(), steps }
    }

    /// Whether the whole interlocking is known not to have an accident that was found without a
    /// condition.
    fn rules_out(&self, found: &Outcome) -> bool {
        let accidents = found.properties.iter().filter(|p| p.kind == PropertyKind::Safety);
        accidents
            .filter_map(|p| p.trace.as_ref())
            .all(|trace| trace.steps.len() as u64 <= self.steps)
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
