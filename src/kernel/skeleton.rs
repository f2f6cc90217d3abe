//! Hierarchies and skinning.

use bytemuck::{cast_slice, cast_slice_mut};

use super::points::batch;
use super::vertices::vertex_batch;
use super::{Kernel, assert_same_length, with_precision};
use crate::math::{AsMatrix4, Float, Mat4, Matrix4, Point};
use crate::reference::hierarchy::LocalToWorld;
use crate::reference::skin::Skin;
use crate::reference::vertices::Offsets;
use crate::scene::{Hierarchy, Influences};
use crate::simd::Run;
use crate::view::{Batch, Points, PointsMut, StridedPair, StridedPairMut};

/// Hierarchies and skinning.
///
/// A palette holds each joint's world matrix times its inverse bind matrix, which
/// [`multiply`](Self::multiply) makes. Each vertex gets the weighted sum of its joints' matrices.
/// The skinning calls panic if the palette is shorter than [`Influences::joint_count`].
impl Kernel {
    /// `world[i] = world[parent] * local[i]`, or `local[i]` for a root.
    ///
    /// Each node waits for its parent, so this stays on the caller's thread.
    ///
    /// ```
    /// use axiform::{Hierarchy, Kernel, Mat4};
    ///
    /// let arm = Hierarchy::new([None, Some(0), Some(1)])?;
    /// let local = [Mat4::from_translation([1.0, 0.0, 0.0]); 3];
    /// let mut world = [Mat4::IDENTITY; 3];
    /// Kernel::best().local_to_world(&arm, &local, &mut world);
    /// assert_eq!(world[2].translation().x, 3.0);
    /// # Ok::<(), axiform::HierarchyError>(())
    /// ```
    #[inline]
    #[track_caller]
    pub fn local_to_world<T: Float>(
        self,
        hierarchy: &Hierarchy,
        local: &[impl AsMatrix4<Scalar = T>],
        world: &mut [impl AsMatrix4<Scalar = T>],
    ) {
        assert_same_length(&["hierarchy", "local"], hierarchy.len(), local.len());
        assert_same_length(&["local", "world"], local.len(), world.len());
        self.descend::<T>(hierarchy, Some(cast_slice(local)), cast_slice_mut(world));
    }

    /// [`local_to_world`](Self::local_to_world) in place.
    #[inline]
    #[track_caller]
    pub fn local_to_world_in_place<T: Float>(
        self,
        hierarchy: &Hierarchy,
        matrices: &mut [impl AsMatrix4<Scalar = T>],
    ) {
        assert_same_length(&["hierarchy", "matrices"], hierarchy.len(), matrices.len());
        self.descend::<T>(hierarchy, None, cast_slice_mut(matrices));
    }

    /// Moves each point by its blended matrix.
    #[inline]
    #[track_caller]
    pub fn skin_points<S, D>(
        self,
        palette: &[impl AsMatrix4<Scalar = f32>],
        influences: &Influences,
        src: &S,
        dst: &mut D,
    ) where
        S: Points<Scalar = f32> + ?Sized,
        D: PointsMut<Scalar = f32> + ?Sized,
    {
        self.skin(
            cast_slice(palette),
            influences,
            batch::<3, 3>(src, dst),
            Some([0, 0]),
            None,
        );
    }

    /// Turns each normal by its blended matrix as [`Matrix4::transform_normal`] does, so it stays
    /// right under uneven and mirrored scales.
    #[inline]
    #[track_caller]
    pub fn skin_normals<S, D>(
        self,
        palette: &[impl AsMatrix4<Scalar = f32>],
        influences: &Influences,
        src: &S,
        dst: &mut D,
    ) where
        S: Points<Scalar = f32> + ?Sized,
        D: PointsMut<Scalar = f32> + ?Sized,
    {
        self.skin(
            cast_slice(palette),
            influences,
            batch::<3, 3>(src, dst),
            None,
            Some([0, 0]),
        );
    }

    /// [`skin_points`](Self::skin_points) and [`skin_normals`](Self::skin_normals) in one pass over
    /// interleaved vertices. Each view names the position, then the normal.
    #[inline]
    #[track_caller]
    pub fn skin_vertices(
        self,
        palette: &[impl AsMatrix4<Scalar = f32>],
        influences: &Influences,
        src: &StridedPair<'_, impl Point<Scalar = f32>, impl Point<Scalar = f32>>,
        dst: &mut StridedPairMut<'_, impl Point<Scalar = f32>, impl Point<Scalar = f32>>,
    ) {
        let (batch, [positions, normals]) = vertex_batch(src, dst);
        self.skin(
            cast_slice(palette),
            influences,
            batch,
            Some(positions),
            Some(normals),
        );
    }

    #[inline]
    fn descend<T: Float>(
        self,
        hierarchy: &Hierarchy,
        local: Option<&[Matrix4<T>]>,
        world: &mut [Matrix4<T>],
    ) {
        with_precision!(F = T, {
            let (local, world) = (local.map(cast_slice), cast_slice_mut(world));
            LocalToWorld::<F> {
                parents: &hierarchy.parents,
                local,
                world,
            }
            .run(self.cpu, &mut ());
        });
    }

    #[track_caller]
    fn skin(
        self,
        palette: &[Mat4],
        influences: &Influences,
        batch: Batch<'_>,
        positions: Option<Offsets>,
        normals: Option<Offsets>,
    ) {
        assert_same_length(&["influences", "src"], influences.len(), batch.len());
        let (joints, matrices) = (influences.joint_count(), palette.len());
        assert!(
            joints <= matrices,
            "the influences are for {joints} joints but `palette` has {matrices}"
        );
        self.run(
            16,
            Skin {
                palette,
                influences: &influences.vertices,
                batch,
                positions,
                normals,
            },
        );
    }
}
