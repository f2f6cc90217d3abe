//! One matrix on a batch of points.

use core::marker::PhantomData;

use bytemuck::cast;

use super::{Kernel, assert_same_length, with_precision};
use crate::math::{AsMatrix3, AsMatrix4, BoundingBox};
use crate::reference::bounds::Bounds;
use crate::reference::formulas::*;
use crate::reference::points::MapPoints;
use crate::view::{Batch, Covers, Points, PointsMut};

/// Pairs a source with a destination of the same length.
#[inline(always)]
#[track_caller]
pub(super) fn batch<'a, const IN: usize, const OUT: usize>(
    src: &'a (impl Points<IN> + ?Sized),
    dst: &'a mut (impl PointsMut<OUT> + ?Sized),
) -> Batch<'a> {
    let (source, sink) = (src.source(), dst.sink());
    assert_same_length(&["src", "dst"], source.len(), sink.len());
    Batch {
        source: Some(source),
        sink,
    }
}

#[inline(always)]
pub(super) fn in_place<const N: usize>(points: &mut (impl PointsMut<N> + ?Sized)) -> Batch<'_> {
    Batch {
        source: None,
        sink: points.sink(),
    }
}

/// Defines an operation, and its in-place form if that is named.
macro_rules! operation {
    (
        $(#[$doc:meta])*
        $name:ident $(, $in_place:ident)?: $bound:ident;
        $reads:literal => $writes:literal, cost $cost:literal, $formula:expr
    ) => {
        $(#[$doc])*
        #[inline]
        #[track_caller]
        pub fn $name<M, S, D>(self, matrix: &M, src: &S, dst: &mut D)
        where
            M: $bound,
            S: Points<$reads> + ?Sized,
            D: PointsMut<$writes> + ?Sized,
            M::Scalar: Covers<S::Scalar> + Covers<D::Scalar>,
        {
            operation!(@run self, matrix, $cost, $formula, batch(src, dst));
        }

        operation!(@in_place $name $($in_place)?: $bound, $reads, $cost, $formula);
    };
    (@in_place $name:ident: $($unused:tt)*) => {};
    (
        @in_place $name:ident $in_place:ident:
        $bound:ident, $n:literal, $cost:literal, $formula:expr
    ) => {
        #[doc = concat!("[`", stringify!($name), "`](Self::", stringify!($name), ") in place.")]
        #[inline]
        pub fn $in_place<M, D>(self, matrix: &M, points: &mut D)
        where
            M: $bound,
            D: PointsMut<$n> + ?Sized,
            M::Scalar: Covers<D::Scalar>,
        {
            operation!(@run self, matrix, $cost, $formula, in_place(points));
        }
    };
    (@run $kernel:ident, $matrix:ident, $cost:literal, $formula:expr, $batch:expr) => {
        let batch = $batch;
        with_precision!(F = M::Scalar, {
            let formula = &$formula(cast(*$matrix));
            $kernel.run($cost, MapPoints { formula, batch })
        })
    };
}

/// Points, directions and normals.
///
/// Source and destination may differ in layout, and under a matrix of `f64` in precision too: the
/// arithmetic is then in `f64`, and each result is rounded once. `f32` storage cannot hold map
/// coordinates, since its steps are half a metre at 5,000 km.
///
/// Only coordinates change. A destination keeps its own tails, not the source's, though a slice's
/// may be rewritten with the values that they have.
impl Kernel {
    operation! {
        /// Moves points, as [`Matrix4::transform_point`](crate::Matrix4::transform_point) does.
        transform_points, transform_points_in_place: AsMatrix4;
        3 => 3, cost 1, Affine::<F>
    }

    operation! {
        /// Turns and scales directions, as
        /// [`Matrix4::transform_vector`](crate::Matrix4::transform_vector) does.
        transform_vectors, transform_vectors_in_place: AsMatrix4;
        3 => 3, cost 1, Affine::<F>::without_translation
    }

    operation! {
        /// Turns surface normals and brings them to unit length, as
        /// [`Matrix4::transform_normal`](crate::Matrix4::transform_normal) does.
        transform_normals, transform_normals_in_place: AsMatrix4;
        3 => 3, cost 2, Normal::<F>::new
    }

    operation! {
        /// Turns tangents (x, y, z, handedness), as
        /// [`Matrix4::transform_tangent`](crate::Matrix4::transform_tangent) does.
        transform_tangents, transform_tangents_in_place: AsMatrix4;
        4 => 4, cost 2, Tangent::<F>::new
    }

    operation! {
        /// Moves points and divides by the new w, as
        /// [`Matrix4::project_point`](crate::Matrix4::project_point) does. To tell which are behind
        /// a camera, use [`points_to_clip`](Self::points_to_clip).
        project_points, project_points_in_place: AsMatrix4;
        3 => 3, cost 2, Project::<F>
    }

    operation! {
        /// Multiplies each (x, y, z, 1) by the whole matrix and keeps w. Under a perspective
        /// projection, w is positive exactly for the points in front of the camera.
        points_to_clip: AsMatrix4;
        3 => 4, cost 2, Clip::<F>
    }

    operation! {
        /// Multiplies each (x, y, z, w) by the whole matrix.
        transform_vec4s, transform_vec4s_in_place: AsMatrix4;
        4 => 4, cost 2, Homogeneous::<F>
    }

    operation! {
        /// Moves 2D points, as [`Matrix3::transform_point2`](crate::Matrix3::transform_point2) does.
        transform_points2, transform_points2_in_place: AsMatrix3;
        2 => 2, cost 1, Affine2::<F>
    }

    operation! {
        /// Moves 2D points and divides by the new w, as
        /// [`Matrix3::project_point2`](crate::Matrix3::project_point2) does.
        project_points2, project_points2_in_place: AsMatrix3;
        2 => 2, cost 1, Project2::<F>
    }

    /// The smallest box that holds the points, or `None` if there are none. A point with a NaN or
    /// infinite coordinate is skipped whole.
    #[inline]
    #[must_use]
    pub fn bounds<S: Points + ?Sized>(self, points: &S) -> Option<BoundingBox<S::Scalar>> {
        with_precision!(F = S::Scalar, {
            self.run(1, Bounds::<F>(points.source(), PhantomData))
                .to_box()
                .map(cast)
        })
    }
}
