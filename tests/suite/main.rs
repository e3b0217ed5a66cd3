//! Tests of the command line, as its users run it. One binary keeps linking quick.

mod support;

mod analysis;
mod certificate;
mod formats;
mod import;
mod proving;
mod station;
mod tables;
