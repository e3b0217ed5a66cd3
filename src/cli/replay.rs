//! `railproof replay`.

use crate::source::{Error, Result};

/// Step through a trace
#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: &Args) -> Result<u8> {
    Err(Error::new("`replay` is not built yet"))
}
