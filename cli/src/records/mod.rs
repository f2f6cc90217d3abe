//! Streams of binary records and of text rows, which several formats share.

pub mod binary;
pub mod lines;
pub mod number;
pub mod rows;
