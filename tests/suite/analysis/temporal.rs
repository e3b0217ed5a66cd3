//! Temporal properties in a property file, with their evidence.

use serde_json::{Value, json};

use crate::support::Scratch;

/// The train may circle between `b` and `c` for ever, or end in `d`.
const TRAIN: &str = "environment T : a | b | c | d  a -> b  b -> c  c -> b  c -> d end\n";

fn judged(formula: &str, code: i32) -> Value {
    let scratch = Scratch::new();
    scratch
        .write("n.fpn", "output lamp : off | lit")
        .write("n.props", format!("{TRAIN}temporal t : {formula}"));
    scratch.run(&["prove", "n.fpn", "n.props", "--json"]).exits(code).json()["properties"][1]
        .clone()
}

fn steps(property: &Value) -> Option<usize> {
    property["trace"].as_array().map(Vec::len)
}

#[test]
fn a_failure_comes_with_a_trace_or_a_loop_where_one_exists() {
    assert_eq!(steps(&judged("AG (T at b implies AX T at c) and AG EF T at b", 4)), Some(3));
    let missed = judged("AF T at d", 4);
    assert_eq!((steps(&missed), &missed["loops_to"]), (Some(3), &json!(1)));
    assert_eq!(steps(&judged("A [T at a or T at b U T at d]", 4)), Some(2));
    assert_eq!(steps(&judged("EF lamp = lit", 4)), None);
}

#[test]
fn a_possibility_comes_with_its_witness() {
    assert_eq!(steps(&judged("E [not T at d U T at c]", 0)), Some(2));
    assert_eq!(steps(&judged("AG EF T at d", 0)), None);
}

#[test]
fn a_path_ends_at_a_deadlock() {
    judged("AG (T at d implies (AX false) and (not EX true) and EG T at d)", 0);
}

#[test]
fn a_limit_leaves_a_temporal_property_unknown() {
    let scratch = Scratch::new();
    let inputs: String = (0..12).map(|n| format!("input i{n} : off | set\n")).collect();
    scratch.write("n.fpn", inputs).write("n.props", "temporal t : EF i0 = set");
    let json =
        scratch.run(&["prove", "n.fpn", "n.props", "--json", "--max-states", "5"]).exits(3).json();
    assert_eq!(json["properties"][1]["result"], "unknown");
}
