//! The outer ring of what `verify` trusts: it turns users' files into nets and properties.

pub mod format;
pub mod station;
