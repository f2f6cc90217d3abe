//! Binary PLY elements with lists, whose records differ in size.

use super::header::Element;
use super::winding::Winding;
use crate::failure::{Failure, Result};
use crate::geometry::{ByteOrder, Mover, Scalar, Tally};
use crate::records::binary::{RECORD_LIMIT, convert, move_scattered};
use crate::stream::{BLOCK_BYTES, Input, Output};

pub struct ListRecords<'a> {
    pub element: &'a Element,
    pub order: ByteOrder,
}

impl ListRecords<'_> {
    /// Copies the element. One list may be as long as the file, as a triangle strip is.
    pub fn copy(&self, input: &mut Input, output: &mut Output) -> Result<()> {
        let place = format!("the {} element", self.element.name);
        // Bytes that have been measured and not yet copied.
        let mut pending: u64 = 0;
        for _ in 0..self.element.count {
            for (field, &length_type) in self.element.fields.iter().zip(&self.element.length_types)
            {
                let Some(length_type) = length_type else {
                    pending = pending.saturating_add(field.scalar.size() as u64);
                    continue;
                };
                if pending > BLOCK_BYTES as u64 / 2 {
                    input.copy(output, std::mem::take(&mut pending), &place)?;
                }
                let length = self.peek_length(input, pending as usize, length_type)?;
                pending = (pending + length_type.size() as u64)
                    .saturating_add(length.saturating_mul(field.scalar.size() as u64));
            }
        }
        input.copy(output, pending, &place)
    }

    /// Copies the element, moving its geometry and reversing its faces.
    pub fn edit(
        &self,
        input: &mut Input,
        output: &mut Output,
        mover: &Mover,
        winding: Option<&Winding>,
    ) -> Result<Tally> {
        let width = self.element.fields.len();
        let (mut tally, mut left) = (Tally::default(), self.element.count);
        let (mut block, mut offsets, mut positions) = (Vec::new(), Vec::new(), Vec::new());
        while left > 0 {
            block.clear();
            offsets.clear();
            positions.clear();
            while left > 0 && block.len() < BLOCK_BYTES {
                let position = input.position();
                positions.push(position);
                self.read_record(input, mover, &mut block, &mut offsets)?;
                if let Some(winding) = winding {
                    self.reverse(winding, &mut block, &offsets[offsets.len() - width..])
                        .map_err(|cause| Failure::at_byte(position, cause))?;
                }
                left -= 1;
            }
            let moved = move_scattered(
                mover,
                &mut block,
                positions.len(),
                self.order,
                |record, column| offsets[record * width + mover.moved[column]],
            );
            tally.add(
                &moved.map_err(|fault| Failure::at_byte(positions[fault.record], fault.cause))?,
            );
            output.write(&block)?;
        }
        Ok(tally)
    }

    /// Appends a record to `block`, and where each field's first value is to `offsets`.
    fn read_record(
        &self,
        input: &mut Input,
        mover: &Mover,
        block: &mut Vec<u8>,
        offsets: &mut Vec<usize>,
    ) -> Result<()> {
        let start = input.position();
        for (index, field) in self.element.fields.iter().enumerate() {
            let (prefix, length) = match self.element.length_types[index] {
                Some(length_type) => (length_type.size(), self.peek_length(input, 0, length_type)?),
                None => (0, 1),
            };
            let size = length.saturating_mul(field.scalar.size() as u64);
            if size.saturating_add(input.position() - start) > RECORD_LIMIT as u64 {
                return Err(Failure::at_byte(
                    start,
                    format_args!("one {} is longer than 1 MiB", self.element.name),
                ));
            }
            let size = prefix + size as usize;
            offsets.push(block.len() + prefix);
            convert(
                self.peek_exactly(input, size)?,
                field,
                &mover.fields[index],
                self.order,
                block,
            );
            input.consume(size);
        }
        Ok(())
    }

    fn reverse(
        &self,
        winding: &Winding,
        block: &mut [u8],
        offsets: &[usize],
    ) -> Result<(), String> {
        let block = std::cell::RefCell::new(block);
        let length_of = |field: usize| {
            let length_type = self.element.length_types[field];
            length_type.map_or(0, |scalar| {
                scalar.read(
                    &block.borrow()[offsets[field] - scalar.size()..],
                    self.order,
                ) as usize
            })
        };
        winding.reverse(length_of, |field, a, b| {
            let size = self.element.fields[field].scalar.size();
            let items = &mut block.borrow_mut()[offsets[field]..];
            (0..size).for_each(|byte| items.swap(a * size + byte, b * size + byte));
        })
    }

    #[inline]
    fn peek_length(&self, input: &mut Input, offset: usize, scalar: Scalar) -> Result<u64> {
        let length = scalar.read(
            &self.peek_exactly(input, offset + scalar.size())?[offset..],
            self.order,
        );
        if length < 0.0 {
            return Err(Failure::at_byte(
                input.position() + offset as u64,
                format_args!("a list has the length {length}"),
            ));
        }
        Ok(length as u64)
    }

    #[inline]
    fn peek_exactly<'i>(&self, input: &'i mut Input, size: usize) -> Result<&'i [u8]> {
        let position = input.position();
        let bytes = input.peek(size)?;
        bytes.get(..size).ok_or_else(|| {
            Failure::cut_short(
                position + bytes.len() as u64,
                format_args!("the {} element", self.element.name),
            )
        })
    }
}
