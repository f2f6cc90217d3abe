//! Checked inverses, one matrix a lane.

use crate::math::arithmetic::each;
use crate::math::inverse::{careful_inverse, plain_affine_inverse, plain_inverse};
use crate::math::{Float, Matrix4};
use crate::reference::invert::Invert;
use crate::simd::dispatch::{Vectorized, compile};
use crate::simd::lanes::Lanes;
use crate::simd::memory::MAX_LANES;

compile!(Invert<'_, T>);

/// The entries of the first `V::COUNT` matrices, one matrix a lane.
#[inline(always)]
pub(super) fn load_across<V: Lanes>(matrices: &[Matrix4<V::Element>]) -> [[V; 4]; 4] {
    let (first, size) = (
        matrices[..V::COUNT].as_ptr(),
        size_of::<Matrix4<V::Element>>(),
    );
    // SAFETY: quad `q` of group `i` is matrix `4q + i`, which was just found to exist.
    let groups = unsafe { each!(i in 4 => V::load_matrices(first.add(i).cast(), 4 * size)) };
    each!(column in 4 => V::transposed(each!(i in 4 => groups[i][column])))
}

/// The reverse of [`load_across`].
#[inline(always)]
pub(super) fn store_across<V: Lanes>(entries: [[V; 4]; 4], matrices: &mut [Matrix4<V::Element>]) {
    let (first, size) = (
        matrices[..V::COUNT].as_mut_ptr(),
        size_of::<Matrix4<V::Element>>(),
    );
    let columns = each!(column in 4 => V::transposed(entries[column]));
    // SAFETY: as for `load_across`.
    unsafe {
        each!(i in 4 => V::store_matrices(each!(column in 4 => columns[column][i]), first.add(i).cast(), 4 * size))
    };
}

#[inline(always)]
pub(super) fn without_last_row<V: Lanes>(entries: [[V; 4]; 4]) -> [[V; 3]; 4] {
    each!(column in 4 => each!(row in 3 => entries[column][row]))
}

/// Appends the row 0 0 0 1.
#[inline(always)]
pub(super) fn with_last_row<V: Lanes>(entries: [[V; 3]; 4]) -> [[V; 4]; 4] {
    each!(column in 4 => {
        let [x, y, z] = entries[column];
        [x, y, z, V::constant(if column == 3 { 1.0 } else { 0.0 })]
    })
}

impl<T: Float> Vectorized for Invert<'_, T> {
    #[inline(always)]
    fn vector<V: Lanes<Element = T>>(&mut self, start: usize, failures: &mut usize) -> usize {
        let (zero, one) = (V::constant(0.0), V::constant(1.0));
        let mut index = start;
        while index + V::COUNT <= self.out.len() {
            let entries = load_across::<V>(&self.source.unwrap_or(self.out)[index..]);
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
                store_across(inverses, &mut self.out[index..]);
            } else {
                // In place, the careful routine still needs the old matrices.
                let mut results = [Matrix4::IDENTITY; MAX_LANES];
                store_across(inverses, &mut results);
                self.finish_block(index, &results[..V::COUNT], doubtful, failures);
            }
            index += V::COUNT;
        }
        index
    }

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
