//! What is true outside the interlocking.

pub mod ids;
pub mod intent;
pub mod layout;
pub mod options;
