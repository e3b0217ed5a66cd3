//! CTL, SSI data, compatibility and needless conditions.
