//! Running the binary, and scratch folders to run it in.

use std::path::{Path, PathBuf};
use std::process::Command;

pub struct Ran {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Ran {
    pub fn of(output: &std::process::Output) -> Self {
        let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
        Self {
            code: output.status.code().unwrap_or(-1),
            stdout: text(&output.stdout),
            stderr: text(&output.stderr),
        }
    }

    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout)
            .unwrap_or_else(|_| panic!("not JSON:\n{}\n{}", self.stdout, self.stderr))
    }

    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, code, "\n{}\n{}", self.stdout, self.stderr);
        self
    }

    /// Asserts that either stream holds the text.
    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        let said = self.stdout.contains(text) || self.stderr.contains(text);
        assert!(said, "no `{text}` in:\n{}\n{}", self.stdout, self.stderr);
        self
    }
}

/// The absolute path of a file of the project.
pub fn project(path: &str) -> String {
    format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))
}

pub fn command(folder: &Path, args: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_railproof"));
    command.current_dir(folder).args(args);
    command
}

pub fn finish(command: &mut Command) -> Ran {
    Ran::of(&command.output().unwrap())
}

/// Runs the binary at the top of the project.
pub fn railproof(args: &[&str]) -> Ran {
    finish(&mut command(Path::new(&project("")), args))
}

/// A folder that lasts as long as its test.
pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// Copies a folder of the project, with all that it holds, to `name`.
    pub fn copy(&self, folder: &str, name: &str) -> &Self {
        for entry in std::fs::read_dir(project(folder)).unwrap() {
            let path = entry.unwrap().path();
            let file = path.file_name().unwrap().to_str().unwrap();
            if path.is_dir() {
                self.copy(&format!("{folder}/{file}"), &format!("{name}/{file}"));
            } else {
                self.write(&format!("{name}/{file}"), std::fs::read(&path).unwrap());
            }
        }
        self
    }

    /// Runs the binary in this folder.
    pub fn run(&self, args: &[&str]) -> Ran {
        finish(&mut command(self.0.path(), args))
    }

    /// Runs `railproof-verify` in this folder, and asserts that `railproof verify` says the same.
    pub fn verify(&self, args: &[&str]) -> Ran {
        let mut alone = Command::new(env!("CARGO_BIN_EXE_railproof-verify"));
        let alone = finish(alone.current_dir(self.0.path()).args(args));
        let within = self.run(&[&["verify"], args].concat());
        assert_eq!((alone.code, &alone.stdout), (within.code, &within.stdout));
        alone
    }
}
