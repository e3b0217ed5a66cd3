//! Errors for scripts, and writing without loss.

use serde_json::json;

use crate::support::{Scratch, command, finish};

fn with_nets() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("n.fpn", "input a : no | yes\n").write("steps", "a = yes\n");
    scratch
}

#[test]
fn with_json_an_error_is_json_with_file_line_and_cause() {
    let scratch = with_nets();
    scratch
        .write("bad.fpn", "input a : no | yes\n\ninpt b : no | yes\n")
        .write("binary.fpn", "a text\0");
    for (args, file, line, cause) in [
        (&["prove", "bad.fpn"][..], json!("bad.fpn"), json!(3), "inpt"),
        (&["check", "absent.fpn"], json!("absent.fpn"), json!(null), "cannot read"),
        (&["check", "binary.fpn"], json!("binary.fpn"), json!(null), "zero byte"),
        (&["prove", "n.fpn", "--threads", "0"], json!(null), json!(null), "--threads"),
    ] {
        let ran = scratch.run(&[args, &["--json"]].concat()).exits(2);
        let error = &ran.json()["error"];
        assert_eq!((&error["file"], &error["line"]), (&file, &line));
        assert!(error["message"].as_str().unwrap().contains(cause) && ran.stderr.contains(cause));
        assert_eq!(scratch.run(args).exits(2).stdout, "");
    }
    assert!(scratch.verify(&["nowhere", "--json"]).exits(2).json()["error"].is_object());
}

#[test]
fn a_saved_run_replaces_only_a_saved_run() {
    let scratch = with_nets();
    let save = |more: &[&str]| {
        scratch.run(&[&["run", "n.fpn", "--script", "steps", "-o", "out"], more].concat())
    };
    scratch.write("out", "my notes");
    save(&[]).exits(2).says("--force");
    assert_eq!(scratch.read("out"), "my notes");
    save(&["--force"]).exits(0);
    save(&[]).exits(0);
    assert!(scratch.read("out").contains("a = yes"));
}

#[cfg(unix)]
#[test]
fn what_is_replaced_keeps_its_permissions() {
    use std::os::unix::fs::PermissionsExt;
    let scratch = with_nets();
    let write =
        || scratch.run(&["prove", "n.fpn", "--certificate", "c", "--checkpoint", "k"]).exits(0);
    let modes = [("c", 0o750), ("c/report.html", 0o600), ("k/checkpoint.bin", 0o640)];
    write();
    for (name, mode) in modes {
        std::fs::set_permissions(scratch.path(name), PermissionsExt::from_mode(mode)).unwrap();
    }
    write();
    for (name, mode) in modes {
        assert_eq!(
            scratch.path(name).metadata().unwrap().permissions().mode() & 0o777,
            mode,
            "{name}"
        );
    }
}

#[cfg(unix)]
#[test]
fn standard_output_is_appended_to_where_the_shell_appends() {
    let scratch = with_nets();
    let log =
        std::fs::File::options().append(true).open(scratch.write("log", "earlier\n").path("log"));
    finish(
        command(&scratch.path(""), &["export", "n.fpn", "--to", "dot", "-o", "/dev/stdout"])
            .stdout(log.unwrap()),
    )
    .exits(0);
    let log = scratch.read("log");
    assert!(log.starts_with("earlier\n") && log.contains("digraph"), "{log}");
}
