//! Relay interlockings: the import of the drawing, and proofs of the circuits.

use super::assert_has_lines;
use crate::support::{Ran, Scratch, project};

const EXAMPLE: &str = "nets/relay-junction";

/// The example's own files under `in`, with some text of its root file replaced, imported to `out`.
#[track_caller]
fn edited(edits: &[(&str, &str)]) -> (Scratch, Ran) {
    let scratch = Scratch::new();
    let mut text = scratch.copy(EXAMPLE, "in").read("in/junction.trk");
    for (old, new) in edits {
        assert!(text.contains(old), "no `{old}` in the example");
        text = text.replace(old, new);
    }
    let ran =
        scratch.write("in/junction.trk", text).run(&["import", "in/junction.trk", "-o", "out"]);
    (scratch, ran)
}

fn drawn(layout: &str, circuits: &str) -> (Scratch, Ran) {
    let scratch = Scratch::new();
    scratch
        .write("in.trk", format!("(route \"Drawn\" #\\D 0 north)\n(layout {layout})\n{circuits}"));
    let ran = scratch.run(&["import", "in.trk", "-o", "out"]);
    (scratch, ran)
}

fn failures(proof: &Ran) -> Vec<String> {
    let properties = proof.json()["properties"].as_array().unwrap().clone();
    let failed = properties.iter().filter(|property| property["result"] == "fails");
    failed.map(|property| property["name"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn the_example_is_what_its_files_import_to() {
    let (scratch, ran) = edited(&[]);
    ran.exits(0).says("(NXSYS): 4 sections, 1 point, 2 signals.");
    for file in ["layout.txt", "binding.txt", "junction.trk", "standard.trk"] {
        let shipped = std::fs::read_to_string(project(&format!("{EXAMPLE}/{file}"))).unwrap();
        assert_eq!(scratch.read(&format!("out/{file}")), shipped, "{file}");
    }
    let again = ["import", "in/junction.trk", "-o", "out"];
    scratch.run(&again).exits(0);
    scratch.write("out/standard.trk", "; mended").run(&again).exits(2).says("--force");
}

#[test]
fn the_example_is_safe_and_its_certificate_holds_the_circuits() {
    let (scratch, _) = edited(&[]);
    scratch
        .run(&["prove", "out", "--certificate", "proof"])
        .exits(0)
        .says("order of the NXSYS simulator");
    assert_eq!(scratch.read("proof/inputs/out/standard.trk"), scratch.read("in/standard.trk"));
    scratch.verify(&["proof"]).exits(0);
    scratch.run(&["prove", "out", "--trains", "any"]).exits(0);
}

#[test]
fn a_cut_contact_gives_an_accident_in_the_words_of_the_circuits() {
    for (old, new, accident) in [
        ("ahead 103T 105T", "ahead 103T", "collision.rear_end.T105"),
        ("(approach-locking 2 101T)", "(approach-locking 2 t)", "derailment"),
        ("(relay 4R 4PBS 5RWC)", "(relay 4R 4PBS 5RWZ)", "derailment"),
    ] {
        let (scratch, _) = edited(&[(old, new)]);
        let proof = scratch.run(&["prove", "out", "--json", "--keep-going"]).exits(1);
        assert!(
            failures(&proof).iter().any(|name| name.starts_with(accident)),
            "{new}: {}",
            proof.stdout
        );
    }
    let (scratch, _) = edited(&[("ahead 103T 105T", "ahead 103T")]);
    scratch
        .run(&["prove", "out"])
        .exits(1)
        .says("the operator presses")
        .says("AS drops (junction.trk:");
}

#[test]
fn points_answer_a_control_relay_that_picks_for_an_instant() {
    // 9A is up only until 9B has picked.
    let flash = "(relay 9A 0CPB !9B) (relay 9B 0CPB)
        (relay 5RWZ (or 9A (and 4PBS 5LS) (and 5RWZ 9HOLD))) (relay 5NWZ (or 5NWZ 5LS))
        (relay 5NWC 5NWZ 5NWP) (relay 5RWC 5RWZ 5RWP)";
    let (scratch, _) = edited(&[("(points 5 2PBS 4PBS)", flash)]);
    scratch.write("steps.txt", "0CPB = up\n5NWP = down\n5NWP = up\n0CPB = down\n");
    scratch
        .run(&["run", "out", "--script", "steps.txt"])
        .exits(0)
        .says("5RWZ picks")
        .says("5RWZ drops");
}

#[test]
fn circuits_that_never_rest_are_unsafe() {
    let (scratch, _) = edited(&[("(relay 2R ", "(relay 9BUZZ !105T !9BUZZ) (relay 2R ")]);
    let proof = scratch.run(&["prove", "out", "--json"]).exits(1);
    assert_eq!(failures(&proof), ["stable"]);
}

#[test]
fn an_undriven_relay_and_a_stray_file_get_warnings() {
    let (scratch, ran) = edited(&[("(relay 4R 4PBS", "(relay 4R !4LS 4PBS")]);
    ran.exits(0).says("4LS (junction.trk:27)");
    let checked = scratch.write("out/old.trk", "(relay 4LS)").run(&["check", "out"]);
    checked
        .says("relay 4LS is read but never driven")
        .says("junction.trk:27")
        .says("nothing includes");
}

#[test]
fn dwarfs_call_ons_and_fixed_reds_become_signals_of_their_kinds() {
    let (scratch, ran) = drawn(
        "(path (ij 1 0 0) (tc 1) (ij 2 100) (tc 2) (ij 3 200) (tc 3) (ij 4 300) (tc 0) (ij 5 320))
         (path (ij 8 0 20) 300 (ij 9 300 40))
         (signal 1 (GYR) ID 11) (signal 2 12 R (GYR GYR Y)) (signal 3 14 L (YR) NOSTOP) (signal 4 R (RZR))",
        "(relay 11H 1T) (relay 12H 2T) (relay 12HV 12H) (relay 12CO 12COPB) (relay 14H 14PB)",
    );
    ran.exits(0);
    let layout = [
        "outside line1",
        "signal S11 from line1 to T1",
        "signal CO12 from T1 to T2 calling-on",
        "signal S14 from T3 to T2 shunt",
        "entry T3 to T2",
        "signal S4 from T3",
        "buffer T3",
    ];
    assert_has_lines(&scratch.read("out/layout.txt"), &layout);
    let binding = [
        "signal S11 proceed: 11H = up",
        "signal S12 proceed: 12HV = up",
        "signal S4 proceed: false",
    ];
    assert_has_lines(&scratch.read("out/binding.txt"), &binding);
}

#[test]
fn tracks_that_cross_on_the_screen_get_a_diamond_where_trains_collide() {
    for (circuit, diamond) in [(2, "diamond X1 in T2 joins"), (5, "diamond X1 across T2")] {
        let layout = format!(
            "(path (ij 1 0 50) (tc 1) (ij 2 40) (tc 2) (ij 3 60) (tc 3) (ij 4 100))
             (path (ij 5 50 0) (tc 4) (ij 6 50 40) (tc {circuit}) (ij 7 50 60) (tc 6) (ij 8 50 100))
             (signal 2 R (GYR) NOSTOP) (signal 6 B (GYR) NOSTOP)"
        );
        let (scratch, ran) = drawn(&layout, &format!("(relay 2H 2T 3T) (relay 6H {circuit}T 6T)"));
        ran.exits(0);
        assert!(
            scratch.read("out/layout.txt").contains(diamond),
            "{}",
            scratch.read("out/layout.txt")
        );
        for trains in ["2", "any"] {
            let proof = scratch.run(&["prove", "out", "--json", "--trains", trains]).exits(1);
            assert!(failures(&proof).iter().any(|name| name.starts_with("collision.crossing")));
        }
    }
}

#[test]
fn a_drawing_that_is_not_track_is_refused_and_nothing_is_written() {
    let line = "(path (ij 1 0 0) (tc 1) (ij 2 10) (tc 2) (ij 3 20) (ij 4 30))";
    for (layout, cause) in [
        ("(path (ij 1 0 0) (tc 1) (switch stem 5 0 10) (ij 2 20))", "no path uses the REVERSE leg"),
        ("(path (0 0) (switch stem 5 0 10) 20) (path (switch normal 5 0) (9 9))", "two paths use"),
        ("(path (ij 1 0 0) (tc 1) 10 (tc 2) (ij 2 20))", "where there is no joint"),
        (&format!("{line} (signal 9 L (GYR))"), "no path has a joint 9"),
        (&format!("{line} (signal 2 T (GYR))"), "must pick one of the segments"),
        (&format!("{line} (signal 3 L (GYR))"), "are one track circuit"),
        (
            "(path (0 0) (tc 1) (ij 1 9) (tc 2) (ij 2 19) (tc 1) 30) (signal 1 L (GYR))",
            "in two pieces",
        ),
    ] {
        let (scratch, ran) = drawn(layout, "");
        ran.exits(2).says(cause).says("in.trk:2");
        assert!(!scratch.path("out").exists());
    }
}
