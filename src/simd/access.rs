//! Loads and stores one vector of points in each layout.

use super::across::{load_four, store_four};
use super::isa::prefetch_ahead;
use super::lanes::Lanes;
use super::span::{Shape, Span};
use crate::math::arithmetic::each;
use crate::math::float::Precision;

/// One way that points lie in memory.
///
/// The unsafe methods need a span of that layout and precision with `count` coordinates, in which
/// the `V::COUNT` points from `index` on exist. Where a layout touches four numbers of each record,
/// those points must be `loadable`.
pub(super) trait Access<V: Lanes> {
    /// How many numbers a point takes up, where whole vectors are stored. Otherwise zero.
    const PITCH: usize = 0;

    /// How many points, from 1 to `V::COUNT`, lie between `index` and an aligned vector.
    #[inline(always)]
    fn points_to_alignment(span: &Span<'_>, index: usize) -> usize {
        let numbers = span.point(index).addr().wrapping_neg() / size_of::<V::Element>() % V::COUNT;
        let points = match Self::PITCH {
            0 => 0,
            // 3 · 11 leaves 1 modulo every lane count.
            3 => numbers * 11 % V::COUNT,
            pitch => numbers / pitch,
        };
        if points == 0 { V::COUNT } else { points }
    }

    /// The coordinates after the first `count` are unspecified.
    unsafe fn load(span: &Span<'_>, index: usize, count: usize) -> [V; 4];
    unsafe fn store(span: &Span<'_>, index: usize, count: usize, point: [V; 4]);
}

/// One column a coordinate.
pub(super) struct Columns;

impl<V: Lanes> Access<V> for Columns {
    const PITCH: usize = 1;

    #[inline(always)]
    unsafe fn load(span: &Span<'_>, index: usize, count: usize) -> [V; 4] {
        let offset = index * size_of::<V::Element>();
        // SAFETY: the first `count` columns hold these points.
        unsafe { each!(i in 4 => V::load(span.starts[i.min(count - 1)].add(offset))) }
    }

    #[inline(always)]
    unsafe fn store(span: &Span<'_>, index: usize, count: usize, point: [V; 4]) {
        let offset = index * size_of::<V::Element>();
        // SAFETY: the first `count` columns hold these points.
        unsafe { each!(i in 4 => if i < count { point[i].store(span.starts[i].add(offset)) }) };
    }
}

/// Records of any stride. Only the results are written, and nothing else is touched.
struct Strided;

impl<V: Lanes> Access<V> for Strided {
    #[inline(always)]
    unsafe fn load(span: &Span<'_>, index: usize, _: usize) -> [V; 4] {
        // SAFETY: a loadable record has four numbers.
        unsafe { load_four(span.point(index), span.stride) }
    }

    #[inline(always)]
    unsafe fn store(span: &Span<'_>, index: usize, count: usize, point: [V; 4]) {
        let (first, stride) = (span.point(index), span.stride);
        // SAFETY: each record has `count` numbers.
        unsafe {
            match (count, point) {
                (2, [x, y, ..]) => V::store_pairs(x, y, first, stride),
                (3, [x, y, z, _]) => V::store_triples([x, y, z], first, stride),
                _ => store_four(point, first, stride),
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
    unsafe fn load(span: &Span<'_>, index: usize, _: usize) -> [V; 4] {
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
    unsafe fn store(span: &Span<'_>, index: usize, count: usize, [x, y, z, w]: [V; 4]) {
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

/// Packed x, y and z, left as they lie in memory: three vectors, with no lane for each point.
pub(super) struct Untouched;

impl<V: Lanes> Access<V> for Untouched {
    const PITCH: usize = 3;

    #[inline(always)]
    unsafe fn load(span: &Span<'_>, index: usize, _: usize) -> [V; 4] {
        // SAFETY: the points are three vectors.
        unsafe { each!(i in 4 => V::load(span.point(index).add(i.min(2) * size_of::<V>()))) }
    }

    #[inline(always)]
    unsafe fn store(span: &Span<'_>, index: usize, _: usize, vectors: [V; 4]) {
        // SAFETY: the points are three vectors.
        unsafe { each!(i in 3 => vectors[i].store(span.point(index).add(i * size_of::<V>()))) };
    }
}

/// `Packed<3>` for batches far larger than the caches. `finish_streaming` must follow its stores.
pub(super) struct Streamed;

impl<V: Lanes> Access<V> for Streamed {
    const PITCH: usize = 3;

    #[inline(always)]
    unsafe fn load(span: &Span<'_>, index: usize, count: usize) -> [V; 4] {
        prefetch_ahead(span.point(index), 3 * size_of::<V>());
        // SAFETY: the layout is the same.
        unsafe { Packed::<3>::load(span, index, count) }
    }

    #[inline(always)]
    unsafe fn store(span: &Span<'_>, index: usize, _: usize, [x, y, z, _]: [V; 4]) {
        let (to, size) = (span.point(index), size_of::<V>());
        // SAFETY: the points are three vectors, and only aligned ones are streamed.
        unsafe {
            if to.addr().is_multiple_of(size) {
                let packed = V::interleave_xyz([x, y, z]);
                each!(i in 3 => packed[i].stream(to.add(i * size)));
            } else {
                // The last block may overlap bytes that were streamed.
                V::finish_streaming();
                V::store_xyz([x, y, z], to);
            }
        }
    }
}

/// Whatever the span says, including `f32` behind lanes of `f64`. Loaded points must be `loadable`.
///
/// The branches go the same way for a whole batch, so they cost little, and one loop serves every
/// pair of layouts.
pub(super) struct Any;

impl Any {
    #[inline(always)]
    unsafe fn load_as<V: Lanes>(span: &Span<'_>, index: usize, count: usize) -> [V; 4] {
        // SAFETY: each arm names the span's layout.
        unsafe {
            match span.shape {
                Shape::Columns => Columns::load(span, index, count),
                Shape::Xyz if count == 3 => Packed::<3>::load(span, index, count),
                _ => Strided::load(span, index, count),
            }
        }
    }

    #[inline(always)]
    unsafe fn store_as<V: Lanes>(span: &Span<'_>, index: usize, count: usize, point: [V; 4]) {
        // SAFETY: each arm names the span's layout.
        unsafe {
            match span.shape {
                Shape::Columns => Columns::store(span, index, count, point),
                Shape::Xyz if count == 3 => Packed::<3>::store(span, index, count, point),
                _ => Strided::store(span, index, count, point),
            }
        }
    }
}

impl<V: Lanes> Access<V> for Any {
    #[inline(always)]
    unsafe fn load(span: &Span<'_>, index: usize, count: usize) -> [V; 4] {
        // SAFETY: each arm takes the span's precision, and `V::Single` has as many lanes as `V`.
        unsafe {
            if const { V::Element::IS_F32 } || !span.is_f32 {
                return Self::load_as(span, index, count);
            }
            let narrow = Self::load_as::<V::Single>(span, index, count);
            each!(i in 4 => V::from_single(narrow[i]))
        }
    }

    #[inline(always)]
    unsafe fn store(span: &Span<'_>, index: usize, count: usize, point: [V; 4]) {
        // SAFETY: as for `load`.
        unsafe {
            if const { V::Element::IS_F32 } || !span.is_f32 {
                return Self::store_as(span, index, count, point);
            }
            Self::store_as(span, index, count, each!(i in 4 => point[i].to_single()));
        }
    }
}
