//! The outcome of one proof, worked out again from its model and its tree.

use super::Checking;
use super::states::States;
use super::temporal::Graph;
use super::walk::{Walk, Walker};
use crate::kernel::certificate::Results;
use crate::kernel::flaw::{Flaw, TraceFlaw};
use crate::kernel::interpreter::{Interpreter, Step};
use crate::kernel::model::Judgement::{Fails, Holds, Unknown};
use crate::kernel::model::{
    Claim, Counts, Model, Outcome, PropertyKind, PropertyResult, StateTree, StepId, Stop, Trace,
    Unused, Verdict,
};

/// From `claimed` it takes only the reason for stopping and the traces, and it tests both.
pub fn outcome(
    model: &Model,
    tree: &StateTree,
    claimed: &Results,
    checking: &Checking<'_>,
) -> Result<(Outcome, States), Flaw> {
    let initial = Interpreter::new(model).initial_step();
    if tree.states() > 0 && !initial.stored {
        return Err(Flaw::InitialStateStored);
    }
    let is_closed = tree.states() > 0 && tree.expanded() == tree.states();
    if claimed.stop == Stop::Complete && !is_closed {
        return Err(Flaw::Incomplete { expanded: tree.expanded(), states: tree.states() });
    }
    let states = States::rebuild(model, tree, checking)?;
    let is_temporal = |kind| kind == PropertyKind::Temporal;
    let wants_arcs =
        is_closed && model.properties().iter().any(|property| is_temporal(property.kind));
    let mut walk =
        Walker { model, states: &states, wants_arcs }.walk(tree.expanded() as u32, checking)?;
    let graph = if wants_arcs { model.system() } else { None };
    let graph = graph.map(|system| Graph::new(system, &states, std::mem::take(&mut walk.arcs)));

    let depth = states.path(states.len().saturating_sub(1)).len();
    // The hazard lies on the first level that was not expanded, so no trace is longer than this.
    let longest = if claimed.stop == Stop::Unsafe { depth + 1 } else { usize::MAX };
    let by_name: rustc_hash::FxHashMap<_, _> =
        claimed.properties.iter().map(|entry| (&entry.name, entry)).collect();
    let mut properties = Vec::new();
    for (index, property) in model.properties().iter().enumerate() {
        let entry = by_name.get(&property.name);
        let said = entry.map_or(claimed.usual_result(), |entry| entry.result);
        let offered = entry.and_then(|entry| entry.evidence());
        let faulty = |flaw| Flaw::Trace { property: property.name.clone(), flaw };
        let last =
            offered.as_ref().map(|trace| last_step(model, trace).map_err(faulty)).transpose()?;
        let (result, trace) = match (&property.claim, &graph) {
            // A limit may have ended the run between the exploration and the judging.
            (Claim::Temporal(formula), Some(graph)) if said != Unknown => {
                (checking.progress)(&format!("judging {}", property.name));
                (if graph.satisfying(formula)[0] { Holds } else { Fails }, offered)
            }
            (Claim::Temporal(_), _) => (Unknown, None),
            _ => {
                if last.is_some_and(|step| !step.flagged.contains(&index)) {
                    return Err(faulty(TraceFlaw::ShowsNothing));
                }
                let first = walk
                    .flagged
                    .get(&index)
                    .map(|edge| [states.path(edge.parent), vec![edge.step]].concat());
                let first = if initial.flagged.contains(&index) { Some(Vec::new()) } else { first };
                let trace = shortest(offered, first, longest).map_err(faulty)?;
                let is_decided = trace.is_some()
                    || claimed.stop == Stop::Complete
                    || is_closed && said != Unknown;
                let is_wanted = property.kind == PropertyKind::Reachable;
                (
                    if !is_decided {
                        Unknown
                    } else if trace.is_some() == is_wanted {
                        Holds
                    } else {
                        Fails
                    },
                    trace,
                )
            }
        };
        properties.push(PropertyResult {
            name: property.name.clone(),
            kind: property.kind,
            result,
            trace,
        });
    }

    let counts = Counts {
        states: tree.states(),
        expanded: tree.expanded(),
        transitions: walk.transitions,
        deadlocks: walk.deadlocks,
        depth: depth as u64,
    };
    let lists_unused = claimed.stop == Stop::Complete || is_closed && claimed.never_fired.is_some();
    let outcome = Outcome {
        stop: claimed.stop.clone(),
        counts,
        properties,
        unused: lists_unused.then(|| unused(model, &initial, &walk)),
        omissions: model.system().map_or(Vec::new(), |system| system.omissions.clone()),
    };
    if stop_is_true(model, &initial, &outcome) {
        Ok((outcome, states))
    } else {
        Err(Flaw::UntrueStop(outcome.stop.name()))
    }
}

/// Replays a trace.
fn last_step(model: &Model, trace: &Trace) -> Result<Step, TraceFlaw> {
    let mut steps: Vec<Step> = Interpreter::new(model).replay(&trace.steps).collect();
    // The initial step comes first.
    if steps.len() != trace.steps.len() + 1 {
        return Err(TraceFlaw::Impossible);
    }
    let last = steps.swap_remove(trace.steps.len());
    match trace.loops_to {
        Some(start) if steps.get(start).is_none_or(|step| step.target != last.target) => {
            Err(TraceFlaw::DoesNotLoop)
        }
        _ => Ok(last),
    }
}

/// Where the walk met no such step, a trace that replays stands on its own.
fn shortest(
    offered: Option<Trace>,
    found: Option<Vec<StepId>>,
    longest: usize,
) -> Result<Option<Trace>, TraceFlaw> {
    match (offered, found) {
        (Some(offered), Some(found)) if offered.steps.len() != found.len() => {
            Err(TraceFlaw::NotShortest)
        }
        (Some(offered), None) if offered.steps.len() > longest => Err(TraceFlaw::NotShortest),
        (offered, found) => Ok(offered
            .map(|trace| trace.steps)
            .or(found)
            .map(|steps| Trace { steps, loops_to: None })),
    }
}

fn stop_is_true(model: &Model, initial: &Step, outcome: &Outcome) -> bool {
    let is_unsafe = outcome.verdict() == Verdict::Unsafe;
    match (&outcome.stop, model) {
        (Stop::Unsafe, _) => is_unsafe && initial.stored == (outcome.counts.states > 0),
        (Stop::NothingExplored, _) => !initial.stored && !is_unsafe,
        (Stop::Unbounded { place, prefix, pump }, Model::PlaceTransition(net)) => {
            let after = |steps: Vec<StepId>| last_step(model, &Trace { steps, loops_to: None });
            let (Ok(before), Ok(after)) =
                (after(prefix.clone()), after([&prefix[..], pump].concat()))
            else {
                return false;
            };
            // More tokens stop a step only through a capacity or an inhibitor arc.
            let gains = |place: usize| after.target.get(place) > before.target.get(place);
            let mut inhibiting =
                pump.iter().flat_map(|&step| &net.transitions[step as usize].inhibitors);
            gains(*place)
                && before.target.iter().zip(&after.target).all(|(before, after)| after >= before)
                && !inhibiting.any(|&(place, _)| gains(place))
                && !net
                    .places
                    .iter()
                    .enumerate()
                    .any(|(at, place)| place.capacity.is_some() && gains(at))
        }
        (Stop::Unbounded { .. }, Model::Functional(_)) => false,
        _ => true,
    }
}

fn unused(model: &Model, initial: &Step, walk: &Walk) -> Unused {
    let system = match model {
        Model::Functional(system) => system,
        Model::PlaceTransition(net) => {
            let idle =
                (0..net.transitions.len()).filter(|&at| !walk.taken.contains(&(at as StepId)));
            return Unused::PlaceTransition { transitions: idle.collect() };
        }
    };
    let mut reached: Vec<Vec<bool>> =
        system.graphs.iter().map(|graph| vec![false; graph.places.len()]).collect();
    let mut transitions = Vec::new();
    for (id, transition) in system.transitions() {
        if walk.fired.contains(&id) || initial.fired.contains(&id) {
            reached[id.graph][transition.to as usize] = true;
        } else {
            transitions.push(id);
        }
    }
    let places = reached.iter().enumerate().flat_map(|(graph, reached)| {
        (1..reached.len()).filter(|&place| !reached[place]).map(move |place| (graph, place as u32))
    });
    Unused::Functional { transitions, places: places.collect() }
}
