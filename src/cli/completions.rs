//! `railproof completions`.

use clap::CommandFactory;

use super::console;
use crate::kernel::source::Result;

/// Print a script that completes railproof's commands in a shell
#[derive(clap::Args)]
#[command(after_help = "Example:\n  railproof completions bash > railproof.bash")]
pub struct Args {
    /// The shell that will read the script
    shell: clap_complete::Shell,
}

pub fn run(args: &Args) -> Result<u8> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut super::Cli::command(), "railproof", &mut script);
    console::print(&String::from_utf8_lossy(&script))?;
    Ok(0)
}
