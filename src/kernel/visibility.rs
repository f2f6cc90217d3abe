//! Boxes and spheres, and which of them a camera sees.

use bytemuck::{cast, cast_slice, cast_slice_mut};

use super::{Kernel, assert_same_length, with_precision};
use crate::math::{AsMatrix4, BoundingBox, Float, Frustum};
use crate::reference::Job;
use crate::reference::cull::{Cull, Shapes};
use crate::reference::items::MoveBoxes;
use crate::simd::Run;
use crate::view::Points;

/// Bounds and culling.
///
/// A mask has one word for every 64 shapes, rounded up, or the call panics. Shape `i` is bit
/// `i % 64` of word `i / 64`, and the bits after the last shape are cleared. Nothing visible is ever
/// dropped; [`Frustum`] says what may be kept besides.
impl Kernel {
    /// `out[i] = matrices[i].transform_box(&boxes[i])`.
    #[inline]
    #[track_caller]
    pub fn transform_boxes<T: Float>(
        self,
        matrices: &[impl AsMatrix4<Scalar = T>],
        boxes: &[BoundingBox<T>],
        out: &mut [BoundingBox<T>],
    ) {
        assert_same_length(&["matrices", "boxes"], matrices.len(), boxes.len());
        assert_same_length(&["boxes", "out"], boxes.len(), out.len());
        with_precision!(F = T, {
            self.run(
                8,
                MoveBoxes::<F> {
                    matrices: cast_slice(matrices),
                    boxes: cast_slice(boxes),
                    out: cast_slice_mut(out),
                },
            );
        });
    }

    /// Sets the bit of each box that [`Frustum::sees_box`], and clears the others.
    ///
    /// ```
    /// use axiform::{Aabb, ClipDepth, Frustum, Kernel, Mat4};
    ///
    /// let frustum = Frustum::from_view_projection(&Mat4::IDENTITY, ClipDepth::ZeroToOne);
    /// let boxes = [0.0, 5.0, -1.5].map(|x| Aabb::new([x, 0.0, 0.0], [x + 1.0, 1.0, 1.0]));
    /// let mut visible = vec![0; boxes.len().div_ceil(64)];
    /// Kernel::best().cull_boxes(&frustum, &boxes, &mut visible);
    /// assert_eq!(visible, [0b101]);
    /// ```
    #[inline]
    #[track_caller]
    pub fn cull_boxes<T: Float>(
        self,
        frustum: &Frustum<T>,
        boxes: &[BoundingBox<T>],
        visible: &mut [u64],
    ) {
        with_precision!(
            F = T,
            self.cull::<T, F>(frustum, Shapes::Boxes(cast_slice(boxes)), visible)
        );
    }

    /// Sets the bit of each sphere (x, y, z, radius) that [`Frustum::sees_sphere`], and clears the
    /// others.
    #[inline]
    #[track_caller]
    pub fn cull_spheres<T: Float, S: Points<4, Scalar = T> + ?Sized>(
        self,
        frustum: &Frustum<T>,
        spheres: &S,
        visible: &mut [u64],
    ) {
        with_precision!(
            F = T,
            self.cull::<T, F>(frustum, Shapes::Spheres(spheres.source()), visible)
        );
    }

    #[inline]
    #[track_caller]
    fn cull<T: Float, F: Float>(
        self,
        frustum: &Frustum<T>,
        shapes: Shapes<'_, F>,
        visible: &mut [u64],
    ) where
        for<'a> Cull<'a, F>: Run,
    {
        let (frustum, words) = (
            &Frustum {
                planes: cast(frustum.planes),
            },
            visible.len(),
        );
        let job = Cull {
            frustum,
            shapes,
            visible,
        };
        let (count, needed) = (job.len(), job.len().div_ceil(64));
        assert!(
            words == needed,
            "lengths differ: {count} shapes need {needed} words but `visible` has {words}"
        );
        self.run(3, job);
    }
}
