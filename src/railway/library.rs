//! The generic trains, equipment and properties that the binary embeds.

macro_rules! embedded {
    ($($file:literal),* $(,)?) => {
        [$((concat!("library/", $file), include_str!(concat!("../../properties/library/", $file)))),*]
    };
}

/// Each file under the name that `include` gives it.
pub const FILES: &[(&str, &str)] = &embedded![
    "names.props",
    "trains.props",
    "unnamed.props",
    "drivers.props",
    "running.props",
    "equipment.props",
    "hazards.props",
    "service.props",
    "rules.props",
    "principles.props",
    "given.props",
    "temporal.props",
];

/// The default binding. For given logic, its own binding is printed in this file's place.
pub const NAMES: &str = "library/names.props";
pub const NUMBERED_TRAINS: &str = "library/trains.props";
pub const TRAINS_IN_THE_TRACK: &str = "library/unnamed.props";
pub const HAZARDS: &str = "library/hazards.props";
