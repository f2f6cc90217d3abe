//! Vectors of three and four numbers.

use core::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};

use super::Float;
use super::arithmetic::{cross, dot};
use super::float::{all_finite, converted};
use super::length::{direction, length};

/// Three `f32`.
pub type Vec3 = Vector3<f32>;
/// Three `f64`.
pub type DVec3 = Vector3<f64>;
/// Four `f32`.
pub type Vec4 = Vector4<f32>;
/// Four `f64`.
pub type DVec4 = Vector4<f64>;

/// A point or direction in space.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C)]
pub struct Vector3<T> {
    /// The first coordinate.
    pub x: T,
    /// The second coordinate.
    pub y: T,
    /// The third coordinate.
    pub z: T,
}

/// A point or direction in homogeneous coordinates.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C)]
pub struct Vector4<T> {
    /// The first coordinate.
    pub x: T,
    /// The second coordinate.
    pub y: T,
    /// The third coordinate.
    pub z: T,
    /// 1 for a point, 0 for a direction.
    pub w: T,
}

impl<T: Float> Vector3<T> {
    /// The unit vector along the first axis.
    pub const X: Self = Self::new(T::ONE, T::ZERO, T::ZERO);
    /// The unit vector along the second axis.
    pub const Y: Self = Self::new(T::ZERO, T::ONE, T::ZERO);
    /// The unit vector along the third axis.
    pub const Z: Self = Self::new(T::ZERO, T::ZERO, T::ONE);

    /// The dot product, added up from x to z.
    #[inline]
    #[must_use]
    pub fn dot(self, other: Self) -> T {
        dot(self.to_array(), other.to_array())
    }

    /// The right-handed cross product: `X.cross(Y)` is `Z`.
    #[inline]
    #[must_use]
    pub fn cross(self, other: Self) -> Self {
        cross(self.to_array(), other.to_array()).into()
    }

    /// The length, with no overflow or underflow on the way to it.
    #[inline]
    #[must_use]
    pub fn length(self) -> T {
        T::from_f64(length(self.to_array()))
    }

    /// The same direction at unit length, or `None` when the vector is zero or not finite.
    #[inline]
    #[must_use]
    pub fn normalize(self) -> Option<Self> {
        direction(self.to_array()).map(|unit| converted(unit).into())
    }

    /// Homogeneous coordinates: `w` is 1 for a point and 0 for a direction.
    #[inline]
    #[must_use]
    pub const fn extend(self, w: T) -> Vector4<T> {
        Vector4::new(self.x, self.y, self.z, w)
    }
}

impl<T: Float> Vector4<T> {
    /// The dot product, added up from x to w.
    #[inline]
    #[must_use]
    pub fn dot(self, other: Self) -> T {
        self.truncate().dot(other.truncate()) + self.w * other.w
    }

    /// x, y and z as they are.
    #[inline]
    #[must_use]
    pub const fn truncate(self) -> Vector3<T> {
        Vector3::new(self.x, self.y, self.z)
    }

    /// x, y and z divided by w: the point that these homogeneous coordinates stand for.
    /// `None` when that point is not finite, as when w is zero.
    #[inline]
    #[must_use]
    pub fn project(self) -> Option<Vector3<T>> {
        Some(self.truncate() / self.w).filter(|point| point.is_finite())
    }
}

macro_rules! vector {
    ($vector:ident, $count:literal, $($field:ident)*) => {
        impl<T: Float> $vector<T> {
            /// Every coordinate 0.
            pub const ZERO: Self = Self::splat(T::ZERO);
            /// Every coordinate 1.
            pub const ONE: Self = Self::splat(T::ONE);

            /// The vector with these coordinates.
            #[inline]
            #[must_use]
            pub const fn new($($field: T),*) -> Self {
                Self { $($field),* }
            }

            /// The vector with every coordinate equal to `value`.
            #[inline]
            #[must_use]
            pub const fn splat(value: T) -> Self {
                Self { $($field: value),* }
            }

            /// The coordinates in order.
            #[inline]
            #[must_use]
            pub const fn to_array(self) -> [T; $count] {
                [$(self.$field),*]
            }

            /// Whether no coordinate is infinite or NaN.
            #[inline]
            #[must_use]
            pub fn is_finite(self) -> bool {
                all_finite(&self.to_array())
            }

            /// The vector in another precision, rounded to nearest.
            #[inline]
            #[must_use]
            pub fn cast<U: Float>(self) -> $vector<U> {
                converted(self.to_array()).into()
            }
        }

        impl<T: Float> From<[T; $count]> for $vector<T> {
            #[inline]
            fn from([$($field),*]: [T; $count]) -> Self {
                Self { $($field),* }
            }
        }

        impl<T: Float> From<$vector<T>> for [T; $count] {
            #[inline]
            fn from(vector: $vector<T>) -> Self {
                vector.to_array()
            }
        }

        impl<T: Float> Neg for $vector<T> {
            type Output = Self;

            #[inline]
            fn neg(self) -> Self {
                Self { $($field: -self.$field),* }
            }
        }

        operator!($vector, Add add, AddAssign add_assign, other: Self, $($field other.$field),*);
        operator!($vector, Sub sub, SubAssign sub_assign, other: Self, $($field other.$field),*);
        operator!($vector, Mul mul, MulAssign mul_assign, factor: T, $($field factor),*);
        operator!($vector, Div div, DivAssign div_assign, divisor: T, $($field divisor),*);
    };
}

macro_rules! operator {
    (
        $vector:ident, $trait:ident $method:ident, $assign_trait:ident $assign:ident,
        $right:ident: $right_type:ty, $($field:ident $operand:expr),*
    ) => {
        impl<T: Float> $trait<$right_type> for $vector<T> {
            type Output = Self;

            #[inline]
            fn $method(self, $right: $right_type) -> Self {
                Self { $($field: self.$field.$method($operand)),* }
            }
        }

        impl<T: Float> $assign_trait<$right_type> for $vector<T> {
            #[inline]
            fn $assign(&mut self, $right: $right_type) {
                *self = self.$method($right);
            }
        }
    };
}

vector!(Vector3, 3, x y z);
vector!(Vector4, 4, x y z w);
