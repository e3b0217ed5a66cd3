//! The options that choose a station's postulates and scope.

use crate::station::Options;

#[derive(clap::Args)]
#[command(next_help_heading = "Stations")]
pub struct StationArgs {}

impl StationArgs {
    pub fn options(&self) -> Options {
        Options::default()
    }
}
