//! `railproof import`.

use crate::source::{Error, Result};

/// Make a station folder from another tool's files
#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: &Args) -> Result<u8> {
    Err(Error::new("`import` is not built yet"))
}
