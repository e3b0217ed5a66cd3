//! Sriram's method on a station with one loop. The rows are worked out from the report's rules.

use super::{assert_has_lines, import_edited, sources};

#[test]
fn each_kind_of_signal_has_its_own_tracks_and_conflicts() {
    let csv = sources().run(&["table", "in/wayside.txt", "--format", "csv"]).exits(0).stdout;
    assert_eq!(csv.lines().count(), 14);
    assert_has_lines(
        &csv,
        &[
            "route,signal,destination,normal,reverse,clear,conflicts",
            "H-1,H,1,7 8,,WA WS 7BT MAIN 8BT ES,SH-1 U-1 SU-1",
            "H-2P,H,2P,8,7,WA WS 7BT 7AT LOOP 8AT,C-2 SH-2 SU-1",
            "C-2,C,2,,7,,H-2 H-2P SH-2 L-OUT SU-1 SU-2",
            "SH-1,SH,1,7,,7BT,H-1 M-OUT L-OUT U-1 U-2P SU-1",
            "L-OUT,L,OUT,,8,8AT 8BT ES,C-2 SH-1 SH-2 U-2P SU-2",
            "A-FAR,A,FAR,,,EA,U-1 U-2P SU-1 SU-2",
        ],
    );
}

#[test]
fn each_conflict_has_its_reason_and_each_point_its_rows() {
    let scratch = sources();
    scratch
        .run(&["table", "in/wayside.txt"])
        .exits(0)
        .says("both shunting moves end on MAIN (rule 15.2)")
        .says("a shunt signal may not show against an advanced starter (rule 14.2)")
        .says("one train runs into the other on 8BT, past the end of SH-1 (rule 12.1)");
    let table = scratch.run(&["table", "in/wayside.txt", "--json"]).exits(0).json();
    let row = serde_json::json!({
        "point": "7", "position": "normal", "tracks": ["7BT", "7AT"],
        "conflicts": ["H-2", "H-2P", "C-2", "SH-2"],
    });
    assert_eq!(table["points"][0], row);
}

#[test]
fn a_crossover_may_be_given_from_both_ends_or_backwards() {
    let plain = import_edited("wayside.txt", "wayside.txt", "END", "END").0;
    let backwards =
        import_edited("wayside.txt", "wayside.txt", "MAIN 7BT 7AT 7", "7AT 7BT MAIN 7").0;
    assert_eq!(backwards.read("out/control-table.csv"), plain.read("out/control-table.csv"));
    let crossover = "7AT LOOP\nSPUR 7AT\n";
    let (scratch, ran) = import_edited("wayside.txt", "wayside.txt", "7AT LOOP\n", crossover);
    ran.exits(0);
    let lines =
        ["point 7A in 7AT stem LOOP normal SPUR reverse 7BT", "couple 7B 7A as 7", "buffer SPUR"];
    assert_has_lines(&scratch.read("out/layout.txt"), &lines);
    let both = scratch.read("in/wayside.txt").replace("7AT 7\n", "7AT 7\nSPUR 7AT 7BT 7\n");
    scratch.write("in/wayside.txt", both).run(&["import", "in/wayside.txt", "-o", "both"]).exits(0);
    assert_eq!(scratch.read("both/layout.txt"), scratch.read("out/layout.txt"));
}

#[test]
fn a_faulty_file_is_refused_at_its_line() {
    let cases = [
        ("MAIN 7BT 7AT 7\n", "", "2 tracks join one end of 7BT"),
        ("MAIN 7BT 7AT 7", "WS 7BT 7AT 7", "do not join the same end of 7BT"),
        ("down shunt", "down shnut", "did you mean `shunt`?"),
        ("M OUT", "M WEST", "route M-WEST has no path"),
        ("LOOP 2 ", "LOPO 2 ", "wayside.txt:30"),
        ("END\nT1", "T1", "has 5 sections"),
    ];
    for (old, new, cause) in cases {
        import_edited("wayside.txt", "wayside.txt", old, new).1.exits(2).says(cause);
    }
}

#[test]
fn the_table_is_proved_on_the_whole_station_with_its_shunting_moves() {
    let scratch = sources();
    scratch.run(&["import", "in/wayside.txt", "-o", "out"]).exits(0);
    assert_has_lines(
        &scratch.read("out/control-table.csv"),
        &["A-FAR,A,FAR,,,EA,U-1 U-2P SU-1 SU-2,rigid"],
    );
    let proof = scratch.run(&["prove", "out", "--json"]).exits(4).json();
    // His rules keep apart some routes that could run together, and that is all.
    for property in proof["properties"].as_array().unwrap() {
        assert!(
            property["result"] == "holds" || property["kind"] == "superfluous",
            "{}",
            property["name"]
        );
    }
}

#[test]
fn the_table_is_the_same_seen_from_the_other_end_and_in_any_order() {
    let scratch = sources();
    let mut random = fastrand::Rng::with_seed(6);
    let text = scratch.read("in/wayside.txt");
    let text = text.replace(" up ", " ? ").replace(" down ", " up ").replace(" ? ", " down ");
    let mut sections: Vec<Vec<String>> =
        text.split("END\n").map(|section| section.lines().map(str::to_owned).collect()).collect();
    for line in &mut sections[0] {
        *line = line.split(' ').rev().collect::<Vec<_>>().join("\t");
    }
    sections[..5].iter_mut().for_each(|section| random.shuffle(section));
    let sections: Vec<String> = sections.iter().map(|lines| lines.join("\n") + "\nEND\n").collect();
    scratch.write("mirror.txt", format!("# seen from the east\n{}", sections.concat()));
    let table = |file| scratch.run(&["table", file, "--format", "csv"]).exits(0).stdout;
    assert_eq!(table("mirror.txt"), table("in/wayside.txt"));
}
