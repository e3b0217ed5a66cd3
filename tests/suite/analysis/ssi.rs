//! SSI data: Namêche, the errors that the paper seeds, and what the reader refuses.

use serde_json::Value;

use crate::support::{Ran, Scratch, project, railproof};

/// Each edit replaces the first `old` that follows `after`.
pub fn edited(station: &str, file: &str, edits: &[(&str, &str, &str)]) -> Scratch {
    let scratch = Scratch::new();
    let path = format!("s/{file}");
    let mut text = scratch.copy(station, "s").read(&path);
    for (after, old, new) in edits {
        let start = text.find(after).expect(after);
        let at = start + text[start..].find(old).expect(old);
        text.replace_range(at..at + old.len(), new);
    }
    scratch.write(&path, text);
    scratch
}

fn nameche(edits: &[(&str, &str, &str)]) -> Ran {
    edited("nets/nameche", "nameche.ssi", edits).run(&["prove", "s", "--json"])
}

fn fork(old: &str, new: &str) -> Ran {
    edited("tests/fixtures/ssi-1", "data.ssi", &[("", old, new)]).run(&["prove", "s", "--json"])
}

#[track_caller]
fn failure(ran: Ran, name: &str) -> Value {
    let json = ran.json();
    let failing = json["properties"].as_array().unwrap().iter().filter(|p| p["result"] == "fails");
    let names: Vec<_> = failing.clone().map(|property| property["name"].to_string()).collect();
    let found = failing.clone().find(|property| property["name"] == name);
    found.unwrap_or_else(|| panic!("{name} is not among {names:?}")).clone()
}

/// `nameche.ssi:LINE` for the first line that begins so.
fn line_of(start: &str) -> String {
    let text = std::fs::read_to_string(project("nets/nameche/nameche.ssi")).unwrap();
    format!("nameche.ssi:{}:", text.lines().position(|line| line.starts_with(start)).unwrap() + 1)
}

#[test]
fn nameche_is_safe_with_the_two_slips_that_do_not_matter() {
    let slips = [("*Q_R(GYM_425)", "P_03M cfn", "P_03M cfr"), ("*Q_R(KM_045)", ", P_04BM cfr", "")];
    let json = nameche(&slips).exits(0).says("without testing `P_04BM cfr`").json();
    let names = json["properties"].as_array().unwrap().iter().map(|p| p["name"].as_str().unwrap());
    let count = |start: &str| names.clone().filter(|name| name.starts_with(start)).count();
    assert_eq!((count("rule.routes_apart."), count("rule.subroutes_opposed.")), (43, 13));
    assert_eq!((count("can_release."), count("never_stuck.")), (14, 2));
}

#[test]
fn the_slip_that_matters_moves_a_point_under_a_train() {
    let data = |file: &str| {
        let text = std::fs::read_to_string(project(file)).unwrap();
        text.split("/*").map(|part| part.split("*/").last().unwrap()).collect::<String>()
    };
    let (right, slip) = (data("nets/nameche/nameche.ssi"), data("nets/nameche-slip/nameche.ssi"));
    let words = right.split_whitespace().zip(slip.split_whitespace());
    assert_eq!(words.filter(|(right, slip)| right != slip).collect::<Vec<_>>(), [("cfr,", "cfn,")]);
    failure(
        railproof(&["prove", "nets/nameche-slip", "--json"]).exits(1),
        "moved_under_train.P_01AM.train1",
    );
    railproof(&["replay", "nets/nameche-slip/accident.trace"]).says("P_01AM moves under train 1");
}

#[test]
fn the_papers_errors_lead_to_their_rules() {
    for lock in ["01BM", "02AM", "02BM"] {
        let ran = nameche(&[("*P_01AMN", "(01AM)", &format!("({lock})"))]).exits(1);
        let found = failure(ran, "rule.locked_point_not_free.P_01AM.normal.U_IR(01AM)");
        assert!(found["says"].as_str().unwrap().contains(&line_of("*P_01AMN")));
    }
    let ran = nameche(&[("*Q_R(CM_044)", "U_CM_04M l,", "")]).exits(1);
    let found = failure(ran, "rule.subroute_locked.R_CM_044.U_CM_04M");
    assert!(found["trace"][0]["says"][0].as_str().unwrap().contains(&line_of("*Q_R(CM_044)")));
}

#[test]
fn each_kind_of_rule_catches_its_mistake() {
    let cases = [
        ("*Q_R(GYM_425)", ",\n       U_IR(03M) f", "", "routes_apart.R_FM_424.R_GYM_425"),
        ("*Q_R(GYM_425)", ",\n       U_IR(03M) f", "", "subroutes_opposed.U_FM_GYM"),
        ("*S_R(CM_044)", "T_04BM c,", "", "signal_replaced.R_CM_044"),
        (
            "\nU_04M_07M f if",
            "U_CM_04M f, T_02BM c, T_01AM o",
            "T_02BM c",
            "released_in_order.R_CM_044.U_04M_07M",
        ),
        ("*Q_R(GM_424)", "P_01AM cfr,", "", "locked_point_stays.P_01AM.U_IR(01AM)"),
        ("*Q_R(CM_044)", "P_01BM cr,", "", "coupled_alike.P_01AM.P_01BM"),
        ("*Q_R(FM_424)", "P_03M cn", "P_03M cr", "point_held.R_FM_424.P_03M"),
        ("*S_R(GM_424)", ", P_03M cdr", "", "point_proved.R_GM_424.P_03M"),
    ];
    for (after, old, new, rule) in cases {
        failure(nameche(&[(after, old, new)]).exits(1), &format!("rule.{rule}"));
    }
    failure(fork("T_B c, ", "").exits(1), "rule.track_proved.R_S_B.B");
}

#[test]
fn what_jams_for_good_is_a_finding() {
    fork("", "").exits(0);
    failure(fork("R_S_C xs if T_A o", "").exits(4), "can_release.R_S_C");
    for name in ["never_stuck.train1", "locks_come_free"] {
        failure(fork("U_IR(1) f if U_S_1 f", "").exits(4).says("no rule frees"), name);
    }
}

#[test]
fn a_table_gets_its_accident_and_the_row_to_look_at() {
    let scratch =
        edited("nets/double-junction", "control-table.csv", &[("3A", "AB AC AD", "AB AD")]);
    let ran = scratch.run(&["prove", "s"]).exits(1).says("rear-end collision on AC");
    ran.says("S3 is open for route 3A while AC is occupied; see row 3A");
}

#[test]
fn a_part_whose_rows_leave_out_a_point_or_a_track_is_still_proved() {
    let edits = [("3A", "P101", ""), ("3A", "AC AD", "AC")];
    let scratch = edited("nets/double-junction", "control-table.csv", &edits);
    let prove = |routes| scratch.run(&["prove", "s", "--routes", routes, "--json"]).exits(1);
    failure(prove("3A"), "rule.track_proved.3A.AD");
    // It takes another route to move the point.
    failure(prove("3A,3B"), "rule.point_proved.3A.P101");
}

#[test]
fn an_unknown_form_or_name_is_refused_with_its_line() {
    let cases = [
        ("*VERSION 1", "*VERSION 2", "version 2"),
        ("*P_1N", "*Q_P(1)", "the form `*Q_P(1)` is not read"),
        ("*P_1N", "*P_2N", "no point `P_2`"),
        ("*P_1N", "*P_1R", "given twice"),
        ("*P_1N U_IR(1) f", "", "needs the rule `*P_1N`"),
        ("*P_1N U_IR(1) f", "*P_1N P_1 cfr", "not read in the condition of a point"),
        ("normal */", "normal", "never closed"),
        ("R_S_B xs if", "*Q_R(S_D) then\nR_S_B xs if", "one signal and one destination"),
        ("then R_S_B s", "R_S_B s", "has no `then`"),
        ("then R_S_B s", "then R_S_C s", "not read as an action"),
        ("P_1 cfn,", "P_1 cfn or", "`or` is not read"),
        ("P_1 cdn", "P_1 l", "`l` is not a state"),
        ("T_B c", "T_BB c", "no track `T_BB`"),
        ("if U_S_1 f", "if U_S_2 f", "did you mean `U_S_1`"),
        ("R_S_C xs if", "R_S_C xs", "`if` must follow"),
        ("R_S_C xs if", "R_S_C s if", "the form `R_S_C s if …` is not read"),
        ("U_IR(1) f if", "TRP_S c, U_IR(1) f if", "`if` must follow"),
    ];
    for (old, new, cause) in cases {
        fork(old, new).exits(2).says(cause).says("data.ssi:");
    }
}
