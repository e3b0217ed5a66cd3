//! `railproof superfluous`.

use crate::source::{Error, Result};

/// Show which conditions safety does not need
#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: &Args) -> Result<u8> {
    Err(Error::new("`superfluous` is not built yet"))
}
