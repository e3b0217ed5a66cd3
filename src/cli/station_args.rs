//! The options that choose a station's postulates and scope.

use clap::builder::NonEmptyStringValueParser;

use crate::input::normalize;
use crate::railway::options::{MAX_OVERRUN_SECTIONS, MAX_TRAINS, Options, Trains};

#[derive(clap::Args)]
#[command(next_help_heading = "Stations")]
pub struct StationArgs {
    /// The most trains in the station at one time, or `any` for every number and length [default: 2]
    #[arg(long, value_name = "N|any", value_parser = trains)]
    trains: Option<Trains>,
    /// A train may overrun a closed signal by one section
    #[arg(long, conflicts_with = "ignore_signals")]
    overrun: bool,
    /// A train may overrun a closed signal by up to N sections
    #[arg(long, value_name = "N", conflicts_with = "ignore_signals", value_parser = clap::value_parser!(u8).range(1..=MAX_OVERRUN_SECTIONS as i64))]
    overrun_sections: Option<u8>,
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

fn trains(word: &str) -> Result<Trains, String> {
    match word.parse() {
        Ok(count @ 1..=MAX_TRAINS) => Ok(Trains::AtMost(count)),
        _ if word == "any" => Ok(Trains::Any),
        _ => Err(format!("give a number from 1 to {MAX_TRAINS}, or `any`")),
    }
}

impl StationArgs {
    pub fn options(&self) -> Options {
        Options {
            trains: self.trains.unwrap_or(Options::default().trains),
            overrun: self.overrun || self.overrun_sections.is_some(),
            overrun_sections: self.overrun_sections.map_or(1, usize::from),
            track_failure: self.track_failure,
            detection_loss: self.detection_loss,
            ignore_signals: self.ignore_signals,
            routes: self.routes.iter().map(|route| normalize(route.trim()).into_owned()).collect(),
        }
    }
}
