//! Poses, boxes and derived matrices, item by item.

use crate::math::arithmetic::each;
use crate::math::formula::{compose, interpolate, transform_box};
use crate::math::normal::normal_matrix;
use crate::math::{DMat4, Float};
use crate::reference::items::{Blend, Compose, MoveBoxes, NormalMatrices, Rebase, Rows};
use crate::simd::across::{
    load_items, load_matrices, store_items, store_matrices, with_last_row, without_last_row,
};
use crate::simd::dispatch::{Vectorized, blocks, compile};
use crate::simd::held::{Held, left, product, right};
use crate::simd::lanes::Lanes;
use crate::view::Records;

compile!(for T: Compose<'_, T>, Blend<'_, T>, Rows<'_, T>, NormalMatrices<'_, T>, MoveBoxes<'_, T>);
compile!(Rebase<'_>);

impl<T: Float> Vectorized for Compose<'_, T> {
    #[inline(always)]
    fn vector<V: Lanes<Element = T>>(&mut self, start: usize, (): &mut ()) -> usize {
        let (blocks, end) = blocks::<V>(start, self.out.len());
        for index in blocks {
            let columns = compose::<V>(&load_items(&self.poses[index..]));
            store_matrices(with_last_row(columns), &mut self.out[index..]);
        }
        end
    }
}

impl<T: Float> Vectorized for Blend<'_, T> {
    #[inline(always)]
    fn vector<V: Lanes<Element = T>>(&mut self, start: usize, (): &mut ()) -> usize {
        let (blocks, end) = blocks::<V>(start, self.out.len());
        let fraction = V::splat(self.fraction);
        for index in blocks {
            let from = load_items(&self.from.unwrap_or(self.out)[index..]);
            let poses = interpolate(&from, &load_items(&self.to[index..]), fraction);
            store_items(poses, &mut Records::of_mut(self.out), index);
        }
        end
    }
}

impl<T: Float> Vectorized for NormalMatrices<'_, T> {
    #[inline(always)]
    fn vector<V: Lanes<Element = T>>(&mut self, start: usize, (): &mut ()) -> usize {
        let (blocks, end) = blocks::<V>(start, self.matrices.len());
        for index in blocks {
            let [x, y, z, _] = without_last_row(load_matrices::<V>(&self.matrices[index..]));
            let [[a, b, c], [d, e, f], [g, h, i]] = normal_matrix(&[x, y, z]);
            store_items([a, b, c, d, e, f, g, h, i], &mut self.out, index);
        }
        end
    }
}

impl<T: Float> Vectorized for MoveBoxes<'_, T> {
    #[inline(always)]
    fn vector<V: Lanes<Element = T>>(&mut self, start: usize, (): &mut ()) -> usize {
        let (blocks, end) = blocks::<V>(start, self.out.len());
        let mut out = Records::of_mut(self.out);
        for index in blocks {
            let columns = without_last_row(load_matrices::<V>(&self.matrices[index..]));
            store_items(
                transform_box(&columns, load_items(&self.boxes[index..])),
                &mut out,
                index,
            );
        }
        end
    }
}

impl<T: Float> Vectorized for Rows<'_, T> {
    const ITEM_PER_LANE: bool = false;

    #[inline(always)]
    fn vector<V: Lanes<Element = T>>(&mut self, start: usize, (): &mut ()) -> usize {
        let records = self
            .out
            .bytes
            .chunks_mut(self.out.stride)
            .zip(self.left)
            .skip(start);
        match self.right {
            Some(factors) => {
                for ((record, a), b) in records.zip(&factors[start..]) {
                    product::<V>(left(a), right(b)).store_rows(record);
                }
            }
            None => {
                for (record, matrix) in records {
                    Held::<V>::load(matrix).store_rows(record);
                }
            }
        }
        self.left.len()
    }
}

impl Vectorized for Rebase<'_> {
    const ITEM_PER_LANE: bool = false;
    const GAINS_FROM_512_BITS: bool = false;

    #[inline(always)]
    fn vector<V: Lanes<Element = f64>>(&mut self, start: usize, (): &mut ()) -> usize {
        let [x, y, z] = self.origin;
        let origin = Held::<V>::load(&DMat4 {
            columns: [[0.0; 4], [0.0; 4], [0.0; 4], [x, y, z, 0.0]],
        });
        for (out, matrix) in self.out.iter_mut().zip(self.matrices).skip(start) {
            let (matrix, mut moved) = (Held::<V>::load(matrix), DMat4::IDENTITY);
            Held(each!(i in 4 => matrix.0[i] - origin.0[i])).store(&mut moved);
            out.columns =
                each!(column in 4 => each!(row in 4 => moved.columns[column][row] as f32));
        }
        self.out.len()
    }
}
