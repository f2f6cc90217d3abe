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
        // In place, the careful routine must see the old matrices, so its results wait here.
        let mut redone = None;
        for index in blocks {
            let entries = load_matrices::<V>(&self.source.unwrap_or(self.out)[index..]);
            let [a, b, c, d] = each!(column in 4 => entries[column][3]);
            let affine = (a.equal(zero) & b.equal(zero)) & (c.equal(zero) & d.equal(one));
            // Two whole arms, since the compiler spills every result where they would meet.
            if self.affine || V::all(affine) {
                let (inverses, ordinary) = plain_affine_inverse(&without_last_row(entries));
                self.store(
                    index,
                    (with_last_row(inverses), ordinary),
                    &mut redone,
                    failures,
                );
            } else {
                self.store(index, plain_inverse(&entries), &mut redone, failures);
            }
        }
        end
    }

    #[inline(never)]
    fn leftovers(&mut self, start: usize, failures: &mut usize) {
        for index in start..self.out.len() {
            self.out[index] = self.one(index, failures, Matrix4::inverse);
        }
    }
}

impl<T: Float> Invert<'_, T> {
    /// Stores a block of plain inverses, and careful ones in the lanes where those do not stand.
    #[inline(always)]
    fn store<V: Lanes<Element = T>>(
        &mut self,
        first: usize,
        (inverses, ordinary): ([[V; 4]; 4], V::Mask),
        redone: &mut Option<[Matrix4<T>; MAX_LANES]>,
        failures: &mut usize,
    ) {
        let doubtful = V::bits(!ordinary);
        if doubtful != 0 {
            self.redo(
                first,
                doubtful,
                redone.get_or_insert([Matrix4::IDENTITY; MAX_LANES]),
                failures,
            );
        }
        store_matrices(inverses, &mut self.out[first..]);
        if let Some(slots) = redone {
            lanes_in(doubtful).for_each(|lane| self.out[first + lane] = slots[lane]);
        }
    }

    /// Inverts the doubtful matrices of the block at `first` carefully.
    #[cold]
    #[inline(never)]
    fn redo(&self, first: usize, doubtful: u32, slots: &mut [Matrix4<T>], failures: &mut usize) {
        lanes_in(doubtful)
            .for_each(|lane| slots[lane] = self.one(first + lane, failures, careful_inverse));
    }
}

#[inline(always)]
fn lanes_in(mut mask: u32) -> impl Iterator<Item = usize> {
    core::iter::from_fn(move || {
        let lane = (mask != 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        lane
    })
}
