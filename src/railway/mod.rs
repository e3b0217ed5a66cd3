//! What is true outside the interlocking.

pub mod intent;
pub mod layout;
pub mod options;
