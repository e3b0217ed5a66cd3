//! `prove --keep-going` by exploration, from the command line to the checker.

use serde_json::{Value, json};

use super::forgeries::forged;
use super::{faulty_junction, manifest};
use crate::support::{Ran, Scratch};

const NETS: &str = "\
message left
message right
graph Walk : gate | ditch | beyond | lane | bridge | river
  gate -> ditch on left
  ditch -> beyond on left
  gate -> lane on right
  lane -> bridge on right
  bridge -> river on right
end
";

const PROPERTIES: &str = "\
safety dry : never Walk at ditch
safety afloat : never Walk at river
safety near : never Walk at beyond
reachable crosses : Walk at bridge
temporal may_cross : EF Walk at bridge
";

fn walk() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("walk.fpn", NETS).write("walk.props", PROPERTIES);
    scratch
}

fn prove(scratch: &Scratch, options: &[&str]) -> Ran {
    scratch.run(&[&["prove", "walk.fpn", "walk.props"], options].concat())
}

fn results(found: &Value) -> Vec<&str> {
    let properties = found["properties"].as_array().unwrap().iter();
    properties.map(|property| property["result"].as_str().unwrap()).collect()
}

/// `near` could fail only beyond the accident in the ditch.
const ALL: [&str; 6] = ["holds", "fails", "fails", "holds", "holds", "holds"];

#[test]
fn one_accident_hides_no_other_and_no_run_goes_past_its_own() {
    let scratch = walk();
    let first = prove(&scratch, &["--json"]).exits(1).json();
    assert_eq!(results(&first)[1..4], ["fails", "unknown", "unknown"]);
    for scan in ["horizontal", "vertical", "both"] {
        let options = ["--keep-going", "--scan", scan, "--json", "--certificate", "proof"];
        let found = prove(&scratch, &options).exits(1).json();
        assert_eq!(results(&found), ALL);
        assert_eq!([&found["stop"], &found["states"]], [&json!("complete"), &json!(3)]);
        assert_eq!(found["properties"][2]["trace"].as_array().unwrap().len(), 3);
        scratch.verify(&["proof"]).exits(0).says("Fails: dry").says("Fails: afloat");
    }
    for trace in ["proof/traces/dry.trace", "proof/traces/afloat.trace"] {
        scratch.run(&["replay", trace]).exits(1);
    }
    prove(&scratch, &["--keep-going"])
        .says("dry and afloat fail")
        .says("Every property was judged");
    assert!(scratch.read("proof/report.html").contains("Every property was judged"));
}

#[test]
fn the_checker_confirms_what_holds_and_what_fails() {
    let scratch = walk();
    prove(&scratch, &["--keep-going", "--certificate", "proof"]).exits(1);
    let hidden = json!({"name": "afloat", "kind": "safety", "result": "holds"});
    forged(&scratch, |claims, _| claims["properties"][2] = hidden).exits(1).says("[afloat] result");
    forged(&scratch, |claims, _| {
        let step = claims["properties"][1]["trace"][0].clone();
        claims["properties"][3]["result"] = json!("fails");
        claims["properties"][3]["trace"] = json!([step, step]);
    })
    .exits(1)
    .says("the trace of near is not possible");
}

#[test]
fn a_checkpoint_beyond_an_accident_resumes_only_with_the_flag() {
    let scratch = walk();
    let saving = ["--checkpoint", "saved", "--resume", "--json"];
    let cut_short = [&saving[..], &["--keep-going", "--max-states", "2", "--certificate", "proof"]];
    let found = prove(&scratch, &cut_short.concat()).exits(1).json();
    assert_eq!(results(&found)[1..4], ["fails", "unknown", "unknown"]);
    assert_eq!(found["stop"], "state_limit");
    scratch.verify(&["proof"]).exits(0);
    prove(&scratch, &saving).exits(2).says("--keep-going");
    let found = prove(&scratch, &[&saving[..], &["--keep-going"]].concat()).exits(1).json();
    assert_eq!(results(&found), ALL);
}

#[test]
fn a_faulty_station_is_judged_whole_and_by_pairs() {
    let scratch = faulty_junction();
    let command =
        ["prove", "station", "--routes", "1A,3A", "--keep-going", "--certificate", "proof"];
    for more in [&[][..], &["--by-pairs"]] {
        scratch.run(&[&command, more].concat()).exits(1);
        assert!(!results(&manifest(&scratch)).contains(&"unknown"));
        scratch.verify(&["proof"]).exits(0).says("its verdict is unsafe");
    }
}

#[test]
fn the_library_can_keep_going() {
    let scratch = walk();
    let model =
        railproof::load(scratch.path("walk.fpn"), Some(&scratch.path("walk.props"))).unwrap();
    let proof = railproof::prove(&model, &railproof::Options::default().keep_going(true));
    assert_eq!(results(&serde_json::from_str(&proof.to_json()).unwrap()), ALL);
}
