//! The nets that release 9c8c98a made of a station. Its checkpoints hold no nets, so they can be
//! resumed only by making the same ones again. No new proof uses them.

use std::sync::Arc;

use super::generate::{self, Edition};
use super::{Options, Station};
use crate::input::Files;
use crate::kernel::source::{Result, Source};
use crate::logic::library::{FIRST_EDITION_TRAINS, NAMED_TRAINS};

pub fn system(station: &Station, options: &Options) -> Result<generate::Generated> {
    let mut library = station.library.to_vec();
    if library.iter().all(|(file, _)| file != NAMED_TRAINS) {
        library.push((NAMED_TRAINS.to_owned(), Source::new(NAMED_TRAINS, FIRST_EDITION_TRAINS)));
    }
    let station = Station { library: Arc::from(library), ..station.clone() };
    generate::of_edition(&mut Files::clone(&station.files), &station, options, Edition::First)
}
