//! Vectors of three and four numbers.

use super::Float;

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
    /// The vector (x, y, z).
    #[inline]
    #[must_use]
    pub const fn new(x: T, y: T, z: T) -> Self {
        Self { x, y, z }
    }

    /// `[x, y, z]`.
    #[inline]
    #[must_use]
    pub const fn to_array(self) -> [T; 3] {
        [self.x, self.y, self.z]
    }
}

impl<T: Float> Vector4<T> {
    /// The vector (x, y, z, w).
    #[inline]
    #[must_use]
    pub const fn new(x: T, y: T, z: T, w: T) -> Self {
        Self { x, y, z, w }
    }

    /// `[x, y, z, w]`.
    #[inline]
    #[must_use]
    pub const fn to_array(self) -> [T; 4] {
        [self.x, self.y, self.z, self.w]
    }
}
