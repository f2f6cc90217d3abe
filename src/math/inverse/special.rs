//! The inverses of matrices whose kind the caller knows.

use crate::math::arithmetic::{each, linear};
use crate::math::{Float, Matrix4};

impl<T: Float> Matrix4<T> {
    /// The inverse of a rotation, a translation, or any product of those and mirrors: the axes
    /// transposed, and the translation turned back. The last row is ignored.
    ///
    /// Nothing is checked. If the matrix scales or shears, the result is not its inverse.
    #[inline]
    #[must_use]
    pub fn inverse_rigid(&self) -> Self {
        let axes = self.linear().transpose().columns;
        let moved = linear(&axes, self.translation().to_array());
        Self::from_axes(axes, each!(i in 3 => T::ZERO - moved[i]))
    }
}
