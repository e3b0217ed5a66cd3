//! `railproof tree`.

use serde_json::{Value, json};

use super::{PROPERTIES, certified, crossing, faulty_junction, manifest};

#[test]
fn a_state_has_its_values_path_steps_and_properties() {
    let scratch = crossing();
    scratch
        .write("crossing.props", format!("{PROPERTIES}temporal can_pass : EX Train at passing\n"));
    scratch.run(&["prove", "safe.fpn", "crossing.props", "--certificate", "proof"]).exits(4);
    let state = scratch.run(&["tree", "proof", "--state", "2", "--json"]).exits(0).json();
    let column = |list: &str, key: &str| {
        state[list].as_array().unwrap().iter().map(|entry| entry[key].clone()).collect::<Value>()
    };
    assert_eq!(
        state["values"],
        json!({"approach": "occupied", "barrier": "down", "Crossing": "closed", "Train": "near", "delay": "stopped"})
    );
    assert_eq!(column("path", "event"), json!(["approach = occupied", "delay expires"]));
    assert_eq!(column("steps", "target"), json!([3, 2, 2]));
    assert_eq!(column("properties", "value"), json!([true, true, false, true]));
    scratch
        .run(&["tree", "proof", "--where", "Train=passing"])
        .exits(0)
        .says("Matching: 1")
        .says("State 3");
}

#[test]
fn the_whole_tree_prints_as_lines_or_dot() {
    let scratch = certified("safe.fpn");
    let states = manifest(&scratch)["states"].as_u64().unwrap() as usize;
    let lines = scratch.run(&["tree", "proof", "--format", "jsonl"]).exits(0).stdout;
    let lines: Vec<Value> = lines.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!(
        (lines.len(), &lines[1]["parent"], &lines[1]["event"]),
        (states, &json!(0), &json!("Train: away -> near"))
    );
    let dot = scratch.run(&["tree", "proof", "--format", "dot"]).exits(0).stdout;
    assert_eq!(dot.matches(" -> s").count(), states - 1);
}

#[test]
fn wrong_questions_are_refused() {
    let scratch = certified("unsafe.fpn");
    scratch.run(&["tree", "proof", "--state", "3"]).exits(0).says("not stored, breaking protected");
    scratch.run(&["tree", "proof", "--state", "99"]).exits(2).says("there is no state 99");
    scratch.run(&["tree", "proof", "--where", "barier=up"]).exits(2).says("did you mean `barrier`");
    scratch.run(&["tree", "proof", "--where", "barrier=shut"]).exits(2).says("it has up, down");
}

#[test]
fn each_part_has_a_tree() {
    let scratch = faulty_junction();
    scratch
        .run(&["prove", "station", "--by-pairs", "--routes", "1A,3A", "--certificate", "proof"])
        .exits(1);
    scratch.run(&["tree", "proof"]).exits(2).says("--part");
    let state = scratch.run(&["tree", "proof", "--part", "3A,1A", "--json"]).exits(0).json();
    assert_eq!(state["states"], manifest(&scratch)["parts"][2]["states"]);
}
