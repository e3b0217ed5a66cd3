//! Files and folders written whole or not at all.

pub mod csv;
mod folder;
mod packing;

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

pub use folder::FolderDraft;

use crate::kernel::source::{Error, Result};

/// Writes a file beside its final name, then moves it there. A file that it replaces hands on its
/// permissions.
pub fn write_file(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let written = || {
        if let Some(stream) = stream_at(path)? {
            let mut stream = BufWriter::new(stream);
            return fill(&mut stream).and_then(|()| stream.flush());
        }
        let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let draft = drafts().make_in(parent(&path), |draft| File::create_new(draft))?;
        keep_permissions(&path, draft.path())?;
        fill_and_sync(draft.as_file(), fill)?;
        draft.persist(&path).map_err(|failure| failure.error)?;
        sync_folder(parent(&path));
        Ok(())
    };
    written().map_err(|cause| Error::io("write", path, &cause))
}

/// Whether writing to a path would replace a file that holds something. A stream never is.
pub fn would_replace(path: &Path) -> bool {
    !is_descriptor(path) && path.metadata().is_ok_and(|found| found.is_file() && found.len() > 0)
}

/// The shell may have pointed such a path at a file, which is then the shell's to empty or keep.
fn is_descriptor(path: &Path) -> bool {
    ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc/self/fd"]
        .iter()
        .any(|own| path.starts_with(own))
}

/// What must be written to, since renaming would replace it: a device, a pipe, an open descriptor.
fn stream_at(path: &Path) -> io::Result<Option<Box<dyn Write>>> {
    let is = |names: [&str; 2]| names.iter().any(|name| path == Path::new(name));
    Ok(if is(["/dev/stdout", "/dev/fd/1"]) {
        Some(Box::new(io::stdout()))
    } else if is(["/dev/stderr", "/dev/fd/2"]) {
        Some(Box::new(io::stderr()))
    } else if is_descriptor(path) || path.metadata().is_ok_and(|found| !found.is_file()) {
        Some(Box::new(File::options().append(true).open(path)?))
    } else {
        None
    })
}

fn keep_permissions(old: &Path, new: &Path) -> io::Result<()> {
    old.metadata().map_or(Ok(()), |found| fs::set_permissions(new, found.permissions()))
}

/// Makes a new name outlast a loss of power. Not every system can do this for a folder.
fn sync_folder(folder: &Path) {
    let _ = File::open(folder).and_then(|folder| folder.sync_all());
}

/// How the name of a file or folder begins until it is whole.
pub const DRAFT_PREFIX: &str = ".railproof-draft-";

fn drafts() -> tempfile::Builder<'static, 'static> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(DRAFT_PREFIX);
    builder
}

fn parent(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn fill_and_sync(
    file: &File,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let mut stream = BufWriter::with_capacity(1 << 16, file);
    fill(&mut stream)?;
    stream.flush()?;
    file.sync_all()
}
