//! Each row of a text table is read, listed or refused.

use super::{ASTRAY, HEADER, TO_BAY, TO_UP, clean_nets, csv, nets, prove};

#[test]
fn ditto_marks_swallow_no_row() {
    let header = format!("{HEADER},remarks");
    let swallowed = csv(&[&header, &format!("{TO_UP},\""), &format!("{ASTRAY},\"")]);
    prove(&swallowed).exits(2).says("holds a whole row").says("control-table.csv:2");
    let in_prose = csv(&[&header, &format!("{TO_UP},\"as before"), &format!("{ASTRAY},gap 4\"")]);
    prove(&in_prose).exits(2).says("holds a whole row");
    for mark in ["〃", "do.", "\"\"\"\""] {
        let marked = csv(&[HEADER, TO_UP, &TO_BAY.replace(",H,", &format!(",{mark},"))]);
        prove(&marked).exits(2).says("ditto mark");
    }
    let two_lines = csv(&[&header, &format!("{TO_UP},\"fast,\nbut, as ever, signed\""), TO_BAY]);
    assert_eq!(nets(&two_lines), clean_nets());
}

#[test]
fn a_route_above_the_header_is_refused() {
    let slipped = HEADER.replace("clear", "claer");
    for top in [slipped.as_str(), "Control table"] {
        let station = csv(&[top, ASTRAY, HEADER, TO_UP]);
        prove(&station).exits(2).says("above the header").says("control-table.csv:2");
    }
}

#[test]
fn a_route_that_is_put_aside_stops_safe() {
    let aside = [
        format!("# {ASTRAY}"),
        format!("\"{ASTRAY}\""),
        ASTRAY.replace(',', ";"),
        ASTRAY.replace(',', " "),
        format!(",,,,,,,{ASTRAY}"),
    ];
    for row in aside {
        let station = csv(&[HEADER, TO_UP, &row]);
        let ran = prove(&station);
        assert!(matches!(ran.code, 2 | 4), "{row}: {}", ran.stdout);
        ran.says("control-table.csv:3");
    }
    csv(&[HEADER, TO_UP, &format!("# {ASTRAY}")])
        .run(&["check", "s"])
        .exits(4)
        .says("may hold a route");
}

#[test]
fn a_mark_in_the_margin_drops_no_row() {
    let station = csv(&[&format!(",{HEADER}"), &format!(",{TO_UP}"), &format!("#,{ASTRAY}")]);
    prove(&station).exits(1).says("off_route.H-Bay").says("the margin of control-table.csv");
}

#[test]
fn a_route_in_the_margin_or_among_the_headings_is_refused() {
    prove(&csv(&[&format!(",,,,,,,{HEADER}"), &format!("{ASTRAY},{TO_UP}")]))
        .exits(2)
        .says("left of the table");
    prove(&csv(&[&format!("{HEADER},{ASTRAY}"), TO_UP])).exits(2).says("among these headings");
}

#[test]
fn titles_and_notes_are_listed() {
    let notes = [
        "UP DIRECTION",
        "Notes: all routes, by day, are approach locked",
        "Drawn by:,JS",
        "# a remark",
    ];
    let station =
        csv(&[&["Bay junction, issue 2", HEADER, TO_UP, HEADER, TO_BAY], &notes[..]].concat());
    assert_eq!(nets(&station), clean_nets());
    let result = station.run(&["prove", "s", "--json"]).exits(0).json();
    let wanted = [
        "Read 2 routes from control-table.csv.",
        "Passed over row 1 of control-table.csv: above the header (\"Bay junction, issue 2\").",
        "Passed over row 4 of control-table.csv: the header again (\"route, signal, destination, normal, reverse, clear, conflict...\").",
        "Passed over rows 6 to 8 of control-table.csv: a note (\"UP DIRECTION\").",
        "Passed over row 9 of control-table.csv: marked with # (\"# a remark\").",
    ];
    assert_eq!(result["reading"], serde_json::json!(wanted));
}

#[test]
fn footnotes_and_title_blocks_are_notes() {
    for note in ["7,Clamped out of use", "(1),Released after 120 s", "Checked,AB,2024-01-02"] {
        prove(&csv(&[HEADER, TO_UP, TO_BAY, note]))
            .exits(0)
            .says("row 4 of control-table.csv: a note");
    }
}

#[test]
fn the_rest_of_a_row_is_no_note() {
    for (row, fault) in
        [(",,,,,Bay,", "no route"), (",,,,,,H-Up", "no route"), ("H-Bay", "no signal")]
    {
        prove(&csv(&[HEADER, TO_UP, row])).exits(2).says(fault);
    }
}

#[test]
fn nil_and_slashes_are_read() {
    let rows = ["H-Up,H,Up,7,nil,Neck/Yard/Up,None", "H-Bay,H,Bay,N/A,7,Neck / Yard / Bay,néant"];
    assert_eq!(nets(&csv(&[HEADER, rows[0], rows[1]])), clean_nets());
    let joined = csv(&[HEADER, TO_UP, &TO_BAY.replace(' ', "+")]);
    prove(&joined).exits(4).says("`+` splits no list");
}

#[test]
fn an_unknown_name_is_never_an_accident_and_hides_none() {
    for (old, new) in [(",7,", ",77,"), ("Neck", "Nek"), (",H,", ",h,"), (",Bay,", ",Bey,")] {
        let station = csv(&[HEADER, TO_UP, &TO_BAY.replacen(old, new, 1)]);
        station.run(&["prove", "s"]).exits(4).says("unknown").says("route H-Bay");
    }
    prove(&csv(&[HEADER, &TO_UP.replace("Neck", "Nek"), ASTRAY])).exits(1).says("off_route.H-Bay");
}
