//! Each algorithm, written once over [`Lanes`](super::lanes::Lanes).

mod bounds;
mod cull;
#[cfg(feature = "alloc")]
mod deskew;
#[cfg(feature = "alloc")]
mod hierarchy;
mod invert;
mod items;
mod multiply;
mod points;
#[cfg(feature = "alloc")]
mod skin;
mod vertices;
mod walk;
