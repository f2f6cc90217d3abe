//! Positions and normals in one pass, one vertex a lane.

use crate::math::Float;
use crate::reference::formulas::{Affine, Formula, Normal};
use crate::reference::vertices::MoveVertices;
use crate::simd::access::{Access, Any};
use crate::simd::dispatch::{Vectorized, compile, covering_blocks};
use crate::simd::lanes::Lanes;
use crate::simd::span::Side;

compile!(for T: MoveVertices<'_, T>);

impl<T: Float> Vectorized for MoveVertices<'_, T> {
    // Loads and stores set the pace, and sixteen records at a time defeat the hardware's prefetcher.
    const GAINS_FROM_512_BITS: bool = false;

    #[inline(always)]
    fn vector<V: Lanes<Element = T>>(&mut self, start: usize, (): &mut ()) -> usize {
        let (affine, normal) = (Affine(*self.matrix), Normal::new(*self.matrix));
        let may_repeat = self.batch.source.is_some();
        let sides = Side::both(&mut self.batch);
        let (positions, normals) = (
            Side::xyz::<T>(sides, self.positions),
            Side::xyz::<T>(sides, self.normals),
        );
        let (blocks, end) = covering_blocks::<V>(
            start,
            positions[0].loadable.min(normals[0].loadable),
            may_repeat,
        );
        for index in blocks {
            // SAFETY: the block is loadable, and each second span is of the sink and equally long.
            unsafe {
                let points: [V; 4] = Any::load(&positions[0], index, 3);
                let directions: [V; 4] = Any::load(&normals[0], index, 3);
                Any::store(&positions[1], index, 3, affine.apply(points));
                Any::store(&normals[1], index, 3, normal.apply(directions));
            }
        }
        end
    }
}
