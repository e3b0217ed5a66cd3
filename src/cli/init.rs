//! `railproof init`.

use std::path::PathBuf;

use super::generate::report_written;
use super::replace::Force;
use crate::kernel::source::Result;
use crate::logic::station::{CONTROL_FILE, LAYOUT_FILE};

const STARTER: [(&str, &str); 2] = [
    (LAYOUT_FILE, include_str!("../../nets/passing-loop/layout.txt")),
    (CONTROL_FILE, include_str!("../../nets/passing-loop/control-table.csv")),
];

/// Write a starter station: a passing loop to prove and then to edit
#[derive(clap::Args)]
#[command(after_help = "Examples:
  railproof init my-station
  railproof prove my-station")]
pub struct Args {
    /// A new or empty folder
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    force: Force,
}

pub fn run(args: &Args) -> Result<u8> {
    let draft = args.force.folder(&args.folder, "a new station", |_| false)?;
    for (name, text) in STARTER {
        draft.write(name, |out| out.write_all(text.as_bytes()))?;
    }
    draft.publish()?;
    let next = format!("railproof prove {}", args.folder.display());
    report_written(&args.folder, &STARTER.map(|(name, _)| name), &next, args.json)
}
