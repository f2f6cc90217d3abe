//! Batch operations as methods of the matrix, on the fastest back end.

use super::Kernel;
use crate::math::{Float, Matrix3, Matrix4};
use crate::view::{Covers, Points, PointsMut};

macro_rules! shortcuts {
    ($matrix:ident { $($name:ident $(, $in_place:ident)?: $reads:literal => $writes:literal;)* }) => {
        /// Batches, on [`Kernel::best`].
        ///
        /// # Panics
        /// If the source and the destination differ in length.
        impl<T: Float> $matrix<T> {$(
            #[doc = concat!("Short for [`Kernel::", stringify!($name), "`].")]
            #[inline]
            #[track_caller]
            pub fn $name<S, D>(&self, src: &S, dst: &mut D)
            where
                S: Points<$reads> + ?Sized,
                D: PointsMut<$writes> + ?Sized,
                T: Covers<S::Scalar> + Covers<D::Scalar>,
            {
                Kernel::best().$name(self, src, dst);
            }

            $(
                #[doc = concat!("Short for [`Kernel::", stringify!($in_place), "`].")]
                #[inline]
                pub fn $in_place<D>(&self, points: &mut D)
                where
                    D: PointsMut<$reads> + ?Sized,
                    T: Covers<D::Scalar>,
                {
                    Kernel::best().$in_place(self, points);
                }
            )?
        )*}
    };
}

shortcuts!(Matrix4 {
    transform_points, transform_points_in_place: 3 => 3;
    transform_vectors, transform_vectors_in_place: 3 => 3;
    transform_normals, transform_normals_in_place: 3 => 3;
    transform_tangents, transform_tangents_in_place: 4 => 4;
    project_points, project_points_in_place: 3 => 3;
    points_to_clip: 3 => 4;
    transform_vec4s, transform_vec4s_in_place: 4 => 4;
});

shortcuts!(Matrix3 {
    transform_points2, transform_points2_in_place: 2 => 2;
    project_points2, project_points2_in_place: 2 => 2;
});
