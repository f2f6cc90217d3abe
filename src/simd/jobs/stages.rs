//! Batches whose two sides differ in layout or precision pass through columns on the stack, so that
//! the code does not grow with every combination.

use core::marker::PhantomData;

use bytemuck::cast_slice_mut;

use super::points::{is_packed, walk};
use crate::math::Float;
use crate::math::arithmetic::{Arithmetic, each};
use crate::math::float::Precision;
use crate::reference::Job;
use crate::reference::formulas::Formula;
use crate::reference::points::MapPoints;
use crate::simd::Supported;
use crate::simd::dispatch::{Vectorized, dispatch};
use crate::simd::lanes::Lanes;
use crate::simd::memory::{Columns, Packed, Span, Strided, WideColumns};
use crate::view::{Batch, Coordinates, Layout, Sink, Source, TakeFront};

/// Runs `operation` on successive parts of `batch`, each as columns in `F`'s precision.
#[inline(never)]
pub(super) fn in_stages<F: Formula>(
    cpu: Supported,
    batch: &mut Batch<'_>,
    operation: &mut dyn FnMut(Batch<'_>),
) {
    #[repr(align(64))]
    struct Block<T, const POINTS: usize>([[T; POINTS]; 4]);

    // A short batch should not pay for clearing a long block.
    let (mut short, mut long);
    let block = if batch.len() <= 48 {
        short = Block([[F::Element::ZERO; 48]; 4]);
        short.0.as_flattened_mut()
    } else {
        long = Block([[F::Element::ZERO; 240]; 4]);
        long.0.as_flattened_mut()
    };

    let capacity = block.len() / 4;
    while batch.len() > 0 {
        let count = batch.len().min(capacity);
        let Batch { source, mut sink } = batch.take_front(count);
        let mut rest = &mut *block;
        let columns = each!(_i in 4 => cast_slice_mut(&mut rest.take_front(capacity)[..count]));
        let mut staged = Coordinates::new::<F::Element>(Layout::Columns(columns));
        let is_ready = |is_columns: bool, is_f32: bool| is_columns && is_f32 == F::Element::IS_F32;

        let ready = source.filter(|source| is_ready(source.is_columns(), source.is_f32));
        if ready.is_none() {
            repack::<F>(
                cpu,
                F::READS,
                source.unwrap_or(sink.shared()),
                staged.exclusive(),
            );
        }
        if is_ready(sink.is_columns(), sink.is_f32) {
            operation(Batch {
                source: ready.or(Some(staged.shared())),
                sink,
            });
        } else {
            operation(Batch {
                source: ready,
                sink: staged.exclusive(),
            });
            repack::<F>(cpu, F::WRITES, staged.shared(), sink.exclusive());
        }
    }
}

/// Copies `count` coordinates of each point. One side must be columns in `F`'s precision.
#[inline(always)]
fn repack<F: Formula>(cpu: Supported, count: usize, source: Source<'_>, sink: Sink<'_>) {
    #[inline(never)]
    fn copy<T: crate::simd::isa::Element, const N: usize>(cpu: Supported, batch: Batch<'_>) {
        dispatch(
            &mut Repack(MapPoints {
                formula: Unchanged::<T, N>(PhantomData),
                batch,
            }),
            cpu,
        );
    }

    let in_f32 = F::Element::IS_F32 || source.is_f32 || sink.is_f32;
    let batch = Batch {
        source: Some(source),
        sink,
    };
    match (in_f32, count) {
        (true, 2) => copy::<f32, 2>(cpu, batch),
        (true, 3) => copy::<f32, 3>(cpu, batch),
        (true, _) => copy::<f32, 4>(cpu, batch),
        (false, 2) => copy::<f64, 2>(cpu, batch),
        (false, 3) => copy::<f64, 3>(cpu, batch),
        (false, _) => copy::<f64, 4>(cpu, batch),
    }
}

#[derive(Clone, Copy)]
struct Unchanged<T, const N: usize>(PhantomData<T>);

impl<T: Float, const N: usize> Formula for Unchanged<T, N> {
    type Element = T;
    const READS: usize = N;
    const WRITES: usize = N;

    #[inline(always)]
    fn apply<A: Arithmetic<Element = T>>(&self, point: [A; 4]) -> [A; 4] {
        point
    }
}

/// A copy between columns and anything else. `T` is the lesser of the two precisions.
struct Repack<'a, T, const N: usize>(MapPoints<'a, Unchanged<T, N>>);

impl<T: Float, const N: usize> Job for Repack<'_, T, N> {
    type Element = T;
    type Tally = ();

    fn len(&self) -> usize {
        self.0.len()
    }

    fn reference(&mut self, start: usize, tally: &mut ()) {
        self.0.reference(start, tally);
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Side {
    Columns,
    WideColumns,
    PackedXyz,
    Strided,
}

impl Side {
    #[inline(always)]
    fn of<T: Float, const N: usize>(points: &Source<'_>) -> Option<Self> {
        match (points.is_columns(), points.is_f32 == T::IS_F32) {
            (true, true) => Some(Self::Columns),
            (true, false) if T::IS_F32 => Some(Self::WideColumns),
            (false, true) if N == 3 && is_packed(points, 3) => Some(Self::PackedXyz),
            (false, true) => Some(Self::Strided),
            _ => None,
        }
    }
}

impl<T: Float, const N: usize> Vectorized for Repack<'_, T, N> {
    #[inline(always)]
    fn vector<V: Lanes<Element = T>>(&mut self, start: usize, (): &mut ()) -> usize {
        let MapPoints {
            formula,
            batch: Batch {
                source: Some(source),
                sink,
            },
        } = &mut self.0
        else {
            return start;
        };
        let (Some(read), Some(write)) =
            (Side::of::<T, N>(source), Side::of::<T, N>(&sink.shared()))
        else {
            return start;
        };
        let from = Span::reading(source, N, read == Side::PackedXyz);
        let to = Span::writing(sink, N, N);

        macro_rules! loops {
            ($($read:ident $in:ty => $write:ident $out:ty, if $exists:expr;)*) => {$(
                if const { $exists } && (read, write) == (Side::$read, Side::$write) {
                    // SAFETY: these are the layouts of the two spans, which were measured for them.
                    return unsafe { walk::<V, _, $in, $out>(*formula, from, to, start) };
                }
            )*};
        }
        loops! {
            PackedXyz Packed<3> => Columns Columns, if N == 3;
            Columns Columns => PackedXyz Packed<3>, if N == 3;
            Strided Strided => Columns Columns, if true;
            Columns Columns => Strided Strided, if true;
            PackedXyz Packed<3> => WideColumns WideColumns, if N == 3 && T::IS_F32;
            WideColumns WideColumns => PackedXyz Packed<3>, if N == 3 && T::IS_F32;
            Strided Strided => WideColumns WideColumns, if T::IS_F32;
            WideColumns WideColumns => Strided Strided, if T::IS_F32;
            Columns Columns => WideColumns WideColumns, if T::IS_F32;
            WideColumns WideColumns => Columns Columns, if T::IS_F32;
        }
        start
    }
}
