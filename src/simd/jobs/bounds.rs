//! Bounds, with a running box in each lane.

use super::points::is_packed;
use crate::math::Float;
use crate::math::arithmetic::each;
use crate::reference::Tally;
use crate::reference::bounds::{Bounds, Extent};
use crate::simd::across::to_lanes;
use crate::simd::dispatch::{Vectorized, compile, dispatch};
use crate::simd::lanes::Lanes;
use crate::simd::memory::{Access, Columns, Packed, Span, Strided};

compile!(for T: Bounds<'_, T> => dispatch);

impl<T: Float> Vectorized for Bounds<'_, T> {
    #[inline(always)]
    fn vector<V: Lanes<Element = T>>(&mut self, start: usize, extent: &mut Extent<T>) -> usize {
        let packed = is_packed(&self.0, 3);
        let span = Span::reading(&self.0, 3, packed);
        if span.len < start + V::COUNT || self.0.is_f32 != T::IS_F32 {
            return start;
        }
        // SAFETY: each arm names the span's layout, and the span has a whole vector of points.
        let lanes = unsafe {
            match (span.is_columns, packed) {
                (true, _) => gather::<V, Columns>(span, start),
                (false, true) => gather::<V, Packed<3>>(span, start),
                (false, false) => gather::<V, Strided>(span, start),
            }
        };
        let min = each!(i in 3 => to_lanes(lanes.min[i]));
        let max = each!(i in 3 => to_lanes(lanes.max[i]));
        for lane in 0..V::COUNT {
            extent.merge(Extent {
                min: each!(i in 3 => min[i][lane]),
                max: each!(i in 3 => max[i][lane]),
            });
        }
        span.len
    }
}

/// # Safety
/// The span must be live, have this layout, and hold a whole vector of points from `start` on.
#[inline(always)]
unsafe fn gather<V: Lanes, In: Access<V>>(span: Span, start: usize) -> Extent<V> {
    let mut extent = Extent::default();
    let last = span.len - V::COUNT;
    let mut index = start;
    while index < span.len {
        // SAFETY: no block starts after `last`. Points seen twice do no harm.
        extent.include(unsafe { In::load(&span, index.min(last), 3) });
        index += V::COUNT;
    }
    extent
}
