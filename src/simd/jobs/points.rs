//! One formula on every point: picks the loop for the pair of layouts.

use core::marker::PhantomData;

use super::walk::{PackedAffine, leftovers, walk, walk_any, walk_plainly};
use crate::math::float::Precision;
use crate::reference::Job;
use crate::reference::formulas::*;
use crate::reference::points::MapPoints;
use crate::simd::access::{Columns, Packed, Streamed, Untouched};
use crate::simd::dispatch::{Run, Vectorized, compile};
use crate::simd::lanes::Lanes;
use crate::simd::span::{Shape, Side, Span};
use crate::simd::{Backend, Supported};
use crate::view::{Batch, Bytes, Coordinates, Layout};

/// The size of a destination from which on it pays to write past the caches.
const STREAMING_BYTES: usize = 16 << 20;

/// The reference, compiled in this crate.
pub(crate) trait RunReference {
    fn run_reference(self);
}

macro_rules! compile_formulas {
    ($($formula:ident)*) => {$(
        compile!(for T: Tight<'_, $formula<T>>, Loose<'_, $formula<T>>);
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

/// Inlined into the caller, where a slice's layout is a constant. A short batch then pays for no
/// choice, and a program links only the loops that it can reach.
impl<F: Formula> Run for MapPoints<'_, F>
where
    for<'a> Tight<'a, F>: Run<Tally = ()>,
    for<'a> Loose<'a, F>: Run<Tally = ()>,
    for<'a> MapPoints<'a, F>: RunReference,
{
    #[inline(always)]
    fn run(&mut self, cpu: Supported, tally: &mut ()) {
        let Self {
            formula,
            ref mut batch,
        } = *self;
        if cpu.backend() == Backend::Scalar {
            let batch = Batch {
                source: batch.source,
                sink: batch.sink.exclusive(),
            };
            MapPoints { formula, batch }.run_reference();
        } else if let Some(mut tight) = Tight::new(formula, batch) {
            tight.run(cpu, tally);
        } else {
            Loose::new(formula, batch).run(cpu, tally);
        }
    }
}

/// Both sides are records of just the coordinates, in the formula's precision.
pub(crate) struct Tight<'a, F> {
    formula: &'a F,
    from: *mut u8,
    to: *mut u8,
    len: usize,
    borrow: PhantomData<&'a mut [u8]>,
}

impl<'a, F: Formula> Tight<'a, F> {
    const STRIDE: usize = F::READS * size_of::<F::Element>();

    #[inline(always)]
    fn fits(points: &Coordinates<impl Bytes>) -> bool {
        matches!(&points.layout, Layout::Records(records) if records.stride == Self::STRIDE)
            && points.is_f32 == F::Element::IS_F32
            && F::READS == F::WRITES
    }

    #[inline(always)]
    fn new(formula: &'a F, Batch { source, sink }: &'a mut Batch<'_>) -> Option<Self> {
        if !(Self::fits(sink) && source.as_ref().is_none_or(Self::fits)) {
            return None;
        }
        let Layout::Records(records) = &mut sink.layout else {
            return None;
        };
        let (len, size) = (records.len, records.len.checked_mul(Self::STRIDE)?);
        let to = records.bytes.get_mut(..size)?.as_mut_ptr();
        let from = match source.map(|source| source.layout) {
            Some(Layout::Records(records)) => records.bytes.get(..size)?.as_ptr().cast_mut(),
            _ => to,
        };
        Some(Self {
            formula,
            from,
            to,
            len,
            borrow: PhantomData,
        })
    }

    #[inline(always)]
    fn spans(&self) -> [Span<'a>; 2] {
        // SAFETY: `new` took both pointers from slices of this many such records.
        [self.from, self.to]
            .map(|start| unsafe { Span::tight::<F::Element>(start, self.len, F::READS) })
    }
}

impl<F: Formula> Job for Tight<'_, F> {
    type Element = F::Element;
    type Tally = ();

    fn len(&self) -> usize {
        self.len
    }

    fn reference(&mut self, start: usize, (): &mut ()) {
        // SAFETY: the spans are equally long, and the second is of the sink.
        unsafe { leftovers(self.formula, self.spans(), start) }
    }
}

impl<F: Formula> Vectorized for Tight<'_, F> {
    #[inline(always)]
    fn vector<V: Lanes<Element = F::Element>>(&mut self, start: usize, (): &mut ()) -> usize {
        let (formula, spans, range) = (self.formula, self.spans(), start..self.len);
        // SAFETY: each arm names the layout of both spans, which touches nothing but coordinates.
        unsafe {
            if const { F::READS != F::WRITES } {
                start
            } else if const { F::READS == 2 } {
                walk::<V, F, Packed<2>>(formula, spans, range)
            } else if const { F::READS == 4 } {
                walk::<V, F, Packed<4>>(formula, spans, range)
            } else if formula.as_affine().is_some()
                && self.len >= STREAMING_BYTES / Self::STRIDE
                && self.from != self.to
            {
                let done = walk::<V, F, Streamed>(formula, spans, range);
                V::finish_streaming();
                done
            } else if let Some(matrix) = formula.as_affine()
                && let Some(step) = PackedAffine::<V>::new(matrix)
            {
                walk::<V, _, Untouched>(&step, spans, range)
            } else {
                walk::<V, F, Packed<3>>(formula, spans, range)
            }
        }
    }
}

/// Any other pair of layouts and precisions.
pub(crate) struct Loose<'a, F> {
    formula: &'a F,
    spans: [Span<'a>; 2],
    /// Whether the destination may be read.
    readable: bool,
}

impl<'a, F: Formula> Loose<'a, F> {
    #[inline(always)]
    fn new(formula: &'a F, batch: &'a mut Batch<'_>) -> Self {
        let readable = batch.sink.readable || batch.source.is_none();
        let [from, to] = Side::both(batch);
        let spans = [
            from.span::<F::Element>(0, F::READS),
            to.span::<F::Element>(0, F::WRITES),
        ];
        Self {
            formula,
            spans,
            readable,
        }
    }

    /// Whether the records are four numbers each, and the fourth can be kept within the rules.
    #[inline(always)]
    fn may_store_whole_quads<V: Lanes>(&self) -> bool {
        let [from, to] = &self.spans;
        from.is_packed(4) && to.is_packed(4) && (self.readable || V::MASKS_STORES)
    }
}

impl<F: Formula> Job for Loose<'_, F> {
    type Element = F::Element;
    type Tally = ();

    fn len(&self) -> usize {
        self.spans[1].len
    }

    fn reference(&mut self, start: usize, (): &mut ()) {
        // SAFETY: the spans are equally long, and the second is of the sink.
        unsafe { leftovers(self.formula, self.spans, start) }
    }
}

impl<F: Formula> Vectorized for Loose<'_, F> {
    #[inline(always)]
    fn vector<V: Lanes<Element = F::Element>>(&mut self, start: usize, (): &mut ()) -> usize {
        let (formula, spans @ [from, to]) = (self.formula, self.spans);
        let native = from.is_f32 == F::Element::IS_F32 && to.is_f32 == F::Element::IS_F32;

        let range = start..from.loadable.min(to.loadable);
        // SAFETY: the spans are equally long and the second is of the sink. The first two arms name
        // the layout and precision of both, and the range is loadable.
        unsafe {
            if native && from.shape == Shape::Columns && to.shape == Shape::Columns {
                match const { V::COUNT == 4 } {
                    true => walk_plainly::<V, F, Columns>(formula, spans, range),
                    false => walk::<V, F, Columns>(formula, spans, range),
                }
            } else if const { F::WRITES == 3 } && native && self.may_store_whole_quads::<V>() {
                walk::<V, F, Packed<4>>(formula, spans, range)
            } else {
                walk_any::<V, F>(formula, spans, start)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::Mat4;
    use crate::view::{Points, PointsMut, StridedMut};

    // No page can be writable without being readable, so only the choice of loop can show this.
    #[test]
    fn a_strided_destination_is_read_only_in_place() {
        fn rewrites(src: Option<&impl Points>, dst: &mut impl PointsMut) -> bool {
            let mut batch = Batch {
                source: src.map(|src| src.source()),
                sink: dst.sink(),
            };
            Loose::new(&Affine(Mat4::IDENTITY), &mut batch).may_store_whole_quads::<wide::f32x4>()
        }
        let (src, mut dst) = ([[0.0_f32; 4]; 8], [[0.0_f32; 4]; 8]);
        assert!(rewrites(Some(&src), &mut dst));
        let mut view =
            StridedMut::<[f32; 3]>::new(bytemuck::cast_slice_mut(&mut dst), 16, 0).unwrap();
        assert!(!rewrites(Some(&src), &mut view));
        assert!(rewrites(None::<&[[f32; 4]; 8]>, &mut view));
    }
}
