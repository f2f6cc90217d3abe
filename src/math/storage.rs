//! The sealed traits for types that store a matrix as this crate does.

use bytemuck::Pod;

use super::{Float, Matrix3, Matrix4, Vector4};

/// A type stored as a column-major 4×4 matrix, which batch operations take without a copy:
/// [`Matrix4`], `[T; 16]`, `[[T; 4]; 4]`, and glam's and nalgebra's under their features.
/// The trait is sealed.
#[expect(private_bounds, reason = "the private supertrait is the seal")]
pub trait AsMatrix4: Pod + Entries {
    /// The type of each entry.
    type Scalar: Float;
}

/// A type stored as a column-major 3×3 matrix: [`Matrix3`], `[T; 9]`, `[[T; 3]; 3]`, and glam's
/// (but not the padded `Mat3A`) and nalgebra's under their features. The trait is sealed.
#[expect(private_bounds, reason = "the private supertrait is the seal")]
pub trait AsMatrix3: Pod + Entries {
    /// The type of each entry.
    type Scalar: Float;
}

/// A type stored as three rows of four: `[T; 12]`, `[[T; 4]; 3]`, and three of [`Vector4`] or of
/// glam's or nalgebra's 4-vector. The trait is sealed.
#[expect(private_bounds, reason = "the private supertrait is the seal")]
pub trait AsRows: Pod + Entries {
    /// The type of each entry.
    type Scalar: Float;
}

/// The seal. Implementors hold their entries and nothing else.
pub(crate) trait Entries {}

/// `Trait for T: types` for either precision, or `Trait for f32: types` for one.
macro_rules! stored_as {
    ($trait:ident for T: $($matrix:ty),+) => {$(
        impl<T: Float> $crate::math::storage::Entries for $matrix {}
        impl<T: Float> $crate::math::$trait for $matrix {
            type Scalar = T;
        }
    )+};
    ($trait:ident for $float:ty: $matrix:ty) => {
        impl $crate::math::storage::Entries for $matrix {}
        impl $crate::math::$trait for $matrix {
            type Scalar = $float;
        }
    };
}
#[allow(unused_imports, reason = "only some features use it elsewhere")]
pub(crate) use stored_as;

stored_as!(AsMatrix4 for T: Matrix4<T>, [T; 16], [[T; 4]; 4]);
stored_as!(AsMatrix3 for T: Matrix3<T>, [T; 9], [[T; 3]; 3]);
stored_as!(AsRows for T: [T; 12], [[T; 4]; 3], [Vector4<T>; 3]);
