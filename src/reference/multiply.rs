//! Products of 4×4 matrices.

use super::Job;
use crate::math::arithmetic::each;
use crate::math::{Float, Matrix4};
use crate::view::TakeFront;

pub(crate) fn product<T: Float>(a: &Matrix4<T>, b: &Matrix4<T>) -> Matrix4<T> {
    let [c0, c1, c2, c3] = a.columns;
    let column = |[x, y, z, w]: [T; 4]| each!(row in 4 => ((c0[row] * x + c1[row] * y) + c2[row] * z) + c3[row] * w);
    Matrix4 {
        columns: b.columns.map(column),
    }
}

/// The two factors of each product. `None` stands for the output's own old value.
pub(crate) enum Factors<'a, T> {
    Pairs(&'a [Matrix4<T>], &'a [Matrix4<T>]),
    SharedLeft(&'a Matrix4<T>, Option<&'a [Matrix4<T>]>),
    SharedRight(Option<&'a [Matrix4<T>]>, &'a Matrix4<T>),
}

pub(crate) struct Multiply<'a, T> {
    pub factors: Factors<'a, T>,
    pub out: &'a mut [Matrix4<T>],
}

impl<T: Float> Job for Multiply<'_, T> {
    type Element = T;
    type Tally = ();

    fn len(&self) -> usize {
        self.out.len()
    }

    fn reference(&mut self, start: usize, (): &mut ()) {
        for i in start..self.len() {
            self.out[i] = match self.factors {
                Factors::Pairs(a, b) => product(&a[i], &b[i]),
                Factors::SharedLeft(a, b) => product(a, &b.unwrap_or(self.out)[i]),
                Factors::SharedRight(a, b) => product(&a.unwrap_or(self.out)[i], b),
            };
        }
    }
}

impl<T> TakeFront for Multiply<'_, T> {
    fn take_front(&mut self, count: usize) -> Self {
        let factors = match &mut self.factors {
            Factors::Pairs(a, b) => Factors::Pairs(a.take_front(count), b.take_front(count)),
            Factors::SharedLeft(a, b) => Factors::SharedLeft(a, b.take_front(count)),
            Factors::SharedRight(a, b) => Factors::SharedRight(a.take_front(count), b),
        };
        Self {
            factors,
            out: self.out.take_front(count),
        }
    }
}
