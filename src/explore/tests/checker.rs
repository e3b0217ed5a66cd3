//! The kernel's check held against the plain search, on random nets.

use std::sync::Arc;

use super::{encoded, models, plain_search, search};
use crate::kernel::certificate::nets::{self, FlatNets};
use crate::kernel::certificate::{
    Certificate, Manifest, Results, STATES_FILE, Scope, postulates, trees,
};
use crate::kernel::check::{self, Checking, Given, States, first_with};
use crate::kernel::flaw::{Flaw, StepFlaw, TraceFlaw};
use crate::kernel::interpreter::{Interpreter, Moment};
use crate::kernel::model::{Model, Outcome, StateTree, Stop, Trace};
use crate::logic::nets::read_text;
use crate::verifier::route_conditions;

const CHECKING: Checking<'_> = Checking { threads: 2, progress: &|_| {} };

pub fn check(model: &Model, outcome: &Outcome, tree: &StateTree) -> Result<(), Flaw> {
    let scope = Scope { model: String::new(), properties: None, options: None, by_pairs: false };
    let results = Results::new(model, outcome);
    let manifest = Manifest::new(scope, results, postulates(model), outcome.omissions.clone());
    let texts = model.system().into_iter().flat_map(|system| FlatNets::of(system).0);
    let files = nets::FILES.into_iter().zip(texts.map(String::into_bytes));
    let files = files.chain([(STATES_FILE, [&trees::HEADER[..], &encoded(tree)].concat())]);
    let files = files.map(|(name, bytes)| (name.to_owned(), Arc::new(bytes))).collect();
    let certificate = Certificate { written: serde_json::json!(manifest), manifest, files };
    let net = if let Model::PlaceTransition(net) = model { Some(net) } else { None };
    check::certificate(&certificate, &Given { net, watched: &route_conditions }, &CHECKING)
}

#[test]
fn the_kernel_accepts_what_a_plain_search_finds() {
    for (seed, model) in models(0..200) {
        let Some((outcome, tree, _)) = plain_search(&model) else { continue };
        assert_eq!(check(&model, &outcome, &tree), Ok(()), "seed {seed}");
    }
}

#[test]
fn the_kernel_names_the_flaw_of_each_wrong_proof() {
    let nets = "message m graph G : a | b | c | d a -> b on m b -> c on m c -> d on m end";
    let model = Model::Functional(read_text(nets, "safety short : never G at d").unwrap());
    let (outcome, tree, _) = search(&model, true).unwrap();
    let with_tree = |bytes: &[u8]| check(&model, &outcome, &StateTree::from_bytes(bytes).unwrap());
    assert_eq!(with_tree(&[1, 0, 1, 0, 0]), Ok(()));
    let step = |state, flaw| Err(Flaw::Step { state, step: 0, flaw });
    assert_eq!(with_tree(&[1, 0, 0]), step(1, StepFlaw::LeavesTheTree));
    assert_eq!(with_tree(&[1, 0, 1, 0, 1, 0, 0]), step(2, StepFlaw::StoredButBreaks));
    assert_eq!(with_tree(&[1, 0]), Err(Flaw::Incomplete { expanded: 1, states: 2 }));
    assert_eq!(with_tree(&[2, 0, 0]), Err(Flaw::NoSuchEdge { parent: 0, step: 1, child: 1 }));
    assert_eq!(with_tree(&[1, 0, 1, 0, 1, 0, 1, 0, 0]), Err(Flaw::SameStates(3, 4)));

    let with_outcome = |change: &dyn Fn(&mut Outcome)| {
        let mut changed = outcome.clone();
        change(&mut changed);
        check(&model, &changed, &tree)
    };
    for (steps, flaw) in [(2, TraceFlaw::ShowsNothing), (4, TraceFlaw::Impossible)] {
        let trace = Some(Trace { steps: vec![0; steps], loops_to: None });
        let found = with_outcome(&|outcome| outcome.properties[1].trace.clone_from(&trace));
        assert_eq!(found, Err(Flaw::Trace { property: "short".into(), flaw }));
    }
    let untrue = with_outcome(&|outcome| outcome.stop = Stop::NothingExplored);
    assert_eq!(untrue, Err(Flaw::UntrueStop("nothing_explored")));
    let miscounted = with_outcome(&|outcome| outcome.counts.transitions += 1);
    assert!(matches!(miscounted, Err(Flaw::Misstated { place, .. }) if place == "transitions"));
}

#[test]
fn a_condition_read_on_many_states_means_what_it_means_on_each() {
    let mut late_firsts = 0;
    for (seed, model) in models(0..400) {
        let Interpreter::Functional(nets) = Interpreter::for_judged_targets(&model) else {
            continue;
        };
        let Some((_, tree, _)) = plain_search(&model) else { continue };
        let states = States::rebuild(&model, &tree, &CHECKING).unwrap();
        for (&(index, condition, _), truth) in
            nets.skipped.iter().flat_map(|c| [(c, false), (c, true)])
        {
            let has_it =
                |&n: &u32| Moment::of(&states.get(n)).satisfies(nets.system, condition) == truth;
            for start in (0..states.len()).step_by(7).take(12) {
                let first = (start..states.len()).find(has_it);
                let found = first_with(
                    nets.system,
                    &[(index, condition, truth)],
                    &states,
                    start..states.len(),
                );
                assert_eq!(found, Vec::from_iter(first), "seed {seed}");
                late_firsts += usize::from(first > Some(start));
            }
        }
    }
    assert!(late_firsts > 100, "{late_firsts}");
}
