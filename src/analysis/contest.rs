//! The Model Checking Contest's examinations.
