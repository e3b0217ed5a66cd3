//! `railproof init`.

use crate::source::{Error, Result};

/// Write a starter station
#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: &Args) -> Result<u8> {
    Err(Error::new("`init` is not built yet"))
}
