//! The search, held against the explorer.

use super::{quiet, seeds, small_nets};
use crate::explore::{Settings, explore};
use crate::induction::prove;
use crate::kernel::model::{Judgement, Model, PropertyKind, Stop, Verdict};

#[test]
fn induction_never_contradicts_the_explorer() {
    let (mut decided, mut beyond_an_accident) = ([0; 2], 0);
    for (seed, mut model) in small_nets(seeds(200)) {
        // The nets' own safety property seldom fails.
        if let (Model::Functional(system), 0) = (&mut model, seed % 2) {
            system.properties[3].kind = PropertyKind::Safety;
        }
        let keep_going = seed % 4 < 2;
        let explored = explore(&model, &Settings { keep_going, ..quiet(Some(20_000)) }).outcome;
        let (found, _) = prove(model.system().unwrap(), &Settings { keep_going, ..quiet(None) });
        assert!(!matches!(&found.stop, Stop::Fault(_)), "seed {seed}: {:?}", found.stop);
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
            beyond_an_accident +=
                usize::from(is_known && !has_trace && found.verdict() == Verdict::Unsafe);
        }
    }
    assert!(decided.iter().all(|&count| count >= 10), "{decided:?}");
    assert!(beyond_an_accident >= 5, "{beyond_an_accident}");
}

/// No two facts show this, and no random run is long enough.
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
        prove(&system, &quiet(None)).0.verdict()
    };
    assert_eq!(verdict("true"), Verdict::Unsafe);
    assert_eq!(verdict("a at odd and b at odd and c at odd"), Verdict::Safe);
}
