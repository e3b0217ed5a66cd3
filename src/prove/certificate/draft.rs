//! A certificate being written, out of sight until it is whole.

use std::borrow::Cow;
use std::path::Path;

use crate::kernel::certificate::{MANIFEST_FILE, Manifest};
use crate::kernel::source::{Error, Result};
use crate::output::FolderDraft;
use crate::verifier::folder::{Change, GIT_FILE};
use crate::verifier::signatures::is_signature;
use crate::verifier::{Folder, sha256};

/// A file's bytes, in pieces to be written one after the other.
pub type Content<'a> = Vec<Cow<'a, [u8]>>;

const GIT_ATTRIBUTES: &str = "# The certificate holds the hashes of its files, so line ends must not be converted.\n* -text\n";

/// Called before proving, so that a wrong folder costs no time.
pub fn check_destination(folder: &Path) -> Result<()> {
    Draft::new(folder).map(drop)
}

pub struct Draft(FolderDraft);

impl Draft {
    /// An earlier certificate is replaced, unless someone signed it, added a file or edited one.
    pub fn new(folder: &Path) -> Result<Self> {
        let mut is_only_ours = false;
        if let Ok(earlier) = Folder::open(folder) {
            let (added, mut changes) = (earlier.unlisted_files(), earlier.changes.values());
            if added.iter().any(|name| is_signature(name))
                || changes.clone().any(|change| matches!(change, Change::Appended(_)))
            {
                let cause =
                    "it holds a signed certificate, which is never replaced; name another folder";
                return Err(Error::io("write", folder, &cause));
            }
            is_only_ours = added.is_empty() && !changes.any(|change| *change == Change::Edited);
        }
        FolderDraft::new(folder, "an unedited certificate", |_| is_only_ours).map(Self)
    }

    /// Writes a file, and lists it in the manifest.
    pub fn add(&self, manifest: &mut Manifest, name: &str, content: &Content<'_>) -> Result<()> {
        manifest.files.insert(name.to_owned(), sha256(content));
        self.0.write(name, |out| content.iter().try_for_each(|piece| out.write_all(piece)))
    }

    pub fn publish(self, mut manifest: Manifest) -> Result<()> {
        self.add(&mut manifest, GIT_FILE, &vec![GIT_ATTRIBUTES.as_bytes().into()])?;
        self.0.write(MANIFEST_FILE, |out| {
            serde_json::to_writer_pretty(&mut *out, &manifest)?;
            writeln!(out)
        })?;
        self.0.publish()
    }
}
