//! An earlier edition excuses a certificate from giving its nets again, so the claim is tested.

use serde_json::{Value, json};

use super::forgeries::forged;
use super::{NETS, certified, manifest};
use crate::support::{Ran, Scratch};

const REFUSAL: &str = "no release wrote this under edition";

fn released(fixture: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.copy(&format!("tests/fixtures/{fixture}"), "proof");
    scratch
}

fn station(options: &[&str]) -> Scratch {
    let scratch = Scratch::new();
    scratch.copy("nets/passing-loop", "station");
    let ran = scratch.run(&[&["prove", "station", "--certificate", "proof"], options].concat());
    assert!([0, 4].contains(&ran.code), "{}", ran.stderr);
    scratch
}

/// Makes a manifest name its maker as the releases of editions 1 and 2 did.
fn unstamp(claims: &mut Value) {
    claims["tool_version"] = json!("0.1.0");
    claims.as_object_mut().unwrap().remove("tool_edition");
}

#[track_caller]
fn is_refused(ran: Ran, cause: &str) {
    ran.exits(1).says(REFUSAL).says(cause);
}

#[test]
fn no_lower_edition_fits_what_this_release_writes() {
    let (explored, by_pairs) = (["--trains", "1"], ["--trains", "1", "--by-pairs"]);
    for scratch in [
        certified("safe.fpn"),
        station(&explored),
        station(&by_pairs),
        station(&["--trains", "any"]),
    ] {
        for edition in 0..manifest(&scratch)["edition"].as_u64().unwrap() {
            forged(&scratch, |claims, _| claims["edition"] = json!(edition)).exits(1).says(REFUSAL);
            let without_its_edition = forged(&scratch, |claims, _| {
                claims["edition"] = json!(edition);
                claims.as_object_mut().unwrap().remove("tool_edition");
            });
            without_its_edition.exits(1).says(REFUSAL);
        }
    }
}

#[test]
fn only_one_whole_exploration_can_come_from_an_earlier_checkpoint() {
    for options in [&["--trains", "any"][..], &["--trains", "1", "--by-pairs"]] {
        let scratch = station(options);
        let resumed = forged(&scratch, |claims, _| {
            (claims["edition"], claims["resumed_earlier_nets"]) = (json!(1), json!(true));
        });
        is_refused(resumed, "only from a checkpoint");
        let unstamped = forged(&scratch, |claims, _| {
            unstamp(claims);
            claims["edition"] = json!(1);
        });
        is_refused(unstamped, "only from a checkpoint");
    }
}

#[test]
fn the_first_edition_had_none_of_what_came_later() {
    let scratch = released("station-certificate-1");
    let with = |key: &'static str, value: Value| {
        forged(&scratch, |claims, _| claims["scope"]["station"][key] = value)
    };
    is_refused(with("trains", json!("any")), "any number of trains");
    is_refused(with("overrun_sections", json!(2)), "no option `overrun_sections`");
    is_refused(with("weather", json!(true)), "no option `weather`");
    for (key, value, cause) in [
        ("method", json!("induction"), "a proof by induction"),
        ("reading", json!(["Read 2 routes."]), "format version 1 did not have"),
        ("tool_version", json!("0.1.0+src-0"), "format version 1 did not have"),
        ("tool_edition", json!(1), "`tool_edition` does not fit"),
        ("stop", json!("complete"), "beyond its first accident"),
    ] {
        is_refused(forged(&scratch, |claims, _| claims[key] = value), cause);
    }
    let folder = format!("proof/{}", manifest(&scratch)["scope"]["model"].as_str().unwrap());
    let with_file = |name: &str, text: &str| {
        forged(&scratch, |_, copy| _ = copy.write(&format!("{folder}/{name}"), text))
    };
    is_refused(with_file("binding.txt", "# A remark\nbinding 1\n"), "a binding file");
    is_refused(with_file("logic.fpn", NETS), "logic beside a control table");
    let with_word = forged(&scratch, |_, copy| {
        let (nets, properties) = ("proof/generated/nets.fpn", "proof/generated/properties.props");
        copy.write(nets, copy.read(nets) + "timer late 1 s\n");
        copy.write(properties, copy.read(properties) + "safety new : never late started\n");
    });
    is_refused(with_word, "`started` in its nets");
}

#[test]
fn plain_nets_are_the_same_in_every_edition() {
    let scratch = released("certificate-1");
    forged(&scratch, |claims, _| claims["scope"]["properties"] = Value::Null)
        .exits(1)
        .says("translation  rejected");
}

#[test]
fn nothing_vouches_for_the_inputs_of_a_superseded_certificate() {
    let scratch = released("station-certificate-1");
    let claims = manifest(&scratch);
    let files = claims["files"].as_object().unwrap().iter();
    let inputs = files.filter(|(name, _)| name.starts_with("inputs/"));
    let hashes: Vec<&str> = inputs.map(|(_, hash)| hash.as_str().unwrap()).collect();
    assert!(!hashes.is_empty());

    let text = scratch.verify(&["proof"]).exits(4).says("The inputs are not vouched for").stdout;
    assert!(text.contains("  generated/nets.fpn") && !text.contains("certificate is right"));
    let json = scratch.verify(&["proof", "--json"]).exits(4).stdout;
    let model = format!("proof/{}", claims["scope"]["model"].as_str().unwrap());
    scratch.verify(&["proof", "--against", &model]).exits(1);
    scratch.run(&["report", "proof", "-o", "drawn"]).exits(0).says("a new proof is due");
    let page = scratch.read("drawn/report.html");
    assert!(page.split_once("<strong>").unwrap().1.starts_with("NEW PROOF DUE:"));
    for hash in hashes {
        assert!([&text, &json, &page].iter().all(|said| !said.contains(hash)));
    }
    scratch.write("safe.fpn", "");
    super::signing::new_key(&scratch, "key", &["-t", "ed25519"]);
    scratch.run(&["sign", "proof", "--key", "key"]).exits(2).says("a new proof is due");
    assert!(!scratch.path("proof/signatures").exists());
    forged(&scratch, |claims, _| claims["depth"] = json!(99)).exits(1);
}

#[test]
fn a_certificate_names_the_build_that_wrote_it() {
    let scratch = certified("safe.fpn");
    let claims = manifest(&scratch);
    let build = claims["tool_version"].as_str().unwrap();
    assert_eq!(scratch.run(&["--version"]).stdout, format!("railproof {build}\n"));
    let (release, sources) = build.split_once("src-").unwrap();
    assert!(release.starts_with(concat!(env!("CARGO_PKG_VERSION"), "+")), "{build}");
    assert!(sources.len() == 12 && sources.chars().all(|c| c.is_ascii_hexdigit()), "{build}");
    assert!(scratch.read("proof/report.html").contains(build));
}
