//! The Model Checking Contest's formula files.
