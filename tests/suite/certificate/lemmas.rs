//! Forged proofs by induction, with every hash mended.

use std::io::{Read, Write};

use serde_json::{Value, json};

use super::forgeries::forged;
use crate::support::{Ran, Scratch};

const FILE: &str = "proof/induction.json.gz";

fn proved(station: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.copy(station, "s");
    scratch.run(&["prove", "s", "--trains", "any", "--certificate", "proof"]).exits(0);
    scratch
}

fn with_proof(original: &Scratch, change: impl FnOnce(&mut Value)) -> Ran {
    forged(original, |_, copy| {
        let (packed, mut text) = (std::fs::read(copy.path(FILE)).unwrap(), String::new());
        flate2::read::GzDecoder::new(&packed[..]).read_to_string(&mut text).unwrap();
        let mut proof: Value = serde_json::from_str(&text).unwrap();
        change(&mut proof);
        let mut out = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        out.write_all(proof.to_string().as_bytes()).unwrap();
        copy.write(FILE, out.finish().unwrap());
    })
}

fn list<'a>(proof: &'a mut Value, pointer: &str) -> &'a mut Vec<Value> {
    proof.pointer_mut(pointer).unwrap().as_array_mut().unwrap()
}

#[test]
fn each_forgery_is_refused_by_the_kernel() {
    let original = proved("nets/passing-loop");
    let refused = |fault: &str, change: &dyn Fn(&mut Value)| {
        drop(with_proof(&original, change).exits(1).says(fault))
    };
    refused("for `", &|proof| list(proof, "/claims/lemmas").truncate(10));
    let with_lemma = |proof: &mut Value, holds: bool| {
        let fact = list(proof, "/claims/facts").len();
        list(proof, "/claims/facts").push(json!({"is": [0, 1]}));
        list(proof, "/claims/lemmas").push(json!([[fact, holds]]));
    };
    refused("does not show lemma", &|proof| with_lemma(proof, true));
    refused("the initial state breaks lemma", &|proof| with_lemma(proof, false));
    refused("does not follow", &|proof| list(proof, "/clauses").push(json!([])));
    refused("do not have", &|proof| list(proof, "/claims/lemmas").push(json!([[99999, true]])));
    refused("certificate.json gives \"safe\"", &|proof| {
        drop(list(proof, "/claims/never_flagged").remove(0))
    });
    refused("certificate.json gives \"safe\"", &|proof| drop(list(proof, "/shown").pop()));
    refused("does not show its result", &|proof| proof["shown"][0][1] = json!(0));
    refused("does not cover the steps", &|proof| drop(list(proof, "/moves").pop()));
    refused("does not follow", &|proof| list(proof, "/moves/0/clauses").insert(0, json!([])));
    refused("does not have", &|proof| {
        list(proof, "/moves/0/clauses").push(json!([4_000_000_000_u32]))
    });
    refused("does not show", &|proof| {
        list(proof, "/moves").iter_mut().for_each(|each| each["clauses"] = json!([]))
    });
    refused("for `", &|proof| {
        list(proof, "/moves").iter_mut().for_each(|each| each["firings"] = json!([]))
    });
    refused("for `", &|proof| proof["version"] = json!(1));
    refused("version 3", &|proof| proof["version"] = json!(3));

    let other = std::fs::read(proved("nets/double-junction").path(FILE)).unwrap();
    forged(&original, |_, copy| _ = copy.write(FILE, other)).exits(1).says("run");
    forged(&original, |_, copy| _ = copy.write(FILE, "no proof")).exits(1).says("cannot be read");
}

#[test]
fn a_sound_stations_proof_does_not_pass_for_unsound_nets() {
    let ran = forged(&proved("nets/passing-loop"), |_, copy| {
        let nets = copy.read("proof/generated/nets.fpn");
        assert!(nets.contains("Main = free"));
        copy.write("proof/generated/nets.fpn", nets.replace("Main = free", "true"));
    });
    assert!(
        ran.exits(1)
            .stdout
            .lines()
            .any(|line| line.contains("kernel") && line.contains("rejected"))
    );
}

/// Never rewrite a fixture.
#[test]
fn a_proof_by_induction_of_each_version_still_verifies() {
    for fixture in ["tests/fixtures/induction-1", "tests/fixtures/induction-2"] {
        let found = crate::support::railproof(&["verify", fixture, "--json"]).json();
        assert_eq!([&found["kernel"], &found["verdict"]], ["confirmed", "safe"], "{found}");
    }
}
