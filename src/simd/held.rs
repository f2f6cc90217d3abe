//! One matrix at a time, with one column in each quad.

use super::lanes::Lanes;
use crate::math::Matrix4;
use crate::math::arithmetic::each;

/// A matrix in registers. It fills the first `4 / V::QUADS` vectors.
#[derive(Clone, Copy)]
pub(super) struct Held<V>(pub [V; 4]);

impl<V: Lanes> Held<V> {
    pub const VECTORS: usize = 4 / V::QUADS;

    #[inline(always)]
    pub fn load(matrix: &Matrix4<V::Element>) -> Self {
        let from = core::ptr::from_ref(matrix).cast::<V>();
        // SAFETY: a matrix is `VECTORS` vectors.
        Self(unsafe { each!(i in 4 => V::load(from.add(i % Self::VECTORS).cast())) })
    }

    #[inline(always)]
    pub fn store(self, matrix: &mut Matrix4<V::Element>) {
        let to = core::ptr::from_mut(matrix).cast::<V>();
        // SAFETY: a matrix is `VECTORS` vectors.
        unsafe { each!(i in 4 => if i < Self::VECTORS { self.0[i].store(to.add(i).cast()) }) };
    }

    /// Writes the first three rows to the start of `bytes`.
    #[inline(always)]
    pub fn store_rows(self, bytes: &mut [u8]) {
        // SAFETY: the slice is twelve numbers long.
        unsafe { V::store_rows(self.0, bytes[..3 * V::QUAD].as_mut_ptr()) }
    }
}

/// A left factor: each column, repeated in every quad.
#[inline(always)]
pub(super) fn left<V: Lanes>(matrix: &Matrix4<V::Element>) -> [V; 4] {
    // SAFETY: a column is a quad.
    unsafe { each!(i in 4 => V::load_repeated(matrix.columns[i].as_ptr().cast())) }
}

/// A right factor: for each vector of it, each row's entries spread over their columns.
#[inline(always)]
pub(super) fn right<V: Lanes>(matrix: &Matrix4<V::Element>) -> [[V; 4]; 4] {
    let from = core::ptr::from_ref(matrix).cast::<V>();
    // SAFETY: a matrix is `VECTORS` vectors.
    unsafe { each!(i in 4 => V::load_spread(from.add(i % Held::<V>::VECTORS).cast())) }
}

#[inline(always)]
pub(super) fn product<V: Lanes>([c0, c1, c2, c3]: [V; 4], right: [[V; 4]; 4]) -> Held<V> {
    Held(each!(i in 4 => {
        let [x, y, z, w] = right[i];
        ((c0 * x + c1 * y) + c2 * z) + c3 * w
    }))
}
