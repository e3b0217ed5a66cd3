//! The interpreter's steps made fast.
