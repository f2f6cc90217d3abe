//! Deskewing, one point a lane.

use crate::math::Float;
use crate::math::arithmetic::each;
use crate::reference::Job;
use crate::reference::deskew::{Deskew, deskewed};
use crate::scene::Segment;
use crate::simd::across::{MAX_LANES, from_lanes, load_points, store_points};
use crate::simd::dispatch::{Vectorized, blocks, compile, dispatch};
use crate::simd::lanes::Lanes;

compile!(for T: Deskew<'_, T> => dispatch);

/// The segment of each lane, with its poses laid out as vectors. Times change slowly along a
/// sweep, so most blocks find these as they need them.
struct LaneSegments<'a, T> {
    segments: [&'a Segment<T>; MAX_LANES],
    poses: [[[T; MAX_LANES]; 7]; 2],
}

impl<'a, T: Float> LaneSegments<'a, T> {
    fn new(segment: &'a Segment<T>) -> Self {
        Self {
            segments: [segment; MAX_LANES],
            poses: segment
                .poses
                .map(|pose| pose.map(|number| [number; MAX_LANES])),
        }
    }

    /// Moves a lane to the segment for `time`, and says whether the poses reach that time.
    #[inline(never)]
    fn seek(&mut self, lane: usize, time: f64, all: &'a [Segment<T>]) -> bool {
        let segment = Segment::at(all, time);
        self.segments[lane] = segment;
        for (lanes, number) in self
            .poses
            .as_flattened_mut()
            .iter_mut()
            .zip(segment.poses.as_flattened())
        {
            lanes[lane] = *number;
        }
        Segment::span(all).contains(&time)
    }
}

impl<T: Float> Vectorized for Deskew<'_, T> {
    #[inline(always)]
    fn vector<V: Lanes<Element = T>>(&mut self, start: usize, outside: &mut usize) -> usize {
        let (blocks, end) = blocks::<V>(start, self.len());
        let mut lanes = LaneSegments::new(&self.segments[0]);
        let (mut times, mut fractions) = ([0.0; MAX_LANES], [T::ZERO; MAX_LANES]);
        for index in blocks {
            self.read_times(index, &mut times[..V::COUNT]);
            let mut unreached = 0;
            for (lane, &time) in times[..V::COUNT].iter().enumerate() {
                if !lanes.segments[lane].holds(time) && !lanes.seek(lane, time, self.segments) {
                    unreached |= 1 << lane;
                }
                fractions[lane] = lanes.segments[lane].fraction(time);
            }
            let poses =
                each!(end in 2 => each!(@ i [0 1 2 3 4 5 6] from_lanes::<V>(&lanes.poses[end][i])));
            let [x, y, z, _] = load_points(self.batch.input().field(self.offset), index, 3);
            let (moved, real) = deskewed(&poses, from_lanes(&fractions), [x, y, z]);
            store_points(moved, self.batch.sink.exclusive().field(self.offset), index);
            if unreached != 0 {
                *outside += (unreached & V::bits(real)).count_ones() as usize;
            }
        }
        end
    }
}
