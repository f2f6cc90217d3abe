//! Each algorithm, written once over [`Lanes`](super::lanes::Lanes).

mod bounds;
mod invert;
mod multiply;
mod points;
mod stages;
