//! `railproof table`.

use crate::source::{Error, Result};

/// Find the routes of a layout and write its control table
#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: &Args) -> Result<u8> {
    Err(Error::new("`table` is not built yet"))
}
