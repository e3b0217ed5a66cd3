//! `check` on stations: each contradiction, with its row.

use super::{Copy, FLANK, JUNCTION, LOOP};

#[test]
fn the_shipped_stations_have_no_contradiction() {
    for station in [JUNCTION, LOOP, FLANK] {
        Copy::of(station).run("check", &[]).exits(0).says("0 contradictions, 0 warnings");
    }
}

#[test]
fn each_fault_of_the_control_table_is_named_with_its_row() {
    let faults = [
        ("AD AE,", "AD AEE,", "unknown track `AEE`"),
        ("S5,P101,", "S5,P101 P11,", "unknown point `P11`"),
        ("3A,S3,", "3A,S33,", "unknown signal `S33`"),
        ("S3,S5", "S3,S55", "unknown destination `S55`"),
        ("AD AE,", "AD AE,3C", "unknown route `3C`"),
        ("S3,S5", "S3,S4", "route 3A is not a path"),
        ("S5,P101,", "S5,,", "route 3A runs over P101, which is missing under `normal`"),
        ("S5,P101,,", "S5,,P101,", "route 3A has P101 the wrong way"),
        ("S5,P101,,", "S5,P101,P101,", "route 3A has P101 under both"),
        ("S5,P101,", "S5,P101 P104,", "P104 is not on route 3A or its overlap"),
        ("AC AD AE", "AD AE", "route 3A runs over AC, which is missing under `clear`"),
        ("AD AE,", "AD AE DR,", "DR is not on route 3A or its overlap"),
        ("AD AE,", "AD AE,4A", "route 3A lists 4A under `conflicts`, but 4A does not list 3A"),
    ];
    for (old, new, fault) in faults {
        Copy::of(JUNCTION)
            .table(old, new)
            .run("check", &[])
            .exits(4)
            .says(fault)
            .says("control-table.csv:4");
    }
}

#[test]
fn each_fault_of_the_release_table_is_named_with_its_row() {
    let faults = [
        ("3A,P101,CM", "P101 is released by CM, which is not on route 3A"),
        ("3A,P102,AD", "route 3A releases P102, which it does not lock"),
        ("3A,P101,AB", "before its train has reached the point"),
        ("3Z,P101,AD", "unknown route `3Z`"),
    ];
    for (row, fault) in faults {
        let station = Copy::of(JUNCTION).edit("release-table.csv", "3A,P101,AD", row);
        station.run("check", &[]).exits(4).says(fault).says("release-table.csv:2");
    }
}

#[test]
fn a_missing_conflict_is_named_and_prove_shows_the_accident() {
    let station = Copy::of(LOOP).without("HW-Main", "HE-Main").without("HE-Main", "HW-Main");
    station.run("check", &[]).exits(4).says("routes HW-Main and HE-Main share Main");
    station.has_accident(&[], "collision.head_on.Main");
}

#[test]
fn an_unknown_name_never_ends_in_safe() {
    let station = Copy::of(LOOP).table("ET East,HE-Main", "ET East Esat,HE-Main");
    station.run("prove", &[]).exits(4).says("the unknown track Esat").says("did you mean `East`");
}

#[test]
fn a_table_that_cannot_be_read_is_refused() {
    for (old, new, fault) in
        [("HW-Loop,HW", "HW-Main,HW", "has two rows"), ("PW PE,,", "* PW,,", "`*` goes after")]
    {
        Copy::of(LOOP).table(old, new).run("prove", &[]).exits(2).says(fault);
    }
}
