//! The files in a station's `library/` folder, which take the place of built-in ones.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::folder::sources;
use super::reading::{self, Account};
use crate::input::{Files, table};
use crate::kernel::source::{Diagnostic, Result, Source};
use crate::logic::library;
use crate::railway::binding::BINDING_FILE;
use crate::railway::library::NAMES;

/// Each under the name that `include` gives it.
pub type OwnFiles = Vec<(String, Arc<Source>)>;

/// Passing over a library that cannot be opened would prove the built-in one in its place.
fn library_folder(files: &Files, folder: &Path) -> Result<Option<PathBuf>> {
    let spellings = ["library", "Library", "LIBRARY"].map(|name| folder.join(name));
    if let Some(path) = files.list(folder)?.iter().find(|path| spellings.contains(path)) {
        let cause = match files.link(path) {
            Some(target) if !files.is_file(path) => {
                format!("it is a link to {}, which does not exist", target.display())
            }
            _ => "it is a file, and a station's library is a folder".to_owned(),
        };
        return Err(Diagnostic::error(format!("cannot read {}: {cause}", path.display())).into());
    }
    Ok(spellings.into_iter().find(|path| files.is_folder(path)))
}

pub fn read(files: &mut Files, folder: &Path, warnings: &mut Vec<Diagnostic>) -> Result<OwnFiles> {
    let mut own = Vec::new();
    let Some(folder) = library_folder(files, folder)? else { return Ok(own) };
    for source in [sources(files, &folder, "fpn")?, sources(files, &folder, "props")?].concat() {
        let name = format!("library/{}", table::file_name(Path::new(&source.name)));
        let built_in = library::files().map(|(known, _)| known);
        if !built_in.clone().any(|known| known == name) {
            let message = format!(
                "{} replaces no built-in file, so it counts only where it is included",
                source.name
            );
            warnings.push(Diagnostic::warning(message).suggest(&name, built_in));
        } else if name == NAMES && !library::is_a_copy(&name, &source.text) {
            let fault = Diagnostic::error(format!("{} cannot be replaced", source.name));
            return Err(fault
                .help(format!("take it away, and give other names in {BINDING_FILE}"))
                .into());
        }
        own.push((name, source));
    }
    Ok(own)
}

/// Those that are more than a copy of a built-in file.
pub fn edited(own: &OwnFiles) -> OwnFiles {
    own.iter().filter(|(name, source)| !library::is_a_copy(name, &source.text)).cloned().collect()
}

/// A file whose name is nearly that of a built-in one was surely meant to replace it.
pub fn account_for(
    files: &mut Files,
    folder: &Path,
    own: &OwnFiles,
    account: &mut Account,
) -> Result<()> {
    let Some(folder) = library_folder(files, folder)? else { return Ok(()) };
    for path in files.list(&folder)? {
        let name = format!("library/{}", table::file_name(&path));
        let is_meant = |known: &&str| {
            name.to_lowercase().starts_with(known) && own.iter().all(|(own, _)| own != known)
        };
        if let Some(known) = library::files().map(|(known, _)| known).find(is_meant)
            && !reading::is_backup(&name)
        {
            files.bytes(&path)?;
            let cure = format!("rename it to {known}, or move it to another folder");
            account.doubt(&name, &format!("be meant to replace {known}"), None, cure);
        }
    }
    Ok(())
}
