//! The loops that take a formula from one span to another, one point a lane.
//!
//! Each needs two equally long spans with the formula's coordinates, the second of them of a sink.

use core::ops::Range;

use crate::math::Matrix4;
use crate::math::arithmetic::{dot, each};
use crate::reference::formulas::Formula;
use crate::simd::access::{Access, Any};
use crate::simd::dispatch::{blocks, covering_blocks};
use crate::simd::lanes::Lanes;
use crate::simd::span::Span;

/// What a loop does to the vectors that it loads.
pub(super) trait Step<V>: Copy {
    const LOADS: usize;
    const STORES: usize;

    fn step(&self, loaded: [V; 4]) -> [V; 4];
}

impl<V: Lanes, F: Formula<Element = V::Element>> Step<V> for F {
    const LOADS: usize = F::READS;
    const STORES: usize = F::WRITES;

    #[inline(always)]
    fn step(&self, point: [V; 4]) -> [V; 4] {
        self.apply(point)
    }
}

/// The affine formula on points that stay packed. Each lane computes the one coordinate that belongs
/// there, from the matrix's row for it, so the results need no shuffle.
#[derive(Clone, Copy)]
pub(super) struct PackedAffine<V>([[V; 3]; 4]);

impl<V: Lanes> PackedAffine<V> {
    /// `None` where the instruction set gains nothing from it.
    #[inline(always)]
    pub fn new(matrix: &Matrix4<V::Element>) -> Option<Self> {
        V::spread_xyz([V::constant(0.0); 3])?;
        Some(Self(
            each!(i in 4 => V::interleave_xyz(each!(row in 3 => V::splat(matrix.columns[i][row])))),
        ))
    }
}

impl<V: Lanes> Step<V> for PackedAffine<V> {
    const LOADS: usize = 3;
    const STORES: usize = 3;

    #[inline(always)]
    fn step(&self, [a, b, c, _]: [V; 4]) -> [V; 4] {
        let (points, columns) = (V::spread_xyz([a, b, c]).expect("`new` checked"), &self.0);
        let [a, b, c] = each!(part in 3 => dot(each!(i in 3 => columns[i][part]), points[part]) + columns[3][part]);
        [a, b, c, c]
    }
}

/// Does the points in `range` if they fill a vector, and returns where it stopped.
///
/// The second block starts where the destination is aligned and the last ends with the range, so
/// each may overlap the one before. That is right in place too, because a block is loaded before the
/// one before it is stored.
///
/// # Safety
/// As the module says, and `Layout` must be able to load and store the points in `range`.
#[inline(always)]
pub(super) unsafe fn walk<V: Lanes, F: Step<V>, Layout: Access<V>>(
    &formula: &F,
    [from, to]: [Span<'_>; 2],
    Range { start, end }: Range<usize>,
) -> usize {
    if end < start + V::COUNT {
        return start;
    }
    let (mut index, last) = (start, end - V::COUNT);
    let worth_aligning = last - start >= 8 * V::COUNT;
    let mut next = start
        + if worth_aligning {
            Layout::points_to_alignment(&to, start)
        } else {
            V::COUNT
        };
    // SAFETY: no block starts after `last`.
    unsafe {
        let mut input = Layout::load(&from, index, F::LOADS);
        while index < last {
            next = next.min(last);
            // Loading first hides more latency, but two-operand SSE2 lacks the registers for it.
            let (result, ahead) = if size_of::<V>() > 16 {
                let ahead = Layout::load(&from, next, F::LOADS);
                (formula.step(input), ahead)
            } else {
                (formula.step(input), Layout::load(&from, next, F::LOADS))
            };
            Layout::store(&to, index, F::STORES, result);
            (index, next, input) = (next, next + V::COUNT, ahead);
        }
        Layout::store(&to, last, F::STORES, formula.step(input));
    }
    end
}

/// As [`walk`], in whole blocks only and with none loaded ahead, which takes fewer registers.
///
/// # Safety
/// As for [`walk`].
#[inline(always)]
pub(super) unsafe fn walk_plainly<V: Lanes, F: Step<V>, Layout: Access<V>>(
    &formula: &F,
    [from, to]: [Span<'_>; 2],
    range: Range<usize>,
) -> usize {
    let (blocks, end) = blocks::<V>(range.start, range.end);
    for index in blocks {
        // SAFETY: the block lies within the range.
        unsafe {
            Layout::store(
                &to,
                index,
                F::STORES,
                formula.step(Layout::load(&from, index, F::LOADS)),
            )
        };
    }
    end
}

/// Does the points from `start` on that fill vectors, in any layouts, and returns where it stopped.
///
/// # Safety
/// As the module says.
#[inline(always)]
pub(super) unsafe fn walk_any<V: Lanes, F: Formula<Element = V::Element>>(
    &formula: &F,
    [from, to]: [Span<'_>; 2],
    start: usize,
) -> usize {
    let (blocks, end) = covering_blocks::<V>(start, from.loadable, from.starts[0] != to.starts[0]);
    for index in blocks {
        // SAFETY: the block is loadable.
        unsafe {
            let point: [V; 4] = Any::load(&from, index, F::READS);
            Any::store(&to, index, F::WRITES, formula.apply(point));
        }
    }
    end
}

/// Does the points from `start` on, one at a time.
///
/// # Safety
/// As the module says.
#[inline(always)]
pub(super) unsafe fn leftovers<F: Formula>(formula: &F, [from, to]: [Span<'_>; 2], start: usize) {
    for index in start..to.len {
        // SAFETY: both spans have this point.
        unsafe {
            to.write(
                index,
                F::WRITES,
                formula.apply(from.read::<F::Element>(index, F::READS)),
            )
        };
    }
}
