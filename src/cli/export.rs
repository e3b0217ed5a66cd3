//! `railproof export`.

use crate::source::{Error, Result};

/// Write a model as PNML, Promela or DOT
#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: &Args) -> Result<u8> {
    Err(Error::new("`export` is not built yet"))
}
