//! Keeping a run's checkpoint, and going on from one.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::checkpoint_file::{Head, Saved};
use crate::explore::{Checkpoints, Descent, Scan, Settings, Snapshot};
use crate::kernel::source::{Error, Result};
use crate::logic::load::Loaded;
use crate::output::{DRAFT_PREFIX, write_file};
use crate::report::text::counted;

const FILE: &str = "checkpoint.bin";

/// Where a run saves its work, and what becomes of the work that is there.
pub struct Saving {
    /// A folder, or the `checkpoint.bin` in one.
    pub place: PathBuf,
    pub resumes: bool,
    /// Replaces what is there even if that holds more work, or is of other inputs.
    pub is_forced: bool,
    /// If none is given, the gap is a quarter of the time run so far, from 1 s up to 5 minutes.
    pub interval: Option<Duration>,
}

/// The folder in which a run keeps its checkpoint.
pub struct CheckpointFolder<'a> {
    file: PathBuf,
    head: Head,
    /// The states in the checkpoint of an earlier run, which stays until this run has as many.
    to_beat: u64,
    interval: Option<Duration>,
    started: Instant,
    due: Instant,
    /// Is told at once when saving begins to fail.
    warn: &'a dyn Fn(&Error),
    /// Why the last save failed, if it did.
    pub failure: Option<Error>,
}

impl<'a> CheckpointFolder<'a> {
    /// Also returns the work to go on from. A checkpoint of other inputs is refused, not replaced.
    pub fn open(
        saving: &Saving,
        loaded: &Loaded,
        settings: &Settings,
        note: &dyn Fn(&str),
        warn: &'a dyn Fn(&Error),
    ) -> Result<(Self, Option<Saved>)> {
        let (file, scan) = (file_at(&saving.place)?, settings.scan);
        let found = match std::fs::read(&file) {
            Ok(_) if saving.is_forced && !saving.resumes => None,
            Ok(bytes) => Some(Saved::read(&bytes, loaded).map_err(|cause| {
                let cause = format!("{cause}; delete it or name another folder");
                Error::io("use the checkpoint", &file, &cause)
            })?),
            Err(_) if !file.exists() => None,
            Err(cause) => return Err(Error::io("read", &file, &cause)),
        };
        if saving.resumes
            && !settings.keep_going
            && found.as_ref().is_some_and(|saved| saved.has_accident(loaded))
        {
            let cause = "it has gone on after an accident; resume it with --keep-going";
            return Err(Error::io("use the checkpoint", &file, &cause));
        }
        // A run that was killed while saving leaves its draft behind.
        for entry in file.parent().into_iter().flat_map(std::fs::read_dir).flatten().flatten() {
            if entry.file_name().to_string_lossy().starts_with(DRAFT_PREFIX) {
                let _ = std::fs::remove_file(entry.path());
            }
        }
        let held = found.as_ref().map(|Saved { work, .. }| {
            let vertical = work.descent.as_ref().map_or(0, |kept| kept.findings.counts.states);
            (work.snapshot.tree.states(), vertical)
        });
        let (horizontal, vertical) = held.unwrap_or_default();
        let most = horizontal.max(vertical);
        match (held.map(|_| counted(most, "state")), saving.resumes) {
            (Some(states), true) if scan == Scan::Horizontal && vertical > horizontal => {
                note(&format!(
                    "the checkpoint's {states} are of a vertical scan, which --scan vertical \
                     would go on with. It is kept until this run has more"
                ))
            }
            (Some(states), true) => note(&format!("resuming from {states}")),
            (Some(states), false) => note(&format!(
                "starting afresh; --resume would go on from {states}. That checkpoint is kept \
                 until this run has more; --force replaces it at once"
            )),
            (None, true) => {
                note(&format!("{} holds no checkpoint; starting afresh", saving.place.display()))
            }
            (None, false) => {}
        }
        let resumed = if saving.resumes { found } else { None };
        let earlier = resumed.as_ref().and_then(|saved| saved.earlier.as_ref());
        let started = Instant::now();
        let folder = Self {
            file,
            head: Head::of(loaded, earlier),
            to_beat: if scan == Scan::Horizontal { most } else { horizontal + vertical },
            interval: saving.interval,
            started,
            due: started,
            warn,
            failure: None,
        };
        Ok((folder, resumed))
    }
}

fn file_at(place: &Path) -> Result<PathBuf> {
    match place.is_file() {
        false => Ok(place.join(FILE)),
        true if place.ends_with(FILE) => Ok(Path::new(".").join(place)),
        true => Err(Error::io("keep a checkpoint in", place, &"it is a file; name a folder")),
    }
}

impl Checkpoints for CheckpointFolder<'_> {
    fn is_due(&mut self) -> bool {
        Instant::now() >= self.due
    }

    fn save(&mut self, snapshot: &Snapshot, descent: Option<&Descent<'_>>) {
        let vertical = descent.map_or(0, |descent| descent.findings.counts.states);
        if snapshot.tree.states() + vertical < self.to_beat {
            return;
        }
        let folder = self.file.parent().unwrap_or(Path::new("."));
        let made =
            std::fs::create_dir_all(folder).map_err(|cause| Error::io("write", folder, &cause));
        let failure = made
            .and_then(|()| write_file(&self.file, |out| self.head.write(out, snapshot, descent)))
            .err();
        if let (Some(first), None) = (&failure, &self.failure) {
            (self.warn)(first);
        }
        self.failure = failure;
        let usual =
            (self.started.elapsed() / 4).clamp(Duration::from_secs(1), Duration::from_secs(300));
        self.due =
            Instant::now() + self.interval.unwrap_or(usual).min(Duration::from_secs(1 << 30));
    }
}
