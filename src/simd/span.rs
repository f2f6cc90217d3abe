//! Raw pointers to points, measured against the slices that they came from.

use core::marker::PhantomData;

use crate::math::Float;
use crate::math::arithmetic::each;
use crate::view::{Batch, Bytes, Coordinates, Layout, Sink, Source};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Shape {
    Columns,
    /// Records of exactly x, y and z.
    Xyz,
    Records,
}

/// One side of a batch, before a field of it is chosen.
#[derive(Clone, Copy)]
pub(super) struct Side<'a> {
    starts: [*mut u8; 4],
    sizes: [usize; 4],
    /// `None` for columns.
    stride: Option<usize>,
    len: usize,
    is_f32: bool,
    borrow: PhantomData<&'a [u8]>,
}

/// Coordinate `i` of point `n` is at `starts[i] + n·stride`, for as many coordinates as were asked
/// for and every `n` below `len`. Only a span of a sink may be written.
#[derive(Clone, Copy)]
pub(super) struct Span<'a> {
    pub starts: [*mut u8; 4],
    pub stride: usize,
    pub len: usize,
    /// Leaves out a last record that is too short to load four numbers from.
    pub loadable: usize,
    pub shape: Shape,
    pub is_f32: bool,
    borrow: PhantomData<&'a [u8]>,
}

impl<'a> Side<'a> {
    #[inline(always)]
    fn new(points: &Coordinates<impl Bytes>, starts: [*mut u8; 4]) -> Self {
        let (sizes, stride) = match &points.layout {
            Layout::Records(records) => ([records.bytes.len(); 4], Some(records.stride)),
            Layout::Columns(columns) => (each!(i in 4 => columns[i].len()), None),
        };
        Self {
            starts,
            sizes,
            stride,
            len: points.len(),
            is_f32: points.is_f32,
            borrow: PhantomData,
        }
    }

    #[inline(always)]
    pub fn reading(source: &Source<'a>) -> Self {
        Self::new(
            source,
            match &source.layout {
                Layout::Records(records) => [records.bytes.as_ptr().cast_mut(); 4],
                Layout::Columns(columns) => each!(i in 4 => columns[i].as_ptr().cast_mut()),
            },
        )
    }

    #[inline(always)]
    fn writing(sink: &'a mut Sink<'_>) -> Self {
        let starts = match &mut sink.layout {
            Layout::Records(records) => [records.bytes.as_mut_ptr(); 4],
            Layout::Columns(columns) => each!(i in 4 => columns[i].as_mut_ptr()),
        };
        Self::new(sink, starts)
    }

    /// The side to read and the side to write, which are equally long.
    #[inline(always)]
    pub fn both(batch: &'a mut Batch<'_>) -> [Self; 2] {
        let to = Self::writing(&mut batch.sink);
        let from = batch.source.as_ref().map_or(to, Self::reading);
        assert!(from.len == to.len);
        [from, to]
    }

    /// The x, y and z of [`both`](Self::both) sides, each at its offset.
    #[inline(always)]
    pub fn xyz<T: Float>(sides: [Self; 2], offsets: [usize; 2]) -> [Span<'a>; 2] {
        each!(i in 2 => sides[i].span::<T>(offsets[i], 3))
    }

    /// `count` coordinates, from 2 to 4, at `offset` in each record, for arithmetic in `T`.
    ///
    /// The views have made sure of all that this asserts. Soundness rests on these checks instead,
    /// which the compiler removes for a plain slice.
    #[inline(always)]
    pub fn span<T: Float>(self, offset: usize, count: usize) -> Span<'a> {
        let Self {
            starts,
            sizes,
            len,
            is_f32,
            borrow,
            ..
        } = self;
        assert!((is_f32 || !T::IS_F32) && (2..=4).contains(&count));
        let size = if is_f32 { 4 } else { 8 };
        let Some(stride) = self.stride else {
            assert!(sizes[..count].iter().all(|bytes| bytes / size >= len));
            return Span {
                starts,
                stride: size,
                len,
                loadable: len,
                shape: Shape::Columns,
                is_f32,
                borrow,
            };
        };

        let last_size = match len {
            0 => usize::MAX,
            _ => sizes[0]
                .saturating_sub((len - 1).saturating_mul(stride))
                .saturating_sub(offset),
        };
        assert!(stride.min(last_size) >= count * size);
        let shape = if count == 3 && stride == 3 * size {
            Shape::Xyz
        } else {
            Shape::Records
        };
        let loadable = len - usize::from(shape == Shape::Records && last_size < 4 * size);
        let starts = each!(i in 4 => starts[0].wrapping_add(offset + i * size));
        Span {
            starts,
            stride,
            len,
            loadable,
            shape,
            is_f32,
            borrow,
        }
    }
}

impl Span<'_> {
    /// # Safety
    /// `len` records of exactly `count` numbers of type `T` must start at `start`.
    #[inline(always)]
    pub unsafe fn tight<T: Float>(start: *mut u8, len: usize, count: usize) -> Self {
        Self {
            starts: each!(i in 4 => start.wrapping_add(i * size_of::<T>())),
            stride: count * size_of::<T>(),
            len,
            loadable: len.saturating_sub(usize::from(count == 2)),
            shape: if count == 3 {
                Shape::Xyz
            } else {
                Shape::Records
            },
            is_f32: T::IS_F32,
            borrow: PhantomData,
        }
    }

    /// Whether these are records of exactly `count` numbers.
    #[inline(always)]
    pub fn is_packed(&self, count: usize) -> bool {
        self.stride == count * if self.is_f32 { 4 } else { 8 }
    }

    /// The address of point `index`'s first coordinate.
    #[inline(always)]
    pub fn point(&self, index: usize) -> *mut u8 {
        self.starts[0].wrapping_add(index.wrapping_mul(self.stride))
    }

    /// The first `count` coordinates of one point. The rest are unspecified.
    ///
    /// # Safety
    /// The span must have that point and those coordinates.
    #[inline(always)]
    pub unsafe fn read<T: Float>(&self, index: usize, count: usize) -> [T; 4] {
        each!(i in 4 => {
            // SAFETY: the caller vouches for the place, and `is_f32` says what is there.
            unsafe {
                let number = self.starts[i.min(count - 1)].add(index * self.stride);
                T::from_f64(match self.is_f32 || T::IS_F32 {
                    true => number.cast::<f32>().read_unaligned().into(),
                    false => number.cast::<f64>().read_unaligned(),
                })
            }
        })
    }

    /// # Safety
    /// The span must be of a sink, and have that point and `count` coordinates.
    #[inline(always)]
    pub unsafe fn write<T: Float>(&self, index: usize, count: usize, point: [T; 4]) {
        each!(i in 4 => if i < count {
            // SAFETY: the caller vouches for the place, and `is_f32` says what belongs there.
            unsafe {
                let number = self.starts[i].add(index * self.stride);
                match self.is_f32 || T::IS_F32 {
                    true => number.cast::<f32>().write_unaligned(point[i].to_f64() as f32),
                    false => number.cast::<f64>().write_unaligned(point[i].to_f64()),
                }
            }
        });
    }
}
