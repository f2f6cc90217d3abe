//! One file for each instruction set.

#[cfg(backend_x86)]
pub(super) mod avx2;
#[cfg(backend_x86)]
pub(super) mod avx512;
pub(super) mod v128;
#[cfg(backend_x86)]
mod x86;

use super::lanes::Lanes;
use crate::math::Float;

/// The vector of each instruction set for one precision. Only that set's `run` may use a wide one.
pub(super) trait Element: Float {
    type V128: Lanes<Element = Self>;
    #[cfg(backend_x86)]
    type Avx2: Lanes<Element = Self>;
    #[cfg(backend_x86)]
    type Avx512: Lanes<Element = Self>;
}

impl Element for f32 {
    type V128 = wide::f32x4;
    #[cfg(backend_x86)]
    type Avx2 = avx2::F32x8;
    #[cfg(backend_x86)]
    type Avx512 = avx512::F32x16;
}

impl Element for f64 {
    type V128 = wide::f64x4;
    #[cfg(backend_x86)]
    type Avx2 = avx2::F64x4;
    #[cfg(backend_x86)]
    type Avx512 = avx512::F64x8;
}

/// Asks for the cache lines of `size` bytes that lie some way after `address`, which may be anywhere.
#[inline(always)]
pub(super) fn prefetch_ahead<T>(address: *const T, size: usize) {
    const DISTANCE: usize = 2048;
    let mut offset = 0;
    while offset < size {
        prefetch(address.cast::<u8>().wrapping_add(DISTANCE + offset));
        offset += 64;
    }
}

/// Asks for the cache line at `address`, which may be anywhere.
#[inline(always)]
pub(super) fn prefetch(address: *const u8) {
    #[cfg(backend_x86)]
    // SAFETY: SSE is enabled at compile time, and a prefetch never faults.
    unsafe {
        x86::arch::_mm_prefetch::<{ x86::arch::_MM_HINT_T0 }>(address.cast());
    }
    #[cfg(not(backend_x86))]
    let _ = address;
}
