//! Bounds, with a running box in each lane.

use crate::math::Float;
use crate::math::arithmetic::each;
use crate::reference::Tally;
use crate::reference::bounds::{Bounds, Extent};
use crate::simd::access::{Access, Any};
use crate::simd::across::to_lanes;
use crate::simd::dispatch::{Vectorized, compile};
use crate::simd::lanes::{Lanes, pick};
use crate::simd::span::Side;

compile!(for T: Bounds<'_, T>);

impl<T: Float> Vectorized for Bounds<'_, T> {
    #[inline(always)]
    fn vector<V: Lanes<Element = T>>(&mut self, start: usize, extent: &mut Extent<T>) -> usize {
        let span = Side::reading(&self.0).span::<T>(0, 3);
        let Some(last) = span
            .loadable
            .checked_sub(V::COUNT)
            .filter(|last| *last >= start)
        else {
            return start;
        };
        let mut lanes = Extent::<V>::default();
        let mut index = start;
        while index < span.loadable {
            // SAFETY: no block starts after `last`. Points seen twice do no harm.
            lanes.include(unsafe { Any::load(&span, index.min(last), 3) });
            index += V::COUNT;
        }
        absorb::<V, { pick(2, 3, 0, 1) }>(&mut lanes);
        absorb::<V, { pick(1, 0, 3, 2) }>(&mut lanes);
        let min = each!(i in 3 => to_lanes(lanes.min[i]));
        let max = each!(i in 3 => to_lanes(lanes.max[i]));
        for lane in (0..V::COUNT).step_by(4) {
            extent.merge(Extent {
                min: each!(i in 3 => min[i][lane]),
                max: each!(i in 3 => max[i][lane]),
            });
        }
        span.loadable
    }
}

/// Widens each lane's box by that of another lane of its quad.
#[inline(always)]
fn absorb<V: Lanes, const PICKS: i32>(lanes: &mut Extent<V>) {
    let [min, max] = each!(end in 2 => each!(i in 3 => {
        let bounds = [lanes.min, lanes.max][end][i];
        V::shuffle::<PICKS>(bounds, bounds)
    }));
    lanes.widen(min, max);
}
