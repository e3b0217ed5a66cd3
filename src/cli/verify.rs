//! `railproof verify`.

use super::console;
use crate::kernel::check::Checking;
use crate::kernel::source::Result;
pub use crate::verifier::command::{Args, ThreadArgs};

impl ThreadArgs {
    /// Runs a piece of the checker's work, with progress shown.
    pub fn checking<R>(&self, work: impl FnOnce(&Checking<'_>) -> R) -> R {
        work(&Checking { threads: self.count(), progress: &progress() })
    }
}

fn progress() -> impl Fn(&str) + Sync {
    let shown = console::progress();
    move |line| shown.iter().for_each(|show| show(line))
}

pub fn run(args: &Args) -> Result<u8> {
    let (text, code) = args.answer(&progress())?;
    console::print(&text).map(|()| code)
}
