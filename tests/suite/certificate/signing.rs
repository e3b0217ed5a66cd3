//! `sign` and `verify --signers`, held against the real `ssh-keygen`.

use std::process::Command;

use super::{certified, files_in};
use crate::support::{Ran, Scratch, command, finish};

fn keygen(scratch: &Scratch, args: &[&str], input: &str) -> Ran {
    let input = std::fs::File::open(scratch.path(input)).unwrap();
    let mut keygen = Command::new("ssh-keygen");
    finish(keygen.env_remove("SSH_AUTH_SOCK").current_dir(scratch.path("")).args(args).stdin(input))
}

/// Makes a key in the file `name`, and gives its line for a list of signers.
pub fn new_key(scratch: &Scratch, name: &str, how: &[&str]) -> String {
    keygen(scratch, &[&["-q", "-C", "", "-N", "", "-f", name], how].concat(), "safe.fpn").exits(0);
    format!("{name} {}", scratch.read(&format!("{name}.pub")))
}

/// Gives the signature's file.
fn sign(scratch: &Scratch, key: &str) -> String {
    let signed = scratch.run(&["sign", "proof", "--key", key, "--json"]).exits(0).json();
    signed["file"].as_str().unwrap().to_owned()
}

/// A certificate that `first` has signed, with `first` in `signers`.
fn signed() -> (Scratch, String) {
    let scratch = certified("safe.fpn");
    scratch.write("signers", new_key(&scratch, "first", &["-t", "ed25519"]));
    let file = sign(&scratch, "first");
    (scratch, file)
}

fn verify(scratch: &Scratch) -> Ran {
    scratch.verify(&["proof", "--signers", "signers"])
}

#[test]
fn several_people_sign_in_turn_and_ssh_keygen_agrees() {
    let scratch = certified("safe.fpn");
    let kinds =
        [("ed25519", "256"), ("ecdsa", "256"), ("ecdsa", "384"), ("ecdsa", "521"), ("rsa", "2048")];
    let mut signers = String::from("# The validators\r\n\r\n");
    for (kind, bits) in kinds {
        let name = format!("{kind}-{bits}");
        signers += &new_key(&scratch, &name, &["-t", kind, "-b", bits]);
        scratch.write("signers", &signers);
        let file = sign(&scratch, &name);
        let check = ["-Y", "verify", "-f", "signers", "-I", &name, "-n", "railproof", "-s", &file];
        keygen(&scratch, &check, "proof/certificate.json").exits(0).says("Good");
        verify(&scratch).exits(0).says(&format!("signed       by {name},"));

        let theirs = ["-Y", "sign", "-n", "railproof", "-f", &name];
        let theirs = keygen(&scratch, &theirs, "proof/certificate.json").exits(0).stdout;
        scratch.write(&format!("proof/signatures/{name}.sig"), theirs);
    }
    sign(&scratch, "ed25519-256");
    let found = scratch.verify(&["proof", "--signers", "signers", "--json"]).exits(0).json();
    assert_eq!(found["signatures"].as_array().unwrap().len(), 2 * kinds.len());
    assert_eq!(found["notes"], serde_json::json!([]));
}

#[test]
fn an_unknown_key_is_refused_by_name() {
    let (scratch, _) = signed();
    new_key(&scratch, "stranger", &["-t", "ed25519"]);
    let file = sign(&scratch, "stranger");
    let listed = keygen(&scratch, &["-l", "-f", "stranger.pub"], "safe.fpn").stdout;
    let key = listed.split(' ').nth(1).unwrap();
    verify(&scratch)
        .exits(1)
        .says(&format!("{} is by the key {key}, which is unknown", &file[6..]));
    scratch.verify(&["proof"]).exits(0).says(key);
    std::fs::remove_dir_all(scratch.path("proof/signatures")).unwrap();
    verify(&scratch).exits(1).says("nobody has signed it");
}

#[test]
fn a_signature_moved_to_another_certificate_is_refused_by_name() {
    let (scratch, file) = signed();
    let other = certified("unsafe.fpn");
    other.write(&file, scratch.read(&file)).write("signers", scratch.read("signers"));
    verify(&other).exits(1).says(&format!("{} by first does not sign this", &file[6..]));
    other.verify(&["proof"]).exits(1).says("comes from another certificate");
}

#[test]
fn a_byte_changed_after_signing_is_refused_by_name() {
    let (scratch, file) = signed();
    for (name, bytes) in files_in(&scratch.path("proof")) {
        let (path, mut changed) = (format!("proof/{name}"), bytes.clone());
        let fault = match name.as_str() {
            ".gitattributes" => continue,
            "certificate.json" => "changed after signing".to_owned(),
            _ if path == file => name.clone(),
            _ => format!("{name} has changed"),
        };
        // In the manifest this is white space, so only the signature can tell.
        changed[if path == file { 200 } else { 2 }] ^= b' ' ^ b'\t';
        let ran = verify(scratch.write(&path, changed)).exits(1).says(&fault);
        assert!(!ran.stdout.contains("signed       by"), "{}", ran.stdout);
        scratch.write(&path, bytes);
    }
    let converted = scratch.read("proof/certificate.json").replace('\n', "\r\n");
    verify(scratch.write("proof/certificate.json", converted)).exits(0);
}

#[test]
fn a_signature_counts_only_for_its_purpose_and_as_the_list_allows() {
    let (scratch, file) = signed();
    let key = scratch.read("first.pub");
    for (options, code, says) in [
        ("namespaces=\"git,rail*\"", 0, "signed       by first"),
        ("namespaces=\"git\"", 1, "does not allow the namespace"),
        ("namespaces=\"*,!railproof\"", 1, "does not allow the namespace"),
        ("valid-before=\"20200101\"", 1, "signers:1 sets `valid-before`"),
        ("cert-authority", 1, "sets `cert-authority`"),
    ] {
        verify(scratch.write("signers", format!("first {options} {key}"))).exits(code).says(says);
    }
    verify(scratch.write("signers", format!("\n{key}"))).exits(2).says("signers:2");
    let for_git = ["-Y", "sign", "-n", "git", "-f", "first"];
    scratch.write(&file, keygen(&scratch, &for_git, "proof/certificate.json").stdout);
    scratch.verify(&["proof"]).exits(1).says("was made for `git`");
}

#[test]
fn a_signed_certificate_is_never_overwritten_and_a_wrong_one_never_signed() {
    let (scratch, file) = signed();
    scratch
        .run(&["prove", "safe.fpn", "--certificate", "proof"])
        .exits(2)
        .says("signed certificate");
    verify(&scratch).exits(0);
    std::fs::remove_file(scratch.path(&file)).unwrap();
    scratch
        .run(&["sign", "proof", "--key", "first.pub"])
        .exits(2)
        .says("not an OpenSSH private key");
    scratch.write("proof/states.bin", "");
    scratch.run(&["sign", "proof", "--key", "first"]).exits(2).says("verify rejects it");
    assert!(!scratch.path(&file).exists());
}

#[test]
fn a_key_may_have_a_passphrase() {
    let scratch = certified("safe.fpn");
    scratch.write(
        "signers",
        new_key(&scratch, "locked", &["-t", "ed25519", "-a", "1", "-N", "two words"]),
    );
    for (typed, code) in [("", 2), ("wrong\n", 2), ("two words\n", 0)] {
        let input = std::fs::File::open(scratch.write("typed", typed).path("typed")).unwrap();
        finish(command(&scratch.path(""), &["sign", "proof", "--key", "locked"]).stdin(input))
            .exits(code);
    }
    verify(&scratch).exits(0).says("by locked");
}
