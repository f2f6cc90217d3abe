//! Values and their one-at-a-time operations.

pub(crate) mod arithmetic;
pub(crate) mod float;
pub(crate) mod inverse;
pub(crate) mod matrix4;
pub(crate) mod normal;
pub(crate) mod point;
pub(crate) mod quad;
pub(crate) mod vector;

/// What the crate root exports.
pub(crate) mod public {
    pub use super::float::Float;
    pub use super::matrix4::{AsMatrix4, DMat4, Mat4, Matrix4};
    pub use super::point::{Point, Point2, Point4};
    pub use super::vector::{DVec3, DVec4, Vec3, Vec4, Vector3, Vector4};
}

pub(crate) use public::*;
