//! Checked inverses of 4×4 matrices.

use super::Job;
use crate::math::inverse::{careful_inverse, plain_inverse};
use crate::math::{Float, Matrix4};
use crate::view::TakeFront;

pub(crate) struct Invert<'a, T> {
    /// `None` in place.
    pub source: Option<&'a [Matrix4<T>]>,
    pub out: &'a mut [Matrix4<T>],
    /// Written for a matrix that has no inverse.
    pub fallback: &'a Matrix4<T>,
    /// Take every last row as 0 0 0 1.
    pub affine: bool,
}

impl<T: Float> Invert<'_, T> {
    /// The result for one item by the given routine. It counts as a failure if it is the fallback.
    #[inline(always)]
    pub fn one(
        &self,
        index: usize,
        failures: &mut usize,
        invert: impl Fn(&Matrix4<T>) -> Option<Matrix4<T>>,
    ) -> Matrix4<T> {
        let matrix = &self.source.unwrap_or(self.out)[index];
        let inverse = match self.affine {
            true => invert(&Matrix4::from_affine_columns(matrix.affine_columns())),
            false => invert(matrix),
        };
        inverse.unwrap_or_else(|| {
            *failures += 1;
            *self.fallback
        })
    }
}

impl<T: Float> Job for Invert<'_, T> {
    type Element = T;
    type Tally = usize;

    fn len(&self) -> usize {
        self.out.len()
    }

    fn reference(&mut self, start: usize, failures: &mut usize) {
        for index in start..self.len() {
            self.out[index] = self.one(index, failures, |matrix| {
                match plain_inverse(&matrix.columns) {
                    (columns, true) => Some(Matrix4 { columns }),
                    (_, false) => careful_inverse(matrix),
                }
            });
        }
    }
}

impl<T> TakeFront for Invert<'_, T> {
    fn take_front(&mut self, count: usize) -> Self {
        Self {
            source: self.source.take_front(count),
            out: self.out.take_front(count),
            ..*self
        }
    }
}
