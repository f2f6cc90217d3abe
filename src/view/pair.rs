//! Two fields of each record in one byte buffer.

use core::marker::PhantomData;

use bytemuck::Pod;

use super::points::in_records;
use super::records::{field_end, record_view_methods};
use super::{Bytes, LayoutError, Records, Sink, Source};
use crate::math::Point;
use crate::math::point::assert_holds;

/// Two fields of each record, of types `A` and `B`: a position and a normal, say. See
/// [`Strided`](super::Strided) for the rules of a byte buffer.
#[derive(Clone, Copy, Debug)]
pub struct StridedPair<'a, A, B> {
    pub(crate) records: Records<&'a [u8]>,
    pub(crate) offsets: [usize; 2],
    fields: PhantomData<(A, B)>,
}

/// A [`StridedPair`] that can be written. It does the work of two views that would both have to
/// borrow the buffer.
#[derive(Debug)]
pub struct StridedPairMut<'a, A, B> {
    pub(crate) records: Records<&'a mut [u8]>,
    pub(crate) offsets: [usize; 2],
    fields: PhantomData<(A, B)>,
}

fn records_with<A, B, Buffer: Bytes>(
    bytes: Buffer,
    stride: usize,
    offsets: [usize; 2],
) -> Result<Records<Buffer>, LayoutError> {
    let ends = [
        field_end::<A>(stride, offsets[0])?,
        field_end::<B>(stride, offsets[1])?,
    ];
    if offsets[0] < ends[1] && offsets[1] < ends[0] {
        let sizes = [size_of::<A>(), size_of::<B>()];
        return Err(LayoutError::FieldsOverlap { offsets, sizes });
    }
    Ok(Records::reaching(bytes, stride, ends[0].max(ends[1])))
}

macro_rules! pair_methods {
    ($view:ident, $bytes:ty) => {
        impl<'a, A: Pod, B: Pod> $view<'a, A, B> {
            /// Views the fields at `offsets` in records of `stride` bytes. The view holds every
            /// record in which both fit.
            ///
            /// # Errors
            /// If a field ends after its record, or the two overlap.
            pub fn new(
                bytes: $bytes,
                stride: usize,
                offsets: [usize; 2],
            ) -> Result<Self, LayoutError> {
                let records = records_with::<A, B, _>(bytes, stride, offsets)?;
                Ok(Self {
                    records,
                    offsets,
                    fields: PhantomData,
                })
            }

            record_view_methods!();
        }
    };
}
pair_methods!(StridedPair, &'a [u8]);
pair_methods!(StridedPairMut, &'a mut [u8]);

impl<A: Point, B> StridedPairMut<'_, A, B> {
    /// The whole records, in the precision of the first field.
    pub(crate) fn points(&mut self) -> Sink<'_> {
        in_records::<A, A::Scalar, 3, _>(self.records.exclusive())
    }
}

impl<P: Point, N: Point<Scalar = P::Scalar>> StridedPair<'_, P, N> {
    pub(crate) fn vertices(&self) -> Source<'_> {
        assert_holds::<N, P::Scalar, 3>();
        in_records::<P, P::Scalar, 3, _>(self.records)
    }
}

impl<P: Point, N: Point<Scalar = P::Scalar>> StridedPairMut<'_, P, N> {
    pub(crate) fn vertices(&mut self) -> Sink<'_> {
        assert_holds::<N, P::Scalar, 3>();
        self.points()
    }
}
