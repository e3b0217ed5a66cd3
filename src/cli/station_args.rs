//! The options that choose a station's postulates and scope.

use clap::builder::NonEmptyStringValueParser;

use crate::source::normalize;
use crate::station::{MAX_TRAINS, Options};

#[derive(clap::Args)]
#[command(next_help_heading = "Stations")]
pub struct StationArgs {
    /// The most trains in the station at one time [default: 2]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..=MAX_TRAINS as i64))]
    trains: Option<u8>,
    /// A train may overrun a closed signal by one section
    #[arg(long, conflicts_with = "ignore_signals")]
    overrun: bool,
    /// A track circuit may fail, showing occupied
    #[arg(long)]
    track_failure: bool,
    /// A point may lose its detection
    #[arg(long)]
    detection_loss: bool,
    /// Trains ignore signals: shows what the driving rules prevent
    #[arg(long)]
    ignore_signals: bool,
    /// Take only these routes. A proof of part of a station is never `safe`
    #[arg(long, value_name = "A,B", value_delimiter = ',', value_parser = NonEmptyStringValueParser::new())]
    routes: Vec<String>,
}

impl StationArgs {
    pub fn options(&self) -> Options {
        Options {
            trains: self.trains.map_or(Options::default().trains, usize::from),
            overrun: self.overrun,
            track_failure: self.track_failure,
            detection_loss: self.detection_loss,
            ignore_signals: self.ignore_signals,
            routes: self.routes.iter().map(|route| normalize(route.trim()).into_owned()).collect(),
        }
    }
}
