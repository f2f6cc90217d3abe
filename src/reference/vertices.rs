//! Positions and normals that share their records.

use super::Job;
use super::formulas::{Affine, Formula, Normal};
use crate::math::{Float, Matrix4};
use crate::view::{Batch, TakeFront};

/// Where an attribute starts in the source's records and in the destination's.
pub(crate) type Offsets = [usize; 2];

/// Applies a formula to one attribute of one vertex.
pub(super) fn apply<F: Formula>(
    batch: &mut Batch<'_>,
    index: usize,
    [from, to]: Offsets,
    formula: &F,
) {
    let result = formula.apply(batch.input().field(from).read::<F::Element>(index, 3));
    batch.sink.exclusive().field(to).write(index, &result[..3]);
}

pub(crate) struct MoveVertices<'a, T> {
    pub matrix: &'a Matrix4<T>,
    pub batch: Batch<'a>,
    pub positions: Offsets,
    pub normals: Offsets,
}

impl<T: Float> Job for MoveVertices<'_, T> {
    type Element = T;
    type Tally = ();

    fn len(&self) -> usize {
        self.batch.len()
    }

    fn reference(&mut self, start: usize, (): &mut ()) {
        let (affine, normal) = (Affine(*self.matrix), Normal::new(*self.matrix));
        for index in start..self.len() {
            apply(&mut self.batch, index, self.positions, &affine);
            apply(&mut self.batch, index, self.normals, &normal);
        }
    }
}

impl<T> TakeFront for MoveVertices<'_, T> {
    fn take_front(&mut self, count: usize) -> Self {
        Self {
            batch: self.batch.take_front(count),
            ..*self
        }
    }
}
