//! Which conditions safety needs.

use serde_json::Value;

use super::ssi::edited;
use crate::support::{Ran, Scratch};

const NETS: &str = "input a : off | set  input b : off | set  input c : off | set  input d : off | set
output gate : shut | open
message push
graph Gate : waiting | done
  waiting -> done on push if a = set and not (b = set or c = set) and (a = set or c = set and d = set) do gate := open
end";
const HAZARD: &str =
    "safety wrong : never gate = open and before(gate = shut and (a = off or b = set))";

fn judge(properties: &str, more: &[&str]) -> Ran {
    let scratch = Scratch::new();
    scratch
        .write("n.fpn", NETS)
        .write("n.props", properties)
        .run(&[&["superfluous", "n.fpn", "n.props"], more].concat())
}

fn conditions(json: &Value, result: &str) -> Vec<String> {
    let chosen = json["conditions"].as_array().unwrap().iter().filter(|c| c["result"] == result);
    chosen
        .map(|c| format!("{} / {} / {}", c["owner"], c["condition"], c["under"]).replace('"', ""))
        .collect()
}

#[test]
fn each_part_of_a_condition_is_judged_alone() {
    let json = judge(HAZARD, &["--json"]).exits(4).json();
    let all = json["conditions"].as_array().unwrap().iter();
    let all: Vec<_> = all
        .map(|c| (c["condition"].as_str().unwrap(), c["trace"].as_array().map(Vec::len)))
        .collect();
    let wanted = [
        ("a = set", None),
        ("b != set", Some(3)),
        ("c != set", None),
        ("a = set or (c = set and d = set)", None),
        ("c = set", None),
        ("d = set", None),
    ];
    assert_eq!(all, wanted);
    judge(HAZARD, &[]).says("one at a time").says("1 needed, 5 not needed under these postulates");
}

#[test]
fn a_functional_property_cannot_hide_the_accident() {
    let properties = "functional early : never gate = open and before(gate = shut and b = set)
        observer Opened : no | rightly | wrongly  no -> wrongly if gate = open and b = set  no -> rightly if gate = open end
        safety late : never before(Opened at wrongly)";
    let json = judge(properties, &["--json"]).json();
    assert_eq!(conditions(&json, "needed"), ["Gate: waiting -> done / b != set / as given"]);
}

#[test]
fn nothing_is_judged_without_a_proof_of_the_whole() {
    judge("safety no : never gate = open", &[]).exits(1).says("no condition was judged");
    judge(HAZARD, &["--max-states", "3"]).exits(3).says("no condition was judged");
    judge("reachable yes : gate = open", &[]).exits(2).says("no safety property");
}

#[test]
fn a_limit_leaves_a_condition_undecided() {
    let scratch = Scratch::new();
    let inputs: String = (0..8)
        .map(|n| format!("message m{n} graph G{n} : a | b  a -> b on m{n} if Lock at open end\n"))
        .collect();
    scratch.write(
        "n.fpn",
        format!("{inputs} output o : x | y graph Lock : shut | open shut -> open if o = y end"),
    );
    scratch.write("n.props", "safety s : never o = y");
    let json = scratch
        .run(&["superfluous", "n.fpn", "n.props", "--json", "--max-states", "20"])
        .exits(3)
        .json();
    assert_eq!(
        (conditions(&json, "undecided").len(), conditions(&json, "not needed").len()),
        (1, 8)
    );
}

#[test]
fn an_overlap_is_needed_against_overrun_and_an_added_track_is_not_needed() {
    let scratch = Scratch::new();
    let layout = "layout 1\nline A B C D\nentry A\nexit D\nsignal S1 from A to B\nsignal S2 from B to C\nsignal S3 from C to D";
    let table = "route,signal,destination,normal,reverse,clear,conflicts\n1,S1,S2,,,B C,\n2,S2,S3,,,C D,\n3,S3,D,,,D B,";
    scratch.write("s/layout.txt", layout).write("s/control-table.csv", table);
    let json = scratch.run(&["superfluous", "s", "--json"]).exits(4).json();
    let needed = conditions(&json, "needed");
    assert!(needed.contains(&"route 1 / clear B / as given".to_owned()), "{needed:?}");
    assert!(needed.contains(&"route 1 / clear C / with overrun".to_owned()), "{needed:?}");
    assert!(conditions(&json, "not needed").contains(&"route 3 / clear B / null".to_owned()));
    let json = scratch.run(&["superfluous", "s", "--json", "--as-given"]).exits(4).json();
    assert!(conditions(&json, "not needed").contains(&"route 1 / clear C / null".to_owned()));
}

#[test]
fn ssi_is_judged_test_by_test() {
    let json = edited("tests/fixtures/ssi-1", "data.ssi", &[])
        .run(&["superfluous", "s", "--json", "--as-given"])
        .json();
    assert!(conditions(&json, "needed").contains(&"*S_R(S_B) / T_B c / as given".to_owned()));
    assert!(conditions(&json, "not needed").contains(&"*Q_R(S_B) / P_1 cfn / null".to_owned()));
}
