//! `railproof check`.

use crate::source::{Error, Result};

/// Read, cross-check and lint, without exploring
#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: &Args) -> Result<u8> {
    Err(Error::new("`check` is not built yet"))
}
