//! The samples under `certificates/`, and the frozen fixtures.

use crate::support::{Ran, Scratch, railproof};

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
        let evidence = |ran: Ran| ran.exits(0).json()["evidence"].as_str().unwrap().to_owned();
        assert_eq!(
            evidence(scratch.run(&["verify", "proof", "--json"])),
            evidence(railproof(&["verify", &sample, "--json"])),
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
