//! Which conditions hold together in some reachable state.
