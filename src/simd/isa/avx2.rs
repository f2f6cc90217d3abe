//! AVX2: 256-bit vectors.

use super::Element;
use super::x86::{align_stack, arch::*, on_registers, operators, vector};
use crate::math::arithmetic::{Arithmetic, Ring, each};
use crate::simd::dispatch::{Vectorized, finish_with_v128};
use crate::simd::lanes::{Lanes, deinterleave_quads, interleave_quads, single};

#[inline(never)]
#[target_feature(enable = "avx2")]
pub(in crate::simd) fn run<J: Vectorized<Element: Element>>(
    job: &mut J,
    start: usize,
    tally: &mut J::Tally,
) {
    align_stack();
    let done = job.vector::<<J::Element as Element>::Avx2>(start, tally);
    finish_with_v128(job, done, tally);
}

/// A mask is a vector with all bits set in its true lanes.
macro_rules! avx2_vector {
    (
        $vector:ident($register:ty) of $float:ty: [$($arithmetic:ident)*]
        $and:ident $or:ident $compare:ident $blend:ident
    ) => {
        vector!($vector($register) of $float: $($arithmetic)* {
            type Mask = Self;

            #[inline(always)]
            fn less(self, other: Self) -> Self {
                Self(on_registers!($compare::<_CMP_LT_OQ>(self.0, other.0)))
            }
            #[inline(always)]
            fn equal(self, other: Self) -> Self {
                Self(on_registers!($compare::<_CMP_EQ_OQ>(self.0, other.0)))
            }
            #[inline(always)]
            fn select(mask: Self, if_true: Self, if_false: Self) -> Self {
                Self(on_registers!($blend(if_false.0, if_true.0, mask.0)))
            }
            #[inline(always)]
            fn all(mask: Self) -> bool {
                Self::bits(mask) == (1 << Self::COUNT) - 1
            }
        });

        operators!($vector: BitAnd bitand $and, BitOr bitor $or);

        impl core::ops::Not for $vector {
            type Output = Self;

            #[inline(always)]
            fn not(self) -> Self {
                let inverted = on_registers!(_mm256_xor_si256(bytemuck::cast(self.0), _mm256_set1_epi32(-1)));
                Self(bytemuck::cast(inverted))
            }
        }
    };
}

avx2_vector!(F32x8(__m256) of f32:
    [_mm256_set1_ps _mm256_add_ps _mm256_sub_ps _mm256_mul_ps _mm256_div_ps _mm256_sqrt_ps
     _mm256_min_ps _mm256_max_ps _mm256_and_ps _mm256_andnot_ps _mm256_xor_ps]
    _mm256_and_ps _mm256_or_ps _mm256_cmp_ps _mm256_blendv_ps);

avx2_vector!(F64x4(__m256d) of f64:
    [_mm256_set1_pd _mm256_add_pd _mm256_sub_pd _mm256_mul_pd _mm256_div_pd _mm256_sqrt_pd
     _mm256_min_pd _mm256_max_pd _mm256_and_pd _mm256_andnot_pd _mm256_xor_pd]
    _mm256_and_pd _mm256_or_pd _mm256_cmp_pd _mm256_blendv_pd);

impl F32x8 {
    /// The low half of `self` and the high half of `other`.
    #[inline(always)]
    fn with_high(self, other: Self) -> Self {
        Self(on_registers!(_mm256_blend_ps::<0xF0>(self.0, other.0)))
    }

    /// Both low halves, then both high halves.
    #[inline(always)]
    fn halves(self, other: Self) -> [Self; 2] {
        [
            Self(on_registers!(_mm256_permute2f128_ps::<0x20>(
                self.0, other.0
            ))),
            Self(on_registers!(_mm256_permute2f128_ps::<0x31>(
                self.0, other.0
            ))),
        ]
    }
}

impl Lanes for F32x8 {
    single!();

    #[inline(always)]
    fn bits(mask: Self) -> u32 {
        on_registers!(_mm256_movemask_ps(mask.0)) as u32
    }

    #[inline(always)]
    fn shuffle<const PICKS: i32>(a: Self, b: Self) -> Self {
        Self(on_registers!(_mm256_shuffle_ps::<PICKS>(a.0, b.0)))
    }

    #[inline(always)]
    unsafe fn load_quads(from: *const u8, step: usize) -> Self {
        // SAFETY: the caller vouches for both quads.
        unsafe { Self(_mm256_loadu2_m128(from.add(step).cast(), from.cast())) }
    }

    #[inline(always)]
    unsafe fn store_xyz_of_quads(self, to: *mut u8) {
        // SAFETY: the caller vouches for the whole vector.
        unsafe { Self(_mm256_blend_ps::<0x88>(self.0, Self::load(to).0)).store(to) }
    }

    #[inline(always)]
    unsafe fn stream(self, to: *mut u8) {
        // SAFETY: the caller vouches for the memory, its alignment and the fence.
        unsafe { _mm256_stream_ps(to.cast(), self.0) }
    }

    #[inline(always)]
    fn finish_streaming() {
        on_registers!(_mm_sfence());
    }

    #[inline(always)]
    unsafe fn store_matrices([a, b, c, d]: [Self; 4], to: *mut u8, step: usize) {
        let (front, back) = (a.halves(b), c.halves(d));
        // SAFETY: each matrix is two vectors.
        unsafe {
            each!(q in 2 => (front[q].store(to.add(q * step)), back[q].store(to.add(q * step + 32))))
        };
    }

    #[inline(always)]
    unsafe fn store_rows([a, b, ..]: [Self; 4], to: *mut u8) {
        // SAFETY: the caller vouches for three quads.
        unsafe {
            let order = _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7);
            let last = _mm256_permutevar8x32_ps(_mm256_unpackhi_ps(a.0, b.0), order);
            Self(_mm256_permutevar8x32_ps(
                _mm256_unpacklo_ps(a.0, b.0),
                order,
            ))
            .store(to);
            _mm_storeu_ps(to.add(32).cast(), _mm256_castps256_ps128(last));
        }
    }

    #[inline(always)]
    unsafe fn load_xyz(from: *const u8) -> [Self; 3] {
        // Blends of overlapping loads leave the shuffle ports free.
        // SAFETY: the last load ends at byte 96, with the eighth point.
        let quads = unsafe {
            each!(i in 3 => Self::load(from.add(16 * i)).with_high(Self::load(from.add(16 * i + 32))))
        };
        deinterleave_quads(quads)
    }

    #[inline(always)]
    fn interleave_xyz(coordinates: [Self; 3]) -> [Self; 3] {
        let [a, b, c] = interleave_quads(coordinates);
        [a.halves(b)[0], c.with_high(a), b.halves(c)[1]]
    }
}

impl F64x4 {
    /// The low half of `self` and the high half of `other`.
    #[inline(always)]
    fn with_high(self, other: Self) -> Self {
        Self(on_registers!(_mm256_blend_pd::<0b1100>(self.0, other.0)))
    }

    /// Two of the four halves, as `_mm256_permute2f128_pd` numbers them.
    #[inline(always)]
    fn halves<const WHICH: i32>(self, other: Self) -> Self {
        Self(on_registers!(_mm256_permute2f128_pd::<WHICH>(
            self.0, other.0
        )))
    }

    /// In each half, one lane of `self` and one of `other`.
    #[inline(always)]
    fn pair<const WHICH: i32>(self, other: Self) -> Self {
        Self(on_registers!(_mm256_shuffle_pd::<WHICH>(self.0, other.0)))
    }
}

const LOW_LOW: i32 = 0b0000;
const HIGH_LOW: i32 = 0b0101;
const LOW_HIGH: i32 = 0b1010;
const HIGH_HIGH: i32 = 0b1111;

impl Lanes for F64x4 {
    single!(
        wide::f32x4,
        |narrow| Self(on_registers!(_mm256_cvtps_pd(bytemuck::cast(narrow)))),
        |wide| bytemuck::cast(on_registers!(_mm256_cvtpd_ps(wide.0)))
    );

    #[inline(always)]
    fn bits(mask: Self) -> u32 {
        on_registers!(_mm256_movemask_pd(mask.0)) as u32
    }

    #[inline(always)]
    fn shuffle<const PICKS: i32>(a: Self, b: Self) -> Self {
        let [a, b] =
            each!(i in 2 => Self(on_registers!(_mm256_permute4x64_pd::<PICKS>([a, b][i].0))));
        a.with_high(b)
    }

    #[inline(always)]
    unsafe fn load_quads(from: *const u8, _: usize) -> Self {
        // SAFETY: the vector is one quad.
        unsafe { Self::load(from) }
    }

    #[inline(always)]
    unsafe fn store_xyz_of_quads(self, to: *mut u8) {
        // SAFETY: the caller vouches for the whole vector.
        unsafe { Self(_mm256_blend_pd::<0b1000>(self.0, Self::load(to).0)).store(to) }
    }

    #[inline(always)]
    unsafe fn stream(self, to: *mut u8) {
        // SAFETY: the caller vouches for the memory, its alignment and the fence.
        unsafe { _mm256_stream_pd(to.cast(), self.0) }
    }

    #[inline(always)]
    fn finish_streaming() {
        F32x8::finish_streaming();
    }

    #[inline(always)]
    unsafe fn load_spread(from: *const u8) -> [Self; 4] {
        // SAFETY: the caller vouches for the quad.
        unsafe { each!(i in 4 => Self::splat(from.cast::<f64>().add(i).read_unaligned())) }
    }

    #[inline(always)]
    fn transposed([a, b, c, d]: [Self; 4]) -> [Self; 4] {
        let (xy_ac, xy_bd) = (a.halves::<0x20>(c), b.halves::<0x20>(d));
        let (zw_ac, zw_bd) = (a.halves::<0x31>(c), b.halves::<0x31>(d));
        let ([x, y], [z, w]) = (Self::unzip(xy_ac, xy_bd), Self::unzip(zw_ac, zw_bd));
        [x, y, z, w]
    }

    /// Works on halves rather than quads, which is as good for `zip` to undo.
    #[inline(always)]
    fn unzip(a: Self, b: Self) -> [Self; 2] {
        [a.pair::<LOW_LOW>(b), a.pair::<HIGH_HIGH>(b)]
    }

    #[inline(always)]
    fn zip(x: Self, y: Self) -> [Self; 2] {
        Self::unzip(x, y)
    }

    #[inline(always)]
    fn zipped_lane(half: usize, pair: usize) -> usize {
        2 * pair + half
    }

    #[inline(always)]
    unsafe fn load_xyz(from: *const u8) -> [Self; 3] {
        // SAFETY: the last load ends at byte 96, with the fourth point.
        let [xy, zx, yz] = unsafe {
            each!(i in 3 => Self::load(from.add(16 * i)).with_high(Self::load(from.add(16 * i + 32))))
        };
        [
            xy.pair::<LOW_HIGH>(zx),
            xy.pair::<HIGH_LOW>(yz),
            zx.pair::<LOW_HIGH>(yz),
        ]
    }

    #[inline(always)]
    fn interleave_xyz([x, y, z]: [Self; 3]) -> [Self; 3] {
        let (xy, zx, yz) = (
            x.pair::<LOW_LOW>(y),
            z.pair::<LOW_HIGH>(x),
            y.pair::<HIGH_HIGH>(z),
        );
        [
            xy.halves::<0x20>(zx),
            yz.with_high(xy),
            zx.halves::<0x31>(yz),
        ]
    }
}
