//! `init`, `generate`, and finished nets in a station folder.

use serde_json::Value;

use super::{Copy, LOOP};
use crate::support::Scratch;

/// What two proofs of one model must agree on.
fn essence(result: &Value) -> Vec<String> {
    let keys = ["verdict", "states", "transitions", "depth", "postulates", "omissions"];
    let judged = result["properties"].as_array().unwrap().iter();
    let judged = judged.map(|property| format!("{} {}", property["name"], property["result"]));
    keys.map(|key| result[key].to_string()).into_iter().chain(judged).collect()
}

#[test]
fn the_starter_station_is_safe_and_overwrites_nothing() {
    let scratch = Scratch::new();
    scratch.run(&["init", "mine"]).exits(0).says("railproof prove mine");
    scratch.run(&["prove", "mine"]).exits(0);
    scratch.write("mine/layout.txt", "my work").run(&["init", "mine"]).exits(2);
    assert_eq!(scratch.read("mine/layout.txt"), "my work");
}

#[test]
fn generated_files_prove_to_the_same_result() {
    let cases = [
        (Copy::of(LOOP), &["--overrun"][..]),
        (Copy::of(LOOP), &["--routes", "HW-Main"]),
        (Copy::of(LOOP).without("HW-Main", "WT"), &[]),
        (Copy::of(LOOP).library("routes.fpn", "$Approach = occupied", "false"), &[]),
    ];
    for (station, options) in cases {
        let whole = station.run("prove", &[options, &["--json"]].concat());
        for form in [&[][..], &["--generic"]] {
            station.run("generate", &[options, form, &["-o", "out"]].concat()).exits(0);
            let again = station.0.run(&["prove", "out/station.fpn", "out/station.props", "--json"]);
            assert_eq!(essence(&again.exits(whole.code).json()), essence(&whole.json()));
        }
    }
}

#[test]
fn generate_replaces_only_its_own_files() {
    let station = Copy::of(LOOP);
    station.run("generate", &["-o", "s"]).exits(2);
    station.run("generate", &["-o", "out"]).exits(0);
    station.0.write("out/notes.txt", "mine");
    station.run("generate", &["-o", "out"]).exits(2);
    assert_eq!(station.0.read("out/notes.txt"), "mine");
}

/// The passing loop with its generated nets in place of its table.
fn with_nets() -> Copy {
    let station = Copy::of(LOOP);
    station.run("generate", &["-o", "out"]).exits(0);
    station.0.write("s/mine.fpn", station.0.read("out/station.fpn"));
    std::fs::remove_file(station.0.path("s/control-table.csv")).unwrap();
    station
}

#[test]
fn finished_nets_meet_the_same_trains() {
    let states =
        |station: Copy| station.run("prove", &["--json"]).exits(0).json()["states"].clone();
    assert_eq!(states(with_nets()), states(Copy::of(LOOP)));
    assert_eq!(with_nets().failures(&["--by-pairs"], 4), [""; 0]);
}

#[test]
fn finished_nets_must_keep_to_the_names() {
    let station = with_nets().edit("mine.fpn", "Main : free | occupied", "Main : occupied | free");
    station.run("prove", &[]).exits(2).says("`input Main : free | occupied`");
    let station = with_nets().edit("layout.txt", "crossing Road", "couple PW PE\ncrossing Road");
    station.run("prove", &[]).exits(2).says("must work it as `PW`");
    let station = with_nets().edit("layout.txt", "point PE", "point P2");
    station.run("prove", &[]).exits(2).says("no output for point `P2`");
}

#[test]
fn a_property_file_adds_to_the_generated_ones() {
    let station = Copy::of(LOOP);
    station.0.write("mine.props", "safety no_crossing : never Main = occupied and Loop = occupied");
    assert_eq!(station.failures(&["mine.props"], 1), ["no_crossing"]);
}

#[test]
fn a_folder_that_is_no_station_says_what_it_lacks() {
    let station = Copy::of(LOOP);
    for file in ["control-table.csv", "layout.txt"] {
        std::fs::remove_file(station.0.path(&format!("s/{file}"))).unwrap();
        station.run("prove", &[]).exits(2).says(&format!("has no {file}"));
    }
}
