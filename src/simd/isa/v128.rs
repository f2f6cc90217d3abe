//! SSE2, NEON and WebAssembly SIMD: 128-bit vectors, picked at compile time by `wide`.

#[cfg(backend_neon)]
use core::arch::aarch64 as neon;

use wide::{f32x4, f64x4};

use super::Element;
#[cfg(backend_x86)]
use super::x86::arch;
use crate::math::arithmetic::{Arithmetic, each};
use crate::simd::dispatch::{Vectorized, finish};
use crate::simd::lanes::{Lanes, picked, single};

#[inline(never)]
pub(in crate::simd) fn run<J: Vectorized<Element: Element>>(
    job: &mut J,
    start: usize,
    tally: &mut J::Tally,
) {
    let done = job.vector::<<J::Element as Element>::V128>(start, tally);
    finish(job, done, tally);
}

#[inline(always)]
fn shuffled<T: Copy, const PICKS: i32>(a: [T; 4], b: [T; 4]) -> [T; 4] {
    each!(i in 4 => [a, b][i / 2][picked(PICKS, i)])
}

macro_rules! one_quad {
    () => {
        #[inline(always)]
        fn bits(mask: Self) -> u32 {
            mask.to_bitmask()
        }

        #[inline(always)]
        unsafe fn load_quads(from: *const u8, _: usize) -> Self {
            // SAFETY: the vector is one quad.
            unsafe { Self::load(from) }
        }

        #[inline(always)]
        unsafe fn store_xyz_of_quads(self, to: *mut u8) {
            // SAFETY: the caller vouches for the whole quad.
            unsafe {
                to.copy_from_nonoverlapping(self.as_array().as_ptr().cast(), Self::QUAD / 4 * 3)
            }
        }

        #[inline(always)]
        fn transposed(quads: [Self; 4]) -> [Self; 4] {
            Self::transpose(quads)
        }
    };
}

impl Lanes for f32x4 {
    single!();
    one_quad!();

    #[inline(always)]
    fn shuffle<const PICKS: i32>(a: Self, b: Self) -> Self {
        // The compiler makes worse code of chains of the portable form.
        #[cfg(backend_x86)]
        // SAFETY: SSE is enabled at compile time.
        return bytemuck::cast(unsafe {
            arch::_mm_shuffle_ps::<PICKS>(bytemuck::cast(a), bytemuck::cast(b))
        });
        #[cfg(not(backend_x86))]
        Self::from_array(shuffled::<_, PICKS>(a.to_array(), b.to_array()))
    }

    #[cfg(backend_neon)]
    #[inline(always)]
    unsafe fn load_xyz(from: *const u8) -> [Self; 3] {
        // SAFETY: NEON is enabled at compile time, and the caller vouches for four points.
        let neon::float32x4x3_t(x, y, z) = unsafe { neon::vld3q_f32(from.cast()) };
        bytemuck::cast([x, y, z])
    }

    #[cfg(backend_neon)]
    #[inline(always)]
    unsafe fn store_xyz(coordinates: [Self; 3], to: *mut u8) {
        let [x, y, z] = bytemuck::cast(coordinates);
        // SAFETY: as for `load_xyz`.
        unsafe { neon::vst3q_f32(to.cast(), neon::float32x4x3_t(x, y, z)) }
    }
}

impl Lanes for f64x4 {
    single!(
        f32x4,
        |narrow| Self::from_array(each!(i in 4 => narrow.to_array()[i].into())),
        |wide| f32x4::from_array(each!(i in 4 => wide.to_array()[i] as f32))
    );
    one_quad!();

    #[inline(always)]
    fn shuffle<const PICKS: i32>(a: Self, b: Self) -> Self {
        Self::from_array(shuffled::<_, PICKS>(a.to_array(), b.to_array()))
    }

    #[inline(always)]
    unsafe fn load_xyz(from: *const u8) -> [Self; 3] {
        // SAFETY: the caller vouches for four points.
        let points = unsafe { from.cast::<[[f64; 3]; 4]>().read_unaligned() };
        each!(axis in 3 => Self::from_array(each!(i in 4 => points[i][axis])))
    }

    #[inline(always)]
    unsafe fn load_spread(from: *const u8) -> [Self; 4] {
        // SAFETY: the caller vouches for the quad.
        let quad = unsafe { from.cast::<[f64; 4]>().read_unaligned() };
        each!(i in 4 => Arithmetic::splat(quad[i]))
    }
}
