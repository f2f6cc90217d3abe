//! nalgebra's vectors and points as points, its matrices in batches, and conversions.

use nalgebra as na;

use crate::math::storage::stored_as;
use crate::math::{
    Float, Matrix3, Matrix4, MatrixN, Point, Point2, Point4, Quaternion, Transform, Vector3,
    Vector4,
};

macro_rules! points {
    ($trait:ident: $($point:ident),*) => {$(
        impl<T: Float> $trait for na::$point<T> {
            type Scalar = T;
        }
    )*};
}
points!(Point2: Vector2, Point2);
points!(Point: Vector3, Point3, Vector4, Point4);
impl<T: Float> Point4 for na::Vector4<T> {}
impl<T: Float> Point4 for na::Point4<T> {}

stored_as!(AsMatrix4 for T: na::Matrix4<T>);
stored_as!(AsMatrix3 for T: na::Matrix3<T>);
stored_as!(AsRows for T: [na::Vector4<T>; 3]);

/// Converts both ways between types with the same numbers in the same order.
macro_rules! same_layout {
    ($($ours:ident $theirs:ident),*) => {$(
        impl<T: Float> From<na::$theirs<T>> for $ours<T> {
            #[inline]
            fn from(value: na::$theirs<T>) -> Self {
                bytemuck::cast(value)
            }
        }

        impl<T: Float> From<$ours<T>> for na::$theirs<T> {
            #[inline]
            fn from(value: $ours<T>) -> Self {
                bytemuck::cast(value)
            }
        }
    )*};
}
same_layout!(Vector3 Vector3, Vector3 Point3, Vector4 Vector4);
same_layout!(Quaternion Quaternion, Matrix3 Matrix3, Matrix4 Matrix4);

impl<T: Float, const N: usize> From<na::SMatrix<T, N, N>> for MatrixN<T, N> {
    fn from(matrix: na::SMatrix<T, N, N>) -> Self {
        Self::from_cols(matrix.data.0)
    }
}

impl<T: Float, const N: usize> From<MatrixN<T, N>> for na::SMatrix<T, N, N> {
    fn from(matrix: MatrixN<T, N>) -> Self {
        Self::from_array_storage(na::ArrayStorage(matrix.columns))
    }
}

impl<T: Float> From<na::UnitQuaternion<T>> for Quaternion<T> {
    #[inline]
    fn from(rotation: na::UnitQuaternion<T>) -> Self {
        rotation.into_inner().into()
    }
}

impl<T: Float> From<Quaternion<T>> for na::UnitQuaternion<T> {
    /// Normalizes. Zero becomes the identity, and what is not finite stays so.
    #[inline]
    fn from(rotation: Quaternion<T>) -> Self {
        Self::new_unchecked(rotation.unit_or_identity().into())
    }
}

impl<T: Float> From<na::Isometry3<T>> for Transform<T> {
    #[inline]
    fn from(pose: na::Isometry3<T>) -> Self {
        Self {
            translation: pose.translation.vector.into(),
            rotation: pose.rotation.into(),
            scale: Vector3::ONE,
        }
    }
}
