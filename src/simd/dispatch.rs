//! Hands a job to the instruction sets, widest first.

use super::isa::{self, Element};
use super::lanes::Lanes;
use super::{Backend, Supported};
use crate::reference::Job;

/// A job with vector code.
pub(super) trait Vectorized: Job {
    /// False where a vector holds part of one item, so that any number of items will do.
    const ITEM_PER_LANE: bool = true;
    /// False where 512-bit vectors measure slower than 256-bit ones.
    #[cfg_attr(not(backend_x86), expect(dead_code))]
    const GAINS_FROM_512_BITS: bool = true;

    /// Does items from `start` on, as many as suit `V`, and returns the index after them.
    ///
    /// It must be `#[inline(always)]`, as must all that it does with `V`: only inlined code is
    /// compiled for `V`'s instruction set.
    fn vector<V: Lanes<Element = Self::Element>>(
        &mut self,
        start: usize,
        tally: &mut Self::Tally,
    ) -> usize;

    /// Does the few items that no vector took.
    #[inline(always)]
    fn leftovers(&mut self, start: usize, tally: &mut Self::Tally) {
        reference(self, start, tally);
    }
}

/// Where each whole vector of items starts, from `start` on, and the index after the last.
#[inline(always)]
pub(super) fn blocks<V: Lanes>(start: usize, len: usize) -> (impl Iterator<Item = usize>, usize) {
    let count = len.saturating_sub(start) / V::COUNT;
    (
        (0..count).map(move |block| start + block * V::COUNT),
        start + count * V::COUNT,
    )
}

/// As [`blocks`], but where items may be done twice, a last block overlaps to take the remainder.
#[inline(always)]
pub(super) fn covering_blocks<V: Lanes>(
    start: usize,
    len: usize,
    may_repeat: bool,
) -> (impl Iterator<Item = usize>, usize) {
    let (_, whole) = blocks::<V>(start, len);
    let end = if may_repeat && whole > start {
        len
    } else {
        whole
    };
    let count = (end - start).div_ceil(V::COUNT);
    (
        (0..count).map(move |block| (start + block * V::COUNT).min(end - V::COUNT)),
        end,
    )
}

/// A job of one precision, compiled in this crate rather than in the caller's.
pub(crate) trait Run: Job {
    fn run(&mut self, cpu: Supported, tally: &mut Self::Tally);
}

/// Implements [`Run`] for jobs. After `for T`, each is compiled with `T` as both precisions.
macro_rules! compile {
    (for $float:ident: $($job:ty),+) => {
        const _: () = {
            type $float = f32;
            compile!($($job),+);
        };
        const _: () = {
            type $float = f64;
            compile!($($job),+);
        };
    };
    ($($job:ty),+) => {$(
        impl $crate::simd::Run for $job {
            #[inline(never)]
            fn run(&mut self, cpu: $crate::simd::Supported, tally: &mut Self::Tally) {
                $crate::simd::dispatch::dispatch(self, cpu, tally);
            }
        }
    )+};
}
pub(super) use compile;

/// Each instruction set passes what is too short for it to the next narrower one. Every step is a
/// tail call, which keeps short batches cheap.
#[inline(always)]
pub(super) fn dispatch<J: Vectorized<Element: Element>>(
    job: &mut J,
    cpu: Supported,
    tally: &mut J::Tally,
) {
    match cpu.backend() {
        // SAFETY: `cpu` proves that this CPU has AVX-512.
        #[cfg(backend_x86)]
        Backend::Avx512 if const { J::GAINS_FROM_512_BITS } && fills(job, 0, 512) => unsafe {
            isa::avx512::run(job, 0, tally)
        },
        // SAFETY: `cpu` proves AVX2, which the check for AVX-512 includes.
        #[cfg(backend_x86)]
        Backend::Avx512 | Backend::Avx2 => unsafe { finish_with_avx2(job, 0, tally) },
        Backend::Scalar => reference(job, 0, tally),
        _ => finish_with_v128(job, 0, tally),
    }
}

/// # Safety
/// The CPU must have AVX2.
#[cfg(backend_x86)]
#[inline(always)]
pub(super) unsafe fn finish_with_avx2<J: Vectorized<Element: Element>>(
    job: &mut J,
    start: usize,
    tally: &mut J::Tally,
) {
    match fills(job, start, 256) {
        // SAFETY: the caller vouches for AVX2.
        true => unsafe { isa::avx2::run(job, start, tally) },
        false => finish_with_v128(job, start, tally),
    }
}

#[inline(always)]
pub(super) fn finish_with_v128<J: Vectorized<Element: Element>>(
    job: &mut J,
    start: usize,
    tally: &mut J::Tally,
) {
    match fills(job, start, 128) {
        true => isa::v128::run(job, start, tally),
        false => finish(job, start, tally),
    }
}

#[inline(always)]
pub(super) fn finish<J: Vectorized>(job: &mut J, start: usize, tally: &mut J::Tally) {
    if start < job.len() {
        job.leftovers(start, tally);
    }
}

/// Whether the items from `start` on are enough for vectors of this width.
#[inline(always)]
fn fills<J: Vectorized>(job: &J, start: usize, bits: usize) -> bool {
    let lanes = (bits / 8 / size_of::<J::Element>()).max(4);
    job.len() - start >= if J::ITEM_PER_LANE { lanes } else { 1 }
}

#[inline(never)]
fn reference<J: Job + ?Sized>(job: &mut J, start: usize, tally: &mut J::Tally) {
    job.reference(start, tally);
}
