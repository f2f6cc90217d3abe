//! The inverses of matrices whose kind the caller knows.

use super::{careful_inverse, plain_affine_inverse};
use crate::math::arithmetic::{each, linear};
use crate::math::float::all_finite;
use crate::math::{Float, Matrix3, Matrix4};

impl<T: Float> Matrix4<T> {
    /// The inverse of a translation: the opposite offset. All other entries are ignored.
    #[inline]
    #[must_use]
    pub fn inverse_translation(&self) -> Self {
        Self::from_translation(each!(i in 3 => T::ZERO - self.columns[3][i]))
    }

    /// The inverse of a scale: the reciprocal factors, or `None` when a factor or its reciprocal is
    /// not finite. All other entries are ignored.
    #[inline]
    #[must_use]
    pub fn inverse_scale(&self) -> Option<Self> {
        let factors = each!(i in 3 => self.columns[i][i]);
        let reciprocals = factors.map(|factor| T::ONE / factor);
        (all_finite(&factors) && all_finite(&reciprocals)).then(|| Self::from_scale(reciprocals))
    }

    /// The inverse of a rotation: the upper left 3×3, transposed. All other entries are ignored.
    #[inline]
    #[must_use]
    pub fn inverse_rotation(&self) -> Self {
        Self::from_linear(self.linear().transpose())
    }

    /// The inverse of any product of rotations, mirrors and translations: the axes transposed, and
    /// the translation turned back. The last row is ignored.
    ///
    /// Nothing is checked. If the matrix scales or shears, the result is not its inverse.
    #[inline]
    #[must_use]
    pub fn inverse_rigid(&self) -> Self {
        let axes = self.linear().transpose().columns;
        let moved = linear(&axes, self.translation().to_array());
        Self::from_axes(axes, each!(i in 3 => T::ZERO - moved[i]))
    }

    /// The bits and the verdict of [`inverse`](Self::inverse) with the last row taken as 0 0 0 1.
    #[inline]
    #[must_use]
    pub fn inverse_affine(&self) -> Option<Self> {
        let columns = self.affine_columns();
        match plain_affine_inverse(&columns) {
            (inverse, true) => Some(Self::from_affine_columns(inverse)),
            (_, false) => careful_inverse(&Self::from_affine_columns(columns)),
        }
    }
}

impl<T: Float> Matrix3<T> {
    /// The inverse, with the accuracy and the verdict of [`Matrix4::inverse`].
    ///
    /// The inverse of an affine transform of the plane ends in exactly 0 0 1.
    #[inline]
    #[must_use]
    pub fn inverse(&self) -> Option<Self> {
        let [x, y, z] = self.columns;
        let mut inverse = match plain_affine_inverse(&[x, y, z, [T::ZERO; 3]]) {
            ([x, y, z, _], true) => Self { columns: [x, y, z] },
            (_, false) => careful_inverse(&Matrix4::from_linear(*self))?.linear(),
        };
        if self.is_affine() {
            // The determinant times its reciprocal is not always 1.
            inverse.columns[2][2] = T::ONE;
        }
        Some(inverse)
    }

    /// The determinant: the factor by which volumes grow, negative for a mirror.
    ///
    /// Its size says nothing about whether an inverse exists; ask [`inverse`](Self::inverse).
    #[inline]
    #[must_use]
    pub fn determinant(&self) -> T {
        Matrix4::from_linear(*self).determinant()
    }
}
