//! Matrix products.

use crate::math::Float;
use crate::reference::multiply::{Factors, Multiply};
use crate::simd::dispatch::{Vectorized, compile};
use crate::simd::held::{left, product, right};
use crate::simd::lanes::Lanes;

compile!(for T: Multiply<'_, T>);

impl<T: Float> Vectorized for Multiply<'_, T> {
    const ITEM_PER_LANE: bool = false;

    #[inline(always)]
    fn vector<V: Lanes<Element = T>>(&mut self, start: usize, (): &mut ()) -> usize {
        let out = &mut self.out[start..];
        match self.factors {
            Factors::Pairs(a, b) => {
                for ((out, a), b) in out.iter_mut().zip(&a[start..]).zip(&b[start..]) {
                    product::<V>(left(a), right(b)).store(out);
                }
            }
            Factors::SharedLeft(a, None) => {
                let a = left::<V>(a);
                for out in out {
                    product(a, right(out)).store(out);
                }
            }
            Factors::SharedLeft(a, Some(b)) => {
                let a = left::<V>(a);
                for (out, b) in out.iter_mut().zip(&b[start..]) {
                    product(a, right(b)).store(out);
                }
            }
            Factors::SharedRight(None, b) => {
                let b = right::<V>(b);
                for out in out {
                    product(left(out), b).store(out);
                }
            }
            Factors::SharedRight(Some(a), b) => {
                let b = right::<V>(b);
                for (out, a) in out.iter_mut().zip(&a[start..]) {
                    product(left(a), b).store(out);
                }
            }
        }
        self.out.len()
    }
}
