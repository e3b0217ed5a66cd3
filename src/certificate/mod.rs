//! The certificate: its format, its writer and its checker.
