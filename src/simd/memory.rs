//! Raw access to the layouts, one vector of points at a time.
//!
//! A [`Span`] is measured against the slices that it came from, so a block of points that lies
//! within `Span::len` lies within those slices.

use super::across::{MAX_LANES, from_lanes, load_four, store_four, to_lanes};
use super::isa::prefetch;
use super::lanes::Lanes;
use crate::math::arithmetic::each;
use crate::math::float::Precision;
use crate::view::{Bytes, Coordinates, Layout, Records, Sink, Source};

/// Pointers to points, valid for as long as the borrow that they came from.
#[derive(Clone, Copy)]
pub(super) struct Span {
    /// Where each column starts. Records use the first alone.
    pub starts: [*mut u8; 4],
    pub stride: usize,
    pub is_columns: bool,
    /// How many points vector code may touch. A last record that is too short is left out.
    pub len: usize,
}

/// How many of the records have `reach` bytes.
#[inline(always)]
fn records_within(records: &Records<impl Bytes>, reach: usize) -> usize {
    let fit = |count: usize| {
        let last = count.wrapping_sub(1).saturating_mul(records.stride);
        last.saturating_add(reach) <= records.bytes.len()
    };
    match records.len {
        len if fit(len) => len,
        len if len > 1 && fit(len - 1) => len - 1,
        _ => 0,
    }
}

impl Span {
    #[inline(always)]
    fn measure(
        points: &Coordinates<impl Bytes>,
        starts: [*mut u8; 4],
        count: usize,
        reach: usize,
    ) -> Self {
        let size = points.number_size();
        let (stride, len) = match &points.layout {
            Layout::Records(records) => (records.stride, records_within(records, reach * size)),
            Layout::Columns(columns) => {
                let shortest = columns[..count].iter().map(|column| column.len()).min();
                (size, shortest.unwrap_or(0) >> size.ilog2())
            }
        };
        Self {
            starts,
            stride,
            is_columns: points.is_columns(),
            len,
        }
    }

    /// For reading `count` coordinates. Records are read a quad at a time unless they are packed.
    #[inline(always)]
    pub fn reading(source: &Source<'_>, count: usize, packed: bool) -> Self {
        let starts = match &source.layout {
            Layout::Records(records) => [records.bytes.as_ptr().cast_mut(); 4],
            Layout::Columns(columns) => each!(i in 4 => columns[i].as_ptr().cast_mut()),
        };
        Self::measure(source, starts, count, if packed { count } else { 4 })
    }

    /// For writing `count` coordinates, and touching `reach` numbers of each record.
    #[inline(always)]
    pub fn writing(sink: &mut Sink<'_>, count: usize, reach: usize) -> Self {
        let starts = match &mut sink.layout {
            Layout::Records(records) => [records.bytes.as_mut_ptr(); 4],
            Layout::Columns(columns) => each!(i in 4 => columns[i].as_mut_ptr()),
        };
        Self::measure(sink, starts, count, reach)
    }

    #[inline(always)]
    fn record(&self, index: usize) -> *mut u8 {
        self.starts[0].wrapping_add(index * self.stride)
    }
}

/// One way that points lie in memory.
///
/// The unsafe methods need the `V::COUNT` points from `index` on to lie within a span of that layout.
pub(super) trait Access<V: Lanes> {
    /// How many numbers a point takes up, where whole vectors are stored. Otherwise zero.
    const PITCH: usize = 0;

    /// How many points, from 1 to `V::COUNT`, lie between `index` and an aligned vector.
    #[inline(always)]
    fn points_to_alignment(span: &Span, index: usize) -> usize {
        let numbers = span.record(index).addr().wrapping_neg() / size_of::<V::Element>() % V::COUNT;
        let points = match Self::PITCH {
            0 => 0,
            // 3 · 11 leaves 1 modulo every lane count.
            3 => numbers * 11 % V::COUNT,
            pitch => numbers / pitch,
        };
        if points == 0 { V::COUNT } else { points }
    }

    /// The coordinates after the first `count` are unspecified.
    unsafe fn load(span: &Span, index: usize, count: usize) -> [V; 4];
    unsafe fn store(span: &Span, index: usize, count: usize, point: [V; 4]);
}

/// One column a coordinate.
pub(super) struct Columns;

impl<V: Lanes> Access<V> for Columns {
    const PITCH: usize = 1;

    #[inline(always)]
    unsafe fn load(span: &Span, index: usize, count: usize) -> [V; 4] {
        let offset = index * size_of::<V::Element>();
        // SAFETY: the first `count` columns hold these points.
        unsafe { each!(i in 4 => V::load(span.starts[i.min(count - 1)].add(offset))) }
    }

    #[inline(always)]
    unsafe fn store(span: &Span, index: usize, count: usize, point: [V; 4]) {
        let offset = index * size_of::<V::Element>();
        // SAFETY: the first `count` columns hold these points.
        unsafe { each!(i in 4 => if i < count { point[i].store(span.starts[i].add(offset)) }) };
    }
}

/// Columns of `f64` behind lanes of `f32`.
pub(super) struct WideColumns;

impl<V: Lanes> Access<V> for WideColumns {
    #[inline(always)]
    unsafe fn load(span: &Span, index: usize, count: usize) -> [V; 4] {
        each!(i in 4 => {
            let column = span.starts[i.min(count - 1)].cast::<f64>();
            let mut lanes = [V::Element::ZERO; MAX_LANES];
            for (lane, value) in lanes[..V::COUNT].iter_mut().enumerate() {
                // SAFETY: the first `count` columns hold these points.
                *value = V::Element::from_f64(unsafe { column.add(index + lane).read_unaligned() });
            }
            from_lanes(&lanes)
        })
    }

    #[inline(always)]
    unsafe fn store(span: &Span, index: usize, count: usize, point: [V; 4]) {
        each!(i in 4 => if i < count {
            let column = span.starts[i].cast::<f64>();
            for (lane, value) in to_lanes(point[i])[..V::COUNT].iter().enumerate() {
                // SAFETY: the first `count` columns hold these points.
                unsafe { column.add(index + lane).write_unaligned(value.to_f64()) };
            }
        });
    }
}

/// Records of any stride. Only the results are written, and nothing else is touched.
pub(super) struct Strided;

impl<V: Lanes> Access<V> for Strided {
    #[inline(always)]
    unsafe fn load(span: &Span, index: usize, _: usize) -> [V; 4] {
        // SAFETY: the span was measured for a quad from each record.
        unsafe { load_four(span.record(index), span.stride) }
    }

    #[inline(always)]
    unsafe fn store(span: &Span, index: usize, count: usize, point: [V; 4]) {
        let (first, stride) = (span.record(index), span.stride);
        // SAFETY: the span was measured for `count` numbers in each record.
        unsafe {
            match count {
                2 => store_four::<V, 2>(point, first, stride),
                3 => store_four::<V, 3>(point, first, stride),
                _ => store_four::<V, 4>(point, first, stride),
            }
        }
    }
}

/// Records of exactly `N` numbers, where `N` is at least the count.
///
/// Unless `N` is 3 the points come in an order of the layout's own, so both sides must use it.
pub(super) struct Packed<const N: usize>;

impl<V: Lanes, const N: usize> Access<V> for Packed<N> {
    const PITCH: usize = N;

    #[inline(always)]
    unsafe fn load(span: &Span, index: usize, _: usize) -> [V; 4] {
        let from = span.starts[0].wrapping_add(index * N * size_of::<V::Element>());
        // SAFETY: the points are `N` vectors.
        unsafe {
            let vectors = each!(i in 4 => V::load(from.add(i.min(N - 1) * size_of::<V>())));
            match N {
                2 => {
                    let [x, y] = V::unzip(vectors[0], vectors[1]);
                    [x, y, y, y]
                }
                3 => {
                    let [x, y, z] = V::load_xyz(from);
                    [x, y, z, z]
                }
                _ => V::transposed(vectors),
            }
        }
    }

    #[inline(always)]
    unsafe fn store(span: &Span, index: usize, count: usize, [x, y, z, w]: [V; 4]) {
        let to = span.starts[0].wrapping_add(index * N * size_of::<V::Element>());
        let size = size_of::<V>();
        // SAFETY: the points are `N` vectors.
        unsafe {
            match (N, count) {
                (2, _) => _ = each!(i in 2 => V::zip(x, y)[i].store(to.add(i * size))),
                (3, _) => V::store_xyz([x, y, z], to),
                (_, 3) => {
                    let records = V::transposed([x, y, z, z]);
                    each!(i in 4 => records[i].store_xyz_of_quads(to.add(i * size)));
                }
                _ => {
                    let records = V::transposed([x, y, z, w]);
                    each!(i in 4 => records[i].store(to.add(i * size)));
                }
            }
        }
    }
}

/// `Packed<3>` for batches far larger than the caches. `finish_streaming` must follow its stores.
pub(super) struct Streamed;

impl<V: Lanes> Access<V> for Streamed {
    const PITCH: usize = 3;

    #[inline(always)]
    unsafe fn load(span: &Span, index: usize, count: usize) -> [V; 4] {
        const DISTANCE: usize = 2048;
        for line in 0..(3 * size_of::<V>()).div_ceil(64) {
            prefetch(span.record(index).wrapping_add(DISTANCE + 64 * line));
        }
        // SAFETY: the layout is the same.
        unsafe { Packed::<3>::load(span, index, count) }
    }

    #[inline(always)]
    unsafe fn store(span: &Span, index: usize, _: usize, [x, y, z, _]: [V; 4]) {
        let (to, size) = (span.record(index), size_of::<V>());
        // SAFETY: the points are three vectors, and only aligned ones are streamed.
        unsafe {
            if to.addr().is_multiple_of(size) {
                let packed = V::interleave_xyz([x, y, z]);
                each!(i in 3 => packed[i].stream(to.add(i * size)));
            } else {
                V::store_xyz([x, y, z], to);
            }
        }
    }
}
