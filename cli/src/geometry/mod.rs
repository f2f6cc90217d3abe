//! Which fields of a record are geometry, and how a matrix moves them.

mod field;
mod harmonics;
mod held;
mod job;
mod mover;
mod precision;
mod splat;
mod stored;
mod tally;

pub use field::{ByteOrder, Field, Scalar, find_normal, find_position, normalized_name};
pub use job::{Job, Options, Report};
pub use mover::{Fault, Mover};
pub use precision::grid_loss;
pub use tally::Tally;
