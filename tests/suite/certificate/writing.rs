//! What `prove --certificate` writes, and where it refuses to.

use serde_json::json;

use super::{NETS, PROPERTIES, certified, crossing, faulty_junction, files_in, manifest, sha256};
use crate::support::Scratch;

#[test]
fn it_holds_the_inputs_byte_for_byte_and_the_hash_of_every_file() {
    let scratch = crossing();
    let saved_on_windows = format!("\u{feff}{}", NETS.replace('\n', "\r\n"));
    scratch.write("nets/a b.fpn", &saved_on_windows);
    let nets = scratch.path("nets/a b.fpn");
    let proved = scratch
        .run(&[
            "prove",
            nets.to_str().unwrap(),
            "crossing.props",
            "--json",
            "--certificate",
            "proof",
        ])
        .exits(0)
        .json();
    let (claims, mut files) = (manifest(&scratch), files_in(&scratch.path("proof")));
    assert_eq!(files["inputs/a b.fpn"], saved_on_windows.as_bytes());
    for key in ["verdict", "states", "transitions", "deadlocks", "depth", "postulates"] {
        assert_eq!(claims[key], proved[key], "{key}");
    }
    let place = scratch.path("").file_name().unwrap().to_str().unwrap().to_owned();
    assert!(files.values().all(|bytes| !String::from_utf8_lossy(bytes).contains(&place)));
    files.remove("certificate.json");
    assert_eq!(
        claims["files"],
        files.iter().map(|(name, bytes)| (name, sha256(bytes))).collect::<serde_json::Value>()
    );
    std::fs::rename(scratch.path("proof"), scratch.path("moved")).unwrap();
    scratch.run(&["verify", "moved"]).exits(0).says(&sha256(saved_on_windows.as_bytes()));
}

#[test]
fn the_bytes_depend_on_neither_threads_nor_scan() {
    let scratch = faulty_junction();
    for (trains, code) in [("1", 4), ("2", 1)] {
        let certificate = |threads, scan| {
            let how = [
                "--routes",
                "1A,3A,3B,5A,8A",
                "--trains",
                trains,
                "--threads",
                threads,
                "--scan",
                scan,
            ];
            scratch
                .run(&[&["prove", "station", "--certificate", "proof"][..], &how].concat())
                .exits(code);
            files_in(&scratch.path("proof"))
        };
        let first = certificate("1", "horizontal");
        assert!(first == certificate("3", "horizontal") && first == certificate("2", "vertical"));
        assert!(
            first["states.bin"].len() as u64 <= 3 * manifest(&scratch)["states"].as_u64().unwrap()
        );
        scratch.run(&["verify", "proof", "--threads", "3"]).exits(0);
    }
}

#[test]
fn every_way_of_ending_gives_a_certificate_that_verifies() {
    let endings = [
        ("safety at_once : never barrier = up", 1),
        ("functional at_once : never barrier = up", 3),
        ("functional range : never barrier = down", 4),
        ("reachable impossible : Crossing at broken", 4),
        ("omits \"the road\"\nsafety fine : always true", 4),
    ];
    let scratch = crossing();
    for (properties, code) in endings {
        scratch.write("other.props", properties);
        scratch.run(&["prove", "safe.fpn", "other.props", "--certificate", "proof"]).exits(code);
        scratch.run(&["verify", "proof"]).exits(0);
    }
    let arcs = |more| {
        format!(
            "<pnml><net id='n' type='http://www.pnml.org/version-2009/grammar/ptnet'><page id='g'>\
         <place id='p'><initialMarking><text>300</text></initialMarking></place><place id='q'/>\
         <transition id='t'/><arc id='a' source='t' target='q'/>{more}</page></net></pnml>"
        )
    };
    scratch
        .write("bounded.pnml", arcs("<arc id='b' source='p' target='t'/>"))
        .write("unbounded.pnml", arcs(""));
    scratch.write(
        "racing.fpn",
        "message go\ngraph G : a | b | c\n a -> b on go\n b -> c\n c -> b\nend\n",
    );
    for (model, code) in
        [("safe.fpn", 0), ("racing.fpn", 1), ("bounded.pnml", 0), ("unbounded.pnml", 3)]
    {
        scratch.run(&["prove", model, "--certificate", "proof"]).exits(code);
        scratch.run(&["verify", "proof"]).exits(0);
    }
}

#[test]
fn included_files_are_copied_wherever_they_lie() {
    let scratch = Scratch::new();
    scratch.write("shared/body.fpn", NETS).write("p/crossing.props", PROPERTIES);
    let absolute = scratch.path("shared/body.fpn").display().to_string();
    for include in ["../shared/body.fpn", &absolute] {
        scratch.write("nets/top.fpn", format!("include \"{include}\"\n"));
        scratch
            .run(&["prove", "nets/top.fpn", "p/crossing.props", "--certificate", "proof"])
            .exits(0);
        scratch
            .run(&["verify", "proof", "--against", "nets/top.fpn"])
            .exits(0)
            .says("shared/body.fpn is inputs/");
    }
    scratch.write("shared/body.fpn", NETS.replace("8 s", "9 s"));
    scratch
        .run(&["verify", "proof", "--against", "nets/top.fpn"])
        .exits(1)
        .says("body.fpn is not a file that was proved");
    scratch.write("a/same", NETS).write("b/same", PROPERTIES);
    scratch.run(&["prove", "a/same", "b/same", "--certificate", "proof"]).exits(0);
    assert_eq!(manifest(&scratch)["scope"]["model"], json!("inputs/a/same"));
}

#[test]
fn it_replaces_only_an_unedited_certificate() {
    let scratch = certified("unsafe.fpn");
    let prove =
        |folder| scratch.run(&["prove", "safe.fpn", "crossing.props", "--certificate", folder]);
    prove("proof").exits(0);
    assert!(!scratch.path("proof/traces").exists());
    scratch.write("proof/signed.pdf", "mine");
    scratch.run(&["verify", "proof"]).exits(0).says("signed.pdf is no part of the certificate");
    prove("proof").exits(2).says("holds something other");
    std::fs::remove_file(scratch.path("proof/signed.pdf")).unwrap();
    scratch.write("proof/inputs/safe.fpn", "my correction");
    prove("proof").exits(2);
    prove(".").exits(2);
    prove("safe.fpn").exits(2);
    assert_eq!(
        (scratch.read("proof/inputs/safe.fpn").as_str(), scratch.read("safe.fpn").as_str()),
        ("my correction", NETS)
    );
}

#[test]
fn it_can_be_held_against_the_files_to_install() {
    let scratch = certified("safe.fpn");
    let against =
        |paths: &[&str]| scratch.run(&[&["verify", "proof", "--against"], paths].concat());
    scratch.write("target.bin", NETS);
    against(&["target.bin"])
        .exits(0)
        .says("target.bin is inputs/safe.fpn")
        .says("No file was held against inputs/crossing.props");
    against(&["."]).exits(0);
    against(&["unsafe.fpn", "crossing.props"])
        .exits(1)
        .says("unsafe.fpn is not a file that was proved");
    against(&["absent.fpn"]).exits(2);

    let scratch = faulty_junction();
    scratch.run(&["prove", "station", "--routes", "1A", "--certificate", "proof"]).exits(4);
    let verify = || scratch.run(&["verify", "proof", "--json", "--against", "station"]);
    assert_eq!(
        verify().exits(0).json()["matches"]["station/layout.txt"],
        "inputs/station/layout.txt"
    );
    scratch.write("station/library/mine.fpn", "# new");
    verify().exits(1).says("mine.fpn is not a file that was proved");
    std::fs::remove_file(scratch.path("station/release-table.csv")).unwrap();
    verify().exits(1).says("release-table.csv is missing");
}
