//! Four numbers in 128-bit registers, picked at compile time.

use wide::{f32x4, f64x4};

use super::arithmetic::{Arithmetic, Ring};

/// Exactly four lanes.
pub(crate) trait Quad: Arithmetic {
    fn new(lanes: [Self::Element; 4]) -> Self;
    fn lanes(self) -> [Self::Element; 4];
    fn permute<const A: usize, const B: usize, const C: usize, const D: usize>(self) -> Self;
    fn transposed(quads: [Self; 4]) -> [Self; 4];

    /// Lane `I` in all four lanes.
    #[inline(always)]
    fn spread<const I: usize>(self) -> Self {
        self.permute::<I, I, I, I>()
    }
}

macro_rules! quad {
    ($quad:ty, $float:ty) => {
        impl Ring for $quad {
            #[inline(always)]
            fn magnitude(self) -> Self {
                self.abs()
            }
        }

        impl Arithmetic for $quad {
            type Element = $float;
            type Mask = Self;

            #[inline(always)]
            fn splat(value: $float) -> Self {
                <$quad>::splat(value)
            }
            #[inline(always)]
            fn square_root(self) -> Self {
                self.sqrt()
            }
            #[inline(always)]
            fn leading_power_of_two(self) -> Self {
                self & <$quad>::splat(<$float>::INFINITY)
            }
            #[inline(always)]
            fn less(self, other: Self) -> Self {
                self.simd_lt(other)
            }
            #[inline(always)]
            fn equal(self, other: Self) -> Self {
                self.simd_eq(other)
            }
            #[inline(always)]
            fn select(mask: Self, if_true: Self, if_false: Self) -> Self {
                mask.select(if_true, if_false)
            }
            #[inline(always)]
            fn all(mask: Self) -> bool {
                mask.all()
            }
            // On x86 alone, the hardware's rule for NaN and equal values is the trait's rule.
            #[cfg(target_feature = "sse2")]
            #[inline(always)]
            fn larger(self, other: Self) -> Self {
                <$quad>::fast_max(self, other)
            }
            #[cfg(target_feature = "sse2")]
            #[inline(always)]
            fn smaller(self, other: Self) -> Self {
                <$quad>::fast_min(self, other)
            }
        }

        impl Quad for $quad {
            #[inline(always)]
            fn new(lanes: [$float; 4]) -> Self {
                Self::from_array(lanes)
            }
            #[inline(always)]
            fn lanes(self) -> [$float; 4] {
                self.to_array()
            }
            #[inline(always)]
            fn permute<const A: usize, const B: usize, const C: usize, const D: usize>(
                self,
            ) -> Self {
                let lanes = self.to_array();
                Self::from_array([lanes[A], lanes[B], lanes[C], lanes[D]])
            }
            #[inline(always)]
            fn transposed(quads: [Self; 4]) -> [Self; 4] {
                Self::transpose(quads)
            }
        }
    };
}
quad!(f32x4, f32);
quad!(f64x4, f64);
