//! OpenSSH signatures of `certificate.json`, which holds the hash of every other file.

use ssh_key::{HashAlg, PublicKey, SshSig};

use super::folder::{SIGNATURES_FOLDER, with_each_line_end};
use super::{Folder, Signers};
use crate::input::Files;
use crate::kernel::certificate::MANIFEST_FILE;

/// Keeps a signature made for another purpose from counting as one of a certificate.
pub const NAMESPACE: &str = "railproof";

/// A signature that was made for this very certificate.
pub struct Signature {
    pub file: String,
    /// As `ssh-keygen -l` prints it.
    pub key: String,
    /// Known only from a list of signers.
    pub signer: Option<String>,
}

pub fn is_signature(name: &str) -> bool {
    name.split('/').next() == Some(SIGNATURES_FOLDER) && name.ends_with(".sig")
}

/// The good signatures, and a fault for each other one. Given a list of signers, there must be a
/// signature, and each must be by someone on the list.
pub fn check(folder: &Folder, signers: Option<&Signers>) -> (Vec<Signature>, Vec<String>) {
    let (mut good, mut faults) = (Vec::new(), Vec::new());
    for file in folder.unlisted_files().into_iter().filter(|name| is_signature(name)) {
        match one(folder, &file, signers) {
            Ok(signature) => good.push(signature),
            Err(cause) => faults.push(format!("{file} {cause}")),
        }
    }
    if signers.is_some() && good.is_empty() && faults.is_empty() {
        faults.push(format!("nobody has signed it: there is no {SIGNATURES_FOLDER}/*.sig"));
    }
    (good, faults)
}

fn one(folder: &Folder, file: &str, signers: Option<&Signers>) -> Result<Signature, String> {
    let text = Files::on_disk().text(&folder.path.join(file));
    let text = text.map_err(|error| format!("cannot be read: {}", error.in_one_line()))?;
    let signature = SshSig::from_pem(text.text.trim())
        .map_err(|cause| format!("is not an OpenSSH signature: {cause}"))?;
    let public = PublicKey::from(signature.public_key().clone());
    let key = public.fingerprint(HashAlg::Sha256).to_string();
    let signer = signers.map(|signers| signers.name_of(&public)).transpose();
    let who = signer.as_ref().ok().and_then(Option::as_ref).unwrap_or(&key);
    if signature.namespace() != NAMESPACE {
        let purpose = signature.namespace().escape_debug();
        return Err(format!("by {who} was made for `{purpose}`, not for `{NAMESPACE}`"));
    }
    let signs = |bytes: &Vec<u8>| public.verify(NAMESPACE, bytes, &signature).is_ok();
    if !signs(&folder.json) && !with_each_line_end(&folder.json).iter().any(signs) {
        return Err(format!(
            "by {who} does not sign this {MANIFEST_FILE}: the signature comes from another \
             certificate, or this one was changed after signing"
        ));
    }
    let signer = signer.map_err(|why| format!("is by the key {key}, {why}"))?;
    Ok(Signature { file: file.to_owned(), key, signer })
}
