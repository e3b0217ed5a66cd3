//! Induction on logic whose names say nothing, and what it says when it is stuck.

use super::renamed::scrambled;
use super::{BOUND, Copy, FLANK, JUNCTION, LOOP};
use crate::support::Scratch;

const ANY: [&str; 2] = ["--trains", "any"];

#[test]
fn the_examples_are_proved_without_hints_with_and_without_their_tables() {
    for example in [LOOP, JUNCTION, FLANK] {
        let station = Copy::of(example);
        station.run("generate", &["-o", "nets"]).exits(0);
        let nets = scrambled(&station.0.read("nets/station.fpn"), &mut fastrand::Rng::with_seed(1));
        station.0.write("s/logic.fpn", nets);
        station.run("prove", &ANY).exits(0);
        for table in ["s/control-table.csv", "s/release-table.csv"].map(|own| station.0.path(own)) {
            if table.exists() {
                std::fs::remove_file(table).unwrap();
            }
        }
        station.run("prove", &ANY).exits(0);
    }
}

#[test]
fn with_keep_going_both_methods_judge_every_property_alike() {
    let station = Copy::of(BOUND).edit("supplier.fpn", "on S1_TJR expires", "");
    let results = |how: &[&str]| {
        let options =
            [&ANY[..], how, &["--keep-going", "--json", "--certificate", "proof"]].concat();
        let found = station.run("prove", &options).exits(1).json();
        station.0.verify(&["proof"]).exits(0);
        let properties = found["properties"].as_array().unwrap().iter();
        Vec::from_iter(properties.map(|own| format!("{} {}", own["name"], own["result"])))
    };
    let proved = results(&[]);
    assert_eq!(proved, results(&["--method", "exploration"]));
    assert!(proved.iter().filter(|own| own.ends_with("\"fails\"")).count() > 1, "{proved:?}");
    assert!(proved.iter().all(|own| !own.ends_with("\"unknown\"")), "{proved:?}");
}

/// A counter of forty bits does run over, but no search will see it.
#[test]
fn a_search_that_gives_up_says_where_and_what_to_try() {
    let bit = |at: usize| {
        let next = at + 1;
        format!(
            "event carry{next}\ngraph Bit{at} : zero | one\nzero -> one on carry{at}\none -> zero on carry{at} do emit carry{next}\nend\n"
        )
    };
    let scratch = Scratch::new();
    scratch.write("n.fpn", "message carry0\n".to_owned() + &String::from_iter((0..40).map(bit)));
    scratch.write("n.props", "safety room : never Bit39 at one");
    let ran =
        scratch.run(&["prove", "n.fpn", "n.props", "--method", "induction", "--max-time", "2"]);
    ran.exits(3)
        .says("  room\n")
        .says("`carry0` would break")
        .says("Graphs: Bit")
        .says("What to try:");
}

#[test]
fn aiger_is_refused_where_it_cannot_be_written() {
    let station = Copy::of(BOUND);
    let export = |words: &[&str]| station.0.run(&[&["export", "--to", "aiger"], words].concat());
    export(&["s", "--json"]).exits(2).says("name a file with -o");
    station.run("prove", &["--certificate", "tree"]).exits(0);
    export(&["tree", "-o", "a.aig"]).exits(2).says("it has no lemmas");
    station.run("prove", &[&ANY[..], &["--certificate", "proof"]].concat()).exits(0);
    export(&["proof", "--overrun", "-o", "a.aig"]).exits(2).says("give no others");
    export(&["proof", "-o", "proof/report.html", "--force"])
        .exits(2)
        .says("part of the certificate");
    for model in ["proof", "s"] {
        export(&[model, "-o", "a.aig"]).exits(0);
        assert!(std::fs::read(station.0.path("a.aig")).unwrap().starts_with(b"aig "));
    }
}
