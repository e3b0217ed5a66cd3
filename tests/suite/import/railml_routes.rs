//! The routes that a railML file lists are the ones that get proved.

use super::{assert_has_lines, edited};

const ROUTES: &str = "routes.railml";
const FORK: &str = "fork.railml";

#[test]
fn version_2_gives_each_route_with_its_own_points_tracks_and_overlap() {
    let station = edited(ROUTES, &[]);
    let rows = [
        "In_1,A,M,P1 P2,,TW T1 TE,In2 Out2 east_entry-main east_entry-main_2",
        "In2,A,N,,P1,TW T2,In_1 east_entry-main east_entry-main_2",
        "Out1,M,main_2,P2,,TE,Out2 east_entry-main east_entry-main_2",
    ];
    assert_has_lines(&station.table, &rows);
    station
        .notes("the tracks of Out1")
        .notes("states none: In2 ")
        .notes("listed route begins: east_entry-main");
    station.scratch.run(&["check", "out"]).exits(0);
    station.scratch.run(&["prove", "out"]).exits(0);
}

#[test]
fn the_norwegian_extension_reads_like_version_2_5() {
    let names = [
        "route",
        "switchAnd",
        "overlapSwitch",
        "releaseGroup",
        "trackSectionRef",
        "isLimitedBy",
        "genericArea",
    ];
    let tags = names.iter().flat_map(|name| {
        ["<", "</"].map(|tag| (format!("{tag}{name}"), format!("{tag}nor:{name}")))
    });
    let tags: Vec<_> = tags.collect();
    let mut edits: Vec<_> = tags.iter().map(|(old, new)| (&**old, &**new)).collect();
    edits.retain(|(old, _)| {
        !["</switchAnd", "</overlapSwitch", "</trackSectionRef", "</isLimitedBy"].contains(old)
    });
    edits.extend([("nor:genericArea", "nor:trackSection"), (r#" type="trackSection""#, "")]);
    edits.push((r#"version="2.5""#, r#"version="2.4" xmlns:nor="urn:nor""#));
    assert_eq!(edited(ROUTES, &edits).table, edited(ROUTES, &[]).table);
}

#[test]
fn a_fault_in_a_listed_route_is_noted_and_reaches_the_proof() {
    let faults = [
        (
            r#""s1" switchPosition="left""#,
            r#""s1" switchPosition="straight""#,
            "stand as listed: In2 ",
        ),
        (
            r#"<switchAndPosition switchRef="s2" switchPosition="left"/>"#,
            "",
            "on their path: P2 in Out2 ",
        ),
        (r#"<trackSectionRef ref="a2"/>"#, "", "path clear: T2 in In2 "),
    ];
    for (old, new, note) in faults {
        edited(ROUTES, &[(old, new)]).notes(note).scratch.run(&["prove", "out"]).exits(1);
    }
}

#[test]
fn trailing_points_are_supplied_where_a_file_lists_none() {
    let edits = [
        (r#"<switchAndPosition switchRef="s2" switchPosition="left"/>"#, ""),
        (
            r#"<switchAndPosition switchRef="s2" switchPosition="straight" flankProtection="false"/>"#,
            "",
        ),
    ];
    assert_eq!(edited(ROUTES, &edits).notes("point P2 of Out2").table, edited(ROUTES, &[]).table);
}

#[test]
fn flank_protection_is_marked() {
    let flank = r#"<switchAndPosition switchRef="s1" switchPosition="straight" flankProtection="true"/>
        <releaseGroup><trackSectionRef ref="a1" flankProtection="true"/><trackSectionRef ref="aE"/>"#;
    let station = edited(ROUTES, &[(r#"<releaseGroup><trackSectionRef ref="aE"/>"#, flank)]);
    assert!(station.table.contains("\nOut2,N,main_2,P1*,P2,TE T1*,"), "{}", station.table);
}

#[test]
fn a_route_of_version_3_must_reach_its_exit_whatever_that_is() {
    let to_buffer = |buffer: &'static str, position: &'static str| {
        edited(
            FORK,
            &[(r#"<refersTo ref="ilS"/>"#, buffer), (r#"id="f1" inPosition="right""#, position)],
        )
    };
    let (north, south) = (r#"<refersTo ref="bn"/>"#, r#"<refersTo ref="bs"/>"#);
    assert!(to_buffer(south, r#"inPosition="right""#).table.contains("toSouth,A,S,,W1,"));
    let negated = to_buffer(north, r#"inPosition="right" isNegated="true""#);
    assert!(negated.table.contains("toSouth,A,N,W1,,"));
    let wrong = to_buffer(north, r#"inPosition="right""#);
    assert!(!wrong.notes("are left out: toSouth, impossible").table.contains(",A,"));
}

#[test]
fn a_route_of_version_3_proves_clear_only_the_sections_that_it_lists() {
    let section = r#"<tvdSection id="t2"><hasDemarcatingTraindetector ref="j3"/><hasDemarcatingBufferstop ref="bs"/></tvdSection></tvdSections>"#;
    let route = r#"<route id="toSouth"><hasTvdSection ref="t2"/>"#;
    let station = edited(FORK, &[("</tvdSections>", section), (r#"<route id="toSouth">"#, route)]);
    assert!(station.notes("path clear: G1 in toSouth").table.contains("toSouth,A,S,,W1,t2_2 t2,"));
}

#[test]
fn a_signal_that_the_import_adds_gets_its_routes() {
    let turned = r#"<signalsIS><signalIS id="X"><spotLocation netElementRef="stem" pos="300" applicationDirection="reverse"/></signalIS>"#;
    let station = edited(FORK, &[("<signalsIS>", turned)]);
    assert!(station.notes("in_entry-A").table.contains("\nin_entry-A,in_entry,A,"));
    let proof = station.scratch.run(&["prove", "out", "--trains", "1", "--json"]).json();
    let mut properties = proof["properties"].as_array().unwrap().iter();
    assert_eq!(properties.find(|p| p["name"] == "can_run.toSouth").unwrap()["result"], "holds");
}
