//! The outer ring of what `verify` trusts: it turns users' files into nets and properties.

#![forbid(unsafe_code)]

pub mod format;
pub mod load;
pub mod source;
pub mod station;
