//! The copies of the inputs, read as if they were the originals.

use std::path::{Path, PathBuf};

use crate::input::{Files, tidy};
use crate::kernel::certificate::INPUTS_FOLDER;

/// The name of the copy that a path leads to among [`sealed`] files.
pub fn copy_of(path: &Path) -> PathBuf {
    let path = tidy(path);
    path.strip_prefix("/")
        .map_or(path.clone(), |from_the_root| Path::new(INPUTS_FOLDER).join(from_the_root))
}

/// The copies as the only files there are. An `include` of `/a/b` finds `inputs/a/b`.
pub fn sealed<'a>(copies: impl Iterator<Item = (&'a str, &'a [u8])>) -> Files {
    Files::in_memory(copies.flat_map(|(name, bytes)| {
        let from_the_root = name.strip_prefix(INPUTS_FOLDER).unwrap_or(name);
        [name, from_the_root].map(|path| (PathBuf::from(path), bytes.to_vec()))
    }))
}
