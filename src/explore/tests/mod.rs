//! The engine and the scans held against a plain search with the plain interpreter.

mod checker;
mod keep_going;
pub mod random;

use indexmap::IndexSet;

use super::ledger::Mark;
use super::*;
use crate::explore::engine::{NO_ORIGIN, Successors, source_and_step};
use crate::kernel::model::{PlaceTransitionNet, PtPlace, PtTransition, State, Verdict};
use crate::logic::nets;

const MOST_STATES: usize = 1500;

/// A breadth-first search to its first unsafe step. `None` if the model is too large.
fn plain_search(model: &Model) -> Option<(Outcome, StateTree, IndexSet<State>)> {
    search(model, false)
}

fn search(model: &Model, keep_going: bool) -> Option<(Outcome, StateTree, IndexSet<State>)> {
    let interpreter = Interpreter::new(model);
    let initial = interpreter.initial_step();
    let Snapshot { mut ledger, mut tree } = Snapshot::initial(model, &initial);
    let mut states: IndexSet<State> =
        initial.stored.then_some(initial.target).into_iter().collect();
    let ids: Vec<_> = model
        .system()
        .into_iter()
        .flat_map(|system| system.transitions())
        .map(|(id, _)| id)
        .collect();
    while let Some(state) = states.get_index(tree.expanded() as usize).cloned()
        && (keep_going || ledger.first_unsafe(model).is_none())
    {
        if ledger.counts.expanded == ledger.level_start.states {
            ledger.level_start = ledger.counts;
        }
        let (mut bytes, earlier) = (Vec::new(), ledger.counts);
        for (id, step) in interpreter.steps(&state) {
            ledger.counts.transitions += 1;
            step.flagged.iter().for_each(|&property| {
                _ = ledger.marks[property]
                    .get_or_insert(Mark::Step { source: earlier.expanded, step: id })
            });
            step.fired
                .iter()
                .for_each(|fired| ledger.fired[ids.binary_search(fired).unwrap()] = true);
            if model.system().is_none() {
                ledger.fired[id as usize] = true;
            }
            if step.stored && states.insert(step.target) {
                StateTree::encode_child(&mut bytes, id);
                ledger.counts.depth = ledger.level_start.depth + 1;
            }
        }
        StateTree::encode_end(&mut bytes);
        tree.append(&bytes, 1, states.len() as u64 - earlier.states);
        ledger.counts.deadlocks += u64::from(ledger.counts.transitions == earlier.transitions);
        (ledger.counts.states, ledger.counts.expanded) = (tree.states(), tree.expanded());
        if states.len() > MOST_STATES {
            return None;
        }
    }
    let stop = if states.is_empty() {
        Stop::NothingExplored
    } else if !keep_going && ledger.first_unsafe(model).is_some() {
        Stop::Unsafe
    } else {
        Stop::Complete
    };
    let (outcome, tree) = Snapshot { ledger, tree }.conclude(model, stop);
    Some((outcome, tree, states))
}

fn settings(scan: Scan, threads: usize, states: Option<u64>) -> Settings {
    Settings {
        scan,
        threads,
        limits: Limits { states, ..Limits::default() },
        wants_tree: true,
        keep_going: false,
        progress: None,
    }
}

fn encoded(tree: &StateTree) -> Vec<u8> {
    tree.bytes().flatten().copied().collect()
}

fn models(seeds: std::ops::Range<u64>) -> impl Iterator<Item = (u64, Model)> {
    seeds
        .flat_map(|seed| [(seed, random::functional(seed)), (seed, random::place_transition(seed))])
}

#[test]
fn engine_and_interpreter_agree_step_for_step() {
    let (mut wide_steps, mut lone_place_firings) = (0, 0);
    for (seed, model) in models(0..120) {
        let Some((_, _, states)) = plain_search(&model) else { continue };
        let interpreter = Interpreter::new(&model);
        let compare = |engine: &dyn Engine| {
            let layout = engine.layout();
            let (mut wide, mut lone) = (0, 0);
            // One stepper meets every state, so that its memo answers for states that it has not seen.
            let mut stepper = engine.stepper();
            for state in states.iter().take(150) {
                let mut found = Successors::default();
                stepper.expand(&[layout.pack(state), vec![NO_ORIGIN]].concat(), &mut found);
                found.overflow.take().map_or(Ok(()), Err)?;
                let steps: Vec<_> = interpreter.steps(state).collect();
                let moves = steps.iter().filter(|(_, step)| step.stored && step.target != *state);
                let made = found
                    .records
                    .chunks(layout.stride())
                    .map(|record| (source_and_step(record[layout.words]).1, layout.unpack(record)));
                assert!(
                    made.eq(moves.map(|(id, step)| (*id, step.target.clone()))),
                    "seed {seed}, {state:?}"
                );
                assert_eq!(found.transitions, steps.len() as u64, "seed {seed}");
                let returns = steps.iter().any(|(_, step)| step.stored && step.target == *state);
                assert_eq!(found.returns, [returns], "seed {seed}");
                for flag in &found.flags {
                    assert!(
                        steps
                            .iter()
                            .any(|(id, step)| *id == flag.step
                                && step.flagged.contains(&flag.property)),
                        "seed {seed}"
                    );
                }
                for id in 0..interpreter.step_count() {
                    let mut target = vec![0; layout.words];
                    let taken = stepper
                        .step(&layout.pack(state), id, &mut target)?
                        .then(|| layout.unpack(&target));
                    assert_eq!(
                        taken,
                        interpreter
                            .step(state, id)
                            .filter(|step| step.stored)
                            .map(|step| step.target),
                        "seed {seed}"
                    );
                }
                wide += if layout.words > 8 { steps.len() } else { 0 };
                let is_lone = |id: &&crate::kernel::model::TransitionId| {
                    model.system().is_some_and(|system| system.graphs[id.graph].places.len() == 1)
                };
                lone += steps.iter().flat_map(|(_, step)| &step.fired).filter(is_lone).count();
            }
            Ok((wide, lone))
        };
        let ((wide, lone), _) = with_wide_enough_engine(&model, Judging::All, compare).unwrap();
        (wide_steps, lone_place_firings) = (wide_steps + wide, lone_place_firings + lone);
    }
    assert!(wide_steps > 1000 && lone_place_firings > 1000, "{wide_steps}, {lone_place_firings}");
}

#[test]
fn every_scan_gives_the_plain_search_s_outcome_and_tree() {
    let mut verdicts = Vec::new();
    let seeds = std::env::var("RAILPROOF_TEST_SEEDS").map_or(250, |seeds| seeds.parse().unwrap());
    for (seed, model) in models(1000..1000 + seeds) {
        let Some((outcome, tree, _)) = plain_search(&model) else { continue };
        let (scan, threads) = (
            [Scan::Horizontal, Scan::Vertical, Scan::Both][seed as usize % 3],
            [1, 2, 5][seed as usize / 3 % 3],
        );
        let found = explore(&model, &settings(scan, threads, None));
        assert_eq!(found.outcome, outcome, "seed {seed}");
        assert_eq!(encoded(&found.tree), encoded(&tree), "seed {seed}");
        assert!(!matches!(outcome.stop, Stop::Fault(_)), "seed {seed}");
        verdicts.push(outcome.verdict());
    }
    for verdict in [Verdict::Safe, Verdict::Unsafe, Verdict::Findings, Verdict::Inconclusive] {
        assert!(verdicts.contains(&verdict), "no seed is {verdict}");
    }
}

#[derive(Default)]
struct Latest(Option<Work>);

impl Checkpoints for Latest {
    fn is_due(&mut self) -> bool {
        false
    }

    fn save(&mut self, snapshot: &Snapshot, descent: Option<&Descent<'_>>) {
        self.0 = Some(Work { snapshot: snapshot.clone(), descent: descent.map(Descent::listed) });
    }
}

#[test]
fn a_scan_stopped_at_any_limit_resumes_to_the_same_result() {
    let mut resumptions = 0;
    for (seed, model) in models(2000..2080) {
        let Some((outcome, tree, _)) = plain_search(&model) else { continue };
        let (mut latest, mut limit) = (Latest::default(), 1);
        let found = loop {
            let found = explore_from(
                &model,
                &settings(Scan::Horizontal, 1 + limit as usize % 3, Some(limit)),
                latest.0.take(),
                &mut latest,
            );
            if found.outcome.stop != Stop::StateLimit {
                break found;
            }
            assert!(
                found.outcome.counts.states <= limit
                    && latest.0.as_ref().unwrap().snapshot.fits(&model),
                "seed {seed}"
            );
            assert_eq!(found.outcome.verdict(), Verdict::Inconclusive);
            (limit, resumptions) = (limit * 2 + 1, resumptions + 1);
        };
        assert_eq!((found.outcome, encoded(&found.tree)), (outcome, encoded(&tree)), "seed {seed}");
    }
    assert!(resumptions > 200, "{resumptions}");
}

/// Keeps all that is saved, after every round and every stint.
#[derive(Default)]
struct Every(Vec<Work>);

impl Checkpoints for Every {
    fn is_due(&mut self) -> bool {
        true
    }

    fn save(&mut self, snapshot: &Snapshot, descent: Option<&Descent<'_>>) {
        self.0.push(Work { snapshot: snapshot.clone(), descent: descent.map(Descent::listed) });
    }
}

#[test]
fn a_vertical_scan_resumes_from_whatever_it_saved() {
    let (mut random, mut unfinished, mut finished) = (fastrand::Rng::with_seed(16), 0, 0);
    for (seed, model) in models(2100..2220) {
        let Some((outcome, tree, _)) = plain_search(&model) else { continue };
        let (scan, mut saved) = ([Scan::Vertical, Scan::Both][seed as usize % 2], Every::default());
        for limit in [None, Some(random.u64(1..=outcome.counts.states.max(1)))] {
            explore_from(&model, &settings(scan, random.usize(1..4), limit), None, &mut saved);
        }
        let descents = saved.0.into_iter().filter(|work| work.descent.is_some());
        for work in random.choose_multiple(descents, 4) {
            let descent = work.descent.as_ref().unwrap();
            assert!(descent.fits(&model, work.snapshot.ledger.fired.len()), "seed {seed}");
            *if descent.findings.open() > 0 { &mut unfinished } else { &mut finished } += 1;
            let settings = settings(scan, random.usize(1..4), None);
            let found = explore_from(&model, &settings, Some(work), &mut NoCheckpoints);
            assert_eq!(found.outcome, outcome, "seed {seed}");
            assert_eq!(encoded(&found.tree), encoded(&tree), "seed {seed}");
        }
    }
    assert!(unfinished > 50 && finished > 50, "{unfinished}, {finished}");
}

#[test]
fn the_state_graph_holds_the_interpreter_s_steps() {
    let settings = settings(Scan::Horizontal, 2, None);
    let mut checked = 0;
    for (seed, model) in models(3000..3040) {
        let Some((_, tree, states)) =
            plain_search(&model).filter(|(outcome, ..)| outcome.stop == Stop::Complete)
        else {
            continue;
        };
        let (space, interpreter) =
            (StateSpace::rebuild(&model, &tree, &settings).unwrap(), Interpreter::new(&model));
        let graph = space.graph(&settings).unwrap();
        for (number, state) in states.iter().enumerate() {
            let stored = interpreter.steps(state).filter(|(_, step)| step.stored);
            let targets: std::collections::BTreeSet<_> =
                stored.map(|(_, step)| states.get_index_of(&step.target).unwrap() as u32).collect();
            assert_eq!(space.state(number), *state, "seed {seed}");
            assert!(graph.successors(number).iter().eq(&targets), "seed {seed}");
            checked += 1;
        }
    }
    assert!(checked > 1000, "{checked}");
}

#[test]
fn printed_nets_read_back_to_the_same_proof() {
    for seed in 4000..4030 {
        let model = random::functional(seed);
        let system = model.system().unwrap();
        let again = Model::Functional(
            nets::read_text(&nets::nets_text(system), &nets::properties_text(system)).unwrap(),
        );
        let settings = settings(Scan::Horizontal, 1, Some(2000));
        assert_eq!(
            explore(&again, &settings).outcome,
            explore(&model, &settings).outcome,
            "seed {seed}"
        );
    }
}

#[test]
fn a_reported_pump_really_repeats() {
    let mut pumps = 0;
    for seed in 5000..5300 {
        let model = random::place_transition(seed);
        let scan = [Scan::Horizontal, Scan::Vertical][seed as usize % 2];
        let Stop::Unbounded { place, prefix, pump } =
            explore(&model, &settings(scan, 1, Some(5000))).outcome.stop
        else {
            continue;
        };
        let after = |rounds| {
            let steps = [prefix.clone(), pump.repeat(rounds)].concat();
            Interpreter::new(&model)
                .replay(&steps)
                .nth(steps.len())
                .expect("the pump can fire")
                .target[place]
        };
        assert!(after(400) >= after(0) + 400, "seed {seed}");
        pumps += 1;
    }
    assert!(pumps > 10, "{pumps}");
}

/// A chain of places, each of whose tokens can become `weight` tokens in the next.
fn chain(tokens: u32, weights: &[u32]) -> Model {
    let place = |index| PtPlace {
        id: format!("p{index}"),
        tokens: if index == 0 { tokens } else { 0 },
        ..PtPlace::default()
    };
    let transition = |(index, &weight)| PtTransition {
        takes: vec![(index, 1)],
        gives: vec![(index + 1, weight)],
        ..PtTransition::default()
    };
    let (places, transitions) = (
        (0..=weights.len()).map(place).collect(),
        weights.iter().enumerate().map(transition).collect(),
    );
    Model::PlaceTransition(PlaceTransitionNet { name: String::new(), places, transitions })
}

#[test]
fn fields_widen_and_never_wrap() {
    let model = chain(20_000, &[100_000]);
    let (found, most) = explore_counting_tokens(&model, &settings(Scan::Horizontal, 2, None));
    assert_eq!((found.outcome.counts.states, most.in_a_place), (20_001, 2_000_000_000));
    assert_eq!(explore(&model, &settings(Scan::Both, 2, None)).outcome, found.outcome);
    let beyond = explore(&chain(3, &[u32::MAX / 2]), &settings(Scan::Horizontal, 1, None)).outcome;
    assert!(
        matches!(&beyond.stop, Stop::Fault(cause) if cause.contains("place p1 would hold more")),
        "{beyond:?}"
    );
}

#[test]
fn a_reaction_may_fire_the_limit_and_no_more() {
    for (firings, verdict) in [(65_536, Verdict::Safe), (65_537, Verdict::Unsafe)] {
        let places: Vec<_> = (0..=firings / 256).map(|place| place.to_string()).collect();
        // Each round of the outer graph is its own firing and 255 of the inner one.
        let outer: String = (0..256)
            .map(|at| {
                format!("{at} -> {} {} do emit e\n", at + 1, if at == 0 { "on m" } else { "" })
            })
            .collect();
        let inner: String = (0..255)
            .map(|at| {
                format!(
                    "{at} -> {} on e {}\n",
                    (at + 1) % 255,
                    if at < 254 { "do emit e" } else { "" }
                )
            })
            .collect();
        let extra = if verdict == Verdict::Unsafe { "graph X : a | b a -> b on m end" } else { "" };
        let nets = format!(
            "message m event e graph I : {0} {inner} end graph O : {0} {outer} end {extra}",
            places.join(" | ")
        );
        let model = Model::Functional(nets::read_text(&nets, "").unwrap());
        assert_eq!(explore(&model, &settings(Scan::Both, 1, None)).outcome.verdict(), verdict);
        assert_eq!(plain_search(&model).unwrap().0.verdict(), verdict);
    }
}
