//! Deskewing, one point a lane.

use crate::math::Float;
use crate::math::arithmetic::each;
use crate::reference::Job;
use crate::reference::deskew::{Deskew, deskewed};
use crate::scene::{Period, Segment};
use crate::simd::access::{Access, Any};
use crate::simd::across::{MAX_LANES, from_lanes};
use crate::simd::dispatch::{Vectorized, blocks, compile};
use crate::simd::lanes::Lanes;
use crate::simd::span::Side;

compile!(for T: Deskew<'_, T>);

/// How many times are decoded at once.
const CHUNK: usize = 8 * MAX_LANES;

/// The segment of each lane, laid out as vectors. Times change slowly along a sweep, so most blocks
/// find these as they need them.
#[repr(align(64))]
struct LaneSegments<T> {
    starts: [f64; MAX_LANES],
    ends: [f64; MAX_LANES],
    rates: [f64; MAX_LANES],
    poses: [[[T; MAX_LANES]; 7]; 2],
}

impl<T: Float> LaneSegments<T> {
    /// Holds no time.
    const EMPTY: Self = Self {
        starts: [0.0; MAX_LANES],
        ends: [0.0; MAX_LANES],
        rates: [0.0; MAX_LANES],
        poses: [[[T::ZERO; MAX_LANES]; 7]; 2],
    };

    #[inline(always)]
    fn period(&self, lane: usize) -> Period {
        Period {
            start: self.starts[lane],
            end: self.ends[lane],
            rate: self.rates[lane],
        }
    }

    /// Moves each lane to the segment for its time, and marks those that the poses do not reach.
    #[inline(never)]
    fn seek(&mut self, times: &[f64], all: &[Segment<T>]) -> u32 {
        let (mut segment, mut unreached) = (&all[0], 0);
        for (lane, &time) in times.iter().enumerate().take(MAX_LANES) {
            if self.period(lane).holds(time) {
                continue;
            }
            if !segment.period.holds(time) {
                segment = Segment::at(all, time);
                unreached |= u32::from(!Segment::span(all).contains(&time)) << lane;
            }
            Period {
                start: self.starts[lane],
                end: self.ends[lane],
                rate: self.rates[lane],
            } = segment.period;
            for (lanes, number) in self
                .poses
                .as_flattened_mut()
                .iter_mut()
                .zip(segment.poses.as_flattened())
            {
                lanes[lane] = *number;
            }
        }
        unreached
    }
}

impl<T: Float> Vectorized for Deskew<'_, T> {
    #[inline(always)]
    fn vector<V: Lanes<Element = T>>(&mut self, mut start: usize, outside: &mut usize) -> usize {
        let (mut lanes, mut chunk) = (LaneSegments::EMPTY, [0.0; CHUNK]);
        loop {
            let count = CHUNK.min(self.len() - start);
            self.read_times(start, &mut chunk[..count]);
            let [from, to] = Side::xyz::<T>(Side::both(&mut self.batch), [self.offset; 2]);
            let (blocks, end) = blocks::<V>(start, from.loadable.min(start + count));
            for (index, times) in blocks.zip(chunk.chunks_exact(V::COUNT)) {
                // These two loops have no branch, so the compiler makes vector code of them.
                let mut ready = true;
                for (lane, &time) in times.iter().enumerate() {
                    ready &= lanes.period(lane).holds(time);
                }
                let unreached = if ready {
                    0
                } else {
                    lanes.seek(times, self.segments)
                };
                let mut fractions = [T::ZERO; MAX_LANES];
                for (lane, &time) in times.iter().enumerate() {
                    fractions[lane] = lanes.period(lane).fraction(time);
                }

                let poses = each!(end in 2 => each!(@ i [0 1 2 3 4 5 6] from_lanes::<V>(&lanes.poses[end][i])));
                // SAFETY: the block is loadable.
                let [x, y, z, _] = unsafe { Any::load(&from, index, 3) };
                let ([x, y, z], real) = deskewed(&poses, from_lanes(&fractions), [x, y, z]);
                // SAFETY: `to` is of the sink, and as long as `from`.
                unsafe { Any::store(&to, index, 3, [x, y, z, z]) };
                if unreached != 0 {
                    *outside += (unreached & V::bits(real)).count_ones() as usize;
                }
            }
            if end < start + CHUNK {
                return end;
            }
            start = end;
        }
    }
}
