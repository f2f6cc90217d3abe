//! One field of each record in a byte buffer.

use core::marker::PhantomData;

use bytemuck::Pod;

use super::records::{field_end, record_view_methods};
use super::{LayoutError, Records};

/// One field of type `F` in each record of a byte buffer: a vertex attribute, or a sensor's
/// coordinates or times.
///
/// The bytes are native-endian and need no alignment.
///
/// ```
/// use axiform::Strided;
///
/// // Records of 22 bytes with a point at offset 4. The last one ends with its point.
/// let bytes = [0; 22 + 22 + 16];
/// let points = Strided::<[f32; 3]>::new(&bytes, 22, 4)?;
/// assert_eq!(points.len(), 3);
/// # Ok::<(), axiform::LayoutError>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Strided<'a, F> {
    pub(crate) records: Records<&'a [u8]>,
    field: PhantomData<F>,
}

/// A [`Strided`] view that can be written. The bytes outside the field keep their values.
///
/// An out-of-place operation never reads this view, so it can be mapped GPU memory.
#[derive(Debug)]
pub struct StridedMut<'a, F> {
    pub(crate) records: Records<&'a mut [u8]>,
    field: PhantomData<F>,
}

impl<'a, F: Pod> Strided<'a, F> {
    /// Views the field at `offset` in records of `stride` bytes. The view holds every record whose
    /// field fits, so the last record may be short.
    ///
    /// # Errors
    /// If the field ends after its record.
    pub fn new(bytes: &'a [u8], stride: usize, offset: usize) -> Result<Self, LayoutError> {
        let end = field_end::<F>(stride, offset)?;
        Ok(Self::over(
            Records::reaching(bytes, stride, end).skip(offset),
        ))
    }

    fn over(records: Records<&'a [u8]>) -> Self {
        Self {
            records,
            field: PhantomData,
        }
    }

    record_view_methods!();

    /// A copy of the field of record `index`, if there is such a record.
    #[must_use]
    pub fn get(&self, index: usize) -> Option<F> {
        (index < self.len()).then(|| self.records.read(index, 0))
    }

    /// A copy of each record's field.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = F> + DoubleEndedIterator + use<'a, F> {
        let records = self.records;
        (0..records.len).map(move |index| records.read(index, 0))
    }
}

impl<'a, F: Pod> StridedMut<'a, F> {
    /// As [`Strided::new`].
    ///
    /// # Errors
    /// If the field ends after its record.
    pub fn new(bytes: &'a mut [u8], stride: usize, offset: usize) -> Result<Self, LayoutError> {
        let end = field_end::<F>(stride, offset)?;
        Ok(Self::over(
            Records::reaching(bytes, stride, end).skip(offset),
        ))
    }

    fn over(records: Records<&'a mut [u8]>) -> Self {
        Self {
            records,
            field: PhantomData,
        }
    }

    record_view_methods!();

    /// The same records, for reading.
    #[must_use]
    pub fn as_strided(&self) -> Strided<'_, F> {
        Strided::over(self.records.shared())
    }
}
