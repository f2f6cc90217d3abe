//! SIMD transforms with the same bits on every CPU.

#![no_std]

#[cfg(feature = "alloc")]
extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

mod math;
mod simd;

pub use math::public::*;
