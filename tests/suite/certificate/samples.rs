//! The samples under `certificates/`, and the frozen fixtures.

use crate::support::{Scratch, project, railproof};

/// All that a manifest says, but for the build that wrote it and the reports, which name the build.
fn evidence(manifest: &str) -> serde_json::Value {
    let mut manifest: serde_json::Value = serde_json::from_str(manifest).unwrap();
    manifest.as_object_mut().unwrap().retain(|key, _| !key.starts_with("tool_"));
    manifest["files"].as_object_mut().unwrap().retain(|name, _| !name.starts_with("report."));
    manifest
}

#[test]
fn the_samples_are_what_this_release_writes() {
    let samples: [(&str, &[&str], i32); 2] = [
        ("safe", &["crossing.fpn", "crossing.props"], 0),
        ("unsafe", &["double-junction", "--routes", "1A,3A"], 1),
    ];
    for (name, inputs, code) in samples {
        let (scratch, sample) = (Scratch::new(), format!("certificates/{name}"));
        scratch.copy(&format!("{sample}/inputs"), ".");
        scratch.run(&[&["prove", "--certificate", "proof"], inputs].concat()).exits(code);
        railproof(&["verify", &sample]).exits(0);
        assert_eq!(
            evidence(&scratch.read("proof/certificate.json")),
            evidence(
                &std::fs::read_to_string(project(&format!("{sample}/certificate.json"))).unwrap()
            ),
            "{sample} is out of date: certificates/README.md says how to renew it"
        );
    }
}

/// Never rewrite a fixture.
#[test]
fn the_first_formats_still_open() {
    let folder = "tests/fixtures/certificate-1";
    railproof(&["verify", folder]).exits(0).says("its verdict is unsafe");
    railproof(&["tree", folder, "--state", "2"]).exits(0).says("barrier = down");
    railproof(&["replay", &format!("{folder}/traces/protected.trace")]).exits(1).says("At step 4");
}

#[test]
fn the_second_format_still_opens_with_its_signature() {
    let signers = "tests/fixtures/allowed_signers";
    railproof(&["verify", "tests/fixtures/certificate-2", "--signers", signers])
        .exits(0)
        .says("signed       by fixture");
}

#[test]
fn a_station_of_the_first_edition_is_still_checked_replayed_and_drawn() {
    let scratch = Scratch::new();
    scratch.copy("tests/fixtures/station-certificate-1", "proof");
    let found = scratch.verify(&["proof", "--json"]).json();
    assert_eq!([&found["kernel"], &found["reports"]], ["confirmed"; 2], "{found}");
    assert_eq!(found["verdict"], "unsafe");
    assert_eq!(found["new_proof_due"], found["translation"] == "superseded");
    scratch.run(&["replay", "proof"]).exits(1).says("collision");
    scratch.run(&["report", "proof", "-o", "drawn"]).exits(0);
    assert!(scratch.read("drawn/report.html").contains(found["evidence"].as_str().unwrap()));
}
