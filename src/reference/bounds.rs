//! The smallest box around the finite points of a batch.

use core::marker::PhantomData;

use super::{Job, Tally};
use crate::math::arithmetic::{Arithmetic, each};
use crate::math::{BoundingBox, Float, Vector3};
use crate::view::{Source, TakeFront};

/// The least and greatest coordinates seen, in each lane.
#[derive(Clone, Copy)]
pub(crate) struct Extent<A> {
    pub min: [A; 3],
    pub max: [A; 3],
}

impl<A: Arithmetic> Default for Extent<A> {
    #[inline(always)]
    fn default() -> Self {
        let infinity = A::constant(f64::INFINITY);
        Self {
            min: [infinity; 3],
            max: [-infinity; 3],
        }
    }
}

impl<A: Arithmetic> Extent<A> {
    #[inline(always)]
    pub fn include(&mut self, [x, y, z, _]: [A; 4]) {
        // Zero for a finite point and NaN for any other, which `smaller` and `larger` pass over.
        // Adding it also turns −0 into 0, so the order of the points cannot show in a sign.
        #[expect(
            clippy::eq_op,
            reason = "a number minus itself is NaN unless it is finite"
        )]
        let poison = ((x - x) + (y - y)) + (z - z);
        let point = [x + poison, y + poison, z + poison];
        self.widen(point, point);
    }

    #[inline(always)]
    pub fn widen(&mut self, min: [A; 3], max: [A; 3]) {
        self.min = each!(i in 3 => min[i].smaller(self.min[i]));
        self.max = each!(i in 3 => max[i].larger(self.max[i]));
    }
}

impl<T: Float> Extent<T> {
    pub fn to_box(self) -> Option<BoundingBox<T>> {
        let [min, max] = [self.min, self.max].map(|[x, y, z]| Vector3::new(x, y, z));
        (min.x <= max.x).then_some(BoundingBox { min, max })
    }
}

impl<T: Float> Tally for Extent<T> {
    #[inline]
    fn merge(&mut self, other: Self) {
        self.widen(other.min, other.max);
    }
}

/// `T` is the type in which the points are stored.
pub(crate) struct Bounds<'a, T>(pub Source<'a>, pub PhantomData<T>);

impl<T: Float> Job for Bounds<'_, T> {
    type Element = T;
    type Tally = Extent<T>;

    fn len(&self) -> usize {
        self.0.len()
    }

    fn reference(&mut self, start: usize, extent: &mut Extent<T>) {
        for index in start..self.len() {
            extent.include(self.0.read(index, 3));
        }
    }
}

impl<T> TakeFront for Bounds<'_, T> {
    fn take_front(&mut self, count: usize) -> Self {
        Self(self.0.take_front(count), PhantomData)
    }
}
