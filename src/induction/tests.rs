//! Seeded random nets hold the encoded step against the plain interpreter, and induction against the
//! explorer.

use super::questions::{Ground, Knowing, Questions, Within};
use super::sieve::Schedule;
use super::*;
use crate::explore::tests::random;
use crate::explore::{Limits, explore};
use crate::kernel::induction::{Duty, Frame, Literal};
use crate::kernel::interpreter::Interpreter;
use crate::kernel::model::{Judgement, Model, PropertyKind, STABLE, Verdict};

fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("RAILPROOF_TEST_SEEDS").map_or(usual, |seeds| seeds.parse().unwrap())
}

/// A graph of hundreds of places makes a frame slow to build, and shows nothing more.
fn small_nets(seeds: std::ops::Range<u64>) -> impl Iterator<Item = (u64, Model)> {
    let is_small =
        |model: &Model| model.system().unwrap().slot_sizes().iter().all(|&size| size < 200);
    seeds.map(|seed| (seed, random::functional(seed))).filter(move |(_, model)| is_small(model))
}

fn quiet(states: Option<u64>) -> Settings {
    Settings { threads: 1, limits: Limits { states, ..Limits::default() }, ..Settings::default() }
}

#[test]
fn the_encoded_step_is_the_interpreters() {
    let mut compared = 0;
    for (seed, model) in small_nets(seeds(300)) {
        let (system, interpreter, settings) =
            (model.system().unwrap(), Interpreter::new(&model), quiet(None));
        let (initial, mut random) = (interpreter.initial_step(), fastrand::Rng::with_seed(seed));
        if !initial.stored {
            continue;
        }
        let claims =
            Claims { never_flagged: (0..system.properties.len()).collect(), ..Claims::default() };
        let ground = Ground::new(Frame::new(system, &claims).unwrap(), &initial.target);
        let (frame, task) =
            (&ground.frame, Task { system, initial: &initial.target, settings: &settings });
        let schedules = (0..frame.moves.len()).map(|index| Schedule::of(&ground, index, &task));
        let Ok(schedules) = schedules.collect::<Result<Vec<_>, _>>() else { continue };
        let circuits: Vec<_> =
            schedules.iter().enumerate().map(|(at, own)| own.circuit(frame, at).unwrap()).collect();
        let mut state = initial.target.clone();
        for _ in 0..8 {
            let here =
                frame.values.iter().zip(&state).map(|(values, &value)| values[value as usize]);
            let here: Vec<Literal> = here.collect();
            for (chosen, circuit) in frame.moves.iter().zip(&circuits) {
                let mut questions =
                    Questions::new(&ground, Knowing::OnlyRest, usize::MAX, &settings.limits);
                for (&(id, _), &taken) in chosen.choices.iter().zip(&circuit.taken) {
                    let wanted = [&here[..], &[taken]].concat();
                    let encoded =
                        questions.ask(&circuit.gates, &wanted, Within::default()).unwrap();
                    let plain = interpreter.step(&state, id);
                    assert_eq!(encoded.is_some(), plain.is_some(), "seed {seed}, step {id}");
                    let Some((example, plain)) = encoded.zip(plain) else { continue };
                    let holds = example.truth(&ground, &circuit.gates);
                    let failed: Vec<Duty> = circuit
                        .goals
                        .iter()
                        .filter(|g| holds(g.literals[0]))
                        .map(|g| g.duty)
                        .collect();
                    if failed.contains(&Duty::NothingElseFires) {
                        continue;
                    }
                    assert!(!plain.flagged.contains(&STABLE), "seed {seed}, step {id}");
                    let flagged: Vec<Duty> =
                        plain.flagged.iter().map(|&p| Duty::Property(p)).collect();
                    assert_eq!(failed, flagged, "seed {seed}, step {id}");
                    for (slot, &value) in plain.target.iter().enumerate() {
                        let values = circuit.state.slots.get(&slot).unwrap_or(&frame.values[slot]);
                        let held: Vec<u32> =
                            (0..).zip(values).filter(|v| holds(*v.1)).map(|v| v.0).collect();
                        assert_eq!(held, [value], "seed {seed}, step {id}, slot {slot}");
                    }
                    compared += 1;
                }
            }
            let onward: Vec<_> =
                interpreter.steps(&state).filter(|(_, step)| step.stored).collect();
            state = random.choice(onward).map_or(state, |(_, step)| step.target);
        }
    }
    assert!(compared > 3_000, "only {compared} steps were compared");
}

#[test]
fn induction_never_contradicts_the_explorer() {
    let mut decided = [0; 2];
    for (seed, mut model) in small_nets(seeds(160)) {
        // The nets' own safety property seldom fails.
        if let (Model::Functional(system), 0) = (&mut model, seed % 2) {
            system.properties[3].kind = PropertyKind::Safety;
        }
        let explored = explore(&model, &quiet(Some(20_000))).outcome;
        let (found, _) = prove(model.system().unwrap(), None, &quiet(None));
        assert!(
            !matches!(&found.stop, Stop::Fault(why) if why.contains("refused")),
            "seed {seed}: {:?}",
            found.stop
        );
        match (explored.verdict(), found.verdict()) {
            (Verdict::Inconclusive, _) | (_, Verdict::Inconclusive) => {}
            (verdict, same) => {
                assert_eq!(verdict, same, "seed {seed}");
                decided[usize::from(verdict == Verdict::Unsafe)] += 1;
            }
        }
        for (theirs, ours) in explored.properties.iter().zip(&found.properties) {
            let is_known = theirs.result != Judgement::Unknown && ours.result != Judgement::Unknown;
            assert!(!is_known || theirs.result == ours.result, "seed {seed}: {}", ours.name);
            let has_trace =
                (ours.result == Judgement::Holds) == (ours.kind == PropertyKind::Reachable);
            assert_eq!(ours.trace.is_some(), has_trace && ours.result != Judgement::Unknown);
        }
    }
    assert!(decided.iter().all(|&count| count >= 10), "{decided:?}");
}

/// No two facts show this, and no random run is long enough: it takes IC3 either way.
#[test]
fn a_combination_lock_is_opened_or_shown_shut() {
    let nets = |last: &str| {
        let messages: String = (0..10).map(|key| format!("message k{key}\n")).collect();
        let turns: String = (0..9)
            .map(|at| {
                format!(
                    "p{at} -> p{} on k{} if {}\n",
                    at + 1,
                    at * 7 % 10,
                    if at == 8 { last } else { "true" }
                )
            })
            .collect();
        let slips: String = (1..9)
            .map(|at| format!("p{at} -> p0 on k0, k1, k2, k3, k4, k5, k6, k7, k8, k9\n"))
            .collect();
        let toggles: String = [("a", "k1", "k2"), ("b", "k2", "k3"), ("c", "k3", "k1")].map(|(g, one, other)| format!("graph {g} : even | odd\neven -> odd on {one}, {other}\nodd -> even on {one}, {other}\nend\n")).concat();
        let places: Vec<String> = (0..10).map(|at| format!("p{at}")).collect();
        format!("{messages}{toggles}graph Lock : {}\n{turns}{slips}end", places.join(" | "))
    };
    let verdict = |last: &str| {
        let system =
            crate::logic::nets::read_text(&nets(last), "safety shut : never Lock at p9").unwrap();
        prove(&system, None, &quiet(None)).0.verdict()
    };
    assert_eq!(verdict("true"), Verdict::Unsafe);
    assert_eq!(verdict("a at odd and b at odd and c at odd"), Verdict::Safe);
}
