//! Questions asked of a state graph or of many proofs.

pub mod compatibility;
pub mod contest;
pub mod needless;
pub mod temporal;
