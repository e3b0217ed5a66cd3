//! Telling a command's own unedited output from a user's work, before a file is replaced.

use std::io::{self, Write};
use std::path::Path;

use sha2::{Digest, Sha256};

use crate::input::Files;
use crate::kernel::source::{Diagnostic, Error, Result};
use crate::output::{FolderDraft, would_replace};

const SEAL: &str = "railproof replaces this only while it is unedited: ";

/// The option of a command that writes.
#[derive(clap::Args, Clone, Copy)]
pub struct Force {
    /// Replace files that this command did not write, or that were edited since
    #[arg(long = "force")]
    pub is_given: bool,
}

impl Force {
    /// Like [`FolderDraft::new`]. If forced, it writes among the other files of any folder.
    pub fn folder(
        self,
        path: &Path,
        what: &str,
        is_ours: impl Fn(&Path) -> bool,
    ) -> Result<FolderDraft> {
        let is_foreign = path.is_dir() && !is_ours(path);
        if self.is_given && is_foreign {
            return FolderDraft::among_others(path);
        }
        FolderDraft::new(path, what, |_| !is_foreign).map_err(|mut refusal| {
            if is_foreign {
                let help = "--force writes there all the same, and leaves other files alone";
                refusal.0[0].help = Some(help.to_owned());
            }
            refusal
        })
    }

    /// Refuses a file that holds something, unless `is_ours` knows it for the command's output.
    pub fn check(self, path: &Path, is_ours: impl FnOnce(&[u8]) -> bool) -> Result<()> {
        if self.is_given || !would_replace(path) {
            return Ok(());
        }
        let why = if path.metadata().is_ok_and(|found| found.permissions().readonly()) {
            "is read-only"
        } else if !std::fs::read(path).is_ok_and(|bytes| is_ours(&bytes)) {
            "holds something that this command did not write"
        } else {
            return Ok(());
        };
        let refusal = Diagnostic::error(format!("{} {why}", path.display()));
        Err(refusal.help("name another file, or replace it with --force").into())
    }
}

/// Not even `--force` replaces what the command has just read.
pub fn spare_inputs(path: &Path, files: &Files) -> Result<()> {
    let target = path.canonicalize().ok();
    let mut inputs = files.read_so_far();
    if target.is_some() && inputs.any(|(input, _)| input.canonicalize().ok() == target) {
        return Err(Error::new(format!("{} is an input; name another file", path.display())));
    }
    Ok(())
}

/// Writes a text and then its checksum, as a last line between the marks of a comment.
pub fn sealed(
    out: &mut dyn Write,
    [open, close]: [&str; 2],
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let mut summing = Summing { out, sum: Sha256::new() };
    fill(&mut summing)?;
    let sum = short(&summing.sum.finalize());
    writeln!(out, "{open}{SEAL}{sum}{close}")
}

/// Whether a sealed text is as it was written, or `None` if it has no seal.
pub fn is_unedited(bytes: &[u8]) -> Option<bool> {
    let fits = |bytes: &[u8]| {
        let at = bytes.windows(SEAL.len()).rposition(|own| own == SEAL.as_bytes())?;
        let body =
            &bytes[..bytes[..at].iter().rposition(|&byte| byte == b'\n').map_or(0, |end| end + 1)];
        let rest = bytes[at + SEAL.len()..].strip_prefix(short(&Sha256::digest(body)).as_bytes());
        Some(rest.is_some_and(|rest| matches!(rest.trim_ascii(), b"" | b"*/" | b"-->")))
    };
    // Version control may have changed the line ends.
    Some(fits(bytes)? || fits(String::from_utf8_lossy(bytes).replace("\r\n", "\n").as_bytes())?)
}

/// Enough of a hash to notice an edit.
pub fn short(hash: &[u8]) -> String {
    hash[..8].iter().map(|byte| format!("{byte:02x}")).collect()
}

struct Summing<'a> {
    out: &'a mut dyn Write,
    sum: Sha256,
}

impl Write for Summing<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.out.write(bytes)?;
        self.sum.update(&bytes[..written]);
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}
