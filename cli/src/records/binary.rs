//! Moves the geometry in binary records.

use crate::failure::{Failure, Result};
use crate::geometry::{ByteOrder, Fault, Field, Mover, Tally};
use crate::stream::{BLOCK_BYTES, Input, Output, pipeline};

/// The largest record, far above any real one.
pub const RECORD_LIMIT: usize = 1 << 20;

/// Moves records of any layout by way of `f64` rows. `locate` gives the byte at which a record
/// keeps the field `mover.moved[column]`. Numbers that do not change keep their bytes.
pub fn move_scattered(
    mover: &Mover,
    bytes: &mut [u8],
    count: usize,
    order: ByteOrder,
    locate: impl Fn(usize, usize) -> usize,
) -> Result<Tally, Fault> {
    const BATCH: usize = 512;
    let fields: Vec<&Field> = mover
        .moved
        .iter()
        .map(|&index| &mover.fields[index])
        .collect();
    let (mut before, mut after, mut tally) = (Vec::new(), Vec::new(), Tally::default());
    if fields.is_empty() {
        return Ok(tally);
    }
    for first in (0..count).step_by(BATCH) {
        let batch = first..count.min(first + BATCH);
        before.clear();
        for record in batch.clone() {
            before.extend(
                fields.iter().enumerate().map(|(column, field)| {
                    field.scalar.read(&bytes[locate(record, column)..], order)
                }),
            );
        }
        after.clone_from(&before);
        let moved = mover.move_rows(&mut after);
        tally.add(&moved.map_err(|fault| Fault {
            record: first + fault.record,
            ..fault
        })?);
        let rows = before
            .chunks_exact(fields.len())
            .zip(after.chunks_exact(fields.len()));
        for (record, (before, after)) in batch.zip(rows) {
            for (column, field) in fields.iter().enumerate() {
                let value = after[column];
                if value.to_bits() != before[column].to_bits() {
                    let fitted = field.scalar.fit(value).ok_or_else(|| Fault {
                        record,
                        cause: field.overflow(value),
                    })?;
                    field
                        .scalar
                        .write(fitted, &mut bytes[locate(record, column)..], order);
                }
            }
        }
    }
    Ok(tally)
}

/// Appends the number in `bytes`, stored as `from` says, as `to` says.
pub fn convert(bytes: &[u8], from: &Field, to: &Field, order: ByteOrder, converted: &mut Vec<u8>) {
    if from.scalar == to.scalar {
        return converted.extend_from_slice(bytes);
    }
    let mut number = [0; 8];
    to.scalar
        .write(from.scalar.read(bytes, order), &mut number, order);
    converted.extend_from_slice(&number[..to.scalar.size()]);
}

/// The layout of records that are all the same size.
pub struct FixedRecords<'a> {
    fields: &'a [Field],
    /// The bytes that each field takes in the input.
    sizes: Vec<usize>,
    order: ByteOrder,
    mover: &'a Mover<'a>,
    input_stride: usize,
    /// The offset of each field in the output, and then the stride.
    offsets: Vec<usize>,
}

#[derive(Default)]
struct Block {
    bytes: Vec<u8>,
    widened: Vec<u8>,
    start: u64,
    tally: Tally,
}

impl<'a> FixedRecords<'a> {
    pub fn new(
        fields: &'a [Field],
        sizes: Vec<usize>,
        order: ByteOrder,
        mover: &'a Mover<'a>,
    ) -> Self {
        let mut offsets = vec![0];
        for (index, size) in sizes.iter().enumerate() {
            offsets.push(
                offsets[index] + size + mover.fields[index].scalar.size()
                    - fields[index].scalar.size(),
            );
        }
        Self {
            fields,
            input_stride: sizes.iter().sum(),
            sizes,
            order,
            mover,
            offsets,
        }
    }

    /// For records of single numbers with nothing between them.
    pub fn packed(fields: &'a [Field], order: ByteOrder, mover: &'a Mover<'a>) -> Self {
        Self::new(
            fields,
            fields.iter().map(|field| field.scalar.size()).collect(),
            order,
            mover,
        )
    }

    /// Moves records that are already in the output's layout.
    pub fn move_block(&self, records: &mut [u8]) -> Result<Tally, Fault> {
        let stride = self.offsets[self.sizes.len()];
        if self.order == ByteOrder::NATIVE
            && let Some(moved) = self.mover.move_in_place(records, stride, &self.offsets)
        {
            return moved;
        }
        let columns: Vec<_> = self
            .mover
            .moved
            .iter()
            .map(|&index| self.offsets[index])
            .collect();
        move_scattered(
            self.mover,
            records,
            records.len() / stride,
            self.order,
            |record, column| record * stride + columns[column],
        )
    }

    /// Moves `count` records, or else all up to the end of the input.
    pub fn stream(
        &self,
        input: &mut Input,
        output: &mut Output,
        count: Option<u64>,
    ) -> Result<Tally> {
        let stride = self.input_stride;
        let per_block = (BLOCK_BYTES / stride).max(1) as u64;
        let (mut done, mut tally) = (0, Tally::default());
        let read = |block: &mut Block| {
            let wanted = count.map_or(per_block, |count| per_block.min(count - done));
            block.start = input.position();
            block.bytes.resize(wanted as usize * stride, 0);
            let filled = input.read_up_to(&mut block.bytes)?;
            done += (filled / stride) as u64;
            if filled % stride != 0 || (count.is_some() && filled < block.bytes.len()) {
                let total = count
                    .map(|count| format!(" of {count}"))
                    .unwrap_or_default();
                return Err(Failure::cut_short(
                    input.position(),
                    format_args!("record {}{total}", done + 1),
                ));
            }
            block.bytes.truncate(filled);
            Ok(filled > 0)
        };
        let work = |block: &mut Block| {
            if self.mover.has_position && self.mover.job.options.double {
                self.widen(block);
            }
            let moved = self.move_block(&mut block.bytes);
            block.tally = moved.map_err(|fault| {
                Failure::at_byte(block.start + (fault.record * stride) as u64, fault.cause)
            })?;
            Ok(())
        };
        pipeline::run(8 * BLOCK_BYTES, read, work, |block| {
            tally.add(&block.tally);
            output.write(&block.bytes)
        })?;
        Ok(tally)
    }

    fn widen(&self, block: &mut Block) {
        block.widened.clear();
        for mut record in block.bytes.chunks_exact(self.input_stride) {
            for ((from, to), &size) in self.fields.iter().zip(&self.mover.fields).zip(&self.sizes) {
                convert(&record[..size], from, to, self.order, &mut block.widened);
                record = &record[size..];
            }
        }
        std::mem::swap(&mut block.bytes, &mut block.widened);
    }
}
