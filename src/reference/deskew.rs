//! Moves each point by the pose at its own time.

use super::Job;
use crate::math::Float;
use crate::math::arithmetic::{Arithmetic, each, linear};
use crate::math::formula::rotation_columns;
use crate::scene::{Segment, rigid_between};
use crate::view::times::{Encoding, SweepTimes};
use crate::view::{Batch, Layout, TakeFront};

/// The moved point, and whether it is a real return. A missing one is left as it is.
#[inline(always)]
pub(crate) fn deskewed<A: Arithmetic>(
    poses: &[[A; 7]; 2],
    fraction: A,
    point: [A; 3],
) -> ([A; 3], A::Mask) {
    let (position, rotation) = rigid_between(poses, fraction);
    let turned = linear(&rotation_columns(rotation), point);
    let [x, y, z] = point;
    let zero = A::constant(0.0);
    let real =
        (x.finite() & y.finite() & z.finite()) & !(x.equal(zero) & y.equal(zero) & z.equal(zero));
    (
        each!(i in 3 => A::select(real, turned[i] + position[i], point[i])),
        real,
    )
}

#[derive(Clone, Copy)]
pub(crate) enum Clock<'a> {
    /// `first` is the index of this job's first point within the sweep.
    Apart {
        times: SweepTimes<'a>,
        first: usize,
        rows: usize,
    },
    /// At this offset in the destination's own records.
    InRecords(Encoding, usize),
}

pub(crate) struct Deskew<'a, T> {
    pub segments: &'a [Segment<T>],
    pub clock: Clock<'a>,
    pub batch: Batch<'a>,
    /// Where the point starts in each record.
    pub offset: usize,
}

impl<T> Deskew<'_, T> {
    /// Fills `times` for the points from `index` on.
    #[inline]
    pub fn read_times(&self, index: usize, out: &mut [f64]) {
        match (self.clock, &self.batch.sink.layout) {
            (Clock::Apart { times, first, rows }, _) => times.read(first + index, rows, out),
            (Clock::InRecords(encoding, offset), Layout::Records(records)) => {
                encoding.read(&records.shared().skip(offset), index, out);
            }
            (Clock::InRecords(..), Layout::Columns(_)) => {
                unreachable!("columns have no time field")
            }
        }
    }
}

impl<T: Float> Job for Deskew<'_, T> {
    type Element = T;
    type Tally = usize;

    fn len(&self) -> usize {
        self.batch.len()
    }

    fn reference(&mut self, start: usize, outside: &mut usize) {
        for index in start..self.len() {
            let mut time = [0.0];
            self.read_times(index, &mut time);
            let [time] = time;
            let segment = Segment::at(self.segments, time);
            let [x, y, z, _] = self.batch.input().field(self.offset).read(index, 3);
            let (moved, real) = deskewed(&segment.poses, segment.period.fraction(time), [x, y, z]);
            self.batch
                .sink
                .exclusive()
                .field(self.offset)
                .write(index, &moved);
            *outside += usize::from(real && !Segment::span(self.segments).contains(&time));
        }
    }
}

impl<T> TakeFront for Deskew<'_, T> {
    fn take_front(&mut self, count: usize) -> Self {
        let front = Self {
            batch: self.batch.take_front(count),
            ..*self
        };
        if let Clock::Apart { first, .. } = &mut self.clock {
            *first += count;
        }
        front
    }
}
