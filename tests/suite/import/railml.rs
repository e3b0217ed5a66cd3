//! railML 2 and 3.

use super::{assert_has_lines, import_edited, sources};
use crate::support::{Ran, Scratch};

#[test]
fn version_2_gives_a_station_that_is_proved_with_its_notes_inside() {
    let scratch = sources();
    scratch.run(&["import", "in/loop.railml", "-o", "out"]).exits(0);
    let layout = [
        "point P1 in P1T stem main normal 043 reverse loop",
        "point 2B in 2BT stem main_2 normal 043 reverse loop",
        "outside main",
        "signal A_1 from main to P1T home",
        "signal N_2 from loop to 2BT",
    ];
    assert_has_lines(&scratch.read("out/layout.txt"), &layout);
    let notes = scratch.read("out/import-notes.txt");
    assert!(notes.contains("no detector near it:\n      O, N_2\n"), "{notes}");
    assert!(notes.contains("which stop no train:\n      a\n"), "{notes}");
    scratch.run(&["prove", "out"]).exits(0);
}

#[test]
fn an_open_end_without_a_signal_gets_one() {
    let (scratch, ran) =
        import_edited("loop.railml", "loop.railml", r#"type="combined""#, r#"type="repeater""#);
    ran.exits(0).says("east_entry");
    assert_has_lines(&scratch.read("out/layout.txt"), &["signal east_entry from main_2 to 2BT"]);
}

/// The routes from the west and the south, each with the position of the slip.
fn ways(ran: Ran) -> Vec<String> {
    let table = ran.exits(0).json();
    let routes = table["routes"].as_array().unwrap().iter();
    let way = |route: &serde_json::Value| {
        format!(
            "{} {}",
            route["route"].as_str().unwrap(),
            route["points"][0]["position"].as_str().unwrap_or("-")
        )
    };
    let mut ways: Vec<String> = routes.map(way).filter(|way| way.starts_with(['w', 's'])).collect();
    ways.sort();
    ways
}

#[test]
fn version_2_has_diamonds_and_slips() {
    let track = |id: &str, begin: &str, end: &str, inside: &str| {
        format!(
            r#"<track id="{id}"><trackTopology><trackBegin pos="0">{begin}</trackBegin>
            <trackEnd pos="100">{end}</trackEnd>{inside}</trackTopology></track>"#
        )
    };
    let open = |id: &str| format!(r#"<openEnd id="{id}"/>"#);
    let table = |kind: &str, incoming: bool, outgoing: bool| {
        let crossing = format!(
            r#"<connections><crossing id="X" pos="50" type="{kind}">
            <connection id="i" ref="si" orientation="incoming" passable="{incoming}"/>
            <connection id="o" ref="no" orientation="outgoing" passable="{outgoing}"/>
            </crossing></connections>"#
        );
        let tracks = [
            track("main", &open("w"), &open("e"), &crossing),
            track("south", &open("s"), r#"<connection id="si" ref="i"/>"#, ""),
            track("north", r#"<connection id="no" ref="o"/>"#, &open("n"), ""),
        ];
        let text = format!("<infrastructure><tracks>{}</tracks></infrastructure>", tracks.concat());
        Scratch::new().write("x.xml", text).run(&["table", "x.xml", "--json"])
    };
    let [ws, wn] = ["w_entry-main_2", "w_entry-north"];
    let [ss, se] = ["s_entry-north", "s_entry-main_2"];
    assert_eq!(ways(table("simpleCrossing", true, true)), [format!("{ss} -"), format!("{ws} -")]);
    let [ws, ss] = [ws, ss].map(|way| format!("{way} normal"));
    let [wn, se] = [wn, se].map(|way| format!("{way} reverse"));
    assert_eq!(ways(table("doubleSwitchCrossing", true, true)), [&*se, &ss, &ws, &wn]);
    assert_eq!(ways(table("simpleSwitchCrossing", false, true)), [&*ss, &ws, &wn]);
    assert_eq!(ways(table("simpleSwitchCrossing", true, false)), [&*se, &ss, &ws]);
    table("simpleSwitchCrossing", true, true).exits(2).says("does not say which curve");
}

#[test]
fn version_3_keeps_the_listed_routes_and_tells_each_difference() {
    let scratch = sources();
    scratch.run(&["import", "in/fork.railml", "-o", "out"]).exits(0);
    assert_eq!(
        scratch.read("out/control-table.csv").lines().skip(1).collect::<Vec<_>>(),
        [
            "toSouth,A,S,,W1,G1 south south_2,",
            "N-north_2,N,north_2,,,north_2,",
            "S-south_2,S,south_2,,,south_2,"
        ]
    );
    let notes = scratch.read("out/import-notes.txt");
    for note in
        ["no train:\n      V40\n", "are left out:\n      impossible\n", "gives them:\n      A-N\n"]
    {
        assert!(notes.contains(note), "{notes}");
    }
    scratch
        .run(&["table", "in/fork.railml", "--format", "csv"])
        .exits(0)
        .says("A-N,A,N,W1,,G1 north north_2,A-S");
}

#[test]
fn version_3_has_diamonds_and_slips() {
    let table = |relations: &[(&str, &str)], thing: &str| {
        let relation = |&(a, b): &(&str, &str)| {
            format!(
                r#"<netRelation id="{a}{b}" positionOnA="1" positionOnB="0" navigability="Both">
                <elementA ref="{a}"/><elementB ref="{b}"/></netRelation>"#
            )
        };
        let elements =
            ["w", "s", "e", "n"].map(|id| format!(r#"<netElement id="{id}"/>"#)).concat();
        let relations: String = relations.iter().map(relation).collect();
        let text = format!(
            r#"<railML><infrastructure><topology><netElements>{elements}</netElements>
            <netRelations>{relations}</netRelations></topology><functionalInfrastructure><list>
            <{thing} id="X"><straightBranch netRelationRef="we"/><straightBranch netRelationRef="sn"/>
            </{thing}></list></functionalInfrastructure></infrastructure></railML>"#
        );
        Scratch::new().write("x.xml", text).run(&["table", "x.xml", "--json"])
    };
    let roads = [("w", "n"), ("w", "e"), ("s", "n"), ("s", "e")];
    assert_eq!(ways(table(&roads[1..3], "crossing")), ["s_entry-n -", "w_entry-e -"]);
    let all = ["s_entry-e reverse", "s_entry-n normal", "w_entry-e normal", "w_entry-n reverse"];
    assert_eq!(ways(table(&roads, "switchIS")), all);
    assert_eq!(ways(table(&roads[..3], "switchIS")), all[1..]);
    assert_eq!(ways(table(&roads[1..], "switchIS")), all[..3]);
    table(&[("w", "e"), ("s", "n"), ("w", "n"), ("w", "s")], "switchIS")
        .exits(2)
        .says("no point, diamond or slip");
}

#[test]
fn what_cannot_be_read_is_refused_by_name() {
    let cases = [
        ("loop.railml", r#"orientation="outgoing""#, "", "which way its branch leaves"),
        ("loop.railml", r#"pos="795" dir="up""#, r#"pos="795""#, "needs a `dir`"),
        ("loop.railml", r#"pos="795""#, r#"pos="3001""#, "outside its track"),
        ("loop.railml", r#"pos="795""#, r#"pos="79,5""#, "must be a number, not `79,5`"),
        ("loop.railml", r#"id="c4" ref="c3""#, r#"id="c4" ref="c1""#, "joined to two places"),
        (
            "fork.railml",
            r#"<elementB ref="north"/>"#,
            r#"<elementB ref="nroth"/>"#,
            "did you mean `north`?",
        ),
        (
            "fork.railml",
            r#"positionOnB="1" navigability="Both""#,
            r#"positionOnB="1" navigability="None""#,
            "no junction",
        ),
        ("fork.railml", r#"pos="700""#, "", "no `intrinsicCoord`"),
    ];
    for (file, old, new, cause) in cases {
        import_edited(file, file, old, new).1.exits(2).says(cause);
    }
}
