//! Hands a job to the instruction sets, widest first.

use super::lanes::Lanes;
use super::{Backend, Supported, isa};
use crate::reference::Job;

/// A job with vector code.
pub(super) trait Vectorized: Job {
    /// False where a vector holds part of one item, so that any number of items will do.
    const ITEM_PER_LANE: bool = true;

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
    #[inline]
    fn leftovers(&mut self, start: usize, tally: &mut Self::Tally) {
        self.reference(start, tally);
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
    fn run(&mut self, cpu: Supported) -> Self::Tally;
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
            fn run(&mut self, cpu: $crate::simd::Supported) -> Self::Tally {
                $crate::simd::dispatch::dispatch(self, cpu)
            }
        }
    )+};
}
pub(super) use compile;

/// What is too short for the chosen back end falls to the narrower ones that it includes.
#[inline]
pub(super) fn dispatch<J: Vectorized<Element: isa::Element>>(
    job: &mut J,
    cpu: Supported,
) -> J::Tally {
    let mut tally = J::Tally::default();
    let (backend, len) = (cpu.backend(), job.len());
    if backend == Backend::Scalar {
        job.reference(0, &mut tally);
        return tally;
    }

    let fills = |done: usize, bits: usize| match J::ITEM_PER_LANE {
        true => len - done >= (bits / 8 / size_of::<J::Element>()).max(4),
        false => done < len,
    };
    let mut done = 0;
    #[cfg(backend_x86)]
    {
        if backend == Backend::Avx512 && fills(done, 512) {
            // SAFETY: `cpu` proves that this CPU has AVX-512.
            done = unsafe { isa::avx512::run(job, done, &mut tally) };
        }
        if matches!(backend, Backend::Avx2 | Backend::Avx512) && fills(done, 256) {
            // SAFETY: `cpu` proves AVX2, which the check for AVX-512 includes.
            done = unsafe { isa::avx2::run(job, done, &mut tally) };
        }
    }
    if fills(done, 128) {
        done = isa::v128::run(job, done, &mut tally);
    }
    if done < len {
        job.leftovers(done, &mut tally);
    }
    tally
}
