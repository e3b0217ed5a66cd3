//! `prove --by-pairs`.

use serde_json::json;

use super::{Copy, JUNCTION, LOOP};

#[test]
fn a_sound_station_is_never_called_safe() {
    for station in [JUNCTION, LOOP] {
        Copy::of(station).run("prove", &["--by-pairs"]).exits(4).says("three or more routes");
        assert_eq!(Copy::of(station).failures(&["--by-pairs", "--overrun"], 4), [""; 0]);
    }
}

#[test]
fn only_routes_that_can_touch_are_paired() {
    let result = Copy::of(JUNCTION).run("prove", &["--by-pairs", "--json"]).json();
    let has =
        |routes| result["parts"].as_array().unwrap().iter().any(|part| part["routes"] == routes);
    assert!(has(json!(["1A"])) && has(json!(["3B", "16A"])) && has(json!(["1A", "3A"])));
    assert!(!has(json!(["1A", "19A"])) && !has(json!(["3A", "16A"])));
}

#[test]
fn an_accident_is_told_with_its_part_whatever_the_threads() {
    let station = Copy::of(JUNCTION).edit("release-table.csv", "16A,P102,BY", "16A,P102,DR");
    let run = |threads| station.run("prove", &["--by-pairs", "--threads", threads]).exits(1);
    let told = run("1").says("4A + 16A: derailment").says("train 1 passes S16 into DR");
    assert_eq!(told.stdout, run("3").stdout);
}

#[test]
fn one_certificate_covers_all_parts() {
    let station = Copy::of(LOOP);
    station.run("prove", &["--by-pairs", "--certificate", "proof"]).exits(4);
    station.0.run(&["verify", "proof"]).exits(0);
}

#[test]
fn a_limit_leaves_parts_unfinished() {
    let station = Copy::of(LOOP);
    for limit in [["--max-states", "50"], ["--max-time", "0"]] {
        station
            .run("prove", &[&["--by-pairs"][..], &limit].concat())
            .exits(3)
            .says("Unfinished parts");
    }
    station.run("prove", &["--max-states", "50"]).exits(3).says("--by-pairs");
}

#[test]
fn it_takes_only_a_station() {
    let station = Copy::of(LOOP);
    station.0.run(&["prove", "s/layout.txt", "--by-pairs"]).exits(2).says("needs a station folder");
    station.run("prove", &["mine.props", "--by-pairs"]).exits(2).says("cannot take one");
}
