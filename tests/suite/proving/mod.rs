//! Nets proved end to end, limits, checkpoints and clusters.
