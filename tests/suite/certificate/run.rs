//! `railproof run`.

use serde_json::{Value, json};

use super::crossing;
use crate::support::{Ran, Scratch, command, finish};

fn typed(scratch: &Scratch, input: &str, args: &[&str]) -> Ran {
    let input = std::fs::File::open(scratch.write("typed", input).path("typed")).unwrap();
    finish(command(&scratch.path(""), args).stdin(input))
}

/// Each step's event and time.
fn timed(scratch: &Scratch, nets: &str, script: &str) -> Value {
    let ran = scratch
        .write("script", script)
        .run(&["run", nets, "--script", "script", "--json"])
        .exits(0)
        .json();
    ran["trace"]
        .as_array()
        .unwrap()
        .iter()
        .map(|step| json!([step["event"], step["milliseconds"]]))
        .collect()
}

#[test]
fn by_hand_it_lists_the_steps_and_saves_a_trace() {
    let scratch = crossing();
    std::fs::create_dir(scratch.path("kept")).unwrap();
    let args = ["run", "unsafe.fpn", "crossing.props", "--save", "kept/mine.trace"];
    typed(&scratch, "1\nidle\nback\nwait 8 s\nstate\nTrain: near -> passing\nreset\nquit\n", &args)
        .exits(1)
        .says("1  Train: away -> near")
        .says("delay expires at 8 s")
        .says("barrier = down");
    scratch
        .run(&["replay", "kept/mine.trace"])
        .exits(1)
        .says("At step 4, safety property protected fails");
    typed(&scratch, "1\n1\n99\n", &args).exits(2).says("no step has the number 99");
    typed(&scratch, "", &["run", "safe.fpn", "--save", "safe.fpn"])
        .exits(2)
        .says("an input of this run");
}

#[test]
fn timers_run_for_their_real_durations() {
    let scratch = crossing();
    let arrives = json!(["approach = occupied", 1000]);
    assert_eq!(
        timed(&scratch, "safe.fpn", "at 1 s: approach = occupied\nwait 7999 ms"),
        json!([arrives])
    );
    assert_eq!(
        timed(&scratch, "safe.fpn", "at 1 s: approach = occupied\nat 20 s: idle"),
        json!([arrives, ["delay expires", 9000], ["idle", 20000]])
    );
}

#[test]
fn start_restarts_a_timer_and_stop_ends_it() {
    let scratch = Scratch::new();
    scratch.write(
        "t.fpn",
        "message go\nmessage halt\ntimer slow 5 s\ntimer quick 2 s\n\
        graph G : a\n a -> a on go do start slow, start quick\n a -> a on halt do stop slow\nend\n",
    );
    assert_eq!(
        timed(&scratch, "t.fpn", "go\nat 1 s go\nat 10 s go\nat 13 s halt\nwait 60 s"),
        json!([
            ["go", 0],
            ["go", 1000],
            ["quick expires", 3000],
            ["slow expires", 6000],
            ["go", 10000],
            ["quick expires", 12000],
            ["halt", 13000]
        ])
    );
}

#[test]
fn a_wrong_script_is_refused_with_its_line() {
    let scratch = crossing();
    scratch.write(
        "blink.fpn",
        "timer t 1 ms\ngraph G : a | b\n a -> b do start t\n b -> a on t expires\nend\n",
    );
    let faults = [
        ("safe.fpn", "idle\nwait 5 minutes", "this is not a time"),
        ("safe.fpn", "wait 5 s\nat 2 s idle", "the clock is at 5 s already"),
        ("safe.fpn", "idle\napproach = free", "approach is free already"),
        ("blink.fpn", "\nwait 100000 s", "past 200000 steps"),
    ];
    for (nets, script, fault) in faults {
        scratch
            .write("script", script)
            .run(&["run", nets, "--script", "script", "--json"])
            .exits(2)
            .says("script:2")
            .says(fault);
    }
}
