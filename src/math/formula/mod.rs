//! The formulas that the one-at-a-time methods and the batch kernels share, and so their bits.
//!
//! A quaternion is x, y, z, w. A pose is its translation, rotation and scale. A box is its lowest
//! corner, then its highest. A sphere is its centre, then its radius.

mod boxes;
mod pose;
mod slerp;
mod visibility;

pub(crate) use boxes::{box_is_empty, transform_box};
pub(crate) use pose::{clamped_fraction, compose, interpolate, rotation_columns};
pub(crate) use slerp::slerp;
pub(crate) use visibility::{box_visible, sphere_visible};
