//! The one door to input files. It keeps what it read, so that a certificate or a checkpoint
//! speaks of the very bytes that were proved.

use std::fs::File;
use std::io::{ErrorKind, Read};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexMap;

use super::decode::decode;
use crate::kernel::source::{Diagnostic, Error, Result, Source};

const MAX_FILE_BYTES: u64 = 1 << 30;

/// Input files, each read once.
#[derive(Clone, Debug, Default)]
pub struct Files {
    read: IndexMap<PathBuf, Arc<Vec<u8>>>,
    /// When present, these are the only files there are, and the disk is never touched.
    sealed: Option<IndexMap<PathBuf, Arc<Vec<u8>>>>,
}

impl Files {
    pub fn on_disk() -> Self {
        Self::default()
    }

    pub fn in_memory(files: impl IntoIterator<Item = (PathBuf, Vec<u8>)>) -> Self {
        let sealed = files.into_iter().map(|(path, bytes)| (tidy(&path), Arc::new(bytes)));
        Self { read: IndexMap::new(), sealed: Some(sealed.collect()) }
    }

    pub fn bytes(&mut self, path: &Path) -> Result<Arc<Vec<u8>>> {
        if let Some(bytes) = self.read.get(path) {
            return Ok(Arc::clone(bytes));
        }
        let bytes = match &self.sealed {
            Some(files) => {
                files.get(&tidy(path)).cloned().ok_or_else(|| ErrorKind::NotFound.into())
            }
            None => read_bounded(path).map(Arc::new),
        };
        let bytes = bytes.map_err(|cause| Error::io("read", path, &cause))?;
        self.read.insert(path.to_owned(), Arc::clone(&bytes));
        Ok(bytes)
    }

    /// The file decoded, however it was saved.
    pub fn text(&mut self, path: &Path) -> Result<Arc<Source>> {
        let name = path.display();
        match decode(&self.bytes(path)?) {
            Ok(text) => Ok(Source::new(name.to_string(), text)),
            Err(cause) => {
                let fault = Diagnostic::error(format!("cannot read {name} as text: {cause}"));
                Err(Diagnostic { file: Some(name.to_string()), ..fault }.into())
            }
        }
    }

    pub fn is_file(&self, path: &Path) -> bool {
        self.sealed.as_ref().map_or_else(|| path.is_file(), |files| files.contains_key(&tidy(path)))
    }

    pub fn is_folder(&self, path: &Path) -> bool {
        match &self.sealed {
            Some(files) => {
                let path = tidy(path);
                files.keys().any(|file| *file != path && file.starts_with(&path))
            }
            None => path.is_dir(),
        }
    }

    /// What a symbolic link says, whether or not that exists.
    pub fn link(&self, path: &Path) -> Option<PathBuf> {
        self.sealed.is_none().then(|| path.read_link().ok()).flatten()
    }

    /// The files directly in a folder, sorted.
    pub fn list(&self, folder: &Path) -> Result<Vec<PathBuf>> {
        let mut paths: Vec<PathBuf> = match &self.sealed {
            Some(files) => {
                let inside = files.keys().filter(|file| file.parent() == Some(&tidy(folder)));
                inside.filter_map(|file| Some(folder.join(file.file_name()?))).collect()
            }
            None => std::fs::read_dir(folder)
                .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect())
                .map_err(|cause| Error::io("list", folder, &cause))?,
        };
        paths.retain(|path| !self.is_folder(path));
        paths.sort();
        Ok(paths)
    }

    /// Every file read so far, byte for byte, in the order of reading.
    pub fn read_so_far(&self) -> impl Iterator<Item = (&Path, &[u8])> {
        self.read.iter().map(|(path, bytes)| (path.as_path(), bytes.as_slice()))
    }
}

/// Removes `.` and `..`, so that a file has one name.
pub fn tidy(path: &Path) -> PathBuf {
    let mut tidy = PathBuf::new();
    for part in path.components() {
        match part {
            Component::CurDir => {}
            Component::ParentDir if tidy.file_name().is_some() => drop(tidy.pop()),
            _ => tidy.push(part),
        }
    }
    tidy
}

fn read_bounded(path: &Path) -> std::io::Result<Vec<u8>> {
    let too_large = || std::io::Error::other("it is larger than the limit of 1 GiB");
    let file = File::open(path)?;
    let size = file.metadata()?.len();
    if size > MAX_FILE_BYTES {
        return Err(too_large());
    }
    // A pipe has no size, so the read itself is bounded too.
    let mut bytes = Vec::with_capacity(size as usize);
    file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > MAX_FILE_BYTES { Err(too_large()) } else { Ok(bytes) }
}
