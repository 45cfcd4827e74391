//! From Rust tokens to Navi's, and back from a Navi span to the tokens that it covers.

pub mod comment;
pub mod header;
pub mod include;
pub mod lex;
pub mod report;
