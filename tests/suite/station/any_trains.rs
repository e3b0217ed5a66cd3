//! Any number of trains, of any length.

use super::layouts::station;
use super::{Copy, JUNCTION, LOOP};

const ANY: &[&str] = &["--trains", "any"];

#[test]
fn the_examples_are_proved_whole_with_every_route_run() {
    for example in [LOOP, JUNCTION, "nets/nameche"] {
        let proof = Copy::of(example).run("prove", &[ANY, &["--json"]].concat()).exits(0).json();
        assert_eq!(proof["method"], "induction");
        let properties = proof["properties"].as_array().unwrap().iter();
        let runs: Vec<_> =
            properties.filter(|p| p["name"].as_str().unwrap().starts_with("can_run.")).collect();
        assert!(
            runs.len() >= 8 && runs.iter().all(|run| run["trace"].as_array().unwrap().len() > 2)
        );
    }
}

#[test]
fn a_release_that_suits_only_short_trains_is_found_out() {
    let layout = "line In A J\nline Up U2 U3\npoint W in J stem A normal Up reverse Down\nentry In\nexit U3 Down\nsignal S from In to A\n";
    let station = station(layout, "U,S,U3,W,,A J Up U2 U3,\nD,S,Down,,W,A J Down,\n");
    let station = station.library("points.fpn", " and use not_dead_locked(Tracks = $Tracks)", "");
    let station = station.without("D", "J").without("D", "A");
    station.0.write("s/release-table.csv", "route,point,track\nU,W,U2\n");
    assert!(!station.run("prove", &["--trains", "1"]).stdout.starts_with("unsafe"));
    station.run("prove", ANY).exits(1);
}

#[test]
fn an_accident_is_told_replayed_and_drawn_with_its_trains_named() {
    let station = Copy::of(LOOP).without("HW-Main", "Main");
    let told = station.run("prove", &[ANY, &["--certificate", "proof"]].concat()).exits(1);
    told.says("train 1 arrives on").says("and meets train").says("A way there");
    station.0.verify(&["proof"]).exits(0).says("its verdict is unsafe");
    station.0.run(&["replay", "proof"]).exits(1).says("and meets train");
    let page = station.0.read("proof/report.html");
    assert!(page.contains(">T1<") && page.contains(">T2<") && page.contains("can happen"));
}

#[test]
fn the_report_opens_with_the_hazards_and_ends_with_the_lemmas() {
    let station = Copy::of(LOOP);
    station.run("prove", &[ANY, &["--certificate", "proof"]].concat()).exits(0);
    station.0.verify(&["proof"]).exits(0).says("confirmed the lemmas");
    let page = station.0.read("proof/report.html");
    let order = [
        "SAFE: ",
        "any number of trains",
        "Two trains meet head-on",
        "Appendix: each property",
        "Appendix: lemmas",
        "If section Main has a train",
    ];
    let places = order.map(|words| page.rfind(words).unwrap_or_else(|| panic!("{words}")));
    assert!(places.is_sorted(), "{places:?}");
    station.0.run(&["report", "proof", "-o", "again"]).exits(0);
    station.0.run(&["tree", "proof"]).exits(2).says("no tree of states");
}

#[test]
fn the_faults_apply_to_any_trains_too() {
    for fault in ["--overrun", "--track-failure", "--detection-loss"] {
        Copy::of(LOOP).run("prove", &[ANY, &[fault]].concat()).exits(0);
    }
    Copy::of(JUNCTION).run("prove", &[ANY, &["--track-failure"]].concat()).exits(1);
}

#[test]
fn limits_and_open_properties_are_named() {
    let station = Copy::of(LOOP);
    station
        .run("prove", &[ANY, &["--max-time", "0.001"]].concat())
        .exits(3)
        .says("Raise --max-time");
    station.run("prove", &["--max-states", "10"]).exits(3).says("--trains any");
    station.run("prove", &[ANY, &["--by-pairs"]].concat()).exits(2).says("induction stores none");
    station.0.write("n.fpn", "input a : x | y").write("n.props", "temporal back : AG EF a = x");
    station
        .0
        .run(&["prove", "n.fpn", "n.props", "--method", "induction"])
        .exits(3)
        .says("Left open:\n  back");
}

#[test]
fn the_explorer_agrees_on_trains_that_are_kept_in_the_track() {
    let explored = [ANY, &["--method", "exploration"]].concat();
    Copy::of(LOOP).run("prove", &explored).exits(0).says("every reachable state");
    Copy::of(LOOP).without("HW-Main", "Main").has_accident(&explored, "collision.");
}

#[test]
fn needless_conditions_are_found_by_induction() {
    let layout = "line A B C D\nentry A\nexit D\nsignal S from A to B\nsignal T from B to C\n";
    let station = station(layout, "In,S,T,,,B C,\nOn,T,D,,,C D,\n");
    let found =
        station.run("superfluous", &[ANY, &["--as-given", "--json"]].concat()).exits(4).json();
    let explored = station.run("superfluous", &["--as-given", "--json"]).exits(4).json();
    let verdicts = |found: &serde_json::Value| -> Vec<_> {
        found["conditions"]
            .as_array()
            .unwrap()
            .iter()
            .map(|each| each["result"].to_string())
            .collect()
    };
    assert_eq!(verdicts(&found), verdicts(&explored));
    assert!(verdicts(&found).contains(&"\"needed\"".to_owned()), "{found}");
}
