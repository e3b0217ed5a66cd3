//! The kernel's check held against the plain search, on random nets.

use std::sync::Arc;

use super::{encoded, models, plain_search};
use crate::kernel::certificate::nets::{self, FlatNets};
use crate::kernel::certificate::{
    Certificate, Manifest, Results, STATES_FILE, Scope, postulates, trees,
};
use crate::kernel::check::{self, Checking, States, first_with};
use crate::kernel::interpreter::{Interpreter, Moment};
use crate::kernel::model::Model;

const CHECKING: Checking<'_> = Checking { threads: 2, progress: &|_| {} };

#[test]
fn the_kernel_accepts_what_a_plain_search_finds() {
    for (seed, model) in models(0..200) {
        let Some((outcome, tree, _)) = plain_search(&model) else { continue };
        let scope =
            Scope { model: String::new(), properties: None, station: None, by_pairs: false };
        let results = Results::new(&model, &outcome);
        let manifest = Manifest::new(scope, results, postulates(&model), outcome.omissions);
        let texts = model.system().into_iter().flat_map(|system| FlatNets::of(system).0);
        let files = nets::FILES.into_iter().zip(texts.map(String::into_bytes));
        let files = files.chain([(STATES_FILE, [&trees::HEADER[..], &encoded(&tree)].concat())]);
        let files = files.map(|(name, bytes)| (name.to_owned(), Arc::new(bytes))).collect();
        let certificate = Certificate { written: serde_json::json!(manifest), manifest, files };
        let net = if let Model::PlaceTransition(net) = &model { Some(net) } else { None };
        assert_eq!(check::certificate(&certificate, net, &CHECKING), Ok(()), "seed {seed}");
    }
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
