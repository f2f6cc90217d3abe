//! Linear-blend skinning.

use super::Job;
use super::formulas::{Affine, Normal};
use super::vertices::{Offsets, apply};
use crate::math::Mat4;
use crate::math::arithmetic::each;
use crate::scene::Influence;
use crate::view::{Batch, TakeFront};

pub(crate) struct Skin<'a> {
    pub palette: &'a [Mat4],
    pub influences: &'a [Influence],
    pub batch: Batch<'a>,
    pub positions: Option<Offsets>,
    pub normals: Option<Offsets>,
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
            let joints = joints.map(|joint| &self.palette[joint as usize]);
            let columns = each!(column in 4 => each!(row in 4 => {
                let [a, b, c, d] = each!(i in 4 => joints[i].columns[column][row] * weights[i]);
                (a + b) + (c + d)
            }));
            if let Some(offsets) = self.positions {
                apply(&mut self.batch, index, offsets, &Affine(Mat4 { columns }));
            }
            if let Some(offsets) = self.normals {
                apply(
                    &mut self.batch,
                    index,
                    offsets,
                    &Normal::new(Mat4 { columns }),
                );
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
