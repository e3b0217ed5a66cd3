//! The generic nets and properties that the binary embeds.

/// Each file under the name that `include` gives it.
pub const FILES: &[(&str, &str)] = &[];
