//! The samples under `certificates/`, and the frozen fixtures.

use std::path::Path;

use super::files_in;
use crate::support::{Scratch, project, railproof};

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
        assert!(
            files_in(&scratch.path("proof")) == files_in(Path::new(&project(&sample))),
            "{sample} is out of date: certificates/README.md says how to renew it"
        );
        railproof(&["verify", &sample]).exits(0);
    }
}

/// If this fails after a change to the reports, raise `EDITION`. Never rewrite the fixture.
#[test]
fn the_first_formats_still_open() {
    let folder = "tests/fixtures/certificate-1";
    railproof(&["verify", folder]).exits(0).says("its verdict is unsafe");
    railproof(&["tree", folder, "--state", "2"]).exits(0).says("barrier = down");
    railproof(&["replay", &format!("{folder}/traces/protected.trace")]).exits(1).says("At step 4");
}
