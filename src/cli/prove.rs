//! `railproof prove`.

use crate::source::{Error, Result};

/// Explore every reachable state and judge the properties
#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: &Args) -> Result<u8> {
    Err(Error::new("`prove` is not built yet"))
}
