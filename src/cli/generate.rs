//! `railproof generate`.

use crate::source::{Error, Result};

/// Write a station's nets and properties as readable files
#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: &Args) -> Result<u8> {
    Err(Error::new("`generate` is not built yet"))
}
