//! One formula on every point, one point a lane.

use crate::math::float::Precision;
use crate::reference::Job;
use crate::reference::formulas::*;
use crate::reference::points::MapPoints;
use crate::simd::access::{Access, Any, Columns, Packed, Streamed};
use crate::simd::dispatch::{Run, Vectorized, compile, covering_blocks};
use crate::simd::lanes::Lanes;
use crate::simd::span::{Shape, Side, Span};
use crate::simd::{Backend, Supported};
use crate::view::Batch;

/// The size of a destination from which on it pays to write past the caches.
const STREAMING_BYTES: usize = 16 << 20;

/// The hot pairs of layouts have loops of their own.
#[derive(Clone, Copy)]
enum Route {
    /// Records of just the coordinates.
    Tight,
    Columns,
    /// Records of four numbers. The flag says whether the destination may be read.
    Padded(bool),
    Any,
}

/// [`MapPoints`] with its layouts worked out.
pub(crate) struct Walk<'a, F> {
    formula: &'a F,
    from: Span<'a>,
    to: Span<'a>,
    route: Route,
}

/// The reference, compiled in this crate.
pub(crate) trait RunReference {
    fn run_reference(self);
}

macro_rules! compile_formulas {
    ($($formula:ident)*) => {$(
        compile!(for T: Walk<'_, $formula<T>>);
        compile_formulas!(@ $formula<f32>, $formula<f64>);
    )*};
    (@ $($formula:ty),*) => {$(
        impl RunReference for MapPoints<'_, $formula> {
            #[inline(never)]
            fn run_reference(mut self) {
                self.reference(0, &mut ());
            }
        }
    )*};
}
compile_formulas!(Affine Clip Project Homogeneous Normal Tangent Affine2 Project2);

/// Inlined into the caller, where the layouts are mostly constants, so that short batches are cheap.
impl<F: Formula> Run for MapPoints<'_, F>
where
    for<'a> Walk<'a, F>: Run<Tally = ()>,
    for<'a> MapPoints<'a, F>: RunReference,
{
    #[inline(always)]
    fn run(&mut self, cpu: Supported) {
        if cpu.backend() == Backend::Scalar {
            let (source, sink) = (self.batch.source, self.batch.sink.exclusive());
            return MapPoints {
                formula: self.formula,
                batch: Batch { source, sink },
            }
            .run_reference();
        }
        let readable = self.batch.sink.readable || self.batch.source.is_none();
        let [from, to] = Side::both(&mut self.batch);
        let (from, to) = (
            from.span::<F::Element>(0, F::READS),
            to.span::<F::Element>(0, F::WRITES),
        );
        let both_packed = |count: usize| from.is_packed(count) && to.is_packed(count);
        let route = if from.is_f32 != F::Element::IS_F32 || to.is_f32 != F::Element::IS_F32 {
            Route::Any
        } else if from.shape == Shape::Columns && to.shape == Shape::Columns {
            Route::Columns
        } else if F::READS == F::WRITES && both_packed(F::READS) {
            Route::Tight
        } else if both_packed(4) {
            Route::Padded(readable)
        } else {
            Route::Any
        };
        // A copy, so that the rest of the job need not exist in memory.
        let formula = self.formula;
        Walk {
            formula: &formula,
            from,
            to,
            route,
        }
        .run(cpu);
    }
}

impl<F: Formula> Job for Walk<'_, F> {
    type Element = F::Element;
    type Tally = ();

    fn len(&self) -> usize {
        self.to.len
    }

    fn reference(&mut self, start: usize, (): &mut ()) {
        for index in start..self.to.len {
            // SAFETY: both spans have these points and coordinates, and `to` is of the sink.
            unsafe {
                let point = self.from.read::<F::Element>(index, F::READS);
                self.to.write(index, F::WRITES, self.formula.apply(point));
            }
        }
    }
}

impl<F: Formula> Vectorized for Walk<'_, F> {
    #[inline(always)]
    fn vector<V: Lanes<Element = F::Element>>(&mut self, start: usize, (): &mut ()) -> usize {
        let len = self.to.len;
        // SAFETY: each arm names the layout and precision of both spans, and an end that suits it.
        unsafe {
            match self.route {
                Route::Tight if const { F::READS == 2 } => self.walk::<V, Packed<2>>(start, len),
                Route::Tight if const { F::READS == 4 } => self.walk::<V, Packed<4>>(start, len),
                Route::Tight if const { F::IS_LIGHT } && self.is_worth_streaming() => {
                    let done = self.walk::<V, Streamed>(start, len);
                    V::finish_streaming();
                    done
                }
                Route::Tight if const { F::WRITES == 3 } => self.walk::<V, Packed<3>>(start, len),
                Route::Columns => self.walk::<V, Columns>(start, len),
                Route::Padded(readable)
                    if const { F::WRITES == 3 } && (readable || V::MASKS_STORES) =>
                {
                    self.walk::<V, Packed<4>>(start, self.from.loadable.min(self.to.loadable))
                }
                _ => self.walk_any::<V>(start),
            }
        }
    }
}

impl<F: Formula> Walk<'_, F> {
    #[inline(always)]
    fn is_in_place(&self) -> bool {
        self.from.starts[0] == self.to.starts[0]
    }

    #[inline(always)]
    fn is_worth_streaming(&self) -> bool {
        self.to.len >= STREAMING_BYTES / size_of::<[F::Element; 3]>() && !self.is_in_place()
    }

    /// Does the points from `start` to `end` if they fill a vector, and returns where it stopped.
    ///
    /// The second block starts where the destination is aligned and the last ends at `end`, so each
    /// may overlap the one before. That is right in place too, because a block is loaded before the
    /// one before it is stored.
    ///
    /// # Safety
    /// `Layout` must be able to load and store the points up to `end`.
    #[inline(always)]
    unsafe fn walk<V: Lanes<Element = F::Element>, Layout: Access<V>>(
        &self,
        start: usize,
        end: usize,
    ) -> usize {
        if end < start + V::COUNT {
            return start;
        }
        let (formula, from, to, last) = (*self.formula, self.from, self.to, end - V::COUNT);
        let mut index = start;
        let mut next = start
            + if last - start >= 8 * V::COUNT {
                Layout::points_to_alignment(&to, start)
            } else {
                V::COUNT
            };
        // SAFETY: no block starts after `last`.
        unsafe {
            let mut input = Layout::load(&from, index, F::READS);
            while index < last {
                let result = formula.apply(input);
                next = next.min(last);
                input = Layout::load(&from, next, F::READS);
                Layout::store(&to, index, F::WRITES, result);
                (index, next) = (next, next + V::COUNT);
            }
            Layout::store(&to, last, F::WRITES, formula.apply(input));
        }
        end
    }

    #[inline(always)]
    fn walk_any<V: Lanes<Element = F::Element>>(&self, start: usize) -> usize {
        let (formula, from, to) = (*self.formula, self.from, self.to);
        let (blocks, end) = covering_blocks::<V>(start, from.loadable, !self.is_in_place());
        for index in blocks {
            // SAFETY: the block is loadable, and the spans are equally long.
            unsafe {
                let point: [V; 4] = Any::load(&from, index, F::READS);
                Any::store(&to, index, F::WRITES, formula.apply(point));
            }
        }
        end
    }
}
