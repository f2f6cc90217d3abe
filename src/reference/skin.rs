//! Linear-blend skinning.

use super::Job;
use super::formulas::{Affine, Formula, Normal};
use crate::math::Mat4;
use crate::math::arithmetic::each;
use crate::scene::Influence;
use crate::view::{Batch, TakeFront};

/// Where an attribute starts in the source's records and in the destination's.
pub(crate) type Offsets = Option<[usize; 2]>;

pub(crate) struct Skin<'a> {
    pub palette: &'a [Mat4],
    pub influences: &'a [Influence],
    pub batch: Batch<'a>,
    pub positions: Offsets,
    pub normals: Offsets,
}

impl Skin<'_> {
    fn apply(
        &mut self,
        index: usize,
        [from, to]: [usize; 2],
        formula: impl Formula<Element = f32>,
    ) {
        let result = formula.apply(self.batch.input().field(from).read::<f32>(index, 3));
        self.batch
            .sink
            .exclusive()
            .field(to)
            .write(index, &result[..3]);
    }
}

impl Job for Skin<'_> {
    type Element = f32;
    type Tally = ();

    fn len(&self) -> usize {
        self.influences.len()
    }

    fn reference(&mut self, start: usize, (): &mut ()) {
        for index in start..self.len() {
            let Influence { joints, weights } = self.influences[index];
            let joints = joints.map(|joint| &self.palette[usize::from(joint)]);
            let columns = each!(column in 4 => each!(row in 4 => {
                let [a, b, c, d] = each!(i in 4 => joints[i].columns[column][row] * weights[i]);
                (a + b) + (c + d)
            }));
            if let Some(offsets) = self.positions {
                self.apply(index, offsets, Affine(Mat4 { columns }));
            }
            if let Some(offsets) = self.normals {
                self.apply(index, offsets, Normal::new(Mat4 { columns }));
            }
        }
    }
}

impl TakeFront for Skin<'_> {
    fn take_front(&mut self, count: usize) -> Self {
        Self {
            influences: self.influences.take_front(count),
            batch: self.batch.take_front(count),
            ..*self
        }
    }
}
