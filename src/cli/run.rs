//! `railproof run`.

use crate::source::{Error, Result};

/// Drive the nets by hand or from a timed script
#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: &Args) -> Result<u8> {
    Err(Error::new("`run` is not built yet"))
}
