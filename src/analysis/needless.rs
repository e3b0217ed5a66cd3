//! Which conditions safety does not need.
