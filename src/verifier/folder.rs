//! A certificate's folder as it lies on the disk, after whatever carried it there.

use std::collections::BTreeMap;
use std::ops::Deref;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde_json::Value;
use sha2::{Digest, Sha256};
use unicode_normalization::UnicodeNormalization;

use crate::input::Files;
use crate::kernel::certificate::{
    Certificate, FORMAT, FORMAT_VERSION, MANIFEST_FILE, Manifest, PDF_FILE,
};
use crate::kernel::source::Error;

/// Tells git to leave line ends alone. It is no evidence, and may be lost or changed.
pub const GIT_FILE: &str = ".gitattributes";

pub const SIGNATURES_FOLDER: &str = "signatures";

/// In lower-case hex.
pub fn sha256(pieces: &[impl AsRef<[u8]>]) -> String {
    hex(&pieces.iter().fold(Sha256::new(), Digest::chain_update).finalize())
}

pub fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// How a listed file differs from the one that was written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Change {
    Missing,
    Edited,
    /// The certificate holds the file with the line ends that it had.
    LineEnds,
    /// This many bytes follow the PDF, which the certificate holds without them.
    Appended(usize),
}

pub struct Folder {
    pub path: PathBuf,
    pub certificate: Certificate,
    /// The bytes of the manifest, which are what people sign.
    pub json: Arc<Vec<u8>>,
    pub changes: BTreeMap<String, Change>,
}

impl Deref for Folder {
    type Target = Certificate;

    fn deref(&self) -> &Certificate {
        &self.certificate
    }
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

fn malformed(cause: impl std::fmt::Display) -> Unreadable {
    Unreadable::Malformed(format!("{MANIFEST_FILE} is malformed: {cause}"))
}

impl Folder {
    /// Opens a folder, or the folder that holds the given `certificate.json`.
    pub fn open(given: &Path) -> Result<Self, Unreadable> {
        let mut disk = Files::on_disk();
        let names_the_manifest = given.ends_with(MANIFEST_FILE) && disk.is_file(given);
        let path = if names_the_manifest { given.parent().unwrap_or(given) } else { given };
        if !disk.is_file(&path.join(MANIFEST_FILE)) {
            let lacks = match disk.is_folder(path) {
                true => format!("holds no {MANIFEST_FILE}"),
                false => "is no folder".into(),
            };
            let message = format!("{} is not a certificate: it {lacks}", path.display());
            return Err(Unreadable::Refused(Error::new(message)));
        }
        let json = disk.bytes(&path.join(MANIFEST_FILE)).map_err(Unreadable::Refused)?;
        let (manifest, written) = read_manifest(&json, path)?;
        let (mut files, mut changes) = (BTreeMap::new(), BTreeMap::new());
        for (name, hash) in manifest.files.iter().filter(|(name, _)| *name != GIT_FILE) {
            // A Mac may store the accents in a name apart from their letters.
            let spellings = [name.clone(), name.nfd().collect(), name.nfc().collect()];
            let Some(file) = spellings.iter().map(|own| path.join(own)).find(|f| disk.is_file(f))
            else {
                changes.insert(name.clone(), Change::Missing);
                continue;
            };
            let mut bytes = disk.bytes(&file).map_err(Unreadable::Refused)?;
            if sha256(&[&*bytes]) != *hash {
                let (original, change) = as_written(name, &bytes, hash).unzip();
                bytes = original.map_or(bytes, Arc::new);
                changes.insert(name.clone(), change.unwrap_or(Change::Edited));
            }
            files.insert(name.clone(), bytes);
        }
        let certificate = Certificate { manifest, written, files };
        Ok(Self { path: path.to_owned(), certificate, json, changes })
    }

    /// What the folder holds that is not listed, signatures included, but for litter.
    pub fn unlisted_files(&self) -> Vec<String> {
        let listed: Vec<String> = self.manifest.files.keys().map(|n| n.nfc().collect()).collect();
        let (mut found, mut open) = (Vec::new(), vec![String::new()]);
        while let Some(prefix) = open.pop() {
            let entries = std::fs::read_dir(self.path.join(&prefix).join("."));
            for entry in entries.into_iter().flatten().flatten() {
                let own = entry.file_name().to_string_lossy().into_owned();
                let name = format!("{prefix}{own}");
                let composed: String = name.nfc().collect();
                let inner = format!("{composed}/");
                if listed.iter().any(|file| file.starts_with(&inner))
                    || name == SIGNATURES_FOLDER && entry.path().is_dir()
                {
                    open.push(name + "/");
                } else if ![MANIFEST_FILE, GIT_FILE].contains(&name.as_str())
                    && !listed.contains(&composed)
                    && !is_litter(&own)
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
        let names = self.manifest.inputs().map(|(name, _)| name.as_str());
        super::inputs::sealed(names.filter_map(|name| Some((name, self.file(name).ok()?))))
    }
}

/// What file managers and archivers leave in a folder.
fn is_litter(name: &str) -> bool {
    name.starts_with("._") || [".DS_Store", "__MACOSX", "Thumbs.db", "desktop.ini"].contains(&name)
}

fn read_manifest(bytes: &[u8], folder: &Path) -> Result<(Manifest, Value), Unreadable> {
    let json = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    let written: Value = serde_json::from_slice(json).map_err(malformed)?;
    let version =
        if written["format"] == FORMAT { written["format_version"].as_u64() } else { None };
    match version {
        None | Some(0) => return Err(malformed("it does not name its format and version")),
        Some(version) if version > FORMAT_VERSION.into() => {
            return Err(Unreadable::Refused(Error::new(format!(
                "{} has certificate format version {version}, and this release reads up to \
                 {FORMAT_VERSION}; use a later release",
                folder.display()
            ))));
        }
        Some(_) => {}
    }
    let manifest: Manifest = serde_json::from_slice(json).map_err(malformed)?;
    if manifest.scope.by_pairs == manifest.parts.is_empty() {
        return Err(malformed("its list of parts cannot be right"));
    }
    let leaves =
        |part| ["", ".", ".."].contains(&part) || cfg!(windows) && part.contains(['\\', ':']);
    match manifest.files.keys().find(|name| name.split('/').any(leaves)) {
        Some(name) => Err(malformed(format!("`{name}` is not a path inside the folder"))),
        None => Ok((manifest, written)),
    }
}

/// The bytes with the listed hash, if the file is those with a harmless change.
fn as_written(name: &str, bytes: &[u8], hash: &str) -> Option<(Vec<u8>, Change)> {
    if name != PDF_FILE {
        let original = with_each_line_end(bytes).into_iter().find(|text| sha256(&[text]) == hash);
        return original.map(|text| (text, Change::LineEnds));
    }
    const END: &[u8] = b"%%EOF";
    let (mut hasher, mut hashed) = (Sha256::new(), 0);
    let ends = (END.len()..bytes.len()).filter(|&end| {
        let head = &bytes[..end];
        head.strip_suffix(b"\n").unwrap_or(head).ends_with(END)
    });
    for end in ends {
        hasher.update(&bytes[std::mem::replace(&mut hashed, end)..end]);
        if hex(&hasher.clone().finalize()) == hash {
            return Some((bytes[..end].to_vec(), Change::Appended(bytes.len() - end)));
        }
    }
    None
}

/// A text with LF throughout, and with CR LF throughout.
pub fn with_each_line_end(text: &[u8]) -> [Vec<u8>; 2] {
    [&b"\n"[..], b"\r\n"].map(|end| {
        let mut converted = Vec::with_capacity(text.len());
        for line in text.split_inclusive(|&byte| byte == b'\n') {
            let bare = line.strip_suffix(b"\r\n").or(line.strip_suffix(b"\n"));
            converted.extend(bare.unwrap_or(line));
            converted.extend(bare.map_or(&[][..], |_| end));
        }
        converted
    })
}
