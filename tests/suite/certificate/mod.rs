//! Certificates, reports, replay and simulation.
