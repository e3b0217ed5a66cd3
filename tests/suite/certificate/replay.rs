//! `railproof replay`.

use serde_json::json;

use super::{NETS, certified, faulty_junction};
use crate::support::project;

const TRACE: &str = "proof/traces/protected.trace";

#[test]
fn a_certificate_or_its_trace_file_needs_nothing_else() {
    let scratch = certified("unsafe.fpn");
    ["unsafe.fpn", "crossing.props"]
        .iter()
        .for_each(|file| std::fs::remove_file(scratch.path(file)).unwrap());
    let whole = scratch
        .run(&["replay", "proof"])
        .exits(1)
        .says("Crossing: closed -> open (inputs/unsafe.fpn:9)");
    let whole = whole
        .says("barrier: down -> up")
        .says("At step 4, safety property protected fails: a train meets the road");
    assert_eq!(scratch.run(&["replay", TRACE]).exits(1).stdout, whole.stdout);
    scratch.run(&["replay", "proof", "--property", "passes"]).exits(0).says("passes is satisfied");
    scratch
        .run(&["replay", "proof", "--property", "protcted"])
        .exits(2)
        .says("did you mean `protected`");
    certified("safe.fpn").run(&["replay", "proof"]).exits(0).says("no trace of a failure");
}

#[test]
fn against_other_nets_it_says_what_has_become_of_the_accident() {
    let scratch = certified("unsafe.fpn");
    scratch.run(&["replay", TRACE, "safe.fpn"]).exits(0).says("It no longer happens");
    // Every step number changes, and the meaning does not.
    scratch.write(
        "still.fpn",
        format!("message first\ninput more : a | b\n{}", scratch.read("unsafe.fpn")),
    );
    scratch
        .run(&["replay", "proof", "still.fpn", "crossing.props"])
        .exits(1)
        .says("The accident still happens");
    scratch.write("stuck.fpn", NETS.replace(" do barrier := down", ""));
    scratch
        .run(&["replay", TRACE, "stuck.fpn"])
        .exits(0)
        .says("stops being possible at step 3")
        .says("`barrier = down` does not hold");
    let json = scratch.run(&["replay", TRACE, "stuck.fpn", "--json"]).exits(0).json();
    assert_eq!((&json["still_happens"], &json["stops"]["step"]), (&json!(false), &json!(3)));
}

#[test]
fn a_trace_can_be_edited_or_written_by_hand() {
    let scratch = certified("unsafe.fpn");
    let replay = |text: &str| {
        scratch.write("mine.trace", text).run(&[
            "replay",
            "mine.trace",
            "unsafe.fpn",
            "crossing.props",
        ])
    };
    replay("\u{feff}a train comes\r\n\r\ndelay  expires # late\r\nTrain:near->passing\r\nreset")
        .exits(1)
        .says("At step 4");
    replay("approach = occupied\nrest\n")
        .exits(2)
        .says("mine.trace:2")
        .says("did you mean `reset`");
    replay("railproof trace 2\n").exits(2).says("format version 2");
    replay("").exits(2).says("holds no trace");
    scratch
        .write("mine.trace", "reset\n")
        .run(&["replay", "mine.trace"])
        .exits(2)
        .says("does not say which nets");
    scratch.write(TRACE, scratch.read(TRACE).replace("delay expires", ""));
    scratch.run(&["replay", TRACE]).exits(2).says("step 2 is not possible");
}

#[test]
fn a_station_is_replayed_with_the_options_of_its_proof() {
    let scratch = faulty_junction();
    let corrected = project("nets/double-junction");
    for options in [&["--routes", "1A,3A"][..], &["--routes", "1A,3A", "--by-pairs"]] {
        scratch.run(&[&["prove", "station", "--certificate", "proof"], options].concat()).exits(1);
        scratch.run(&["replay", "proof"]).exits(1).says("passes S3");
        scratch.run(&["replay", "proof", "station"]).exits(1).says("The accident still happens");
        scratch.run(&["replay", "proof", &corrected]).exits(0).says("stops being possible");
    }
}
