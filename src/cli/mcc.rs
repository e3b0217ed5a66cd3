//! `railproof mcc`.

use crate::source::{Error, Result};

/// Answer an examination of the Model Checking Contest
#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: &Args) -> Result<u8> {
    Err(Error::new("`mcc` is not built yet"))
}
