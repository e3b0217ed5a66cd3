use std::path::Path;
use std::process::Stdio;
use std::time::Duration;

use super::{CROSSING, JUNCTION, prove, proving, result};
use crate::support::Scratch;

pub fn wait_for(file: &Path) {
    let appeared = (0..60_000).any(|_| {
        std::thread::sleep(Duration::from_millis(1));
        file.exists()
    });
    assert!(appeared, "{} never appeared", file.display());
}

#[test]
fn a_proof_killed_at_random_moments_ends_like_an_unbroken_one() {
    let scratch = Scratch::new();
    let [saved, whole, pieced] =
        ["saved", "whole", "pieced"].map(|name| scratch.path(name).display().to_string());
    let unbroken = prove(&JUNCTION, &["--certificate", &whole]).exits(0);
    let mut random = fastrand::Rng::with_seed(8);
    for threads in ["1", "3", "2", "5"] {
        let options =
            ["--checkpoint", &saved, "--resume", "--checkpoint-every", "0", "--threads", threads];
        let mut child = proving(&JUNCTION, &options)
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        wait_for(&scratch.path("saved/checkpoint.bin"));
        std::thread::sleep(Duration::from_millis(random.u64(20..200)));
        child.kill().and_then(|()| child.wait()).unwrap();
    }
    let resumed = prove(&JUNCTION, &["--checkpoint", &saved, "--resume", "--certificate", &pieced])
        .exits(0)
        .says("resuming from");
    assert_eq!(result(&resumed), result(&unbroken));
    for file in ["states.bin", "certificate.json"] {
        let bytes = |folder| std::fs::read(Path::new(folder).join(file)).unwrap();
        assert!(bytes(&whole) == bytes(&pieced), "{file} differs");
    }
}

#[test]
fn a_checkpoint_of_other_inputs_or_with_damage_is_refused() {
    let scratch = Scratch::new();
    let saved = scratch.path("saved").display().to_string();
    prove(&CROSSING, &["--checkpoint", &saved, "--max-states", "500"]).exits(3);
    prove(&JUNCTION, &["--checkpoint", &saved, "--resume"]).exits(2).says("made for other inputs");
    let whole = std::fs::read(scratch.path("saved/checkpoint.bin")).unwrap();
    let changed = |at: usize| [&whole[..at], &[whole[at] ^ 3], &whole[at + 1..]].concat();
    let damages = [
        (changed(whole.len() / 2), "checksum"),
        (whole[..whole.len() - 9].to_vec(), "checksum"),
        ([&whole[..21], &[3], &whole[22..]].concat(), "version 3"),
        (Vec::new(), "not a checkpoint"),
    ];
    for (bytes, cause) in damages {
        scratch.write("saved/checkpoint.bin", bytes);
        prove(&CROSSING, &["--checkpoint", &saved, "--resume"]).exits(2).says(cause);
    }
}

#[test]
fn a_checkpoint_of_each_version_resumes() {
    for (fixture, scan) in [
        ("tests/fixtures/checkpoint-1", "horizontal"),
        ("tests/fixtures/checkpoint-2", "horizontal"),
        ("tests/fixtures/checkpoint-2-vertical", "vertical"),
    ] {
        let scratch = Scratch::new();
        scratch.copy(fixture, "saved").copy("tests/fixtures/language-1", "model");
        let whole = ["prove", "model/nets.fpn", "model/proof.props", "--json", "--scan", scan];
        let resumed = scratch
            .run(&[&whole[..], &["--checkpoint", "saved", "--resume"]].concat())
            .exits(4)
            .says("resuming from ");
        assert_eq!(result(&resumed), result(&scratch.run(&whole)));
    }
}

#[test]
fn a_vertical_scan_resumes_and_its_work_outlasts_a_smaller_horizontal_run() {
    let scratch = Scratch::new();
    let saved = scratch.path("saved").display().to_string();
    let run =
        |more: &[&str]| prove(&CROSSING, &[&["--checkpoint", &saved, "--resume"], more].concat());
    let held = || std::fs::read(scratch.path("saved/checkpoint.bin")).unwrap();
    run(&["--scan", "vertical", "--max-states", "20000"]).exits(3);
    let vertical = held();
    run(&["--max-states", "100"]).exits(3).says("are of a vertical scan");
    assert!(held() == vertical);
    let resumed = run(&["--scan", "vertical"]).exits(0).says("resuming from 2");
    assert_eq!(result(&resumed), result(&prove(&CROSSING, &[])));
}

#[test]
fn each_scan_out_of_memory_leaves_a_checkpoint_that_resumes() {
    for scan in ["horizontal", "vertical"] {
        let scratch = Scratch::new();
        // 2^22 states.
        let inputs: String = (0..22).map(|n| format!("input x{n} : a | b\n")).collect();
        scratch.write("n.fpn", inputs);
        let run = ["prove", "n.fpn", "--json", "--scan", scan, "--checkpoint", "saved", "--resume"];
        let stopped = scratch.run(&[&run[..], &["--max-memory", "48M"]].concat()).exits(3).json();
        assert_eq!(stopped["stop"], "memory_limit");
        let whole = scratch.run(&run).says("resuming from").json();
        let counts = ["states", "transitions", "depth"].map(|key| whole[key].as_u64().unwrap());
        assert_eq!(counts, [1 << 22, 22 << 22, 22]);
    }
}

#[test]
fn a_checkpoint_with_more_work_is_kept_unless_forced() {
    let scratch = Scratch::new();
    let saved = scratch.path("saved").display().to_string();
    let run = |more: &[&str]| prove(&CROSSING, &[&["--checkpoint", &saved], more].concat());
    let held = || std::fs::read(scratch.path("saved/checkpoint.bin")).unwrap();
    run(&["--max-states", "5000"]).exits(3);
    let larger = held();
    run(&["--max-states", "100"]).exits(3).says("is kept");
    assert!(held() == larger);
    run(&["--max-states", "9000"]).exits(3);
    assert!(held().len() > larger.len());
    run(&["--max-states", "100", "--force"]).exits(3);
    assert!(held().len() < larger.len());
}

#[test]
fn the_file_can_be_named_in_place_of_its_folder() {
    let scratch = Scratch::new();
    let path = |name| scratch.path(name).display().to_string();
    prove(&CROSSING, &["--checkpoint", &path("k"), "--max-states", "500"]).exits(3);
    prove(&CROSSING, &["--checkpoint", &path("k/checkpoint.bin"), "--resume"])
        .exits(0)
        .says("resuming from");
    scratch.write("notes.txt", "mine");
    let refused = prove(&CROSSING, &["--checkpoint", &path("notes.txt")]).exits(2);
    assert_eq!(refused.says("name a folder").json()["error"]["file"], path("notes.txt"));
}

/// The first release's whole run of these nets has 100 states and 720 transitions.
#[test]
fn a_station_s_checkpoint_resumes_on_the_nets_that_it_was_begun_with() {
    let scratch = Scratch::new();
    scratch.copy("tests/fixtures/station-checkpoint-1", "saved");
    scratch.copy("tests/fixtures/station-certificate-1/inputs/double-junction", "station");
    let resume = |trains, more: &[&str]| {
        let station = ["prove", "station", "--trains", trains, "--routes", "1A,3A,5A", "--json"];
        scratch.run(&[&station[..], &["--checkpoint", "saved", "--resume"], more].concat())
    };
    resume("2", &[]).exits(2).says("made for other inputs or options");
    resume("1", &["--max-states", "80"]).exits(3).says("resuming from 49 states");
    // From here on the checkpoint is of this release's version, and carries those nets.
    resume("2", &[]).exits(2).says("made for other inputs or options");
    let ended = resume("1", &["--certificate", "proof"]).exits(4).says("resuming from").json();
    assert_eq!([&ended["states"], &ended["transitions"]], [100, 720]);
    let verified = scratch.verify(&["proof", "--json"]).json();
    assert_eq!(verified["faults"], serde_json::json!([]));
    assert_eq!(verified["new_proof_due"], ended["new_proof_due"] == true);
}
