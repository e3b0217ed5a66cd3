//! `railproof compat`.

use crate::source::{Error, Result};

/// Show which routes can be set together
#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: &Args) -> Result<u8> {
    Err(Error::new("`compat` is not built yet"))
}
