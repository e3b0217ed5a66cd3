//! What railML says of its signals, switches and sections, and what the notes tell of each guess.

use super::{assert_has_lines, edited};

const LOOP: &str = "loop.railml";
const FORK: &str = "fork.railml";
const SIGNAL_N: &str = r#"<signalIS id="N"><spotLocation id="l5" netElementRef="north" intrinsicCoord="0.8" applicationDirection="normal"/></signalIS>"#;
const SPOT_N: &str =
    r#"<spotLocation netElementRef="north" intrinsicCoord="0.8" applicationDirection="normal"/>"#;

#[test]
fn a_code_stands_in_for_a_name_that_is_missing_or_repeats() {
    let station =
        edited(LOOP, &[(r#"name="B""#, r#"code="H1""#), (r#"id="g6""#, r#"id="g6" code="N2""#)]);
    station.has(&[
        "signal H1 from main_2 to 2BT",
        "signal N2 from loop to 2BT",
        "signal N from 043 to 2BT starter",
    ]);
    station.notes(r#"the code or the id: 2B ("Eastern turnout, 2B, by the goods shed"), N2 ("N")"#);
    let station = edited(LOOP, &[(r#"name="B""#, r#"code="3""#), (r#"name="O""#, r#"code="3""#)]);
    station.has(&["signal g4 from main_2 to 2BT"]).notes("N_2 (id g6; N has the id g2)");
}

#[test]
fn no_name_of_ours_displaces_one_of_the_engineers() {
    let station = edited(
        LOOP,
        &[(r#"name="O""#, r#"name="N""#), (r#"id="g6" name="N""#, r#"id="g6" name="N_2""#)],
    );
    station.has(&["signal N_2 from loop to 2BT", "signal N_3 from loop to P1T"]);
    let station = edited(
        LOOP,
        &[(r#"name="043""#, r#"name="P1T""#), (r#"id="loop""#, r#"id="t9" name="Goods""#)],
    );
    station.has(&["point P1 in P1T_2 stem main normal P1T reverse Goods"]);
}

#[test]
fn what_is_out_of_service_is_left_out_and_what_is_planned_is_taken() {
    let with = |state: &str| {
        let signal = format!(r#"pos="900" dir="up" type="main"><states>{state}</states></signal>"#);
        edited(LOOP, &[(r#"pos="900" dir="up" type="main"/>"#, &signal)])
    };
    for state in [r#"<state status="closed"/>"#, r#"<state disabled="true"/>"#] {
        assert!(!with(state).notes("out of service: signal N (").layout.contains("signal N_2"));
    }
    for state in [
        r#"<state disabled="true" status="planned"/>"#,
        r#"<state disabled="true" endDateTime="2020-01-01T00:00:00"/>"#,
    ] {
        with(state).notes("taken to be in use: signal N (").has(&["signal N_2 from loop to 2BT"]);
    }
    let states = r#"<infrastructureStates><infrastructureState>
        <elementState refersToElement="N" value="dismantled"/><elementState refersToElement="W1" value="closed"/>
        </infrastructureState></infrastructureStates></infrastructure>"#;
    let station = edited(FORK, &[("</infrastructure>", states)]);
    station.notes("service: signalIS N (dismantled)").notes("in use: switchIS W1 (closed)");
    assert!(!station.layout.contains("signal N "));
}

#[test]
fn a_virtual_or_untyped_signal_is_noted() {
    edited(LOOP, &[(r#"id="g4""#, r#"id="g4" virtual="true""#)]).notes("working stop signal: B ");
    let station = edited(FORK, &[(r#"id="ilS""#, r#"id="ilS" isVirtual="true""#)]);
    station.notes("working stop signal: S ").notes("no stated type is a main signal: N, S ");
    let untyped = r#"dir="down"><designator register="r" entry="e"/></signal>"#;
    edited(LOOP, &[(r#"dir="down" type="combined"/>"#, untyped)]).notes("is a main signal: B ");
}

#[test]
fn an_attribute_of_another_namespace_turns_no_signal_round() {
    let station =
        edited(LOOP, &[(r#"id="g4""#, r#"xmlns:x="urn:x" x:dir="up" x:type="distant" id="g4""#)]);
    station.has(&["signal B from main_2 to 2BT"]);
}

#[test]
fn the_normal_leg_is_told_by_any_course_that_the_switch_gives() {
    let with = |switch: &str, course: &str| {
        let (switch, course) =
            (format!(r#"name="P1" {switch}"#), format!(r#""outgoing" {course}"#));
        edited(LOOP, &[(r#"name="P1""#, &switch), (r#""outgoing" course="left""#, &course)])
    };
    let through = ["point P1 in P1T stem main normal 043 reverse loop"];
    let branch = ["point P1 in P1T stem main normal loop reverse 043"];
    with(r#"normalPosition="left""#, r#"course="left""#).has(&branch).notes("not say: 2B ");
    with(r#"normalPosition="left" trackContinueCourse="straight""#, "")
        .has(&branch)
        .notes("not say: 2B ");
    with(r#"normalPosition="left" trackContinueCourse="left""#, "")
        .has(&through)
        .notes("not say: 2B ");
    with(r#"normalPosition="straight""#, "").has(&through).notes("not say: 2B ");
    with(r#"normalPosition="right""#, "").has(&branch).notes("not say: P1, 2B ");
    let station = edited(FORK, &[(r#"id="W1""#, r#"id="W1" defaultCourse="right""#)]);
    station.has(&["point W1 in G1 stem stem normal south reverse north"]);
}

#[test]
fn a_connection_may_name_the_end_of_a_track_but_nothing_else() {
    let whole = edited(LOOP, &[]);
    let station =
        edited(LOOP, &[(r#"ref="c2""#, r#"ref="b2""#), (r#"<connection id="c2" ref="c1"/>"#, "")]);
    assert_eq!(station.notes("joins that end: c1").table, whole.table);
    for (target, cause) in [("loop", "`loop` is a `track`"), ("e1", "`trackEnd` with a `openEnd`")]
    {
        let new = format!(r#"ref="{target}""#);
        super::import_edited(LOOP, LOOP, r#"ref="c2""#, &new).1.exits(2).says(cause);
    }
}

#[test]
fn a_file_without_signals_says_that_there_is_nothing_to_prove() {
    let ends =
        "<trackBegin pos='0'><bufferStop/></trackBegin><trackEnd pos='9'><bufferStop/></trackEnd>";
    let bare = format!(
        "<infrastructure><tracks><track id='t'><trackTopology>{ends}</trackTopology></track></tracks></infrastructure>"
    );
    super::sources()
        .write("x", bare)
        .run(&["import", "x", "-o", "o"])
        .exits(2)
        .says("no stop signal");
    assert!(!edited(FORK, &[]).said.contains("no stop signal"));
    let station = edited(
        FORK,
        &[("signalIS", "balise"), ("<border ", "<bufferStop "), ("</border>", "</bufferStop>")],
    );
    assert!(station.notes("has no stop signal").said.contains("nothing to prove yet"));
}

#[test]
fn a_relation_above_the_micro_level_needs_no_positions() {
    let relation = r#"<netRelations><netRelation id="m"><elementA ref="whole"/><elementB ref="whole"/></netRelation>"#;
    assert_eq!(edited(FORK, &[("<netRelations>", relation)]).layout, edited(FORK, &[]).layout);
}

#[test]
fn sections_are_those_of_the_file_or_the_notes_say_how_they_differ() {
    let detector = |id: &str, at: &str| {
        format!(
            r#"<trainDetectionElement id="{id}"><spotLocation netElementRef="north" intrinsicCoord="{at}"/></trainDetectionElement>"#
        )
    };
    let detectors =
        format!("{}{}</trainDetectionElements>", detector("j4", "0.8"), detector("treadle", "0.5"));
    let with = |bound: &str| {
        let section = format!(
            r#"<tvdSection id="t2"><name name="G 2"/><hasDemarcatingTraindetector ref="j2"/>{bound}</tvdSection></tvdSections>"#
        );
        edited(FORK, &[("</trainDetectionElements>", &detectors), ("</tvdSections>", &section)])
    };
    let station = with(r#"<hasDemarcatingTraindetector ref="j4"/>"#);
    station
        .has(&["signal N from G_2 to north"])
        .notes("inside a section of the file: treadle in G_2");
    with(r#"<hasDemarcatingBufferstop ref="bn"/>"#).notes("cuts in several: G_2 in 2 ");
    with(r#"<hasDemarcatingTraindetector ref="j3"/>"#).notes("give the sections there: G 2 ");
}

#[test]
fn a_mast_and_its_parts_are_one_signal() {
    let whole = edited(FORK, &[]);
    let parts = r#"<signalIS id="v" belongsToParent="N"><isTrainMovementSignal type="distant"/></signalIS>
        <signalIS id="h" belongsToParent="N"><isTrainMovementSignal type="main"/></signalIS>"#;
    let mast = format!(r#"<signalIS id="N"><name name="N"/>{SPOT_N}</signalIS>{parts}"#);
    assert_eq!(edited(FORK, &[(SIGNAL_N, &mast)]).table, whole.table);
    let without_control =
        [(SIGNAL_N, &*mast), (r#"<refersTo ref="N"/>"#, r#"<refersTo ref="h"/>"#)];
    assert_eq!(edited(FORK, &without_control).table, whole.table);
    let distant = [
        without_control[0],
        (r#"type="main""#, r#"type="repeater""#),
        (r#"<refersTo ref="N"/>"#, ""),
    ];
    assert!(!edited(FORK, &distant).layout.contains("signal N "));
    let both = r#"<signalIL id="v" function="distant"><refersTo ref="A"/></signalIL></signalsIL>"#;
    assert_eq!(edited(FORK, &[("</signalsIL>", both)]).table, whole.table);
}

#[test]
fn a_second_location_is_a_second_signal_unless_it_is_the_same_place() {
    let with = |second: &str| {
        edited(FORK, &[(SIGNAL_N, &format!(r#"<signalIS id="N">{second}{SPOT_N}</signalIS>"#))])
    };
    for same in [r#"netElementRef="north" pos="400""#, r#"netElementRef="whole" pos="1""#] {
        assert_eq!(with(&format!("<spotLocation {same}/>")).layout, edited(FORK, &[]).layout);
    }
    let station = with(
        r#"<spotLocation netElementRef="south" intrinsicCoord="0.9" applicationDirection="normal"/>"#,
    );
    station.notes("is a signal at each: N ");
    assert_has_lines(
        &station.layout,
        &["signal N from south to G1", "signal N_2 from north to north_2"],
    );
}
