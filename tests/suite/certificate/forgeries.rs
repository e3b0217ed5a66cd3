//! Wrong certificates with every hash mended. Each test names the fault that it expects, since
//! the seals on the reports alone would reject most of them.

use serde_json::{Value, json};

use super::{NETS, PROPERTIES, certified, crossing, faulty_junction, files_in, manifest, sha256};
use crate::support::{Ran, Scratch};

const HEADER: usize = 8;

/// Verifies a copy of `proof` after `forge` has changed its manifest and files.
pub fn forged(original: &Scratch, forge: impl FnOnce(&mut Value, &Scratch)) -> Ran {
    let copy = Scratch::new();
    for (name, bytes) in files_in(&original.path("proof")) {
        copy.write(&format!("proof/{name}"), bytes);
    }
    let mut claims = manifest(&copy);
    forge(&mut claims, &copy);
    let files =
        files_in(&copy.path("proof")).into_iter().filter(|(name, _)| name != "certificate.json");
    claims["files"] = files.map(|(name, bytes)| (name, sha256(&bytes))).collect();
    copy.write("proof/certificate.json", claims.to_string()).verify(&["proof"])
}

fn with_tree(original: &Scratch, change: impl FnOnce(&mut Vec<u8>, &mut Value)) -> Ran {
    forged(original, |claims, copy| {
        let mut file = std::fs::read(copy.path("proof/states.bin")).unwrap();
        let mut tree = file.split_off(HEADER);
        change(&mut tree, claims);
        copy.write("proof/states.bin", [file, tree].concat());
    })
}

fn with_text(original: &Scratch, file: &str, from: &str, to: &str) -> Ran {
    forged(original, |_, copy| {
        let text = copy.read(&format!("proof/{file}"));
        assert!(text.contains(from), "{text}");
        copy.write(&format!("proof/{file}"), text.replace(from, to));
    })
}

fn with_claim(original: &Scratch, pointer: &str, value: Value) -> Ran {
    forged(original, |claims, _| *claims.pointer_mut(pointer).unwrap() = value)
}

fn add(claims: &mut Value, key: &str, more: i64) {
    claims[key] = json!(claims[key].as_i64().unwrap() + more);
}

#[test]
fn mending_alone_changes_nothing() {
    forged(&certified("safe.fpn"), |_, _| {}).exits(0).says("its verdict is safe");
    forged(&certified("unsafe.fpn"), |_, _| {}).exits(0).says("its verdict is unsafe");
}

#[test]
fn a_changed_or_missing_file_is_named() {
    let scratch = certified("safe.fpn");
    scratch.write("proof/inputs/safe.fpn", format!("{NETS}# a remark\n"));
    std::fs::remove_file(scratch.path("proof/report.pdf")).unwrap();
    scratch
        .verify(&["proof"])
        .exits(1)
        .says("inputs/safe.fpn has changed")
        .says("report.pdf is missing");
}

#[test]
fn a_state_dropped_or_doubled() {
    let scratch = certified("safe.fpn");
    with_tree(&scratch, |tree, claims| {
        tree.remove(tree.iter().rposition(|&byte| byte != 0).unwrap());
        tree.pop();
        ["states", "expanded"].iter().for_each(|key| add(claims, key, -1));
    })
    .exits(1)
    .says("leads to a state that the tree does not hold");
    // Step 4 is the message `idle`, which changes nothing.
    with_tree(&scratch, |tree, claims| {
        tree.splice(tree.len() - 1.., [5, 0, 0]);
        ["states", "expanded"].iter().for_each(|key| add(claims, key, 1));
    })
    .exits(1)
    .says("are the same");
}

#[test]
fn every_change_to_one_byte_of_the_tree() {
    let scratch = certified("safe.fpn");
    with_tree(&scratch, |tree, _| tree[0] = 2).exits(1).says("the edge into state 1 is not real");
    let length = std::fs::read(scratch.path("proof/states.bin")).unwrap().len() - HEADER;
    for (at, mask) in (0..length).flat_map(|at| [1, 2, 7, 0x80].map(|mask| (at, mask))) {
        let ran = with_tree(&scratch, |tree, _| tree[at] ^= mask).exits(1);
        assert!(!ran.stdout.contains("report."), "byte {at}: {}", ran.stdout);
    }
}

#[test]
fn a_real_edge_that_is_not_the_first_way() {
    let scratch = Scratch::new();
    scratch.write("two.fpn", "input a : no | yes\ninput b : no | yes\n");
    scratch.run(&["prove", "two.fpn", "--certificate", "proof"]).exits(0);
    with_tree(&scratch, |tree, _| {
        assert_eq!(*tree, [2, 4, 0, 4, 0, 0, 0]);
        *tree = vec![2, 4, 0, 0, 2, 0, 0];
    })
    .exits(1)
    .says("is the first way to its target");
}

#[test]
fn a_truncated_or_empty_tree() {
    let scratch = certified("safe.fpn");
    with_tree(&scratch, |tree, _| tree.truncate(3)).exits(1).says("ends in the middle");
    with_tree(&scratch, |tree, _| tree.truncate(2)).exits(1).says("is said to be complete");
    with_tree(&scratch, |tree, claims| {
        tree.clear();
        ["states", "expanded", "transitions", "depth"]
            .iter()
            .for_each(|&key| claims[key] = json!(0));
    })
    .exits(1)
    .says("is said to be complete");
    with_tree(&scratch, |tree, _| *tree = vec![0]).exits(1).says("the tree does not hold");
    forged(&scratch, |_, copy| _ = copy.write("proof/states.bin", "")).exits(1).says("header");
}

#[test]
fn other_nets_swapped_in() {
    let scratch = certified("safe.fpn");
    let guard = " if approach = free";
    for file in ["inputs/safe.fpn", "generated/nets.fpn"] {
        with_text(&scratch, file, guard, "").exits(1).says("not those that the inputs give");
    }
    forged(&scratch, |_, copy| {
        for file in ["proof/inputs/safe.fpn", "proof/generated/nets.fpn"] {
            copy.write(file, copy.read(file).replace(guard, ""));
        }
    })
    .exits(1)
    .says("out of state");
    forged(&scratch, |_, copy| _ = copy.write("proof/inputs/other.fpn", NETS))
        .exits(1)
        .says("does not use it");
    with_text(&scratch, "inputs/safe.fpn", "message reset", "message reset # x")
        .exits(1)
        .says("report.html is not the one");
}

#[test]
fn any_claim_changed() {
    let scratch = certified("safe.fpn");
    let changes = [
        ("/verdict", json!("findings"), "`verdict`"),
        ("/states", json!(99), "`states`"),
        ("/expanded", json!(1), "`expanded`"),
        ("/transitions", json!(99), "`transitions`"),
        ("/deadlocks", json!(1), "`deadlocks`"),
        ("/depth", json!(99), "`depth`"),
        ("/stop", json!("unsafe"), "cannot have stopped"),
        ("/postulates", json!([]), "`postulates [1]`"),
        ("/omissions", json!(["something"]), "`omissions [1]`"),
        ("/never_fired", json!([]), "`never_fired [1]`"),
        ("/never_reached", json!([]), "`never_reached [1]`"),
        ("/rechecked/0", json!("everything"), "`rechecked [1]`"),
        ("/properties/1/result", json!("fails"), "`properties [protected] result`"),
        ("/properties/1/kind", json!("functional"), "`properties [protected] kind`"),
        ("/properties/2/trace/0/event", json!("reset"), "[passes] trace [1] event`"),
        ("/properties/2/trace/0/step", json!(1), "the trace of passes is not possible"),
        ("/scope/properties", Value::Null, "does not use it"),
        ("/scope/station", json!({}), "whether the model is a station"),
        ("/scope/by_pairs", json!(true), "list of parts"),
        ("/edition", json!(0), "edition"),
    ];
    for (pointer, value, fault) in changes {
        with_claim(&scratch, pointer, value).exits(1).says(fault);
    }
    forged(&scratch, |claims, _| drop(claims["properties"].as_array_mut().unwrap().remove(1)))
        .exits(1)
        .says("[protected]");
    forged(&scratch, |claims, _| claims["approved"] = json!(true)).exits(1).says("`approved`");
}

#[test]
fn a_run_cut_short_called_complete() {
    let scratch = crossing();
    scratch
        .run(&[
            "prove",
            "unsafe.fpn",
            "crossing.props",
            "--max-states",
            "2",
            "--certificate",
            "proof",
        ])
        .exits(3);
    scratch.verify(&["proof"]).exits(0).says("inconclusive");
    with_claim(&scratch, "/verdict", json!("safe")).exits(1).says("`verdict`");
    with_claim(&scratch, "/stop", json!("complete")).exits(1).says("is said to be complete");
    with_claim(&scratch, "/properties/1/result", json!("holds"))
        .exits(1)
        .says("[protected] result");
}

#[test]
fn an_accident_hidden_or_retold() {
    let scratch = certified("unsafe.fpn");
    with_claim(&scratch, "/verdict", json!("safe")).exits(1).says("`verdict`");
    let steps = |change: fn(&mut Vec<Value>)| {
        forged(&scratch, |claims, _| {
            change(claims["properties"][1]["trace"].as_array_mut().unwrap())
        })
    };
    steps(|steps| drop(steps.pop())).exits(1).says("does not end with a step that shows");
    steps(|steps| steps.swap(0, 1)).exits(1).says("is not possible");
    steps(|steps| steps.insert(0, json!({"event": "idle", "step": 4})))
        .exits(1)
        .says("is not a shortest one");
    with_text(&scratch, "traces/protected.trace", "\nreset", "\nidle")
        .exits(1)
        .says("does not hold the trace");
    with_text(&scratch, "traces/protected.trace", "a train comes", "all is well")
        .exits(1)
        .says("is not the one");
    forged(&scratch, |_, copy| {
        std::fs::remove_file(copy.path("proof/traces/protected.trace")).unwrap()
    })
    .exits(1)
    .says("is missing");
}

#[test]
fn a_finding_or_a_temporal_result_changed() {
    let scratch = crossing();
    let more = "superfluous slow : never event reset and barrier = down\n\
                temporal returns : AG EF Train at away\ntemporal must_pass : AF Train at passing\n";
    scratch.write("more.props", format!("{PROPERTIES}{more}"));
    scratch.run(&["prove", "safe.fpn", "more.props", "--certificate", "proof"]).exits(4);
    scratch.verify(&["proof"]).exits(0);
    let hidden = |name, kind| json!({"name": name, "kind": kind, "result": "holds"});
    with_claim(&scratch, "/properties/3", hidden("slow", "superfluous"))
        .exits(1)
        .says("[slow] result");
    with_claim(&scratch, "/properties/4/result", json!("fails")).exits(1).says("[returns] result");
    with_claim(&scratch, "/properties/5", hidden("must_pass", "temporal"))
        .exits(1)
        .says("[must_pass] result");
}

#[test]
fn a_report_that_says_something_else() {
    let scratch = certified("unsafe.fpn");
    with_text(&scratch, "report.html", "UNSAFE", "SAFE")
        .exits(1)
        .says("report.html is not the one");
    let other = std::fs::read(certified("safe.fpn").path("proof/report.pdf")).unwrap();
    forged(&scratch, |_, copy| _ = copy.write("proof/report.pdf", other))
        .exits(1)
        .says("report.pdf is not the one");
    with_text(&scratch, "report.html", "Trains wait for the barrier", "Nothing is assumed")
        .exits(1)
        .says("it was edited");
    with_text(&scratch, "report.html", "railproof seal", "").exits(1).says("it has no seal");
    forged(&scratch, |_, copy| _ = copy.write("proof/approval.txt", "approved"))
        .exits(1)
        .says("no part of a certificate");
}

#[test]
fn a_station_with_other_tables_or_options() {
    let scratch = faulty_junction();
    scratch
        .run(&["prove", "station", "--trains", "1", "--routes", "1A,3A", "--certificate", "proof"])
        .exits(4);
    scratch.verify(&["proof"]).exits(0).says("Not covered");
    with_claim(&scratch, "/reading/0", json!("Read 99 routes.")).exits(1).says("`reading`");
    let other_nets = "not those that the inputs give";
    with_claim(&scratch, "/scope/station/trains", json!(2)).exits(1).says(other_nets);
    with_claim(&scratch, "/scope/station/routes", json!([])).exits(1).says(other_nets);
    with_claim(&scratch, "/routes_set_together/0", json!(["1A"]))
        .exits(1)
        .says("routes_set_together");
    with_text(&scratch, "inputs/station/control-table.csv", "AA AB", "AA")
        .exits(1)
        .says(other_nets);
}

#[test]
fn a_part_dropped_or_its_failure_hidden() {
    let scratch = faulty_junction();
    scratch
        .run(&["prove", "station", "--by-pairs", "--routes", "1A,3A,5A", "--certificate", "proof"])
        .exits(1);
    scratch.verify(&["proof"]).exits(0).says("its verdict is unsafe");
    forged(&scratch, |claims, _| drop(claims["parts"].as_array_mut().unwrap().pop()))
        .exits(1)
        .says("not those that the station has");
    with_claim(&scratch, "/verdict", json!("findings")).exits(1).says("`verdict`");
    with_claim(&scratch, "/omissions", json!([])).exits(1).says("omissions");
    with_claim(&scratch, "/parts/0/transitions", json!(1))
        .exits(1)
        .says("`parts [1A] transitions`");
    with_claim(&scratch, "/parts/1/properties", json!([])).exits(1).says("in part 3A");
    with_tree(&scratch, |tree, _| tree.truncate(tree.len() / 2)).exits(1).says("in part");
}

#[test]
fn what_is_no_certificate_is_told_from_a_wrong_one() {
    let scratch = certified("safe.fpn");
    scratch.run(&["verify", "nowhere"]).exits(2).says("is not a certificate");
    with_claim(&scratch, "/format_version", json!(3)).exits(2).says("format version 3");
    with_claim(&scratch, "/edition", json!(1000)).exits(2).says("edition 1000");
    let text = scratch.read("proof/certificate.json");
    scratch.write("proof/certificate.json", text.replace("\"report.pdf\"", "\"../safe.fpn\""));
    scratch.verify(&["proof"]).exits(1).says("not a path inside the folder");
    scratch.write(
        "proof/certificate.json",
        text.replacen("\"verdict\"", "\"verdict\": \"unsafe\", \"verdict\"", 1),
    );
    scratch.verify(&["proof"]).exits(1).says("duplicate field");
    scratch.write("proof/certificate.json", &text[..text.len() / 2]);
    scratch.verify(&["proof"]).exits(1).says("malformed");
}

#[test]
fn each_ring_answers_for_itself() {
    let scratch = certified("safe.fpn");
    with_claim(&scratch, "/transitions", json!(99))
        .says("kernel       rejected")
        .says("translation  confirmed");
    with_text(&scratch, "inputs/safe.fpn", " if approach = free", "")
        .says("kernel       confirmed")
        .says("translation  rejected");
}

#[test]
fn the_kernel_reads_only_the_core_language() {
    let with_include = "include \"library/tracks.fpn\"\nmessage idle";
    with_text(&certified("safe.fpn"), "generated/nets.fpn", "message idle", with_include)
        .exits(1)
        .says("kernel       rejected");
}

#[test]
fn a_first_version_report_that_says_something_else() {
    let scratch = Scratch::new();
    scratch.copy("tests/fixtures/certificate-1", "proof");
    with_text(&scratch, "report.html", "UNSAFE", "SAFE").exits(1).says("not open with the verdict");
    with_text(&scratch, "inputs/unsafe.fpn", "message reset", "message reset # x")
        .exits(1)
        .says("does not show the hash of inputs/unsafe.fpn");
    with_claim(&scratch, "/edition", json!(2)).exits(1).says("only edition 1");
}
