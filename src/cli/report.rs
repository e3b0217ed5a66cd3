//! `railproof report`.

use std::path::PathBuf;

use super::generate::report_written;
use super::replace::Force;
use super::verify::ThreadArgs;
use crate::kernel::certificate::{HTML_FILE, PDF_FILE};
use crate::kernel::source::{Error, Result};
use crate::prove::certificate::redraw;
use crate::verifier::{Folder, Verification};

/// Verify a certificate's evidence, and draw its reports again
#[derive(clap::Args)]
#[command(after_help = "Examples:
  railproof report proof -o fresh-reports")]
pub struct Args {
    /// The folder that `prove --certificate` wrote. It is left as it is
    #[arg(value_name = "DIR")]
    certificate: PathBuf,
    /// A new or empty folder for the reports
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    #[command(flatten)]
    threads: ThreadArgs,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    force: Force,
}

pub fn run(args: &Args) -> Result<u8> {
    let mut certificate = Folder::open(&args.certificate)?;
    if args.output.canonicalize().ok() == args.certificate.canonicalize().ok() {
        return Err(Error::io("write", &args.output, &"a certificate is left as it is"));
    }
    let draft = args.force.folder(&args.output, "room for the reports", |_| false)?;
    // A lost or edited report is a reason to draw it again.
    certificate.changes.retain(|name, _| ![HTML_FILE, PDF_FILE].contains(&name.as_str()));
    let found = args.threads.checking(|checking| Verification::of(&certificate, None, checking))?;
    if let Some(fault) = found.faults.first()
        && !found.has_sound_evidence()
    {
        return Err(Error::io("draw the reports of", &certificate.path, fault));
    }
    if found.is_partial() {
        super::console::note(
            "Note: a new proof is due. The reports speak only of the stored nets, not of the inputs.",
        );
    }
    redraw(&certificate, &found, draft)?;
    let next = format!("open {}", args.output.join(HTML_FILE).display());
    report_written(&args.output, &[HTML_FILE, PDF_FILE], &next, args.json)
}
