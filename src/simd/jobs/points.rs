//! One formula on every point, one point a lane, where both sides are records or both are columns.

use super::stages::in_stages;
use crate::math::float::Precision;
use crate::reference::formulas::*;
use crate::reference::points::MapPoints;
use crate::simd::dispatch::{Vectorized, compile, dispatch};
use crate::simd::isa::Element;
use crate::simd::lanes::Lanes;
use crate::simd::memory::{Access, Columns, Packed, Span, Streamed, Strided};
use crate::simd::{Backend, Supported};
use crate::view::{Batch, Coordinates, Layout};

/// The size of a destination from which on it pays to write past the caches.
const STREAMING_BYTES: usize = 16 << 20;

compile!(for T:
    MapPoints<'_, Affine<T>>, MapPoints<'_, Clip<T>>, MapPoints<'_, Project<T>>,
    MapPoints<'_, Homogeneous<T>>, MapPoints<'_, Normal<T>>, MapPoints<'_, Tangent<T>>,
    MapPoints<'_, Affine2<T>>, MapPoints<'_, Project2<T>>
    => run
);

#[inline]
fn run<F: Formula<Element: Element>>(job: &mut MapPoints<'_, F>, cpu: Supported) {
    if cpu.backend() == Backend::Scalar || is_alike::<F>(&job.batch) {
        return dispatch(job, cpu);
    }
    let formula = job.formula;
    in_stages::<F>(cpu, &mut job.batch, &mut |batch| {
        dispatch(&mut MapPoints { formula, batch }, cpu)
    });
}

/// Whether one loop can serve both sides.
#[inline(always)]
fn is_alike<F: Formula>(Batch { source, sink }: &Batch<'_>) -> bool {
    sink.is_f32 == F::Element::IS_F32
        && source.as_ref().is_none_or(|source| {
            source.is_f32 == sink.is_f32 && source.is_columns() == sink.is_columns()
        })
}

/// Whether these are records of exactly `count` numbers.
#[inline(always)]
pub(super) fn is_packed<B: crate::view::Bytes>(points: &Coordinates<B>, count: usize) -> bool {
    matches!(&points.layout, Layout::Records(records) if records.stride == count * points.number_size())
}

impl<F: Formula> Vectorized for MapPoints<'_, F> {
    #[inline(always)]
    fn vector<V: Lanes<Element = F::Element>>(&mut self, start: usize, (): &mut ()) -> usize {
        let (formula, batch) = (self.formula, &mut self.batch);
        if !is_alike::<F>(batch) {
            return start;
        }
        let both_packed = |count: usize| {
            is_packed(&batch.sink, count)
                && batch
                    .source
                    .as_ref()
                    .is_none_or(|source| is_packed(source, count))
        };
        let tight = F::READS == F::WRITES && both_packed(F::READS);
        let in_place = batch.source.is_none();
        let padded = F::WRITES >= 3
            && both_packed(4)
            && (F::WRITES == 4 || V::MASKS_STORES || batch.sink.readable || in_place);

        let reach = if tight || !(padded || in_place) {
            F::WRITES
        } else {
            4
        };
        let to = Span::writing(&mut batch.sink, F::READS.max(F::WRITES), reach);
        let from = match &batch.source {
            Some(source) => Span::reading(source, F::READS, tight),
            None => to,
        };

        // SAFETY: each arm names the layout of both spans, which were measured for it above, and
        // `is_alike` found their numbers to be `V`'s.
        unsafe {
            if to.is_columns {
                walk::<V, F, Columns, Columns>(formula, from, to, start)
            } else if padded {
                walk::<V, F, Packed<4>, Packed<4>>(formula, from, to, start)
            } else if !tight || F::WRITES == 4 {
                walk::<V, F, Strided, Strided>(formula, from, to, start)
            } else if F::WRITES == 2 {
                walk::<V, F, Packed<2>, Packed<2>>(formula, from, to, start)
            } else if in_place || to.len * to.stride < STREAMING_BYTES {
                walk::<V, F, Packed<3>, Packed<3>>(formula, from, to, start)
            } else {
                let done = walk::<V, F, Streamed, Streamed>(formula, from, to, start);
                V::finish_streaming();
                done
            }
        }
    }
}

/// Applies the formula from `start` to the end of the shorter span, if that is a whole vector of
/// points, and returns where it stopped.
///
/// The second block starts where the destination is aligned and the last ends with the batch, so
/// each may overlap the one before. That is right in place too, because a block is loaded before
/// the one before it is stored.
///
/// # Safety
/// The spans must be live, hold `V`'s numbers, and have been measured for these layouts.
#[inline(always)]
pub(super) unsafe fn walk<V, F, In, Out>(formula: F, from: Span, to: Span, start: usize) -> usize
where
    V: Lanes,
    F: Formula<Element = V::Element>,
    In: Access<V>,
    Out: Access<V>,
{
    let end = from.len.min(to.len);
    if end < start + V::COUNT {
        return start;
    }
    let last = end - V::COUNT;
    let mut index = start;
    let mut next = start
        + if last - start >= 8 * V::COUNT {
            Out::points_to_alignment(&to, start)
        } else {
            V::COUNT
        };
    // SAFETY: no block starts after `last`, so each lies within both spans.
    unsafe {
        let mut input = In::load(&from, index, F::READS);
        loop {
            let result = formula.apply(input);
            if index == last {
                Out::store(&to, index, F::WRITES, result);
                return end;
            }
            next = next.min(last);
            input = In::load(&from, next, F::READS);
            Out::store(&to, index, F::WRITES, result);
            (index, next) = (next, next + V::COUNT);
        }
    }
}
