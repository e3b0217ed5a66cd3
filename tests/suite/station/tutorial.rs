//! The tutorial, run as typed. Each line of a `text` block must be in the output of the `sh` block
//! before it.

use std::path::Path;
use std::process::Command;

use crate::support::{Scratch, finish, project};

#[test]
fn the_tutorial_runs_from_an_empty_folder() {
    let page = std::fs::read_to_string(project("docs/tutorial.md")).unwrap();
    let binaries = Path::new(env!("CARGO_BIN_EXE_railproof")).parent().unwrap();
    let path = format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap());
    let (scratch, mut output, mut shown) = (Scratch::new(), String::new(), 0);
    for block in page.split("```").skip(1).step_by(2) {
        match block.split_once('\n').unwrap() {
            ("sh", commands) => {
                let mut shell = Command::new("sh");
                let ran = finish(
                    shell.args(["-ec", commands]).env("PATH", &path).current_dir(scratch.path("")),
                );
                assert!([0, 1, 4].contains(&ran.code), "{commands}\n{}", ran.stderr);
                output = ran.stdout;
            }
            ("text", lines) => {
                lines
                    .lines()
                    .for_each(|line| assert!(output.contains(line), "no `{line}` in:\n{output}"));
                shown += 1;
            }
            _ => {}
        }
    }
    assert!(shown >= 4);
}
