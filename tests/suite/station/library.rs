//! Each interlocking function, broken in a station's own copy of the library, lets its hazard in.

use super::{Copy, FLANK, JUNCTION, LOOP};

const OVERRUN: &[&str] = &["--overrun"];

fn broken(file: &str, old: &str, new: &str) -> Copy {
    Copy::of(LOOP).library(file, old, new)
}

fn rigid(station: &str) -> Copy {
    let station = Copy::of(station).table("conflicts", "conflicts,release");
    let rows = station.0.read("s/control-table.csv").replace('\n', ",rigid\n");
    station.0.write("s/control-table.csv", rows.replacen(",rigid", "", 1));
    station
}

#[test]
fn the_library_keeps_the_passing_loop_safe_under_every_postulate() {
    let all_failures = ["--track-failure", "--detection-loss", "--overrun", "--trains", "1"];
    for options in [&[][..], OVERRUN, &["--detection-loss"], &["--trains", "3"], &all_failures] {
        Copy::of(LOOP).run("prove", options).exits(0);
    }
    rigid(LOOP).run("prove", OVERRUN).exits(0);
    Copy::of(FLANK).run("prove", OVERRUN).exits(0);
}

#[test]
fn route_setting() {
    let station = broken("routes.fpn", "and use tracks_clear(Tracks = $Clear)", "");
    let station = station.library("signals.fpn", "use tracks_clear(Tracks = $Clear)", "true");
    station.has_accident(&[], "collision");
    station.run("prove", &[]).says("own library/routes.fpn takes the place of the built-in one");
}

#[test]
fn cancelling() {
    broken("routes.fpn", "do emit aspect.$Signal, emit cancelled", "do emit cancelled")
        .has_accident(&[], "derailment");
}

#[test]
fn point_command() {
    let station = broken("points.fpn", "$P := $Position, ", "");
    assert!(station.failures(&[], 4).contains(&"can_run.HW-Loop".to_owned()));
    let station = station.library("signals.fpn", "and use points_detected(Points = $Points)", "");
    station.has_accident(&["--routes", "HW-Loop"], "off_route.HW-Loop");
}

#[test]
fn point_detection() {
    broken("points.fpn", " and $P.detected = $Position", "").has_accident(&[], "derailment.moving");
}

#[test]
fn point_locking() {
    broken("points.fpn", "lock.$Rival.$P = free", "true").has_accident(&[], "derailment");
}

#[test]
fn flank_protection() {
    let station = Copy::of(FLANK).library("points.fpn", ", for Point in $Flank { $Point }", "");
    station.has_accident(OVERRUN, "collision.crossing.J");
    let station = Copy::of(FLANK).without("A", "Trap*");
    station.run("prove", &[]).exits(0);
    station.has_accident(OVERRUN, "collision.crossing.J");
}

#[test]
fn overlaps() {
    let station = broken("transit.fpn", " on overlap.$R expires, $Berth = free", "");
    station.run("prove", &[]).exits(0);
    station.has_accident(OVERRUN, "derailment");
    Copy::of(LOOP).without("HW-Loop", "PE").has_accident(OVERRUN, "derailment");
}

#[test]
fn signal_proving() {
    broken("signals.fpn", "use tracks_clear(Tracks = $Clear)", "true")
        .has_accident(&[], "collision.head_on");
}

#[test]
fn signal_replacement() {
    let station = broken("routes.fpn", "do emit aspect.$Signal, emit entered", "do emit entered");
    station.has_accident(&["--routes", "HW-Main"], "collision.rear_end");
}

#[test]
fn approach_locking_and_its_delay() {
    broken("routes.fpn", "$Approach = occupied", "false").has_accident(&[], "derailment");
    broken("routes.fpn", " on release.$R expires", "").has_accident(&[], "derailment");
}

#[test]
fn sectional_release() {
    // The whole release runs off as soon as the train is past the signal.
    broken("transit.fpn", " and $Track = free", "").has_accident(&[], "derailment");
}

#[test]
fn rigid_release() {
    let station = rigid(JUNCTION);
    std::fs::remove_file(station.0.path("s/release-table.csv")).unwrap();
    let routes = ["--routes", "4A,16A"];
    assert_eq!(station.failures(&routes, 4), [""; 0]);
    station
        .library("transit.fpn", "$Track, []]", "$Track, $Points]")
        .has_accident(&routes, "derailment");
}

#[test]
fn direction_locking() {
    broken("routes.fpn", "all Graph in $Opposing { $Graph at idle }", "true")
        .has_accident(&[], "collision.head_on");
}

#[test]
fn the_level_crossing() {
    broken("crossings.fpn", " and use tracks_clear(Tracks = $Approach)", "")
        .has_accident(&[], "crossing_open.Road");
    let station = Copy::of(LOOP).edit("layout.txt", "Road in LX", "Road in LX approach West");
    station.has_accident(&[], "crossing_open.Road");
}
