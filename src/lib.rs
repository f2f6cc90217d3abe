//! SIMD transforms with the same bits on every CPU.

#![no_std]

#[cfg(feature = "alloc")]
extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

mod interop;
mod kernel;
mod math;
mod reference;
#[cfg(feature = "alloc")]
mod scene;
mod simd;
mod view;

pub use kernel::Kernel;
pub use math::public::*;
#[cfg(feature = "alloc")]
pub use scene::public::*;
pub use simd::{Backend, ParseBackendError, UnsupportedBackend};
pub use view::public::*;

#[cfg(doctest)]
#[doc = include_str!("../docs/conventions.md")]
struct Conventions;
