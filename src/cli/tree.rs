//! `railproof tree`.

use crate::source::{Error, Result};

/// Query the state tree of a certificate
#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: &Args) -> Result<u8> {
    Err(Error::new("`tree` is not built yet"))
}
