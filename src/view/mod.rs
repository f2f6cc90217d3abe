//! How points lie in memory.

mod coordinates;
mod error;
mod fields;
mod pair;
mod points;
mod records;
mod soa;
mod strided;
#[cfg(feature = "alloc")]
pub(crate) mod times;

pub(crate) use coordinates::{Batch, Coordinates, Layout, Sink, Source};
pub(crate) use records::{Bytes, Records, TakeFront};

/// What the crate root exports.
pub(crate) mod public {
    pub use super::error::LayoutError;
    pub use super::fields::{Fields, FieldsMut};
    pub use super::pair::{StridedPair, StridedPairMut};
    pub use super::points::{Covers, Points, PointsMut};
    pub use super::soa::{Soa, SoaMut};
    pub use super::strided::{Strided, StridedMut};
    #[cfg(feature = "alloc")]
    pub use super::times::{SweepTimes, Timestamp};
}

pub(crate) use public::*;
