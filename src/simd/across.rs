//! Moves one vector's worth of items between memory and lanes, one item a lane.

use bytemuck::Pod;

use super::isa::prefetch_ahead;
use super::lanes::Lanes;
use crate::math::Matrix4;
use crate::math::arithmetic::each;
use crate::math::float::Precision;
use crate::view::Records;

/// The first four numbers of `V::COUNT` records, one record a lane.
///
/// # Safety
/// Those numbers must be readable.
#[inline(always)]
pub(super) unsafe fn load_four<V: Lanes>(first: *const u8, stride: usize) -> [V; 4] {
    // SAFETY: quad `q` of vector `i` is record `4q + i`.
    V::transposed(unsafe { each!(i in 4 => V::load_quads(first.add(i * stride), 4 * stride)) })
}

/// The reverse of [`load_four`].
///
/// # Safety
/// Those numbers must be writable.
#[inline(always)]
pub(super) unsafe fn store_four<V: Lanes>(numbers: [V; 4], first: *mut u8, stride: usize) {
    let records = V::transposed(numbers);
    // SAFETY: quad `q` of vector `i` is record `4q + i`.
    unsafe { each!(i in 4 => records[i].store_quads(first.add(i * stride), 4 * stride)) };
}

/// With 512-bit vectors, each load or store of a loop jumps too far for the hardware to foresee.
#[inline(always)]
fn look_ahead<V: Lanes, T>(first: *const T, item_size: usize) {
    if size_of::<V>() == 64 {
        prefetch_ahead(first, V::COUNT * item_size);
    }
}

/// The most lanes that any vector has.
pub(super) const MAX_LANES: usize = 16;

/// The lanes of a vector, then zeros.
#[inline(always)]
pub(super) fn to_lanes<V: Lanes>(vector: V) -> [V::Element; MAX_LANES] {
    const { assert!(V::COUNT <= MAX_LANES) };
    let mut lanes = [V::Element::ZERO; MAX_LANES];
    // SAFETY: the array is at least as large as the vector.
    unsafe { vector.store(lanes.as_mut_ptr().cast()) };
    lanes
}

#[cfg(feature = "alloc")]
#[inline(always)]
pub(super) fn from_lanes<V: Lanes>(lanes: &[V::Element; MAX_LANES]) -> V {
    const { assert!(V::COUNT <= MAX_LANES) };
    // SAFETY: the array is at least as large as the vector.
    unsafe { V::load(lanes.as_ptr().cast()) }
}

/// The entries of the first `V::COUNT` matrices, one matrix a lane.
#[inline(always)]
pub(super) fn load_matrices<V: Lanes>(matrices: &[Matrix4<V::Element>]) -> [[V; 4]; 4] {
    let (first, size) = (
        matrices[..V::COUNT].as_ptr(),
        size_of::<Matrix4<V::Element>>(),
    );
    look_ahead::<V, _>(first, size);
    // SAFETY: quad `q` of group `i` is matrix `4q + i`, which was just found to exist.
    let groups = unsafe { each!(i in 4 => V::load_matrices(first.add(i).cast(), 4 * size)) };
    each!(column in 4 => V::transposed(each!(i in 4 => groups[i][column])))
}

/// The reverse of [`load_matrices`].
#[inline(always)]
pub(super) fn store_matrices<V: Lanes>(entries: [[V; 4]; 4], matrices: &mut [Matrix4<V::Element>]) {
    let (first, size) = (
        matrices[..V::COUNT].as_mut_ptr(),
        size_of::<Matrix4<V::Element>>(),
    );
    look_ahead::<V, _>(first, size);
    let columns = each!(column in 4 => V::transposed(entries[column]));
    // SAFETY: as for `load_matrices`.
    unsafe {
        each!(i in 4 => V::store_matrices(each!(column in 4 => columns[column][i]), first.add(i).cast(), 4 * size))
    };
}

#[inline(always)]
pub(super) fn without_last_row<V: Lanes>(entries: [[V; 4]; 4]) -> [[V; 3]; 4] {
    each!(column in 4 => each!(row in 3 => entries[column][row]))
}

/// Appends the row 0 0 0 1.
#[inline(always)]
pub(super) fn with_last_row<V: Lanes>(entries: [[V; 3]; 4]) -> [[V; 4]; 4] {
    each!(column in 4 => {
        let [x, y, z] = entries[column];
        [x, y, z, V::constant(if column == 3 { 1.0 } else { 0.0 })]
    })
}

/// The `N` numbers, from 4 to 12, of each of the first `V::COUNT` items.
#[inline(always)]
pub(super) fn load_items<V: Lanes, I: Pod, const N: usize>(items: &[I]) -> [V; N] {
    const { assert!(4 <= N && N <= 12 && size_of::<I>() == N * size_of::<V::Element>()) };
    let first = items[..V::COUNT].as_ptr().cast::<V::Element>();
    look_ahead::<V, _>(first, size_of::<I>());
    let mut numbers = [V::constant(0.0); N];
    // The last four numbers may overlap those before them.
    each!(group in 3 => if 4 * group < N {
        let start = (4 * group).min(N - 4);
        // SAFETY: the items were just found to exist, and these four numbers lie within each.
        let four = unsafe { load_four::<V>(first.add(start).cast(), size_of::<I>()) };
        each!(i in 4 => if start + i >= 4 * group { numbers[start + i] = four[i] });
    });
    numbers
}

/// Writes `N` numbers, from 4 to 12, to each of the `V::COUNT` records from `index` on.
#[inline(always)]
pub(super) fn store_items<V: Lanes, const N: usize>(
    numbers: [V; N],
    records: &mut Records<&mut [u8]>,
    index: usize,
) {
    const { assert!(4 <= N && N <= 12) };
    let size = (V::COUNT - 1)
        .saturating_mul(records.stride)
        .saturating_add(size_of::<[V::Element; N]>());
    let first = records.bytes[index * records.stride..][..size]
        .as_mut_ptr()
        .cast::<V::Element>();
    prefetch_ahead(first, V::COUNT * size_of::<[V::Element; N]>());
    each!(group in 3 => if 4 * group < N {
        let start = (4 * group).min(N - 4);
        // SAFETY: the slice above has `N` numbers for each record.
        unsafe { store_four::<V>(each!(i in 4 => numbers[start + i]), first.add(start).cast(), records.stride) };
    });
}
