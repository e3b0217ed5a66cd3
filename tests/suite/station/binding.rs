//! The binding file: logic under other names is proved unedited, and nothing unbound passes unsaid.

use super::{BOTH_METHODS, BOUND, Copy};

fn bound(old: &str, new: &str) -> Copy {
    Copy::of(BOUND).edit("binding.txt", old, new)
}

fn logic(old: &str, new: &str) -> Copy {
    Copy::of(BOUND).edit("supplier.fpn", old, new)
}

#[test]
fn the_example_is_safe_and_its_certificate_holds_the_binding() {
    for how in BOTH_METHODS {
        let station = Copy::of(BOUND);
        let told = station.run("prove", &[how, &["--certificate", "c"]].concat()).exits(0);
        told.says("Bound 4 sections by `section {section} free: {section}_TPR = up`")
            .says("The binding ignores S1_lamp")
            .says("Inputs that do not start at their true values")
            .says("within 90 s, the station's stopping time");
        station.0.verify(&["c", "--against", "s"]).exits(0).says("inputs/s/binding.txt");
        assert!(station.0.read("c/report.html").contains("push.{signal}, push.{destination}"));
        let station = station.edit("binding.txt", "ignore *_lamp", "ignore *");
        station.0.verify(&["c", "--against", "s"]).exits(1).says("binding.txt differs");
    }
}

#[test]
fn the_first_version_of_the_format_opens() {
    Copy::of("tests/fixtures/binding-1").run("prove", &[]).exits(0);
}

#[test]
fn bound_logic_survives_faults_of_equipment() {
    for how in BOTH_METHODS {
        Copy::of(BOUND)
            .run("prove", &[how, &["--detection-loss", "--track-failure"]].concat())
            .exits(0);
    }
}

#[test]
fn each_cut_contact_is_found_through_the_binding() {
    for (old, new, hazard) in [
        ("if 21_RKR = up and AB", "if AB", "off_route.1B"),
        (" and BC_TPR = up do", " do", "collision.rear_end.BC"),
        ("timing -> free on S1_TJR expires", "timing -> free", "derailment.moving.P21"),
    ] {
        let station = logic(old, new).edit("supplier.fpn", "  B.clear -> timing if", "  # ");
        station.has_accident(&[], hazard);
        station.run("prove", &["--trains", "any"]).exits(1);
    }
}

#[test]
fn an_exact_line_turns_one_polarity() {
    let turned = |text: String| {
        text.replace("BC_TPR = up", "BC_TPR = gone")
            .replace("BC_TPR = down", "BC_TPR = up")
            .replace("= gone", "= down")
    };
    let station = Copy::of(BOUND);
    station.0.write("s/supplier.fpn", turned(station.0.read("s/supplier.fpn")));
    assert_ne!(station.run("prove", &[]).code, 0);
    station
        .edit("binding.txt", "\nsignal", "\nsection BC occupied: BC_TPR = up\nsignal")
        .run("prove", &[])
        .exits(0);
}

#[test]
fn check_lists_what_is_unbound_with_near_names() {
    let station = Copy::of(BOUND);
    station.0.write("s/binding.txt", "binding 1\n");
    station
        .run("check", &[])
        .exits(2)
        .says("the nets have no output for point `P21`")
        .says("did you mean `AA_TPR`? write `section AA free: AA_TPR = VALUE`")
        .says("did you mean `S1_HR`?")
        .says("nothing is bound to the output `21_NWR`");
    let misspelt = Copy::of(BOUND);
    misspelt
        .0
        .write("s/supplier.fpn", misspelt.0.read("s/supplier.fpn").replace("AA_TPR", "AA_TRP"));
    misspelt.run("check", &[]).says("no variable `AA_TPR`").says("AA_TRP").says("binding.txt:2");
    assert_ne!(misspelt.run("prove", &[]).code, 0);
}

#[test]
fn what_is_left_over_in_the_logic_stops_safe_where_it_could_hide_an_accident() {
    bound("ignore *_lamp", "").run("prove", &[]).exits(4).says("may work a signal").says("S1_lamp");
    let aspects = || logic("S1_HR   : down | up", "S1_HR : down | up | flashing");
    aspects().run("prove", &[]).exits(4).says("the values down, flashing of S1_HR");
    aspects()
        .edit("binding.txt", "proceed: {signal}_HR = up", "stop: {signal}_HR = down")
        .run("prove", &[])
        .exits(0);
    bound("route {route} request", "# ")
        .run("prove", &[])
        .exits(4)
        .says("whether asking for route 1B sets that route");
}

/// With its reverse call misspelt, the normal one must not be taken for a single wire.
#[test]
fn half_of_two_wires_is_not_one_wire() {
    bound("{n}_RWR", "{n}_RW").run("prove", &[]).exits(2).says("no variable `21_RW`");
    let blind = bound("point P{n} detected reverse", "# ");
    assert_ne!(blind.run("prove", &[]).says("never detect point `P21` reverse").code, 0);
}

#[test]
fn a_faulty_binding_is_refused_at_its_line() {
    for (line, cause) in [
        ("sektion AA free: AA_TPR = up", "did you mean `section`?"),
        ("section AA clear: AA_TPR = up", "one of `free:`, `occupied:`"),
        ("section AA free AA_TPR = up", "one of `free:`"),
        ("section AX free: AA_TPR = up", "the station has no section `AX`"),
        ("section AA free: AA_TRP = up", "no variable `AA_TRP`"),
        ("section AA free: AA_TPR = high", "`AA_TPR` has no `high`"),
        ("section AA free: S1_HR = up", "`S1_HR` is not an input"),
        ("section AA free: AA_TPR = up or AB_TPR = up", "must be one `INPUT = VALUE`"),
        ("section {s} occupied: {s}_TPR = up", "two different values of one input"),
        ("section {s} free: {s}_TPR = down", "two lines bind section A"),
        ("section A{a}{b} free: AA_TPR = up", "one placeholder"),
        ("section A{a} free: {b}_TPR = up", "unknown placeholder"),
        (
            "signal S1 proceed: S1_HR = up and AB_TPR = up",
            "may read only what the logic itself sets",
        ),
        ("signal S1 proceed: (S1_HR = up", "expected `)`"),
        ("signal S1 at-sight: true", "does not apply to signal S1"),
        ("signal S1 release: S1_TJ", "no timer `S1_TJ`"),
        ("point P21 detected reverse: 21_NKR = up", "by the same value"),
        (
            "point P21 detected reverse: 21_NKR = down",
            "exactly one value for a point that is not detected",
        ),
        ("route 1A request: \"push.S1", "never closed"),
    ] {
        let ran = bound("ignore *_lamp", &format!("ignore *_lamp\n{line}")).run("prove", &[]);
        assert!(ran.code == 2 && ran.stderr.contains(cause), "{line}\n{}", ran.stderr);
        assert!(ran.stderr.contains("binding.txt:"), "{line}\n{}", ran.stderr);
    }
    bound("ignore", "section AC free: AB_TPR = up\nignore")
        .run("prove", &[])
        .exits(2)
        .says("bound to both AB and AC");
    bound("binding 1", "binding 2").run("prove", &[]).exits(2).says("this release reads version 1");
    let deep = format!("signal S1 proceed: {}\nignore", "(".repeat(100_000));
    bound("ignore", &deep).run("check", &[]).exits(2).says("nested at most");
    let alone = Copy::of(BOUND);
    std::fs::remove_file(alone.0.path("s/supplier.fpn")).unwrap();
    alone.run("prove", &[]).exits(2).says("no *.fpn, *.ssi or *.trk to bind");
}

#[test]
fn the_logic_may_use_the_railways_own_names() {
    for how in BOTH_METHODS {
        let station = Copy::of(BOUND);
        let text = station
            .0
            .read("s/supplier.fpn")
            .replace("S1_RLR", "Driver.S1")
            .replace("Panel", "Machine.P21");
        let more = "indicator Train1 : no | yes\nindicator Occupant.AB : no | yes\ngeneric lies(P) { true }\n";
        station.0.write("s/supplier.fpn", text + more);
        let lit = "Driver.S1 at A.clear or Driver.S1 at B.clear";
        let station = station.edit("binding.txt", "{signal}_HR = up", lit).edit(
            "binding.txt",
            "*_lamp",
            "S1_*",
        );
        station.run("prove", &[how, &["--certificate", "c"]].concat()).exits(0);
        station.0.verify(&["c"]).exits(0);
        station.edit("supplier.fpn", "on S1_TJR expires", "").run("prove", how).exits(1);
    }
}
