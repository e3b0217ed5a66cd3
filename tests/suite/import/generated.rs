//! Tables worked out from a layout.

use std::fmt::Write;

use super::assert_has_lines;
use crate::support::{Scratch, project};

fn junction() -> Scratch {
    let scratch = Scratch::new();
    scratch
        .write("s/layout.txt", std::fs::read(project("nets/double-junction/layout.txt")).unwrap());
    scratch
}

/// Tracks and points are the published ones (Moller et al., Figure 1), with one more flank point.
#[test]
fn the_double_junction_gets_its_published_routes() {
    let scratch = junction();
    scratch.run(&["table", "s", "-o", "s/control-table.csv"]).exits(0).says("10 routes");
    let rows = [
        "S1-S3,S1,S3,,,AA AB,",
        "S3-S17,S3,S17,,P101 P103 P104 P102*,AB AC BW1 BW2 CM CL,S3-S5 S4-S2",
        "S4-S2,S4,S2,P104 P103 P102 P101*,,BV BW2 BW1 BX BY BZ,S3-S17 S16-S2",
    ];
    assert_has_lines(&scratch.read("s/control-table.csv"), &rows);
    scratch.run(&["table", "s", "-o", "s/release-table.csv"]).exits(0);
    assert_has_lines(&scratch.read("s/release-table.csv"), &["route,point,track", "S4-S2,P102,BY"]);
    scratch.run(&["table", "s"]).exits(0).says("S16-S2  both use BX");
}

#[test]
fn the_layout_is_never_written_over() {
    let scratch = junction();
    scratch.run(&["table", "s", "-o", "s/layout.txt"]).exits(2).says("is an input");
    scratch.run(&["table", "s", "-o", "table.xlsx"]).exits(2).says("saved as .xlsx");
}

/// Two or three parallel tracks in railML 2, with crossovers, signals and detectors at random.
fn random_station(random: &mut fastrand::Rng) -> String {
    let (count, slots) = (random.usize(2..=3), random.usize(3..=5));
    let mut tracks = vec![[String::new(), String::new(), String::new()]; count];
    let mut links = String::new();
    for (slot, track) in (1..=slots).flat_map(|slot| (0..count).map(move |track| (slot, track))) {
        let (id, pos) = (format!("{track}_{slot}"), slot * 1000 + track * 200);
        let [_, signals, detectors] = &mut tracks[track];
        for dir in ["up", "down"].into_iter().filter(|_| random.u8(..4) == 0).collect::<Vec<_>>() {
            let _ = write!(
                signals,
                r#"<signal id="{dir}{id}" pos="{}" dir="{dir}" type="main"/>"#,
                slot * 1000 - 100
            );
        }
        if random.bool() {
            let _ = write!(detectors, r#"<trainDetector id="d{id}" pos="{}"/>"#, slot * 1000 - 100);
        }
        if track > 0 && random.u8(..3) == 0 {
            let ends = if random.bool() { [track - 1, track] } else { [track, track - 1] };
            for (end, orientation) in ends.into_iter().zip(["outgoing", "incoming"]) {
                let _ = write!(
                    tracks[end][0],
                    r#"<switch id="P{end}{id}" pos="{pos}">
                    <connection id="{orientation}{id}" ref="x{orientation}{id}" orientation="{orientation}"/></switch>"#
                );
            }
            let _ = write!(
                links,
                r#"<track id="x{id}"><trackTopology>
                <trackBegin pos="0"><connection id="xoutgoing{id}" ref="outgoing{id}"/></trackBegin>
                <trackEnd pos="50"><connection id="xincoming{id}" ref="incoming{id}"/></trackEnd>
                </trackTopology></track>"#
            );
        }
    }
    for (id, [switches, signals, detectors]) in tracks.iter().enumerate() {
        let [begin, end] = [0, 1].map(|_| if random.bool() { "openEnd" } else { "bufferStop" });
        let _ = write!(
            links,
            r#"<track id="t{id}"><trackTopology><trackBegin pos="0"><{begin} id="w{id}"/></trackBegin>
            <trackEnd pos="9000"><{end} id="e{id}"/></trackEnd><connections>{switches}</connections>
            </trackTopology><ocsElements><signals>{signals}</signals>
            <trainDetectionElements>{detectors}</trainDetectionElements></ocsElements></track>"#
        );
    }
    format!("<infrastructure><tracks>{links}</tracks></infrastructure>")
}

#[test]
fn the_table_of_a_random_station_is_safe_also_under_overrun() {
    let mut proved = 0;
    for seed in 0..24 {
        let scratch = Scratch::new();
        scratch.write("r.xml", random_station(&mut fastrand::Rng::with_seed(seed)));
        let made = scratch.run(&["import", "r.xml", "-o", "s", "--json"]).exits(0).json();
        if made["routes"] == 0 {
            continue;
        }
        scratch.run(&["check", "s"]).exits(0);
        // A train that starts against a siding's signal has no overlap, so none starts there.
        let layout = scratch.read("s/layout.txt");
        let from_outside = layout.lines().filter(|line| !line.starts_with("entry "));
        scratch.write("s/layout.txt", from_outside.collect::<Vec<_>>().join("\n"));
        if !layout.contains("\noutside ") {
            continue;
        }
        let ran = scratch.run(&["prove", "s", "--overrun", "--max-states", "30000", "--json"]);
        // No train may ever come to a signal placed at random, and that is a finding.
        let is_fault = |property: &&serde_json::Value| {
            property["result"] == "fails" && property["kind"] != "reachable"
        };
        let proof = ran.json();
        assert_eq!(
            proof["properties"].as_array().unwrap().iter().find(is_fault),
            None,
            "seed {seed}"
        );
        proved += usize::from(proof["verdict"] != "inconclusive");
    }
    assert!(proved >= 10, "only {proved} stations were explored to the end");
}

#[test]
fn a_reversing_loop_is_told_that_it_has_no_overlap() {
    let layout = "layout 1\nline In Neck\npoint P in Neck stem In normal A reverse B\nline A B\n\
        outside In\nsignal H from In to Neck\nsignal S from B to Neck\n";
    let ran = Scratch::new().write("loop.txt", layout).run(&["table", "loop.txt"]);
    ran.exits(0).says("warning: route H-S locks a point against a train that overruns its end");
}

#[test]
fn documents_hold_the_table_and_names_stay_text() {
    let scratch = junction();
    scratch.write("s/layout.txt", scratch.read("s/layout.txt").replace("S16", "<script>"));
    let page = scratch.run(&["table", "s", "--format", "html"]).exits(0).stdout;
    assert!(page.contains("<svg") && page.contains("&lt;script&gt;-S2: both use BX"));
    assert!(!page.contains("<script>-"));
    scratch.run(&["table", "s", "-o", "table.pdf"]).exits(0);
    assert!(std::fs::read(scratch.path("table.pdf")).unwrap().starts_with(b"%PDF"));
}
