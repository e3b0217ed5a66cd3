//! Checkpoints: a horizontal scan's ledger and state tree, in one checksummed file.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use sha2::{Digest, Sha256};

use crate::explore::{Checkpoints, Ledger, Snapshot};
use crate::format::binary;
use crate::model::{Model, StateTree};
use crate::output::{DRAFT_PREFIX, write_file};
use crate::source::{Error, Result};

const FILE: &str = "checkpoint.bin";
const MAGIC: &[u8] = b"railproof checkpoint\n";
const VERSION: u32 = 1;

/// A hash of what is being proved.
pub type Fingerprint = [u8; 32];

/// The folder in which a run keeps its checkpoint.
pub struct CheckpointFolder<'a> {
    file: PathBuf,
    fingerprint: Fingerprint,
    /// If none is given, the gap is a quarter of the time run so far, from 1 s up to 5 minutes.
    interval: Option<Duration>,
    started: Instant,
    due: Instant,
    /// Is told at once when saving begins to fail.
    warn: &'a dyn Fn(&Error),
    /// Why the last save failed, if it did.
    pub failure: Option<Error>,
}

impl<'a> CheckpointFolder<'a> {
    /// Also returns what the folder holds. A checkpoint of other inputs is refused, not replaced.
    pub fn open(
        folder: &Path,
        model: &Model,
        fingerprint: Fingerprint,
        interval: Option<Duration>,
        warn: &'a dyn Fn(&Error),
    ) -> Result<(Self, Option<Snapshot>)> {
        let file = folder.join(FILE);
        let snapshot = match std::fs::read(&file) {
            Ok(bytes) => Some(read(&bytes, model, &fingerprint).map_err(|cause| {
                Error::new(format!(
                    "cannot use the checkpoint {}: {cause}; delete it or name another folder",
                    file.display()
                ))
            })?),
            Err(_) if !file.exists() => None,
            Err(cause) => return Err(Error::io("read", &file, &cause)),
        };
        // A run that was killed while saving leaves its draft behind.
        for entry in std::fs::read_dir(folder).into_iter().flatten().flatten() {
            if entry.file_name().to_string_lossy().starts_with(DRAFT_PREFIX) {
                let _ = std::fs::remove_file(entry.path());
            }
        }
        let started = Instant::now();
        Ok((
            Self { file, fingerprint, interval, started, due: started, warn, failure: None },
            snapshot,
        ))
    }
}

impl Checkpoints for CheckpointFolder<'_> {
    fn is_due(&mut self) -> bool {
        Instant::now() >= self.due
    }

    fn save(&mut self, snapshot: &Snapshot) {
        let folder = self.file.parent().unwrap_or(Path::new("."));
        let made =
            std::fs::create_dir_all(folder).map_err(|cause| Error::io("write", folder, &cause));
        let failure = made
            .and_then(|()| write_file(&self.file, |out| write(out, snapshot, &self.fingerprint)))
            .err();
        failure.iter().filter(|_| self.failure.is_none()).for_each(self.warn);
        self.failure = failure;
        let usual =
            (self.started.elapsed() / 4).clamp(Duration::from_secs(1), Duration::from_secs(300));
        self.due =
            Instant::now() + self.interval.unwrap_or(usual).min(Duration::from_secs(1 << 30));
    }
}

fn write(out: &mut dyn Write, snapshot: &Snapshot, fingerprint: &Fingerprint) -> io::Result<()> {
    let head =
        [MAGIC, &VERSION.to_le_bytes(), fingerprint, &binary::encode(&snapshot.ledger)].concat();
    let mut checksum = Sha256::new();
    for piece in std::iter::once(&head[..]).chain(snapshot.tree.bytes()) {
        checksum.update(piece);
        out.write_all(piece)?;
    }
    out.write_all(&checksum.finalize())
}

/// Reads a checkpoint, or says why it cannot be used.
pub fn read(
    bytes: &[u8],
    model: &Model,
    fingerprint: &Fingerprint,
) -> std::result::Result<Snapshot, String> {
    const DAMAGED: &str = "it is damaged";
    let (version, rest) = bytes
        .strip_prefix(MAGIC)
        .and_then(<[u8]>::split_first_chunk)
        .ok_or("it is not a checkpoint, or is damaged")?;
    let version = u32::from_le_bytes(*version);
    if version != VERSION {
        return Err(format!(
            "it has format version {version}, and this release reads version {VERSION}"
        ));
    }
    let (rest, checksum) = rest.split_last_chunk::<32>().ok_or(DAMAGED)?;
    if Sha256::digest(&bytes[..bytes.len() - checksum.len()])[..] != checksum[..] {
        return Err(format!("{DAMAGED}: its checksum does not match"));
    }
    let rest = rest.strip_prefix(fingerprint).ok_or("it was made for other inputs or options")?;
    let (ledger, tree): (Ledger, _) = binary::decode_first(rest).ok_or(DAMAGED)?;
    let tree = StateTree::from_bytes(tree).map_err(|cause| format!("{DAMAGED}: {cause}"))?;
    Some(Snapshot { ledger, tree })
        .filter(|snapshot| snapshot.fits(model))
        .ok_or_else(|| DAMAGED.to_owned())
}
