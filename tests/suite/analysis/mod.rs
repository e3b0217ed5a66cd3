//! Questions asked of a state graph or of many proofs.

mod contest;
mod temporal;
