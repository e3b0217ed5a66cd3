//! Standard output and standard error. Unlike `println!`, nothing here panics on a closed pipe.

use std::io::{self, BufWriter, ErrorKind, IsTerminal, Write};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use crate::explore::Progress;
use crate::kernel::source::{Diagnostic, Error, Result};

static PROGRESS_LINE: OnceLock<ProgressBar> = OnceLock::new();
static HAS_PRINTED: AtomicBool = AtomicBool::new(false);

/// Whether a result has gone to standard output, which a second JSON object would spoil.
pub fn has_printed() -> bool {
    HAS_PRINTED.load(Ordering::Relaxed)
}

/// Streams a result. A reader that has left is no error: the exit code still gives the verdict.
pub fn stream(fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    clear_progress();
    HAS_PRINTED.store(true, Ordering::Relaxed);
    let mut out = BufWriter::new(io::stdout().lock());
    match fill(&mut out).and_then(|()| out.flush()) {
        Err(cause) if cause.kind() != ErrorKind::BrokenPipe => {
            Err(Error::io("write", Path::new("to standard output"), &cause))
        }
        _ => Ok(()),
    }
}

/// Prints text as it is, with no line end added.
pub fn print(text: &str) -> Result<()> {
    stream(|out| out.write_all(text.as_bytes()))
}

pub fn print_json(value: &impl serde::Serialize) -> Result<()> {
    stream(|out| {
        serde_json::to_writer_pretty(&mut *out, value)?;
        writeln!(out)
    })
}

/// Writes a line to standard error.
pub fn note(line: &str) {
    clear_progress();
    // There is nowhere left to report that standard error is gone.
    let _ = writeln!(io::stderr(), "{line}");
}

pub fn warn(diagnostics: &[Diagnostic]) {
    diagnostics.iter().for_each(|diagnostic| note(&format!("{diagnostic}\n")));
}

/// A line on standard error that long phases rewrite, if that is a terminal.
pub fn progress() -> Option<Progress> {
    io::stderr().is_terminal().then(|| -> Progress {
        Arc::new(|message| {
            let line = PROGRESS_LINE.get_or_init(ProgressBar::new_spinner);
            // A short run shows nothing.
            if line.elapsed() > Duration::from_millis(300) {
                line.set_style(style("[{elapsed_precise}] {wide_msg}"));
                line.set_message(message.to_owned());
            }
        })
    })
}

fn clear_progress() {
    if let Some(line) = PROGRESS_LINE.get().filter(|line| !line.message().is_empty()) {
        line.set_style(style(""));
        line.set_message("");
        line.force_draw();
    }
}

fn style(template: &str) -> ProgressStyle {
    ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_spinner())
}
