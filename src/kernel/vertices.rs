//! One matrix on interleaved positions and normals.

use bytemuck::cast_ref;

use super::{Kernel, assert_same_length, with_precision};
use crate::math::{AsMatrix4, Float, Point};
use crate::reference::vertices::{MoveVertices, Offsets};
use crate::view::{Batch, Covers, StridedPair, StridedPairMut};

/// Pairs two equally long views, and gives the offsets of the positions and of the normals.
#[inline(always)]
#[track_caller]
pub(super) fn vertex_batch<'a, S: Float, D: Float>(
    src: &'a StridedPair<'_, impl Point<Scalar = S>, impl Point<Scalar = S>>,
    dst: &'a mut StridedPairMut<'_, impl Point<Scalar = D>, impl Point<Scalar = D>>,
) -> (Batch<'a>, [Offsets; 2]) {
    assert_same_length(&["src", "dst"], src.len(), dst.len());
    let offsets = [0, 1].map(|field| [src.offsets[field], dst.offsets[field]]);
    (
        Batch {
            source: Some(src.vertices()),
            sink: dst.vertices(),
        },
        offsets,
    )
}

/// Interleaved vertices. Each view names the position, then the normal.
impl Kernel {
    /// [`transform_points`](Self::transform_points) and
    /// [`transform_normals`](Self::transform_normals) in one pass over the records.
    #[inline]
    #[track_caller]
    pub fn transform_vertices<M, S: Float, D: Float>(
        self,
        matrix: &M,
        src: &StridedPair<'_, impl Point<Scalar = S>, impl Point<Scalar = S>>,
        dst: &mut StridedPairMut<'_, impl Point<Scalar = D>, impl Point<Scalar = D>>,
    ) where
        M: AsMatrix4<Scalar: Covers<S> + Covers<D>>,
    {
        let (batch, offsets) = vertex_batch(src, dst);
        self.move_vertices(matrix, batch, offsets);
    }

    /// [`transform_vertices`](Self::transform_vertices) in place.
    #[inline]
    pub fn transform_vertices_in_place<M, D: Float>(
        self,
        matrix: &M,
        vertices: &mut StridedPairMut<'_, impl Point<Scalar = D>, impl Point<Scalar = D>>,
    ) where
        M: AsMatrix4<Scalar: Covers<D>>,
    {
        let offsets = vertices.offsets.map(|offset| [offset; 2]);
        self.move_vertices(
            matrix,
            Batch {
                source: None,
                sink: vertices.vertices(),
            },
            offsets,
        );
    }

    #[inline]
    fn move_vertices<M: AsMatrix4>(
        self,
        matrix: &M,
        batch: Batch<'_>,
        [positions, normals]: [Offsets; 2],
    ) {
        with_precision!(F = M::Scalar, {
            self.run(
                6,
                MoveVertices::<F> {
                    matrix: cast_ref(matrix),
                    batch,
                    positions,
                    normals,
                },
            );
        });
    }
}
