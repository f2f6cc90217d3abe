//! Shapes against a frustum, into one bit each.

use super::Job;
use crate::math::{BoundingBox, Float, Frustum};
use crate::view::{Source, TakeFront};

pub(crate) enum Shapes<'a, T> {
    Boxes(&'a [BoundingBox<T>]),
    /// A centre and a radius.
    Spheres(Source<'a>),
}

pub(crate) struct Cull<'a, T> {
    pub frustum: &'a Frustum<T>,
    pub shapes: Shapes<'a, T>,
    pub visible: &'a mut [u64],
}

/// Sets the bits from `index` on, which must share a word, and clears the rest of that word.
#[inline(always)]
pub(crate) fn append_bits(visible: &mut [u64], index: usize, bits: u32) {
    let (word, shift) = (&mut visible[index / 64], index % 64);
    *word = if shift == 0 { 0 } else { *word } | u64::from(bits) << shift;
}

impl<T: Float> Job for Cull<'_, T> {
    type Element = T;
    type Tally = ();

    fn len(&self) -> usize {
        match &self.shapes {
            Shapes::Boxes(boxes) => boxes.len(),
            Shapes::Spheres(spheres) => spheres.len(),
        }
    }

    fn reference(&mut self, start: usize, (): &mut ()) {
        for index in start..self.len() {
            let seen = match &self.shapes {
                Shapes::Boxes(boxes) => self.frustum.sees_box(&boxes[index]),
                Shapes::Spheres(spheres) => {
                    let [x, y, z, radius] = spheres.read(index, 4);
                    self.frustum.sees_sphere([x, y, z], radius)
                }
            };
            append_bits(self.visible, index, seen.into());
        }
    }
}

impl<T> TakeFront for Cull<'_, T> {
    /// `count` must be whole words, or all that is left.
    fn take_front(&mut self, count: usize) -> Self {
        let shapes = match &mut self.shapes {
            Shapes::Boxes(boxes) => Shapes::Boxes(boxes.take_front(count)),
            Shapes::Spheres(spheres) => Shapes::Spheres(spheres.take_front(count)),
        };
        Self {
            frustum: self.frustum,
            shapes,
            visible: self.visible.take_front(count.div_ceil(64)),
        }
    }
}
