//! From poses to the matrices that a renderer takes.

use bytemuck::{cast, cast_slice, cast_slice_mut};

use super::{Kernel, assert_same_length, with_precision};
use crate::math::point::xyz;
use crate::math::{AsMatrix3, AsMatrix4, AsRows, Float, Matrix4, Point, Transform};
use crate::reference::items::{Blend, Compose, NormalMatrices, Rebase, Rows};
use crate::view::{FieldsMut, Records};

/// Poses, and matrices for the GPU.
///
/// A destination that is [`FieldsMut`] may be strided, and is never read.
impl Kernel {
    /// `out[i] = poses[i].to_matrix()`.
    #[inline]
    #[track_caller]
    pub fn poses_to_matrices<T: Float>(
        self,
        poses: &[Transform<T>],
        out: &mut [impl AsMatrix4<Scalar = T>],
    ) {
        assert_same_length(&["poses", "out"], poses.len(), out.len());
        with_precision!(F = T, {
            self.run(
                8,
                Compose::<F> {
                    poses: cast_slice(poses),
                    out: cast_slice_mut(out),
                },
            );
        });
    }

    /// `out[i] = a[i].interpolate(&b[i], t)`: the poses a fraction `t` of the way from `a` to `b`.
    #[inline]
    #[track_caller]
    pub fn blend_poses<T: Float>(
        self,
        a: &[Transform<T>],
        b: &[Transform<T>],
        t: T,
        out: &mut [Transform<T>],
    ) {
        assert_same_length(&["a", "out"], a.len(), out.len());
        assert_same_length(&["a", "b"], a.len(), b.len());
        self.blend(Some(a), b, t, out);
    }

    /// [`blend_poses`](Self::blend_poses) into `a`.
    #[inline]
    #[track_caller]
    pub fn blend_poses_in_place<T: Float>(self, a: &mut [Transform<T>], b: &[Transform<T>], t: T) {
        assert_same_length(&["a", "b"], a.len(), b.len());
        self.blend(None, b, t, a);
    }

    /// Writes the first three rows of each matrix, one after the other: the 3×4 form that GPUs take
    /// for instances and joints, 48 bytes in `f32`.
    #[inline]
    #[track_caller]
    pub fn matrices_to_rows<T: Float>(
        self,
        matrices: &[impl AsMatrix4<Scalar = T>],
        out: &mut (impl FieldsMut<Field: AsRows<Scalar = T>> + ?Sized),
    ) {
        let out = out.records_mut();
        assert_same_length(&["matrices", "out"], matrices.len(), out.len);
        self.rows::<T>(cast_slice(matrices), None, out);
    }

    /// [`multiply`](Self::multiply) and [`matrices_to_rows`](Self::matrices_to_rows) in one pass.
    /// With world matrices and inverse bind matrices, this makes a skinning palette for the GPU.
    #[inline]
    #[track_caller]
    pub fn multiply_to_rows<T: Float>(
        self,
        a: &[impl AsMatrix4<Scalar = T>],
        b: &[impl AsMatrix4<Scalar = T>],
        out: &mut (impl FieldsMut<Field: AsRows<Scalar = T>> + ?Sized),
    ) {
        let out = out.records_mut();
        assert_same_length(&["a", "b"], a.len(), b.len());
        assert_same_length(&["a", "out"], a.len(), out.len);
        self.rows::<T>(cast_slice(a), Some(cast_slice(b)), out);
    }

    /// `out[i] = matrices[i].normal_matrix()`, which is finite for zero and negative scales too.
    #[inline]
    #[track_caller]
    pub fn normal_matrices<T: Float>(
        self,
        matrices: &[impl AsMatrix4<Scalar = T>],
        out: &mut (impl FieldsMut<Field: AsMatrix3<Scalar = T>> + ?Sized),
    ) {
        let out = out.records_mut();
        assert_same_length(&["matrices", "out"], matrices.len(), out.len);
        with_precision!(F = T, {
            self.run(
                8,
                NormalMatrices::<F> {
                    matrices: cast_slice(matrices),
                    out,
                },
            );
        });
    }

    /// Subtracts `origin` from the translation of each affine `f64` matrix, then rounds to `f32`.
    /// With the camera's position as the origin, what is near the camera keeps its precision.
    #[inline]
    #[track_caller]
    pub fn rebase(
        self,
        matrices: &[impl AsMatrix4<Scalar = f64>],
        origin: impl Point<Scalar = f64>,
        out: &mut [impl AsMatrix4<Scalar = f32>],
    ) {
        assert_same_length(&["matrices", "out"], matrices.len(), out.len());
        self.run(
            5,
            Rebase {
                matrices: cast_slice(matrices),
                origin: xyz(origin),
                out: cast_slice_mut(out),
            },
        );
    }

    #[inline]
    fn blend<T: Float>(
        self,
        a: Option<&[Transform<T>]>,
        b: &[Transform<T>],
        t: T,
        out: &mut [Transform<T>],
    ) {
        with_precision!(F = T, {
            self.run(
                12,
                Blend::<F> {
                    from: a.map(cast_slice),
                    to: cast_slice(b),
                    fraction: cast(t),
                    out: cast_slice_mut(out),
                },
            );
        });
    }

    #[inline]
    fn rows<T: Float>(
        self,
        left: &[Matrix4<T>],
        right: Option<&[Matrix4<T>]>,
        out: Records<&mut [u8]>,
    ) {
        with_precision!(F = T, {
            self.run(
                5,
                Rows::<F> {
                    left: cast_slice(left),
                    right: right.map(cast_slice),
                    out,
                },
            );
        });
    }
}
