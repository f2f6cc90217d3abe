//! Evenly spaced records in untyped bytes, shared or exclusive.

use core::mem;
use core::ops::Deref;

use bytemuck::Pod;

use super::LayoutError;

/// Something made of items that can be dealt out to threads.
pub(crate) trait TakeFront {
    /// Removes the first `count` items and returns them. There must be that many.
    fn take_front(&mut self, count: usize) -> Self;
}

impl<T> TakeFront for &[T] {
    fn take_front(&mut self, count: usize) -> Self {
        let front;
        (front, *self) = self.split_at(count);
        front
    }
}

impl<T> TakeFront for &mut [T] {
    fn take_front(&mut self, count: usize) -> Self {
        let front;
        (front, *self) = mem::take(self).split_at_mut(count);
        front
    }
}

impl<T: TakeFront> TakeFront for Option<T> {
    fn take_front(&mut self, count: usize) -> Self {
        self.as_mut().map(|items| items.take_front(count))
    }
}

/// `&[u8]` or `&mut [u8]`.
pub(crate) trait Bytes: Deref<Target = [u8]> + TakeFront + Default {}

impl Bytes for &[u8] {}
impl Bytes for &mut [u8] {}

/// `len` records, `stride` bytes apart. The last may be cut short after the fields in use.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Records<B> {
    pub bytes: B,
    pub stride: usize,
    pub len: usize,
}

const fn field_size<F>() -> usize {
    const { assert!(size_of::<F>() > 0, "a field needs a size") };
    size_of::<F>()
}

/// Where a field of type `F` ends within its record.
pub(super) fn field_end<F>(stride: usize, offset: usize) -> Result<usize, LayoutError> {
    let size = field_size::<F>();
    let end = offset.checked_add(size).filter(|end| *end <= stride);
    end.ok_or(LayoutError::FieldOutsideRecord {
        offset,
        size,
        stride,
    })
}

impl<B: Bytes> Records<B> {
    /// Every record that has its first `needed` bytes, where `0 < needed ≤ stride`.
    #[inline]
    pub fn reaching(bytes: B, stride: usize, needed: usize) -> Self {
        let len = bytes
            .len()
            .checked_sub(needed)
            .map_or(0, |spare| spare / stride + 1);
        Self { bytes, stride, len }
    }

    /// The same records, without the first `offset` bytes of the first.
    #[inline]
    pub fn skip(mut self, offset: usize) -> Self {
        self.bytes.take_front(offset.min(self.bytes.len()));
        self
    }

    #[inline]
    pub fn shared(&self) -> Records<&[u8]> {
        Records {
            bytes: &self.bytes,
            stride: self.stride,
            len: self.len,
        }
    }

    #[inline]
    pub fn read<F: Pod>(&self, index: usize, offset: usize) -> F {
        bytemuck::pod_read_unaligned(&self.bytes[index * self.stride + offset..][..size_of::<F>()])
    }

    #[track_caller]
    pub fn split_at(mut self, mid: usize) -> (Self, Self) {
        assert_can_split(self.len, mid);
        (self.take_front(mid), self)
    }
}

impl<'a> Records<&'a [u8]> {
    #[inline]
    pub fn of<F: Pod>(items: &'a [F]) -> Self {
        Self {
            bytes: bytemuck::cast_slice(items),
            stride: field_size::<F>(),
            len: items.len(),
        }
    }
}

impl<'a> Records<&'a mut [u8]> {
    #[inline]
    pub fn of_mut<F: Pod>(items: &'a mut [F]) -> Self {
        Self {
            len: items.len(),
            stride: field_size::<F>(),
            bytes: bytemuck::cast_slice_mut(items),
        }
    }

    #[inline]
    pub fn exclusive(&mut self) -> Records<&mut [u8]> {
        Records {
            bytes: self.bytes,
            stride: self.stride,
            len: self.len,
        }
    }

    #[inline]
    pub fn write<F: Pod>(&mut self, index: usize, offset: usize, value: F) {
        self.bytes[index * self.stride + offset..][..size_of::<F>()]
            .copy_from_slice(bytemuck::bytes_of(&value));
    }
}

impl<B: Bytes> TakeFront for Records<B> {
    #[inline]
    fn take_front(&mut self, count: usize) -> Self {
        self.len -= count;
        let size = count.saturating_mul(self.stride).min(self.bytes.len());
        Self {
            bytes: self.bytes.take_front(size),
            stride: self.stride,
            len: count,
        }
    }
}

#[track_caller]
pub(super) fn assert_can_split(len: usize, mid: usize) {
    assert!(mid <= len, "cannot split a view of {len} items at {mid}");
}

/// `len`, `is_empty` and `split_at` for a view whose `records` field is a [`Records`].
macro_rules! record_view_methods {
    () => {
        /// The number of records.
        #[must_use]
        pub fn len(&self) -> usize {
            self.records.len
        }

        /// Whether there are no records.
        #[must_use]
        pub fn is_empty(&self) -> bool {
            self.records.len == 0
        }

        /// The first `mid` records and the rest, to hand to two jobs.
        ///
        /// # Panics
        /// If `mid` is greater than the length.
        #[must_use]
        #[track_caller]
        pub fn split_at(self, mid: usize) -> (Self, Self) {
            let (front, back) = self.records.split_at(mid);
            (
                Self {
                    records: front,
                    ..self
                },
                Self {
                    records: back,
                    ..self
                },
            )
        }
    };
}
pub(super) use record_view_methods;
