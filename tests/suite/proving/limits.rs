use std::process::Stdio;

use super::{CROSSING, FAULTY_JUNCTION, endless_nets, prove, proving};
use crate::support::{Scratch, command};

#[test]
fn each_limit_ends_inconclusive_with_advice() {
    let scratch = Scratch::new();
    scratch.write("n.fpn", endless_nets());
    for scan in ["horizontal", "vertical", "both"] {
        for (limit, value) in
            [("--max-states", "1000"), ("--max-time", "0.05"), ("--max-memory", "40M")]
        {
            let ran = scratch.run(&["prove", "n.fpn", "--scan", scan, limit, value]);
            ran.exits(3).says("inconclusive: the limit on").says(&format!("Raise {limit}"));
        }
    }
}

#[test]
fn a_state_limit_that_is_just_enough_proves() {
    for scan in ["horizontal", "vertical"] {
        prove(&CROSSING, &["--scan", scan, "--max-states", "37534"]).exits(0);
        let json = prove(&CROSSING, &["--scan", scan, "--max-states", "37533"]).exits(3).json();
        assert_eq!([&json["stop"], &json["properties"][1]["result"]], ["state_limit", "unknown"]);
    }
}

#[cfg(unix)]
#[test]
fn ctrl_c_ends_inconclusive_and_saves() {
    let scratch = Scratch::new();
    scratch.write("n.fpn", endless_nets());
    let mut running = command(&scratch.path(""), &["prove", "n.fpn", "--checkpoint", "saved"]);
    let child = running.stdout(Stdio::piped()).spawn().unwrap();
    super::checkpoints::wait_for(&scratch.path("saved/checkpoint.bin"));
    std::process::Command::new("sh")
        .args(["-c", &format!("kill -INT {}", child.id())])
        .status()
        .unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(3));
    assert!(String::from_utf8_lossy(&output.stdout).contains("the run was interrupted"));
}

#[test]
fn a_closed_pipe_still_gives_the_verdict() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output = proving(&FAULTY_JUNCTION, &[]).stdout(writer).output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(1), &[][..]));
}

#[test]
fn an_unwritable_folder_keeps_the_verdict_on_screen() {
    for option in ["--certificate", "--checkpoint"] {
        let ran = prove(&CROSSING, &[option, "Cargo.toml/inside"]).exits(2).says("cannot write");
        assert_eq!(ran.json()["verdict"], "safe");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error() {
    let output = proving(&FAULTY_JUNCTION, &[])
        .stdout(std::fs::File::create("/dev/full").unwrap())
        .output()
        .unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&output.stderr).contains("cannot write"));
}
