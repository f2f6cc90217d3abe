//! Any batch of points with its type erased, which is how the kernels see it.

use super::{Bytes, Records, TakeFront};
use crate::math::Float;
use crate::math::arithmetic::each;

#[derive(Clone, Copy)]
pub(crate) enum Layout<B> {
    /// Each record begins with its coordinates.
    Records(Records<B>),
    /// One column a coordinate. The columns not in use are empty.
    Columns([B; 4]),
}

#[derive(Clone, Copy)]
pub(crate) struct Coordinates<B> {
    pub layout: Layout<B>,
    pub is_f32: bool,
    /// False for a destination that may be mapped GPU memory.
    pub readable: bool,
}

pub(crate) type Source<'a> = Coordinates<&'a [u8]>;
pub(crate) type Sink<'a> = Coordinates<&'a mut [u8]>;

impl<B: Bytes> Coordinates<B> {
    #[inline]
    pub fn new<T: Float>(layout: Layout<B>) -> Self {
        Self {
            layout,
            is_f32: T::IS_F32,
            readable: true,
        }
    }

    #[inline]
    fn with_layout<Other>(&self, layout: Layout<Other>) -> Coordinates<Other> {
        Coordinates {
            layout,
            is_f32: self.is_f32,
            readable: self.readable,
        }
    }

    #[inline]
    pub fn number_size(&self) -> usize {
        if self.is_f32 { 4 } else { 8 }
    }

    #[inline]
    pub fn len(&self) -> usize {
        match &self.layout {
            Layout::Records(records) => records.len,
            Layout::Columns(columns) => columns[0].len() >> self.number_size().ilog2(),
        }
    }

    #[inline]
    pub fn shared(&self) -> Source<'_> {
        self.with_layout(match &self.layout {
            Layout::Records(records) => Layout::Records(records.shared()),
            Layout::Columns(columns) => Layout::Columns(each!(i in 4 => &*columns[i])),
        })
    }

    /// The coordinates that start `offset` bytes into each record.
    #[inline]
    pub fn field(self, offset: usize) -> Self {
        match self.layout {
            Layout::Records(records) => Self {
                layout: Layout::Records(records.skip(offset)),
                ..self
            },
            Layout::Columns(_) => self,
        }
    }

    /// The first `count` coordinates of point `index` as `T`, then zeros.
    #[inline(always)]
    pub fn read<T: Float>(&self, index: usize, count: usize) -> [T; 4] {
        #[inline(always)]
        fn read<Stored: Float, T: Float>(
            layout: &Layout<impl Bytes>,
            index: usize,
            axis: usize,
        ) -> T {
            let size = size_of::<Stored>();
            let stored: Stored = match layout {
                Layout::Records(records) => records.read(index, axis * size),
                Layout::Columns(columns) => {
                    bytemuck::pod_read_unaligned(&columns[axis][index * size..][..size])
                }
            };
            T::from_f64(stored.to_f64())
        }
        each!(axis in 4 => match (axis < count, self.is_f32) {
            (false, _) => T::ZERO,
            (true, true) => read::<f32, T>(&self.layout, index, axis),
            (true, false) => read::<f64, T>(&self.layout, index, axis),
        })
    }
}

impl Sink<'_> {
    #[inline]
    pub fn exclusive(&mut self) -> Sink<'_> {
        let layout = match &mut self.layout {
            Layout::Records(records) => Layout::Records(records.exclusive()),
            Layout::Columns(columns) => {
                Layout::Columns(columns.each_mut().map(|column| &mut **column))
            }
        };
        Sink {
            layout,
            is_f32: self.is_f32,
            readable: self.readable,
        }
    }

    /// Sets the first coordinates of point `index`, rounding each once.
    #[inline(always)]
    pub fn write<T: Float>(&mut self, index: usize, values: &[T]) {
        #[inline(always)]
        fn write<Stored: Float>(
            layout: &mut Layout<&mut [u8]>,
            index: usize,
            axis: usize,
            value: f64,
        ) {
            let (size, stored) = (size_of::<Stored>(), Stored::from_f64(value));
            match layout {
                Layout::Records(records) => records.write(index, axis * size, stored),
                Layout::Columns(columns) => columns[axis][index * size..][..size]
                    .copy_from_slice(bytemuck::bytes_of(&stored)),
            }
        }
        for (axis, value) in values.iter().enumerate() {
            match self.is_f32 {
                true => write::<f32>(&mut self.layout, index, axis, value.to_f64()),
                false => write::<f64>(&mut self.layout, index, axis, value.to_f64()),
            }
        }
    }
}

impl<B: Bytes> TakeFront for Coordinates<B> {
    #[inline]
    fn take_front(&mut self, count: usize) -> Self {
        let size = count * self.number_size();
        let front = match &mut self.layout {
            Layout::Records(records) => Layout::Records(records.take_front(count)),
            Layout::Columns(columns) => Layout::Columns(each!(i in 4 => {
                columns[i].take_front(size.min(columns[i].len()))
            })),
        };
        self.with_layout(front)
    }
}

/// Where an operation reads and writes its points.
pub(crate) struct Batch<'a> {
    /// `None` in place.
    pub source: Option<Source<'a>>,
    pub sink: Sink<'a>,
}

impl Batch<'_> {
    #[inline]
    pub fn len(&self) -> usize {
        self.sink.len()
    }

    #[inline]
    pub fn input(&self) -> Source<'_> {
        self.source.unwrap_or_else(|| self.sink.shared())
    }
}

impl TakeFront for Batch<'_> {
    #[inline]
    fn take_front(&mut self, count: usize) -> Self {
        Self {
            source: self.source.take_front(count),
            sink: self.sink.take_front(count),
        }
    }
}
