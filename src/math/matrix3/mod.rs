//! The 3×3 matrix.

mod build;
mod plane;

use core::ops::{Mul, MulAssign};

use super::arithmetic::{each, linear};
use super::point::{with_leading, xyz};
use super::{Float, Point, Vector3};

/// A 3×3 matrix of `f32`.
pub type Mat3 = Matrix3<f32>;
/// A 3×3 matrix of `f64`.
pub type DMat3 = Matrix3<f64>;

/// A 3×3 matrix, stored column by column, that acts on column vectors: `a * b` applies `b` first.
///
/// It is either a linear map of space or, through the methods whose names end in 2, an affine or
/// projective transform of the plane.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(C)]
pub struct Matrix3<T> {
    pub(crate) columns: [[T; 3]; 3],
}

impl<T: Float> Matrix3<T> {
    /// The matrix that changes nothing.
    pub const IDENTITY: Self = Self {
        columns: [
            [T::ONE, T::ZERO, T::ZERO],
            [T::ZERO, T::ONE, T::ZERO],
            [T::ZERO, T::ZERO, T::ONE],
        ],
    };

    /// The matrix with these columns, which are where the unit vectors along X, Y and Z go.
    #[inline]
    #[must_use]
    pub fn from_cols<P: Point<Scalar = T>>(columns: [P; 3]) -> Self {
        Self {
            columns: columns.map(xyz),
        }
    }

    /// The matrix with these rows.
    #[inline]
    #[must_use]
    pub fn from_rows<P: Point<Scalar = T>>(rows: [P; 3]) -> Self {
        Self::from_cols(rows).transpose()
    }

    /// Reads the entries column by column, as they are stored.
    #[inline]
    #[must_use]
    pub const fn from_cols_array(entries: [T; 9]) -> Self {
        Self {
            columns: each!(column in 3 => each!(row in 3 => entries[3 * column + row])),
        }
    }

    /// Reads the entries row by row, as they are printed.
    #[inline]
    #[must_use]
    pub const fn from_rows_array(entries: [T; 9]) -> Self {
        Self::from_cols_array(entries).transpose()
    }

    /// The entries column by column.
    #[inline]
    #[must_use]
    pub fn to_cols_array(&self) -> [T; 9] {
        bytemuck::cast(self.columns)
    }

    /// The entries row by row.
    #[inline]
    #[must_use]
    pub fn to_rows_array(&self) -> [T; 9] {
        self.transpose().to_cols_array()
    }

    /// The matrix with rows and columns swapped. For a rotation, that is the inverse.
    #[inline]
    #[must_use]
    pub const fn transpose(&self) -> Self {
        Self {
            columns: each!(column in 3 => each!(row in 3 => self.columns[row][column])),
        }
    }

    /// The matrix times a vector in space, in the order `(c0·x + c1·y) + c2·z`.
    #[inline]
    #[must_use]
    pub fn transform_vector<P: Point<Scalar = T>>(&self, vector: P) -> P {
        with_leading(vector, linear(&self.columns, xyz(vector)))
    }
}

impl<T: Float> Mul for Matrix3<T> {
    type Output = Self;

    /// The transform that applies `first`, then `self`.
    #[inline]
    fn mul(self, first: Self) -> Self {
        Self {
            columns: each!(i in 3 => linear(&self.columns, first.columns[i])),
        }
    }
}

impl<T: Float> MulAssign for Matrix3<T> {
    /// `self = self * first`.
    #[inline]
    fn mul_assign(&mut self, first: Self) {
        *self = *self * first;
    }
}

impl<T: Float> Mul<Vector3<T>> for Matrix3<T> {
    type Output = Vector3<T>;

    #[inline]
    fn mul(self, vector: Vector3<T>) -> Vector3<T> {
        self.transform_vector(vector)
    }
}
