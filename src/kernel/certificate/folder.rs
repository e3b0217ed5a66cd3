//! A certificate's folder: reading it, and writing it whole or not at all.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde_json::Value;
use sha2::{Digest, Sha256};

use super::manifest::{FORMAT, FORMAT_VERSION};
use super::{INPUTS_FOLDER, MANIFEST_FILE, Manifest, STATES_FILE, TRACES_FOLDER, trees};
use crate::model::StateTree;
use crate::output::FolderDraft;
use crate::source::{Error, Files, Result};

/// A file's bytes, in pieces to be written one after the other.
pub type Content<'a> = Vec<Cow<'a, [u8]>>;

/// In lower-case hex.
pub fn sha256(pieces: &[impl AsRef<[u8]>]) -> String {
    let hasher = pieces.iter().fold(Sha256::new(), Digest::chain_update);
    hasher.finalize().iter().map(|byte| format!("{byte:02x}")).collect()
}

/// A certificate as it was found. Nothing in it is trusted yet.
pub struct Certificate {
    pub folder: PathBuf,
    pub manifest: Manifest,
    /// The manifest with any keys that we do not know.
    pub written: Value,
    /// Those of the listed files that are there.
    files: BTreeMap<String, Arc<Vec<u8>>>,
}

pub enum Unreadable {
    /// It is no certificate, or one in a later format: nothing can be said about it.
    Refused(Error),
    /// It is not what its format demands.
    Malformed(String),
}

impl From<Unreadable> for Error {
    fn from(unreadable: Unreadable) -> Self {
        match unreadable {
            Unreadable::Refused(error) => error,
            Unreadable::Malformed(cause) => Self::new(cause),
        }
    }
}

impl Certificate {
    /// Opens a folder, or the folder that holds the given `certificate.json`.
    pub fn open(path: &Path) -> std::result::Result<Self, Unreadable> {
        let mut disk = Files::on_disk();
        let names_the_manifest = path.ends_with(MANIFEST_FILE) && disk.is_file(path);
        let folder = path.parent().filter(|_| names_the_manifest).unwrap_or(path);
        let refused = |message: String| Unreadable::Refused(Error::new(message));
        if !disk.is_file(&folder.join(MANIFEST_FILE)) {
            let lacks = if disk.is_folder(folder) {
                format!("holds no {MANIFEST_FILE}")
            } else {
                "is no folder".into()
            };
            return Err(refused(format!("{} is not a certificate: it {lacks}", folder.display())));
        }
        let malformed = |cause: &dyn ToString| {
            Unreadable::Malformed(format!("{MANIFEST_FILE} is malformed: {}", cause.to_string()))
        };
        let bytes = disk.bytes(&folder.join(MANIFEST_FILE)).map_err(Unreadable::Refused)?;
        let json = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes);
        let written: Value = serde_json::from_slice(json).map_err(|cause| malformed(&cause))?;
        match written["format_version"].as_u64().filter(|_| written["format"] == FORMAT) {
            None | Some(0) => return Err(malformed(&"it does not name its format and version")),
            Some(version) if version > FORMAT_VERSION.into() => {
                return Err(refused(format!(
                    "{} has certificate format version {version}, and this release reads up to \
                     {FORMAT_VERSION}; use a later release",
                    folder.display()
                )));
            }
            Some(_) => {}
        }
        let manifest: Manifest = serde_json::from_slice(json).map_err(|cause| malformed(&cause))?;
        if manifest.edition == 0 || manifest.scope.by_pairs == manifest.parts.is_empty() {
            return Err(malformed(&"its edition or its list of parts cannot be right"));
        }
        let mut files = BTreeMap::new();
        for name in manifest.files.keys() {
            let leaves = |part| {
                ["", ".", ".."].contains(&part) || cfg!(windows) && part.contains(['\\', ':'])
            };
            if name.split('/').any(leaves) {
                return Err(malformed(&format!("`{name}` is not a path inside the folder")));
            }
            if disk.is_file(&folder.join(name)) {
                files.insert(
                    name.clone(),
                    disk.bytes(&folder.join(name)).map_err(Unreadable::Refused)?,
                );
            }
        }
        Ok(Self { folder: folder.to_owned(), manifest, written, files })
    }

    pub fn file(&self, name: &str) -> Result<&[u8]> {
        let bytes = self.files.get(name).map(|bytes| bytes.as_slice());
        bytes.ok_or_else(|| Error::new(format!("{name} is missing from the certificate")))
    }

    /// The listed files that are missing, or do not have their hash.
    pub fn changed_files(&self) -> impl Iterator<Item = &String> {
        let listed = self.manifest.files.iter();
        let changed =
            listed.filter(|(name, hash)| !self.file(name).is_ok_and(|b| sha256(&[b]) == **hash));
        changed.map(|(name, _)| name)
    }

    /// What the folder holds that is not listed, but for the litter of file managers.
    pub fn unlisted_files(&self) -> Vec<String> {
        let (mut found, mut open) = (Vec::new(), vec![String::new()]);
        while let Some(prefix) = open.pop() {
            let entries = std::fs::read_dir(self.folder.join(&prefix).join("."));
            for entry in entries.into_iter().flatten().flatten() {
                let own = entry.file_name().to_string_lossy().into_owned();
                let name = format!("{prefix}{own}");
                let inner = format!("{name}/");
                let next_listed = self.manifest.files.range(inner.clone()..).next();
                if next_listed.is_some_and(|(listed, _)| listed.starts_with(&inner)) {
                    open.push(inner);
                } else if name != MANIFEST_FILE
                    && !self.manifest.files.contains_key(&name)
                    && ![".DS_Store", "Thumbs.db", "desktop.ini"].contains(&own.as_str())
                {
                    found.push(name);
                }
            }
        }
        found.sort();
        found
    }

    /// The copied inputs, as the only files there are.
    pub fn inputs(&self) -> Files {
        let copies = self
            .manifest
            .inputs()
            .filter_map(|(name, _)| Some((name.as_str(), self.file(name).ok()?)));
        super::inputs::sealed(copies)
    }

    /// The state tree of one proof.
    pub fn tree(&self, proof: usize) -> Result<StateTree> {
        let proofs = self.manifest.proofs();
        let encoded = trees::split(self.file(STATES_FILE)?, &proofs).map_err(Error::new)?;
        trees::decode(encoded[proof], proofs[proof]).map_err(Error::new)
    }
}

/// A certificate being written, out of sight until it is whole.
pub struct Draft(FolderDraft);

impl Draft {
    /// An earlier certificate is replaced, unless someone added a file to it or edited one.
    pub fn new(folder: &Path) -> Result<Self> {
        let editable =
            |name: &str| [INPUTS_FOLDER, TRACES_FOLDER].iter().any(|own| name.starts_with(own));
        let is_only_ours = |folder: &Path| {
            Certificate::open(folder).is_ok_and(|earlier| {
                earlier.unlisted_files().is_empty()
                    && !earlier
                        .changed_files()
                        .any(|name| editable(name) && earlier.file(name).is_ok())
            })
        };
        FolderDraft::new(folder, "an unedited certificate", is_only_ours).map(Self)
    }

    /// Writes a file, and lists it in the manifest.
    pub fn add(&self, manifest: &mut Manifest, name: &str, content: &Content<'_>) -> Result<()> {
        manifest.files.insert(name.to_owned(), sha256(content));
        self.0.write(name, |out| content.iter().try_for_each(|piece| out.write_all(piece)))
    }

    pub fn publish(self, manifest: &Manifest) -> Result<()> {
        self.0.write(MANIFEST_FILE, |out| {
            serde_json::to_writer_pretty(&mut *out, manifest)?;
            writeln!(out)
        })?;
        self.0.publish()
    }
}
