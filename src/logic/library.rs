//! The generic nets and properties that the binary embeds.

/// Each file under the name that `include` gives it.
pub const FILES: &[(&str, &str)] = &[
    ("library/tracks.fpn", include_str!("../../nets/library/tracks.fpn")),
    ("library/points.fpn", include_str!("../../nets/library/points.fpn")),
    ("library/signals.fpn", include_str!("../../nets/library/signals.fpn")),
    ("library/routes.fpn", include_str!("../../nets/library/routes.fpn")),
    ("library/transit.fpn", include_str!("../../nets/library/transit.fpn")),
    ("library/crossings.fpn", include_str!("../../nets/library/crossings.fpn")),
    ("library/trains.props", include_str!("../../properties/library/trains.props")),
    ("library/unnamed.props", include_str!("../../properties/library/unnamed.props")),
    ("library/drivers.props", include_str!("../../properties/library/drivers.props")),
    ("library/running.props", include_str!("../../properties/library/running.props")),
    ("library/equipment.props", include_str!("../../properties/library/equipment.props")),
    ("library/hazards.props", include_str!("../../properties/library/hazards.props")),
    ("library/service.props", include_str!("../../properties/library/service.props")),
    ("library/rules.props", include_str!("../../properties/library/rules.props")),
    ("library/temporal.props", include_str!("../../properties/library/temporal.props")),
];

pub const NAMED_TRAINS: &str = "library/trains.props";
pub const UNNAMED_TRAINS: &str = "library/unnamed.props";
/// The files of trains include this one themselves.
pub const DRIVERS: &str = "library/drivers.props";
pub const HAZARDS: &str = "library/hazards.props";

/// The named trains of release 9c8c98a, on which its checkpoints are resumed.
pub const FIRST_EDITION_TRAINS: &str = include_str!("../prove/first_edition/library/trains.props");
