//! What an instruction set must provide: how numbers move between memory and lanes.

use wide::{f32x4, f64x2, f64x4};

use crate::math::arithmetic::{Arithmetic, each};
use crate::math::float::Precision;

/// The argument of [`Lanes::shuffle`].
pub(super) const fn pick(a0: i32, a1: i32, b0: i32, b1: i32) -> i32 {
    a0 | a1 << 2 | b0 << 4 | b1 << 6
}

/// The lane that a [`pick`] chose for `position`.
pub(super) const fn picked(picks: i32, position: usize) -> usize {
    (picks >> (2 * position)) as usize & 3
}

/// A vector of `COUNT` numbers and nothing else, seen as *quads* of four neighbouring lanes.
///
/// Code is instantiated for a vector type only beneath that type's `run` function, so the CPU has
/// its instructions. The pointers below need no alignment unless that is said, and `step`s are in
/// bytes. Each `unsafe` method requires that the numbers it names can be read or written.
pub(super) trait Lanes: Arithmetic {
    /// As many lanes of `f32`.
    type Single: Lanes<Element = f32>;

    const COUNT: usize = size_of::<Self>() / size_of::<Self::Element>();
    const QUADS: usize = Self::COUNT / 4;
    /// The size of a quad in bytes.
    const QUAD: usize = 4 * size_of::<Self::Element>();
    /// Whether [`store_xyz_of_quads`](Self::store_xyz_of_quads) does without reading.
    const MASKS_STORES: bool = false;

    fn from_single(single: Self::Single) -> Self;
    fn to_single(self) -> Self::Single;

    /// Bit `i` is lane `i`.
    fn bits(mask: Self::Mask) -> u32;

    /// In each quad, two lanes of `a` and then two lanes of `b`.
    fn shuffle<const PICKS: i32>(a: Self, b: Self) -> Self;

    /// Quad `q` from `from + q·step`. A step of zero repeats one quad.
    unsafe fn load_quads(from: *const u8, step: usize) -> Self;

    /// A whole vector, except that the fourth number of each quad keeps its value in memory.
    unsafe fn store_xyz_of_quads(self, to: *mut u8);

    /// Quad `q` to `to + q·step`.
    #[inline(always)]
    unsafe fn store_quads(self, to: *mut u8, step: usize) {
        // SAFETY: the caller vouches for each quad.
        unsafe {
            match Self::Element::IS_F32 {
                true => store_parts::<_, f32x4>(self, |q| to.add(q * step)),
                false => store_parts::<_, f64x4>(self, |q| to.add(q * step)),
            }
        }
    }

    /// Lane `i` of `x` and then of `y` to `to + i·step`.
    #[inline(always)]
    unsafe fn store_pairs(x: Self, y: Self, to: *mut u8, step: usize) {
        let zipped = Self::zip(x, y);
        each!(half in 2 => {
            // SAFETY: the caller vouches for a pair at each lane's place.
            unsafe {
                let place = |pair: usize| to.add(Self::zipped_lane(half, pair) * step);
                match Self::Element::IS_F32 {
                    true => store_parts::<_, f64>(zipped[half], place),
                    false => store_parts::<_, f64x2>(zipped[half], place),
                }
            }
        });
    }

    #[inline(always)]
    unsafe fn load(from: *const u8) -> Self {
        // SAFETY: the caller vouches for the memory, and any bits are numbers.
        unsafe { from.cast::<Self>().read_unaligned() }
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut u8) {
        // SAFETY: the caller vouches for the memory.
        unsafe { to.cast::<Self>().write_unaligned(self) }
    }

    /// Stores past the caches where the CPU can. `to` must be aligned to the vector's size, and
    /// [`finish_streaming`](Self::finish_streaming) must follow before the memory is used again.
    #[inline(always)]
    unsafe fn stream(self, to: *mut u8) {
        // SAFETY: the caller vouches for the memory.
        unsafe { self.store(to) }
    }

    #[inline(always)]
    fn finish_streaming() {}

    /// One quad in every quad.
    #[inline(always)]
    unsafe fn load_repeated(from: *const u8) -> Self {
        // SAFETY: the caller vouches for the quad.
        unsafe { Self::load_quads(from, 0) }
    }

    /// A whole vector four times: result `i` has lane `i` of each quad all over that quad.
    #[inline(always)]
    unsafe fn load_spread(from: *const u8) -> [Self; 4] {
        // SAFETY: the caller vouches for the vector.
        let v = unsafe { Self::load(from) };
        [
            Self::shuffle::<{ pick(0, 0, 0, 0) }>(v, v),
            Self::shuffle::<{ pick(1, 1, 1, 1) }>(v, v),
            Self::shuffle::<{ pick(2, 2, 2, 2) }>(v, v),
            Self::shuffle::<{ pick(3, 3, 3, 3) }>(v, v),
        ]
    }

    /// Lane `i` of x, y and z to `to + i·step`.
    #[inline(always)]
    unsafe fn store_triples([x, y, z]: [Self; 3], to: *mut u8, step: usize) {
        // Writing y twice takes far fewer shuffles than writing z alone.
        // SAFETY: both pairs lie within the three numbers that the caller vouches for.
        unsafe {
            Self::store_pairs(x, y, to, step);
            Self::store_pairs(y, z, to.add(size_of::<Self::Element>()), step);
        }
    }

    /// Sixteen numbers from each `from + q·step`, as quad `q` of the four results.
    #[inline(always)]
    unsafe fn load_matrices(from: *const u8, step: usize) -> [Self; 4] {
        // SAFETY: these are the four quads of each matrix.
        unsafe { each!(i in 4 => Self::load_quads(from.add(i * Self::QUAD), step)) }
    }

    /// The reverse of [`load_matrices`](Self::load_matrices).
    #[inline(always)]
    unsafe fn store_matrices(columns: [Self; 4], to: *mut u8, step: usize) {
        // SAFETY: these are the four quads of each matrix.
        unsafe { each!(i in 4 => columns[i].store_quads(to.add(i * Self::QUAD), step)) };
    }

    /// The first three rows of one matrix whose columns fill the first vectors, as twelve numbers.
    /// The default is for a single quad.
    #[inline(always)]
    unsafe fn store_rows(columns: [Self; 4], to: *mut u8) {
        let rows = Self::transposed(columns);
        // SAFETY: the caller vouches for three quads.
        unsafe { each!(i in 3 => rows[i].store(to.add(i * Self::QUAD))) };
    }

    /// Transposes the 4×4 block in each quad.
    #[inline(always)]
    fn transposed([a, b, c, d]: [Self; 4]) -> [Self; 4] {
        let low_ab = Self::shuffle::<{ pick(0, 1, 0, 1) }>(a, b);
        let low_cd = Self::shuffle::<{ pick(0, 1, 0, 1) }>(c, d);
        let high_ab = Self::shuffle::<{ pick(2, 3, 2, 3) }>(a, b);
        let high_cd = Self::shuffle::<{ pick(2, 3, 2, 3) }>(c, d);
        let ([x, y], [z, w]) = (Self::unzip(low_ab, low_cd), Self::unzip(high_ab, high_cd));
        [x, y, z, w]
    }

    /// In each quad, the even lanes of `a` and `b`, then their odd lanes.
    #[inline(always)]
    fn unzip(a: Self, b: Self) -> [Self; 2] {
        [
            Self::shuffle::<{ pick(0, 2, 0, 2) }>(a, b),
            Self::shuffle::<{ pick(1, 3, 1, 3) }>(a, b),
        ]
    }

    /// The reverse of [`unzip`](Self::unzip).
    #[inline(always)]
    fn zip(x: Self, y: Self) -> [Self; 2] {
        let halves = [
            Self::shuffle::<{ pick(0, 1, 0, 1) }>(x, y),
            Self::shuffle::<{ pick(2, 3, 2, 3) }>(x, y),
        ];
        each!(i in 2 => Self::shuffle::<{ pick(0, 2, 1, 3) }>(halves[i], halves[i]))
    }

    /// The lane that a pair of neighbours in one result of [`zip`](Self::zip) came from.
    #[inline(always)]
    fn zipped_lane(half: usize, pair: usize) -> usize {
        pair / 2 * 4 + half * 2 + pair % 2
    }

    /// The x, y and z of `COUNT` packed points.
    #[inline(always)]
    unsafe fn load_xyz(from: *const u8) -> [Self; 3] {
        // SAFETY: each four points are three quads.
        let quads =
            unsafe { each!(i in 3 => Self::load_quads(from.add(i * Self::QUAD), 3 * Self::QUAD)) };
        deinterleave_quads(quads)
    }

    /// For each of three vectors of packed points: in every lane the x of that lane's point, then
    /// likewise y and z. `None` unless this is cheaper than to deinterleave and interleave again.
    #[inline(always)]
    fn spread_xyz(_packed: [Self; 3]) -> Option<[[Self; 3]; 3]> {
        None
    }

    /// The three vectors that hold these points packed. The default is for a single quad.
    #[inline(always)]
    fn interleave_xyz(coordinates: [Self; 3]) -> [Self; 3] {
        interleave_quads(coordinates)
    }

    /// The reverse of [`load_xyz`](Self::load_xyz).
    #[inline(always)]
    unsafe fn store_xyz(coordinates: [Self; 3], to: *mut u8) {
        let packed = Self::interleave_xyz(coordinates);
        // SAFETY: `COUNT` points are three vectors.
        unsafe { each!(i in 3 => packed[i].store(to.add(i * size_of::<Self>()))) };
    }
}

/// In each quad, from x₀y₀z₀x₁ y₁z₁x₂y₂ z₂x₃y₃z₃ to all x, all y and all z.
#[inline(always)]
pub(super) fn deinterleave_quads<V: Lanes>([a, b, c]: [V; 3]) -> [V; 3] {
    let x2_y2_x3_y3 = V::shuffle::<{ pick(2, 3, 1, 2) }>(b, c);
    let y0_z0_y1_z1 = V::shuffle::<{ pick(1, 2, 0, 1) }>(a, b);
    [
        V::shuffle::<{ pick(0, 3, 0, 2) }>(a, x2_y2_x3_y3),
        V::shuffle::<{ pick(0, 2, 1, 3) }>(y0_z0_y1_z1, x2_y2_x3_y3),
        V::shuffle::<{ pick(1, 3, 0, 3) }>(y0_z0_y1_z1, c),
    ]
}

/// The reverse of [`deinterleave_quads`].
#[inline(always)]
pub(super) fn interleave_quads<V: Lanes>([x, y, z]: [V; 3]) -> [V; 3] {
    let x0_x2_y0_y2 = V::shuffle::<{ pick(0, 2, 0, 2) }>(x, y);
    let y1_y3_z1_z3 = V::shuffle::<{ pick(1, 3, 1, 3) }>(y, z);
    let z0_z2_x1_x3 = V::shuffle::<{ pick(0, 2, 1, 3) }>(z, x);
    [
        V::shuffle::<{ pick(0, 2, 0, 2) }>(x0_x2_y0_y2, z0_z2_x1_x3),
        V::shuffle::<{ pick(0, 2, 1, 3) }>(y1_y3_z1_z3, x0_x2_y0_y2),
        V::shuffle::<{ pick(1, 3, 1, 3) }>(z0_z2_x1_x3, y1_y3_z1_z3),
    ]
}

/// Cuts a vector into equal parts, and stores part `i` at `place(i)`.
///
/// # Safety
/// Those places must be writable.
#[inline(always)]
unsafe fn store_parts<V: Lanes, Part: bytemuck::Pod>(vector: V, place: impl Fn(usize) -> *mut u8) {
    let parts = core::ptr::from_ref(&vector).cast::<Part>();
    for i in 0..size_of::<V>() / size_of::<Part>() {
        // SAFETY: the part lies within the vector, and the caller vouches for its place.
        unsafe {
            place(i)
                .cast::<Part>()
                .write_unaligned(parts.add(i).read_unaligned())
        };
    }
}

/// The items of [`Lanes`] about `Single`, for a vector of `f32` or from two conversions.
macro_rules! single {
    () => {
        single!(Self, |single| single, |vector| vector);
    };
    ($single:ty, |$narrow:ident| $widened:expr, |$wide:ident| $narrowed:expr) => {
        type Single = $single;

        #[inline(always)]
        fn from_single($narrow: $single) -> Self {
            $widened
        }

        #[inline(always)]
        fn to_single(self) -> $single {
            let $wide = self;
            $narrowed
        }
    };
}
pub(super) use single;
