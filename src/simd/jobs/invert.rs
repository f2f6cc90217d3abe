//! Checked inverses, one matrix a lane.

use crate::math::arithmetic::each;
use crate::math::inverse::{careful_inverse, plain_affine_inverse, plain_inverse};
use crate::math::{Float, Matrix4};
use crate::reference::invert::Invert;
use crate::simd::across::{
    MAX_LANES, load_matrices, store_matrices, with_last_row, without_last_row,
};
use crate::simd::dispatch::{Vectorized, blocks, compile};
use crate::simd::lanes::Lanes;

compile!(for T: Invert<'_, T>);

impl<T: Float> Vectorized for Invert<'_, T> {
    #[inline(always)]
    fn vector<V: Lanes<Element = T>>(&mut self, start: usize, failures: &mut usize) -> usize {
        let (zero, one) = (V::constant(0.0), V::constant(1.0));
        let (blocks, end) = blocks::<V>(start, self.out.len());
        for index in blocks {
            let entries = load_matrices::<V>(&self.source.unwrap_or(self.out)[index..]);
            let [a, b, c, d] = each!(column in 4 => entries[column][3]);
            let affine = (a.equal(zero) & b.equal(zero)) & (c.equal(zero) & d.equal(one));
            let (inverses, ordinary) = match self.affine || V::all(affine) {
                true => {
                    let (inverses, ordinary) = plain_affine_inverse(&without_last_row(entries));
                    (with_last_row(inverses), ordinary)
                }
                false => plain_inverse(&entries),
            };
            let doubtful = V::bits(!ordinary);
            if doubtful == 0 {
                store_matrices(inverses, &mut self.out[index..]);
            } else {
                // In place, the careful routine still needs the old matrices.
                let mut results = [Matrix4::IDENTITY; MAX_LANES];
                store_matrices(inverses, &mut results);
                self.finish_block(index, &results[..V::COUNT], doubtful, failures);
            }
        }
        end
    }

    #[inline(never)]
    fn leftovers(&mut self, start: usize, failures: &mut usize) {
        for index in start..self.out.len() {
            self.one(index, failures, Matrix4::inverse);
        }
    }
}

impl<T: Float> Invert<'_, T> {
    /// Keeps the results whose bit in `doubtful` is clear, and redoes the others carefully.
    #[inline(always)]
    fn finish_block(
        &mut self,
        first: usize,
        results: &[Matrix4<T>],
        doubtful: u32,
        failures: &mut usize,
    ) {
        for (lane, result) in results.iter().enumerate() {
            match doubtful >> lane & 1 {
                0 => self.out[first + lane] = *result,
                _ => self.one(first + lane, failures, careful_inverse),
            }
        }
    }
}
