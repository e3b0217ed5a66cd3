use super::{CROSSING, FAULTY_JUNCTION, JUNCTION, prove, result};
use crate::support::{Scratch, project, railproof};

#[test]
fn the_junction_is_safe_in_both_scans() {
    let json = prove(&JUNCTION, &["--scan", "both"]).exits(0).json();
    assert_eq!([&json["states"], &json["transitions"], &json["depth"]], [233_088, 5_076_224, 41]);
    assert_eq!([&json["scans"][0]["scan"], &json["scans"][1]["scan"]], ["horizontal", "vertical"]);
    assert_eq!(
        json["never_reached"],
        serde_json::json!(["Train1 at derailed", "Train2 at derailed"])
    );
}

#[test]
fn the_seeded_fault_has_one_shortest_trace() {
    let first = prove(&FAULTY_JUNCTION, &["--threads", "1"]).exits(1);
    for options in [["--threads", "5"], ["--scan", "vertical"], ["--scan", "both"]] {
        assert_eq!(result(&prove(&FAULTY_JUNCTION, &options).exits(1)), result(&first));
    }
    railproof(&["prove", FAULTY_JUNCTION[0], FAULTY_JUNCTION[1]])
        .says("unsafe: derailment fails")
        .says("in 12 steps")
        .says("5. request.3A")
        .says("Route.3A: idle -> set (nets/examples/junction-wrong-point.fpn:65)")
        .says("P101: normal -> reverse");
}

#[test]
fn the_crossing_is_safe_and_needs_its_clearing_timer() {
    assert_eq!(prove(&CROSSING, &[]).exits(0).json()["states"], 37_534);
    railproof(&["check", CROSSING[0], CROSSING[1]]).exits(0).says("0 warnings");
    let nets = std::fs::read_to_string(project(CROSSING[0])).unwrap();
    let scratch = Scratch::new();
    scratch.write("nets.fpn", nets.replace("on clearing.$T expires, ", "on "));
    scratch
        .run(&["prove", "nets.fpn", &project(CROSSING[1])])
        .exits(1)
        .says("the road is not closed");
}

#[test]
fn files_in_language_1_keep_their_meaning() {
    let files = ["tests/fixtures/language-1/nets.fpn", "tests/fixtures/language-1/proof.props"];
    let json = prove(&files, &[]).exits(4).json();
    assert_eq!([&json["states"], &json["transitions"], &json["depth"]], [40, 128, 8]);
    let fails = json["properties"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|property| property["result"] == "fails");
    assert_eq!(fails.map(|property| &property["name"]).collect::<Vec<_>>(), ["never_resets"]);
}

#[test]
fn bad_input_exits_2_with_file_line_and_cause() {
    let scratch = Scratch::new();
    scratch
        .write("n.fpn", "input track : free | occupied\ngraph G : p\n  p -> p if trak = free\nend");
    for command in ["prove", "check"] {
        scratch.run(&[command, "n.fpn"]).exits(2).says("n.fpn:3").says("did you mean `track`?");
        scratch.run(&[command, "gone.fpn"]).exits(2).says("cannot read gone.fpn");
    }
}

#[test]
fn nets_saved_on_windows_prove_alike() {
    let nets = "input détecteur : libre | occupé\r\n";
    let scratch = Scratch::new();
    scratch.write(
        "n.fpn",
        "\u{feff}"
            .encode_utf16()
            .chain(nets.encode_utf16())
            .flat_map(u16::to_le_bytes)
            .collect::<Vec<_>>(),
    );
    scratch.write("p.props", b"reachable r :\xa0d\xe9tecteur = occup\xe9\r");
    assert_eq!(scratch.run(&["prove", "n.fpn", "p.props", "--json"]).exits(0).json()["states"], 2);
}
