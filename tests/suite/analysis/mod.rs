//! Questions asked of a state graph or of many proofs.

mod compat;
mod contest;
mod ssi;
mod superfluous;
mod temporal;
