//! The layout format.

use super::{Copy, LOOP};
use crate::support::Scratch;

#[test]
fn version_1_still_opens() {
    let station = Copy::of("tests/fixtures/station-1");
    station.run("check", &[]).exits(0);
    assert_eq!(station.failures(&["--routes", "1A-A"], 4), [""; 0]);
}

#[test]
fn each_fault_is_refused_with_its_line() {
    let faults = [
        ("layout 1", "layout 2", 1, "version 2 of the layout format"),
        ("layout 1", "", 2, "expected `layout 1` as the first line"),
        ("station \"Passing loop\"", "station \"Passing", 2, "never closed"),
        ("line WT Loop", "lin WT Loop", 8, "did you mean `line`"),
        ("line WT Loop", "line WT WT Loop", 8, "cannot join itself"),
        ("line WT Loop", "line WT Lop", 8, "`WT` does not lead to `Lop`"),
        ("line WT Loop ET", "line WT Loop Main", 8, "joins 3 sections but holds no point"),
        ("exit West East", "exit West WT", 12, "holds a point"),
        ("exit West East", "exit West Main", 12, "both ends of `Main`"),
        ("normal Main reverse Loop", "normal Main reverse Main", 14, "two legs here"),
        ("stem LX ", "", 14, "expected `stem`"),
        ("point PE", "point PW", 15, "`PW` is already taken"),
        ("Road in LX", "Road in XL", 17, "did you mean `LX`"),
        ("from West to LX", "from West to WT", 19, "`West` does not lead to `WT`"),
        ("LX home", "LX hoem", 19, "did you mean `home`"),
        ("ME from Main to ET starter", "ME from Main", 21, "give the direction"),
    ];
    for (old, new, line, fault) in faults {
        let station = Copy::of(LOOP).edit("layout.txt", old, new);
        station.run("check", &[]).exits(2).says(fault).says(&format!("layout.txt:{line}:"));
    }
    let station = Copy::of(LOOP).edit("layout.txt", "entry West East", "");
    station.run("prove", &[]).exits(2).says("no entry");
    station
        .edit("layout.txt", "exit West", "exit")
        .run("prove", &[])
        .exits(2)
        .says("`West` leads nowhere");
}

#[test]
fn no_edit_of_a_layout_causes_a_panic() {
    let (station, mut random) = (Copy::of("tests/fixtures/station-1"), fastrand::Rng::with_seed(4));
    let text = station.0.read("s/layout.txt");
    let words: Vec<&str> = text.split(' ').collect();
    for _ in 0..100 {
        let mut edited = words.clone();
        edited[random.usize(..words.len())] = words[random.usize(..words.len())];
        station.0.write("s/layout.txt", edited.join(" "));
        let ran = station.run("check", &[]);
        assert!([0, 2, 4].contains(&ran.code), "{}\n{}", edited.join(" "), ran.stderr);
    }
}

pub fn station(layout: &str, rows: &str) -> Copy {
    let scratch = Scratch::new();
    scratch.write("s/layout.txt", format!("layout 1\n{layout}"));
    scratch.write(
        "s/control-table.csv",
        format!("route,signal,destination,normal,reverse,clear,conflicts\n{rows}"),
    );
    Copy(scratch)
}

#[test]
fn names_may_be_keywords_or_hold_any_sign() {
    let layout = "line away end $R for\nentry away\nexit for\nsignal use from away to end\nsignal \"a'[b\" from $R to for";
    station(layout, "idle,use,a'[b,,,end $R,\n{$N},a'[b,for,,,for,\n").run("prove", &[]).exits(0);
}

#[test]
fn a_route_opens_the_signals_that_it_runs_past() {
    let layout = "line A B C D\nentry A\nexit D\nsignal S from A to B\nsignal T from B to C shunt";
    let rows = "R,S,D,,,B C D,\n";
    station(layout, rows).run("prove", &[]).exits(0);
    // Passing the shunting signal must not let the train off as running at sight.
    station(layout, rows).without("R", "D").has_accident(&[], "collision.rear_end.D");
}

#[test]
fn only_a_calling_on_route_may_lead_into_occupied_track() {
    let layout = |kind| format!("line A B C\nentry A\nbuffer C\nsignal S from A to B {kind}");
    station(&layout("calling-on"), "R,S,C,,,,\n").run("prove", &[]).exits(0).says("runs at sight");
    station(&layout("home"), "R,S,C,,,,\n").has_accident(&[], "collision.rear_end");
}

#[test]
fn trains_start_on_a_ring_and_leave_by_an_outside_section() {
    let ring = "line A B C A\nentry A to B\nsignal S from A to B\nsignal T from B to C";
    station(ring, "1,S,T,,,B,\n2,T,S,,,C A,\n").run("prove", &[]).exits(0);
    let edge = "line W A E\noutside W E\nsignal S from W to A\nsignal T from A to E";
    let edge = format!("{edge}\nsignal U from E to A");
    station(&edge, "1,S,T,,,A,3\n2,T,E,,,,\n3,U,W,,,A,1\n").run("prove", &[]).exits(0);
}

#[test]
fn a_train_sent_to_the_wrong_platform_is_off_its_route() {
    let station = Copy::of(LOOP).table("HW-Loop,HW,LE,,PW PE", "HW-Loop,HW,LE,PW,PE");
    station.has_accident(&[], "off_route.HW-Loop");
}
