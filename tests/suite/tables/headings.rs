//! Headings as drawing offices write them.

use super::{HEADER, TO_BAY, TO_UP, clean_nets, csv, first, nets, prove, settle, xlsx};
use crate::support::Scratch;

#[test]
fn english_and_french_headings_are_read_and_the_choice_is_printed() {
    let headers = [
        "Route No.,Entry signal,Exit signal,Points Normal,Points Reverse,Tracks clear,Conflicting routes",
        "ROUTE NAME,From,To,Points set & locked (N),Points set & locked (R),Track circuits to be clear,Routes normal",
        "N° d'itinéraire,Signal d'origine,Destination,Aiguilles en position normale,Aiguilles renversées,Zones libres,Itinéraires incompatibles",
        "Route,Signal,,Points,,Tracks,Opposing\n,Entry,Exit,Normal,Reverse,Clear,Routes",
        "Route,Signal,Destination,Points,,Clear,Conflicts\n,,,Normal,Reverse,,",
        "Rt,Sig,Dest.,Normal [1],Reverse (see note),T.C.s clear,Conflicts with\n1,2,3,4,5,6,7",
        "Title\n,,,Points,,,\nRoute,Signal,Destination,N,R,Clear,Conflicts",
    ];
    let clean = clean_nets();
    for header in headers {
        let station = csv(&[header, TO_UP, header, TO_BAY]);
        assert_eq!(nets(&station), clean, "{header}");
        station.run(&["check", "s"]).says("Read 2 routes").says("\" for reverse");
    }
    prove(&csv(&[headers[0], TO_UP, TO_BAY])).exits(0).says("\"Entry signal\" for signal");
}

#[test]
fn a_column_of_row_numbers_is_no_remark() {
    let lines = [format!("#,{HEADER}"), format!("1,{TO_UP}"), format!("7,{TO_BAY}")];
    let lines = lines.each_ref().map(String::as_str);
    assert_eq!(nets(&xlsx(&lines, |_| {})), clean_nets());
    assert_eq!(nets(&csv(&lines)), clean_nets());
}

#[test]
fn merged_headings_and_columns_for_the_overlap_are_read() {
    let lines = [
        "Route,Signal,Destination,Points,,Tracks,Overlap,",
        ",,,Normal,Reverse,,Normal,Tracks",
        "H-Up,H,Up,7,,Neck Yard,,Up",
        "H-Bay,H,Bay,,7,Neck Yard,,Bay",
    ];
    let station = xlsx(&lines, |book| {
        let (sheet, plain) = (first(book), rust_xlsxwriter::Format::new());
        sheet.merge_range(0, 0, 1, 0, "Route", &plain).unwrap();
        sheet.merge_range(0, 3, 0, 4, "Points", &plain).unwrap();
    });
    assert_eq!(nets(&station), clean_nets());
}

#[test]
fn a_later_header_may_order_its_columns_otherwise() {
    let swapped = HEADER.replace("normal,reverse", "reverse,normal");
    assert_eq!(nets(&csv(&[HEADER, TO_UP, &swapped, super::ASTRAY])), clean_nets());
}

#[test]
fn an_ambiguous_heading_is_named_with_its_cure() {
    let header = HEADER.replace("route", "Route No.,Route name");
    let station = csv(&[&header, &format!("1,{TO_UP}"), &format!("2,{TO_BAY}")]);
    prove(&station).exits(2).says("two `route` columns").says("ignore column");
    settle(&station, "ignore column \"route no.\"");
    assert_eq!(nets(&station), clean_nets());
}

#[test]
fn a_station_maps_its_own_headings() {
    let station = csv(&["Fahrstraße,Start,Ziel,Plus,Minus,Frei,Ausschluss", TO_UP, TO_BAY]);
    prove(&station).exits(2).says("control-table.csv:1").says("table-settings.txt");
    station.copy("tests/fixtures/table-settings-1", "s");
    assert_eq!(nets(&station), clean_nets());
    for (settings, fault) in
        [("column \"Plus\" is plus", "no column `plus`"), ("skip", "no setting")]
    {
        settle(&station, settings);
        prove(&station).exits(2).says(fault).says("table-settings.txt:2");
    }
    station.write("s/table-settings.txt", "table-settings 2\n");
    prove(&station).exits(2).says("upgrade railproof");
}

fn with_column(heading: &str, cell: &str) -> Scratch {
    csv(&[&format!("{HEADER},{heading}"), &format!("{TO_UP},{cell}"), &format!("{TO_BAY},")])
}

#[test]
fn an_unread_column_of_conditions_stops_safe() {
    for (heading, cell) in [("Point released by", "Neck"), ("Swung", "7"), ("Tracks", "In")] {
        let station = with_column(heading, cell);
        prove(&station).exits(4).says(&format!("the column \"{heading}\""));
        settle(&station, &format!("ignore column \"{heading}\""));
        prove(&station).exits(0).says("the settings say to ignore it");
    }
    prove(&with_column("Bars", "H-Bay")).exits(2).says("`column \"Bars\" is conflicts`");
    prove(&with_column("Aspect", "green")).exits(0).says("Passed over the column \"Aspect\"");
}
