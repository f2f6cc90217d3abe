//! Every batch operation in plain scalar code. This is the definition that each back end must match
//! bit for bit, and it is `Backend::Scalar`.

pub(crate) mod bounds;
pub(crate) mod cull;
#[cfg(feature = "alloc")]
pub(crate) mod deskew;
pub(crate) mod formulas;
#[cfg(feature = "alloc")]
pub(crate) mod hierarchy;
pub(crate) mod invert;
pub(crate) mod items;
pub(crate) mod multiply;
pub(crate) mod points;
#[cfg(feature = "alloc")]
pub(crate) mod skin;
pub(crate) mod vertices;

use crate::math::Float;

/// One call of a batch operation, with arguments whose lengths agree.
pub(crate) trait Job {
    /// The type that the arithmetic is done in.
    type Element: Float;
    /// What the operation returns.
    type Tally: Tally;

    fn len(&self) -> usize;

    /// Does the items from `start` on.
    fn reference(&mut self, start: usize, tally: &mut Self::Tally);
}

/// A result that can be gathered from parts of a batch in any order.
pub(crate) trait Tally: Default + Send {
    fn merge(&mut self, other: Self);
}

impl Tally for () {
    fn merge(&mut self, (): Self) {}
}

impl Tally for usize {
    fn merge(&mut self, other: Self) {
        *self += other;
    }
}
