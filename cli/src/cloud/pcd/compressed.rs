//! `binary_compressed` PCD: one LZF block that holds the cloud field by field.

use super::header::{Header, PADDING};
use super::lzf;
use crate::failure::{Failure, Result};
use crate::geometry::{ByteOrder, Mover, Tally};
use crate::records::binary::{convert, move_scattered};
use crate::stream::{Input, Output};

pub fn transform(
    input: &mut Input,
    output: &mut Output,
    header: &Header,
    mover: &Mover,
) -> Result<Tally> {
    if header.points == 0 {
        return Ok(Tally::default());
    }
    let start = input.position();
    let mut sizes = header.sizes();
    for (size, field) in sizes.iter_mut().zip(&header.fields) {
        *size *= usize::from(field.name != PADDING);
    }
    let mut stored = Vec::new();
    input.append(&mut stored, 8, "the sizes of the compressed data")?;
    let [packed_length, length] =
        bytemuck::pod_read_unaligned::<[u32; 2]>(&stored).map(u32::from_le);
    let expected = header
        .points
        .saturating_mul(sizes.iter().sum::<usize>() as u64);
    if u64::from(length) != expected {
        return Err(Failure::at_byte(
            start + 4,
            format_args!(
                "the data unpacks to {length} bytes, but the header's points take {expected}"
            ),
        ));
    }
    input.append(&mut stored, packed_length.into(), "the compressed data")?;
    let damaged = |offset: usize| {
        Failure::at_byte(start + 8 + offset as u64, "the compressed data is damaged")
    };
    let mut data = lzf::decompress(&stored[8..], length as usize).map_err(damaged)?;

    let points = header.points as usize;
    if mover.job.options.double {
        data = widened(&data, points, &mut sizes, header, mover);
    }
    let column = |&field: &usize| (points * sizes[..field].iter().sum::<usize>(), sizes[field]);
    let columns: Vec<_> = mover.moved.iter().map(column).collect();
    let moved = move_scattered(
        mover,
        &mut data,
        points,
        ByteOrder::Little,
        |point, column| columns[column].0 + point * columns[column].1,
    );
    let tally = moved.map_err(|fault| {
        Failure::Refused(format!("point {}: {}", fault.record + 1, fault.cause))
    })?;

    if mover.job.shape.is_identity && !mover.job.options.double {
        output.write(&stored)?;
        return Ok(tally);
    }
    drop(stored);
    let packed = lzf::compress(&data);
    for length in [packed.len(), data.len()] {
        let length = u32::try_from(length)
            .map_err(|_| Failure::refused("binary_compressed PCD cannot hold over 4 GiB"))?;
        output.write(&length.to_le_bytes())?;
    }
    output.write(&packed)?;
    Ok(tally)
}

/// The data with the mover's types. Updates `sizes` to match.
fn widened(
    mut data: &[u8],
    points: usize,
    sizes: &mut [usize],
    header: &Header,
    mover: &Mover,
) -> Vec<u8> {
    let mut result = Vec::new();
    for ((from, to), size) in header.fields.iter().zip(&mover.fields).zip(sizes) {
        let (column, rest) = data.split_at(points * *size);
        for value in column.chunks_exact(from.scalar.size()) {
            convert(value, from, to, ByteOrder::Little, &mut result);
        }
        *size = *size / from.scalar.size() * to.scalar.size();
        data = rest;
    }
    result
}
