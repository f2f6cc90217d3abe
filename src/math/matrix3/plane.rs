//! A 3×3 matrix as a transform of the plane.

use super::Matrix3;
use crate::math::arithmetic::each;
use crate::math::point::{leading, with_leading};
use crate::math::{Float, Point2};

impl<T: Float> Matrix3<T> {
    /// Moves the plane by `offset`.
    ///
    /// To turn the plane about the origin, use [`from_rotation_z`](Self::from_rotation_z).
    #[inline]
    #[must_use]
    pub fn from_translation2(offset: impl Point2<Scalar = T>) -> Self {
        let [x, y] = leading(&offset);
        let mut matrix = Self::IDENTITY;
        matrix.columns[2] = [x, y, T::ONE];
        matrix
    }

    /// Multiplies x and y by these factors.
    #[inline]
    #[must_use]
    pub fn from_scale2(factors: impl Point2<Scalar = T>) -> Self {
        let [x, y] = leading(&factors);
        Self::from_scale([x, y, T::ONE])
    }

    /// Moves a point of the plane, in the order `(c0·x + c1·y) + c2`. The last row is ignored; see
    /// [`project_point2`](Self::project_point2).
    ///
    /// ```
    /// use axiform::{Angle, Mat3};
    ///
    /// let m = Mat3::from_translation2([5.0, 0.0]) * Mat3::from_rotation_z(Angle::degrees(90.0));
    /// assert_eq!(m.transform_point2([1.0, 0.0]), [5.0, 1.0]);
    /// ```
    #[inline]
    #[must_use]
    pub fn transform_point2<P: Point2<Scalar = T>>(&self, point: P) -> P {
        let [x, y, _] = self.times_point2(leading(&point));
        with_leading(point, [x, y])
    }

    /// Turns and scales a direction in the plane, so the translation has no effect.
    #[inline]
    #[must_use]
    pub fn transform_vector2<P: Point2<Scalar = T>>(&self, vector: P) -> P {
        let [x, y, _] = self.times_direction2(leading(&vector));
        with_leading(vector, [x, y])
    }

    /// Moves a point of the plane, then divides x and y by the new third coordinate.
    ///
    /// A point for which that is zero lies on the horizon, and comes out infinite or NaN.
    #[inline]
    #[must_use]
    pub fn project_point2<P: Point2<Scalar = T>>(&self, point: P) -> P {
        let [x, y, w] = self.times_point2(leading(&point));
        with_leading(point, [x / w, y / w])
    }

    #[inline(always)]
    fn times_direction2(&self, [x, y]: [T; 2]) -> [T; 3] {
        each!(i in 3 => self.columns[0][i] * x + self.columns[1][i] * y)
    }

    #[inline(always)]
    fn times_point2(&self, point: [T; 2]) -> [T; 3] {
        let turned = self.times_direction2(point);
        each!(i in 3 => turned[i] + self.columns[2][i])
    }
}
