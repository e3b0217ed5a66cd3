//! SSI application data.
