//! Names the build: `0.1.0+713fd1b2c3d4.src-8f43434664aa`. The first part is the commit, with
//! `-changed` if the sources differ from it. The second is a hash of the sources themselves.
//!
//! Only the sources are watched, so a commit that leaves them alone causes no rebuild.

use std::path::Path;
use std::process::Command;

use sha2::{Digest, Sha256};

/// All that goes into the binaries, but for `Cargo.toml`, which `cargo package` rewrites.
const SOURCES: [&str; 6] =
    ["Cargo.lock", "build.rs", "nets/library", "nets/passing-loop", "properties/library", "src"];

const DIGITS: usize = 12;

fn main() -> std::io::Result<()> {
    let manifest =
        if Path::new("Cargo.toml.orig").exists() { "Cargo.toml.orig" } else { "Cargo.toml" };
    let mut hash = Sha256::new();
    hash.update(std::fs::read(manifest)?);
    println!("cargo::rerun-if-changed={manifest}");
    for source in SOURCES.into_iter().filter(|source| Path::new(source).exists()) {
        println!("cargo::rerun-if-changed={source}");
        add(&mut hash, source)?;
    }
    let sources: String = hash.finalize().iter().map(|byte| format!("{byte:02x}")).collect();
    let commit = packaged_commit().or_else(checked_out_commit).map(|commit| commit + ".");
    let (version, commit) = (env!("CARGO_PKG_VERSION"), commit.unwrap_or_default());
    println!("cargo::rustc-env=RAILPROOF_BUILD={version}+{commit}src-{}", &sources[..DIGITS]);
    Ok(())
}

fn add(hash: &mut Sha256, path: &str) -> std::io::Result<()> {
    if !Path::new(path).is_dir() {
        let bytes = std::fs::read(path)?;
        hash.update(format!("{path} {}\n", bytes.len()));
        hash.update(bytes);
        return Ok(());
    }
    let mut names = Vec::new();
    for entry in std::fs::read_dir(path)? {
        names.push(entry?.file_name().to_string_lossy().into_owned());
    }
    // Editors and file managers leave these.
    names.retain(|name| !name.starts_with('.') && !name.ends_with('~'));
    names.sort();
    names.iter().try_for_each(|name| add(hash, &format!("{path}/{name}")))
}

fn named(commit: &str, is_changed: bool) -> Option<String> {
    Some(format!("{}{}", commit.get(..DIGITS)?, if is_changed { "-changed" } else { "" }))
}

/// `cargo package` records the commit in a file of JSON.
fn packaged_commit() -> Option<String> {
    let record = std::fs::read_to_string(".cargo_vcs_info.json").ok()?;
    let commit = record.split_once("\"sha1\"")?.1.split('"').nth(1)?;
    named(commit, record.contains("\"dirty\": true"))
}

fn checked_out_commit() -> Option<String> {
    // Without a repository of its own, git would name that of some folder above.
    if !Path::new(".git").exists() {
        return None;
    }
    let git = |words: &[&str]| {
        let output = Command::new("git").arg("--no-optional-locks").args(words).output().ok()?;
        output.status.success().then(|| String::from_utf8_lossy(&output.stdout).into_owned())
    };
    let changes = git(&[&["status", "--porcelain", "--", "Cargo.toml"], &SOURCES[..]].concat())?;
    named(&git(&["rev-parse", "HEAD"])?, !changes.is_empty())
}
