//! `keep_going`, held against a plain search that drops each accident's step and goes on.

use super::*;
use crate::kernel::model::{Claim, Condition, Ctl, Judgement, Paths, Property};

fn keeping_on(scan: Scan, threads: usize, states: Option<u64>) -> Settings {
    Settings { keep_going: true, ..settings(scan, threads, states) }
}

/// Nets with an accident after the initial step, and what a plain search finds of them.
fn unsafe_models(
    seeds: std::ops::Range<u64>,
) -> impl Iterator<Item = (u64, Model, Outcome, StateTree)> {
    seeds.filter_map(|seed| {
        let mut model = random::functional(seed);
        if let Model::Functional(system) = &mut model {
            system.properties[3].kind = PropertyKind::Safety;
        }
        let (outcome, tree, _) = search(&model, true)?;
        let is_wanted = outcome.verdict() == Verdict::Unsafe && outcome.counts.states > 0;
        is_wanted.then_some((seed, model, outcome, tree))
    })
}

#[test]
fn every_scan_judges_every_property_and_the_kernel_agrees() {
    let (mut compared, mut hidden_failures) = (0, 0);
    for (seed, model, outcome, tree) in unsafe_models(5000..5400) {
        for scan in [Scan::Horizontal, Scan::Vertical, Scan::Both] {
            let found = explore(&model, &keeping_on(scan, 1 + seed as usize % 3, None));
            assert_eq!(found.outcome, outcome, "seed {seed}");
            assert_eq!(encoded(&found.tree), encoded(&tree), "seed {seed}");
        }
        assert_eq!(outcome.stop, Stop::Complete, "seed {seed}");
        assert!(outcome.properties.iter().all(|own| own.result != Judgement::Unknown));
        assert_eq!(checker::check(&model, &outcome, &tree), Ok(()), "seed {seed}");
        let mut temporal = model.clone();
        if let Model::Functional(system) = &mut temporal {
            let stays = Ctl::Next(Paths::Some, Ctl::Atom(Condition::Constant(true)).into());
            let claim = Claim::Temporal(Ctl::Globally(Paths::All, stays.into()));
            let (name, kind) = ("goes_on".to_owned(), PropertyKind::Temporal);
            system.properties.push(Property { name, kind, claim, says: None, span: None });
        }
        let judged = crate::analysis::prove(&temporal, &keeping_on(Scan::Horizontal, 1, None));
        assert_eq!(judged.outcome.stop, Stop::Complete, "seed {seed}");
        assert_eq!(checker::check(&temporal, &judged.outcome, &judged.tree), Ok(()), "seed {seed}");
        let first = explore(&model, &settings(Scan::Horizontal, 1, None)).outcome;
        let pairs = first.properties.iter().zip(&outcome.properties);
        hidden_failures += pairs
            .filter(|(first, all)| {
                first.result == Judgement::Unknown && all.result == Judgement::Fails
            })
            .count();
        compared += 1;
    }
    assert!(compared > 40 && hidden_failures > 10, "{compared}, {hidden_failures}");
}

#[test]
fn a_limit_hides_no_accident_and_the_scan_resumes_to_the_same_result() {
    let mut past_an_accident = 0;
    for (seed, model, outcome, tree) in unsafe_models(5400..5600) {
        for scan in [Scan::Horizontal, Scan::Vertical, Scan::Both] {
            let (mut latest, mut limit) = (Latest::default(), 1);
            let found = loop {
                let settings = keeping_on(scan, 1 + limit as usize % 2, Some(limit));
                let found = explore_from(&model, &settings, latest.0.take(), &mut latest);
                assert_eq!(
                    checker::check(&model, &found.outcome, &found.tree),
                    Ok(()),
                    "seed {seed}"
                );
                if found.outcome.stop != Stop::StateLimit {
                    break found;
                }
                assert!(latest.0.iter().all(|work| work.snapshot.fits(&model)), "seed {seed}");
                let is_unsafe = found.outcome.verdict() == Verdict::Unsafe;
                if scan == Scan::Horizontal {
                    let first = explore(&model, &Settings { keep_going: false, ..settings });
                    assert_eq!(is_unsafe, first.outcome.stop == Stop::Unsafe, "seed {seed}");
                }
                past_an_accident += usize::from(is_unsafe);
                limit = limit * 2 + 1;
            };
            assert_eq!(found.outcome, outcome, "seed {seed}");
            assert_eq!(encoded(&found.tree), encoded(&tree), "seed {seed}");
        }
    }
    assert!(past_an_accident > 50, "{past_an_accident}");
}
