//! Which routes can be set together.

use serde_json::json;

use super::ssi::edited;
use crate::support::railproof;

#[test]
fn nameche_has_the_published_sets() {
    let json = railproof(&["compat", "nets/nameche", "--json"]).exits(0).json();
    let sets = json["compatible_sets"].as_object().unwrap();
    let sizes: Vec<_> =
        sets.iter().map(|(size, sets)| (&**size, sets.as_array().unwrap().len())).collect();
    assert_eq!(sizes, [("2", 48), ("3", 32)]);
    assert!(sets["3"].as_array().unwrap().contains(&json!(["R_CM_043", "R_GYM_425", "R_KM_423"])));
    assert_eq!((&json["needlessly_apart"], &json["against_the_layout"]), (&json!([]), &json!([])));
}

#[test]
fn routes_kept_apart_without_cause_are_marked() {
    let edits =
        [("*Q_R(FM_424)", "xs,", "xs, R_CM_043 xs,"), ("*Q_R(CM_043)", "xs,", "xs, R_FM_424 xs,")];
    let scratch = edited("nets/nameche", "nameche.ssi", &edits);
    let run =
        |more: &[&str]| scratch.run(&[&["compat", "s", "--trains", "1"], more].concat()).exits(0);
    assert_eq!(run(&["--json"]).json()["needlessly_apart"], json!([["R_CM_043", "R_FM_424"]]));
    run(&[]).says("47 pairs").says("would allow them together:\n  R_CM_043  R_FM_424");
    run(&["--format", "csv"]).says("R_CM_043,no,,yes,no,no (the layout allows it),");
    run(&["--format", "sets-csv"]).says("2,R_CM_044 R_FM_424");
}

#[test]
fn an_unsafe_station_still_gets_its_table() {
    let edit = ("*Q_R(GYM_425)", ",\n       U_IR(03M) f", "");
    let ran = edited("nets/nameche", "nameche.ssi", &[edit])
        .run(&["compat", "s", "--trains", "1", "--json"]);
    assert_eq!(ran.exits(1).json()["against_the_layout"], json!([["R_FM_424", "R_GYM_425"]]));
}

#[test]
fn a_limit_gives_no_table() {
    let json =
        railproof(&["compat", "nets/nameche", "--json", "--max-states", "50"]).exits(3).json();
    assert!(json["complete"] == false && json["compatible_sets"].is_null());
    railproof(&["compat", "nets/examples/junction.fpn"]).exits(2).says("not a station folder");
}
