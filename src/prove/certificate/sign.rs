//! Signing a certificate with an OpenSSH key.

use std::path::{Path, PathBuf};

use ssh_key::{HashAlg, LineEnding, PrivateKey};

use crate::input::Files;
use crate::kernel::certificate::MANIFEST_FILE;
use crate::kernel::source::{Diagnostic, Error, Result};
use crate::output::write_file;
use crate::verifier::folder::{SIGNATURES_FOLDER, hex, with_each_line_end};
use crate::verifier::signatures::NAMESPACE;
use crate::verifier::{Folder, Verification};

/// `passphrase` is asked only for a key that has one.
pub fn read_key(path: &Path, passphrase: impl FnOnce() -> Result<String>) -> Result<PrivateKey> {
    let text = Files::on_disk().text(path)?;
    let key = PrivateKey::from_openssh(text.text.trim()).map_err(|cause| {
        let mut refusal =
            Error::io("use the key", path, &format!("it is not an OpenSSH private key ({cause})"));
        refusal.0[0].help =
            Some("give the file without .pub; `ssh-keygen -t ed25519` makes a key".into());
        refusal
    })?;
    if !key.is_encrypted() {
        return Ok(key);
    }
    key.decrypt(passphrase()?)
        .map_err(|_| Error::io("use the key", path, &"the passphrase is wrong"))
}

/// Adds a signature beside those that are there, and gives its file. `found` is what verifying the
/// certificate found: a wrong or superseded one is not signed.
pub fn sign(certificate: &Folder, found: &Verification, key: &PrivateKey) -> Result<PathBuf> {
    let fingerprint = key.fingerprint(HashAlg::Sha256);
    if let Some(fault) = found.faults.first() {
        return Err(Error::io("sign", &certificate.path, &format!("verify rejects it: {fault}")));
    }
    if found.is_partial() {
        let cause = "a signature would vouch for its inputs, from which this release makes other nets; \
                     a new proof is due";
        return Err(Error::io("sign", &certificate.path, &cause));
    }
    if let Some(own) = found.signatures.iter().find(|own| own.key == fingerprint.to_string()) {
        return Ok(certificate.path.join(&own.file));
    }
    let folder = certificate.path.join(SIGNATURES_FOLDER);
    let file = folder.join(format!("{}.sig", hex(&fingerprint.as_bytes()[..8])));
    if file.exists() {
        return Err(Error::io("write", &file, &"it holds another signature; rename that"));
    }
    // With the line ends that it was written with, so that the signature outlasts this checkout.
    let [written, _] = with_each_line_end(&certificate.json);
    let signature = key.sign(NAMESPACE, HashAlg::Sha512, &written);
    let text = signature.and_then(|signature| signature.to_pem(LineEnding::LF)).map_err(|cause| {
        Diagnostic::error(format!("cannot sign with a key of the type {}: {cause}", key.algorithm())).help(format!(
            "run `ssh-keygen -Y sign -n {NAMESPACE} -f KEY < {MANIFEST_FILE}`, and save what it \
             prints as {SIGNATURES_FOLDER}/NAME.sig"
        ))
    })?;
    std::fs::create_dir_all(&folder).map_err(|cause| Error::io("write", &folder, &cause))?;
    write_file(&file, |out| out.write_all(text.as_bytes())).map(|()| file)
}
