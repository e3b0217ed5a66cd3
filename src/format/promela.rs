//! Nets as Promela, so that SPIN can confirm a proof.
