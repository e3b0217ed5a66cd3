//! A folder that appears whole or not at all.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::{drafts, fill_and_sync, keep_permissions, parent, sync_folder};
use crate::kernel::source::{Error, Result};

/// A folder being filled out of sight. Dropped before [`Self::publish`], it leaves nothing behind.
pub struct FolderDraft {
    target: PathBuf,
    workspace: tempfile::TempDir,
    /// The target cannot be swapped for another folder, so the workspace is inside it.
    in_place: bool,
    /// The new files join those of the target, and replace only those of their names.
    keeps_others: bool,
}

impl FolderDraft {
    /// Refuses a target that holds something, unless `replaceable` knows it for our own output.
    /// `what` names that output in the refusal: "a certificate".
    pub fn new(target: &Path, what: &str, replaceable: impl Fn(&Path) -> bool) -> Result<Self> {
        let failed = |cause| Error::io("write", target, &cause);
        let occupied = match fs::read_dir(target) {
            Ok(mut entries) => entries.next().is_some(),
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => false,
            Err(cause) => return Err(failed(cause)),
        };
        if occupied && !replaceable(target) {
            let name = target.display();
            let refusal =
                format!("{name} holds something other than {what}; name a new or empty folder");
            return Err(Error::new(refusal));
        }
        let target = target.canonicalize().unwrap_or_else(|_| target.to_owned());
        fs::create_dir_all(parent(&target)).map_err(failed)?;
        let beside = is_movable(&target).then(|| drafts().tempdir_in(parent(&target)));
        let (workspace, in_place) = match beside {
            Some(workspace) if workspace.is_ok() || !target.exists() => {
                (workspace.map_err(failed)?, false)
            }
            _ => (drafts().tempdir_in(&target).map_err(failed)?, true),
        };
        fs::create_dir(workspace.path().join("new")).map_err(failed)?;
        Ok(Self { target, workspace, in_place, keeps_others: false })
    }

    /// For files that go into a folder whatever it holds. Its other files stay.
    pub fn among_others(target: &Path) -> Result<Self> {
        Ok(Self { keeps_others: true, ..Self::new(target, "", |_| true)? })
    }

    /// Writes one file, at a path relative to the folder.
    pub fn write(
        &self,
        name: impl AsRef<Path>,
        fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<()> {
        let path = self.workspace.path().join("new").join(&name);
        fs::create_dir_all(parent(&path))
            .and_then(|()| {
                let file = File::create_new(&path)?;
                keep_permissions(&self.target.join(&name), &path)?;
                fill_and_sync(&file, fill)
            })
            .map(|()| {
                path.ancestors().skip(1).take(name.as_ref().iter().count()).for_each(sync_folder)
            })
            .map_err(|cause| Error::io("write", &self.target.join(name), &cause))
    }

    /// Puts the folder in its place. If that fails, what was there stays.
    pub fn publish(self) -> Result<()> {
        let target = self.target.clone();
        self.put_in_place().map(|()| [&target, parent(&target)].into_iter().for_each(sync_folder))
    }

    fn put_in_place(self) -> Result<()> {
        let (new, old) = (self.workspace.path().join("new"), self.workspace.path().join("old"));
        let failed = |cause| Error::io("write", &self.target, &cause);
        if !self.target.exists() {
            return fs::rename(&new, &self.target).map_err(failed);
        }
        if self.keeps_others {
            return merge(&new, &self.target).map_err(failed);
        }
        if !self.in_place
            && keep_permissions(&self.target, &new).is_ok()
            && exchange(&new, &self.target)
        {
            return Ok(());
        }
        let shift = |from: &Path, to: &Path| {
            fs::read_dir(from)?
                .collect::<io::Result<Vec<_>>>()?
                .iter()
                .filter(|entry| entry.path() != self.workspace.path())
                .try_for_each(|entry| fs::rename(entry.path(), to.join(entry.file_name())))
        };
        fs::create_dir(&old).map_err(failed)?;
        let moved = shift(&self.target, &old).and_then(|()| {
            shift(&new, &self.target).inspect_err(|_| drop(shift(&self.target, &new)))
        });
        if moved.is_err() && shift(&old, &self.target).is_err() {
            // The earlier output is still inside the workspace, so that must stay.
            let _ = self.workspace.keep();
        }
        moved.map_err(failed)
    }
}

fn merge(from: &Path, into: &Path) -> io::Result<()> {
    for entry in fs::read_dir(from)?.collect::<io::Result<Vec<_>>>()? {
        let (new, old) = (entry.path(), into.join(entry.file_name()));
        if new.is_dir() && old.is_dir() { merge(&new, &old) } else { fs::rename(&new, &old) }?;
    }
    sync_folder(into);
    Ok(())
}

/// Swapping the current folder would leave the user's shell in a deleted one, and a mount point
/// cannot be swapped at all.
fn is_movable(folder: &Path) -> bool {
    #[cfg(unix)]
    {
        let device =
            |path: &Path| path.metadata().map(|found| std::os::unix::fs::MetadataExt::dev(&found));
        if matches!((device(folder), device(parent(folder))), (Ok(own), Ok(outer)) if own != outer)
        {
            return false;
        }
    }
    !std::env::current_dir().is_ok_and(|current| current == folder)
}

/// Swaps two folders in one step, where the system can.
#[cfg(target_os = "linux")]
fn exchange(one: &Path, other: &Path) -> bool {
    use rustix::fs::{CWD, RenameFlags, renameat_with};
    renameat_with(CWD, one, CWD, other, RenameFlags::EXCHANGE).is_ok()
}

#[cfg(not(target_os = "linux"))]
fn exchange(_: &Path, _: &Path) -> bool {
    false
}
