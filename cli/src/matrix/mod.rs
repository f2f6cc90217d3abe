//! Matrices as people write them, and what they do.

pub mod print;
mod shape;
pub mod steps;
pub mod text;

pub use shape::Shape;
