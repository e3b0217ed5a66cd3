//! What the control table intends: where each route leads, and the conditions that were signed for.

pub mod check;
mod path;
pub mod route;
pub mod tables;
