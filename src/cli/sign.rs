//! `railproof sign`.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use serde_json::json;

use super::console;
use super::verify::ThreadArgs;
use crate::kernel::source::{Error, Result};
use crate::prove::certificate::{read_key, sign};
use crate::verifier::{Folder, Verification};

/// Verify a certificate, and sign it with an OpenSSH key
#[derive(clap::Args)]
#[command(after_help = "Examples:
  railproof sign proof --key ~/.ssh/id_ed25519
  railproof verify proof --signers allowed_signers

A key's passphrase is asked for at a terminal, and is otherwise the first line of standard input.")]
pub struct Args {
    /// The folder that `prove --certificate` wrote
    #[arg(value_name = "DIR")]
    certificate: PathBuf,
    /// Your private key, as ssh-keygen wrote it
    #[arg(long, value_name = "FILE")]
    key: PathBuf,
    #[command(flatten)]
    threads: ThreadArgs,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: &Args) -> Result<u8> {
    let certificate = Folder::open(&args.certificate)?;
    let key = read_key(&args.key, passphrase)?;
    let found = args.threads.checking(|checking| Verification::of(&certificate, None, checking))?;
    let file = sign(&certificate, &found, &key)?.display().to_string();
    let key = key.fingerprint(ssh_key::HashAlg::Sha256).to_string();
    let (verdict, evidence) = (certificate.manifest.results.verdict, &found.evidence);
    found.notes.iter().for_each(|note| console::note(&format!("Note: {note}")));
    if args.json {
        console::print_json(
            &json!({"file": file, "key": key, "verdict": verdict, "evidence": evidence}),
        )?;
    } else {
        console::print(&format!(
            "signed: the certificate is right, and its verdict is {verdict}\n\
             Evidence {evidence}\nThe signature by the key {key} is {file}\n"
        ))?;
    }
    Ok(0)
}

fn passphrase() -> Result<String> {
    let typed = if std::io::stdin().is_terminal() {
        console::note("Passphrase of the key:");
        ::console::Term::stderr().read_secure_line()
    } else {
        std::io::stdin()
            .lines()
            .next()
            .unwrap_or_else(|| Err(std::io::Error::other("none was given")))
    };
    typed.map_err(|cause| Error::io("read", Path::new("the key's passphrase"), &cause))
}
