//! Linear maps of space. Those that need rounding are computed in `f64`.

use super::{DMat3, Matrix3};
use crate::math::arithmetic::{dot, each};
use crate::math::formula::rotation_columns;
use crate::math::length::direction_unless_zero;
use crate::math::point::xyz;
use crate::math::{Angle, Float, Point, Quaternion};

impl<T: Float> Matrix3<T> {
    /// Multiplies x, y and z by these factors. A negative one mirrors its axis.
    #[inline]
    #[must_use]
    pub fn from_scale(factors: impl Point<Scalar = T>) -> Self {
        let mut matrix = Self::IDENTITY;
        for (i, factor) in xyz(factors).into_iter().enumerate() {
            matrix.columns[i][i] = factor;
        }
        matrix
    }

    /// Turns Y towards Z.
    #[inline]
    #[must_use]
    pub fn from_rotation_x(angle: Angle) -> Self {
        Self::turning(1, 2, angle)
    }

    /// Turns Z towards X.
    #[inline]
    #[must_use]
    pub fn from_rotation_y(angle: Angle) -> Self {
        Self::turning(2, 0, angle)
    }

    /// Turns X towards Y. This is also the rotation of the plane about its origin.
    #[inline]
    #[must_use]
    pub fn from_rotation_z(angle: Angle) -> Self {
        Self::turning(0, 1, angle)
    }

    fn turning(from: usize, towards: usize, angle: Angle) -> Self {
        let (sin, cos) = angle.sin_cos();
        let mut matrix = DMat3::IDENTITY;
        matrix.columns[from][from] = cos;
        matrix.columns[from][towards] = sin;
        matrix.columns[towards][from] = 0.0 - sin;
        matrix.columns[towards][towards] = cos;
        matrix.cast()
    }

    /// Turns anticlockwise as seen from the tip of `axis`, which may have any length.
    /// A zero axis gives the identity.
    #[must_use]
    pub fn from_axis_angle(axis: impl Point<Scalar = T>, angle: Angle) -> Self {
        let Some(axis) = direction_unless_zero(xyz(axis)) else {
            return Self::IDENTITY;
        };
        let (sin, cos) = angle.sin_cos();
        // 1 − cos, without its cancellation at small angles.
        let versine = match cos > 0.5 {
            true => sin * sin / (1.0 + cos),
            false => 1.0 - cos,
        };
        let mut matrix = DMat3::IDENTITY;
        for (i, j, k) in [(0, 1, 2), (1, 2, 0), (2, 0, 1)] {
            // In this form, a coordinate axis gives exactly 1 and cos.
            let squared = axis[i] * axis[i];
            matrix.columns[i][i] = squared + (1.0 - squared) * cos;
            let shared = 0.0 + axis[i] * axis[j] * versine;
            matrix.columns[i][j] = shared + axis[k] * sin;
            matrix.columns[j][i] = shared - axis[k] * sin;
        }
        matrix.cast()
    }

    /// The rotation that a quaternion stands for. The zero quaternion gives the identity.
    #[inline]
    #[must_use]
    pub fn from_quaternion(rotation: Quaternion<T>) -> Self {
        Self {
            columns: rotation_columns(rotation.to_array()),
        }
    }

    /// Mirrors in the plane through the origin with this normal, which may have any length.
    /// A zero normal gives the identity.
    #[must_use]
    pub fn from_reflection(normal: impl Point<Scalar = T>) -> Self {
        let Some(normal) = direction_unless_zero(xyz(normal)) else {
            return Self::IDENTITY;
        };
        // Dividing out what rounding left of the length makes diagonal mirrors exact.
        let squared = dot(normal, normal);
        let columns = each!(column in 3 => each!(row in 3 => {
            DMat3::IDENTITY.columns[column][row] - 2.0 * (normal[column] * normal[row] / squared)
        }));
        DMat3 { columns }.cast()
    }

    /// Slides each point `p` by `along` times `across · p`.
    ///
    /// With the two at right angles this is a shear, which keeps volumes. With both in the XY plane
    /// it is also a shear of the plane.
    ///
    /// ```
    /// use axiform::Mat3;
    ///
    /// // x grows by half of y.
    /// let italic = Mat3::from_shear([0.5, 0.0, 0.0], [0.0, 1.0, 0.0]);
    /// assert_eq!(italic.transform_vector([1.0, 4.0, 0.0]), [3.0, 4.0, 0.0]);
    /// ```
    #[inline]
    #[must_use]
    pub fn from_shear(along: impl Point<Scalar = T>, across: impl Point<Scalar = T>) -> Self {
        let (along, across) = (xyz(along), xyz(across));
        Self {
            columns: each!(column in 3 => each!(row in 3 => {
                Self::IDENTITY.columns[column][row] + along[row] * across[column]
            })),
        }
    }
}
