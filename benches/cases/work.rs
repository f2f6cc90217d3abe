//! One contender's buffers and loop.

use std::hint::black_box;

use bytemuck::{Pod, cast_slice, cast_slice_mut};

use crate::seeded::Number;

pub trait Work {
    fn repeat(&mut self, times: u64);
    /// At most `limit` numbers from the start of the output.
    #[allow(
        dead_code,
        reason = "only the comparison with the peers checks results"
    )]
    fn results(&self, limit: usize) -> Vec<f64>;
}

/// Numbers that start 16 bytes into a cache line, where `malloc` puts a large block. Left to chance,
/// alignment would favour a different contender in each run.
struct Buffer<T> {
    numbers: Vec<T>,
    range: std::ops::Range<usize>,
}

impl<T: Number> Buffer<T> {
    /// Different `lines` keep two buffers from sharing the low bits of their addresses.
    fn new(values: impl Iterator<Item = T>, len: usize, lines: usize) -> Self {
        let mut numbers = Vec::with_capacity(len + 4096);
        let padding =
            (64 * lines + 16).wrapping_sub(numbers.as_ptr() as usize) % 4096 / size_of::<T>();
        numbers.resize(padding, T::of(0.0));
        numbers.extend(values.take(len));
        Self {
            numbers,
            range: padding..padding + len,
        }
    }

    fn items<I: Pod>(&mut self) -> &mut [I] {
        cast_slice_mut(&mut self.numbers[self.range.clone()])
    }
}

struct Loop<In, Out, F> {
    input: Buffer<In>,
    output: Buffer<Out>,
    repeat: F,
}

impl<In: Number, Out: Number, F: FnMut(&mut Buffer<In>, &mut Buffer<Out>, u64)> Work
    for Loop<In, Out, F>
{
    fn repeat(&mut self, times: u64) {
        (self.repeat)(&mut self.input, &mut self.output, times);
    }

    fn results(&self, limit: usize) -> Vec<f64> {
        let numbers: &[Out] = cast_slice(&self.output.numbers[self.output.range.clone()]);
        numbers
            .iter()
            .take(limit)
            .map(|number| number.wide())
            .collect()
    }
}

/// What an operation works on: a pattern that is repeated to fill the input, and both lengths in
/// numbers. The output starts as the same pattern, for operations in place.
pub struct Data<In, Out> {
    pattern: Vec<In>,
    lengths: [usize; 2],
    output: std::marker::PhantomData<Out>,
}

impl<In: Number, Out: Number> Data<In, Out> {
    pub fn new(pattern: Vec<In>, input: usize, output: usize) -> Self {
        Self {
            pattern,
            lengths: [input, output],
            output: std::marker::PhantomData,
        }
    }

    /// `body` sees the numbers as whatever items it likes, and is inlined into the timed loop.
    pub fn with<I: Pod, O: Pod>(
        self,
        body: impl Fn(&[I], &mut [O]) + 'static,
    ) -> Option<Box<dyn Work>> {
        let values = self.pattern.iter().cycle();
        let input = Buffer::new(values.clone().copied(), self.lengths[0], 0);
        let output = Buffer::new(
            values.map(|value| Out::of(value.wide())),
            self.lengths[1],
            40,
        );
        let repeat = move |input: &mut Buffer<In>, output: &mut Buffer<Out>, times| {
            let (input, output) = (&*input.items::<I>(), output.items::<O>());
            for _ in 0..times {
                black_box(&body)(black_box(input), black_box(output));
            }
        };
        Some(Box::new(Loop {
            input,
            output,
            repeat,
        }))
    }

    /// The plain loop: each output item from its input item.
    pub fn each<I: Pod, O: Pod>(
        self,
        item: impl Fn(&I, &mut O) + Copy + 'static,
    ) -> Option<Box<dyn Work>> {
        self.with(move |input: &[I], output: &mut [O]| {
            // A local copy, so that the compiler keeps what it captures in registers.
            let item = item;
            input
                .iter()
                .zip(output)
                .for_each(|(from, to)| item(from, to));
        })
    }
}
