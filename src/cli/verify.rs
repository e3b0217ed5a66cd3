//! `railproof verify`.

use crate::source::{Error, Result};

/// Re-check a certificate with the plain interpreter
#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: &Args) -> Result<u8> {
    Err(Error::new("`verify` is not built yet"))
}
