//! The double junction of Moller and others, with the paper's faults.

use super::{Copy, JUNCTION};

#[test]
fn the_published_tables_are_safe() {
    let result = Copy::of(JUNCTION).run("prove", &["--json"]).exits(0).json();
    assert_eq!((&result["states"], &result["deadlocks"]), (&3_404_992.into(), &0.into()));
}

#[test]
fn scenario_1_without_driving_rules_gives_a_collision() {
    Copy::of(JUNCTION).has_accident(&["--ignore-signals"], "collision.rear_end");
}

#[test]
fn scenario_3_with_a_track_missing_gives_a_collision() {
    Copy::of(JUNCTION).without("3A", "AC").has_accident(&[], "collision.rear_end.AC");
}

#[test]
fn scenario_4_with_a_point_the_wrong_way_gives_a_derailment() {
    let station = Copy::of(JUNCTION).table("3A,S3,S5,P101,,", "3A,S3,S5,,P101,");
    let told = station.run("prove", &[]).exits(1).says("derailment.against.P103");
    told.says("route 3A is set").says("train 1 passes S3 into AB").says("P103 lies against it");
}

#[test]
fn scenario_5_with_an_early_release_gives_a_derailment() {
    let station = Copy::of(JUNCTION).edit("release-table.csv", "16A,P102,BY", "16A,P102,DR");
    station.has_accident(&[], "derailment.moving.P102");
}

#[test]
fn without_dead_locking_p102_moves_under_a_train() {
    let station =
        Copy::of(JUNCTION).library("points.fpn", "use tracks_clear(Tracks = $Tracks)", "true");
    station.run("prove", &[]).exits(1).says("P102 moves under train 1").says("route 3B is set");
}

#[test]
fn without_a_release_table_locks_end_behind_the_train() {
    let station =
        Copy::of(JUNCTION).library("points.fpn", "use tracks_clear(Tracks = $Tracks)", "true");
    std::fs::remove_file(station.0.path("s/release-table.csv")).unwrap();
    assert_eq!(station.failures(&["--routes", "3A,3B,4A,16A"], 4), [""; 0]);
}

fn without_exits() -> Copy {
    Copy::of(JUNCTION).without_exits()
}

/// What a train runs over, less each route's first track where the route before has that as its
/// overlap: no second train can then reach the signal while the first is on it.
const DEPENDED_ON: [(&str, &str); 7] = [
    ("1A", "AA"),
    ("3A", "P101 AC AD"),
    ("3B", "P101 P103 P104 AC BW1 BW2 CM"),
    ("4A", "P102 P103 P104 BW2 BW1 BX BY"),
    ("8A", "BU"),
    ("16A", "P102 BX BY"),
    ("19A", "DP"),
];

#[test]
fn every_cell_that_a_train_depends_on_is_needed_in_the_whole_and_by_pairs() {
    assert_eq!(without_exits().failures(&["--by-pairs"], 4), [""; 0]);
    for (route, names) in DEPENDED_ON {
        for name in names.split_whitespace() {
            let station = without_exits().without(route, name);
            for how in [&[][..], &["--by-pairs"]] {
                assert_eq!(station.run("prove", how).code, 1, "{route} without {name} {how:?}");
            }
        }
    }
}

#[test]
fn every_overlap_is_needed_only_once_trains_overrun() {
    let overlaps = [
        ("1A", "AB", "1A,3A"),
        ("3A", "AE", "3A,5A"),
        ("3B", "CL", "3B,17A"),
        ("4A", "BZ", "4A,2A"),
        ("8A", "BV", "8A,4A"),
        ("16A", "BZ", "16A,2A"),
        ("19A", "DR", "19A,16A"),
    ];
    for (route, track, routes) in overlaps {
        let overrun = ["--routes", routes, "--overrun"];
        assert_eq!(Copy::of(JUNCTION).failures(&overrun, 4), [""; 0]);
        let station = Copy::of(JUNCTION).without(route, track);
        assert_eq!(station.failures(&overrun[..2], 4), [""; 0]);
        station.has_accident(&overrun, &format!("collision.rear_end.{track}"));
    }
}

#[test]
fn a_release_table_trusts_its_track_circuits() {
    let options = ["--routes", "4A,16A", "--track-failure"];
    Copy::of(JUNCTION).run("prove", &options).exits(1).says("the track circuit of BY fails");
}

#[test]
fn a_needless_track_point_or_conflict_is_a_finding() {
    let routes = ["--routes", "3A,16A,4A"];
    for (old, new) in
        [("AD AE,", "AD AE DR,"), ("P101,,AB", "P101 P102,,AB"), ("AD AE,", "AD AE,16A")]
    {
        let failures = Copy::of(JUNCTION).table(old, new).failures(&routes, 4);
        assert!(failures.contains(&"needless_refusal.3A".to_owned()), "{new}: {failures:?}");
    }
    let declared = Copy::of(JUNCTION).table("P101,,AB AC AD AE", "P101 P102*,,AB AC AD AE DR*");
    assert_eq!(declared.failures(&routes, 4), [""; 0]);
}

#[test]
fn a_partial_proof_says_what_it_left_out() {
    let station = Copy::of(JUNCTION);
    station.run("prove", &["--routes", "3A,4A"]).exits(4).says("1A, 2A, 3B, 5A, 8A, 16A, 17A, 19A");
    station.run("prove", &["--routes", "3C"]).exits(2).says("no route `3C`");
}
