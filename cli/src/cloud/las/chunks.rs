//! Finds the chunks of a LAZ file, and reads them in order when they cannot be read apart.

use std::io;

use laz::laszip::ChunkTable;

use super::codec::{Codec, Decoder, damaged, guarded};
use super::header::{Header, unsigned};
use crate::failure::{Failure, Result};
use crate::stream::Input;

/// Room for fifty billion points in chunks of the usual size.
const CHUNK_LIMIT: u64 = 1 << 20;

#[derive(Clone, Copy)]
pub struct Chunk {
    pub start: u64,
    pub bytes: u64,
    pub points: u64,
}

impl Chunk {
    pub fn failure(&self, error: io::Error) -> Failure {
        match error.raw_os_error() {
            Some(_) => Failure::Read(error),
            None => Failure::at_byte(
                self.start,
                "the compressed points that start here are damaged or cut short",
            ),
        }
    }
}

pub struct Compressed {
    pub codec: Codec,
    pub chunks: Vec<Chunk>,
    /// What follows the points and their table in the file.
    pub tail: std::ops::Range<u64>,
}

impl Compressed {
    pub fn read(input: &mut Input, header: &Header, codec: Codec) -> Result<Self> {
        let (start, limit) = (header.points_start, header.points_limit());
        if limit < start {
            return Err(Failure::at_byte(
                limit,
                "an extended record starts before the points",
            ));
        }
        if codec.is_pointwise() || header.count == 0 {
            let whole = Chunk {
                start,
                bytes: limit - start,
                points: header.count,
            };
            if header.count == 0 && whole.bytes > 64 {
                return Err(Failure::at_byte(
                    start,
                    "there are compressed points, but the header counts none",
                ));
            }
            return Ok(Self {
                codec,
                chunks: vec![whole],
                tail: limit..header.file_length,
            });
        }
        let mut tail_end = header.file_length;
        let mut table_start = number_at(input, start, 8)?;
        if table_start == u64::MAX {
            // A writer that could not seek puts the offset last.
            tail_end -= 8;
            table_start = number_at(input, tail_end, 8)?;
        }
        if table_start > header.file_length - 8 {
            return Err(Failure::cut_short(
                header.file_length,
                "the compressed points",
            ));
        }
        let bad_table = || {
            Failure::at_byte(
                table_start,
                format_args!(
                    "the chunk table is damaged, or does not hold the header's {} points",
                    header.count
                ),
            )
        };
        let room = table_start.checked_sub(start + 8).ok_or_else(bad_table)?;
        // The table is allocated by this count. A writer may end with one empty chunk.
        if number_at(input, table_start + 4, 4)?
            > CHUNK_LIMIT.min(room / header.record_length as u64 + 1)
        {
            return Err(bad_table());
        }
        input.go_to(table_start)?;
        let is_variable = codec.vlr.uses_variable_size_chunks();
        let table = guarded(|| ChunkTable::read(input, is_variable)).map_err(|_| bad_table())?;
        let (mut chunks, mut next, mut left) = (Vec::new(), start + 8, header.count);
        for entry in &table {
            let points = if is_variable {
                entry.point_count
            } else {
                left.min(codec.vlr.chunk_size().into())
            };
            if points == 0 && entry.byte_count > 64 + 4 * header.record_length as u64 {
                return Err(bad_table());
            }
            chunks.push(Chunk {
                start: next,
                bytes: entry.byte_count,
                points,
            });
            left = left.checked_sub(points).ok_or_else(bad_table)?;
            next = next.saturating_add(entry.byte_count);
        }
        if left > 0 || next > table_start.min(limit) {
            return Err(bad_table());
        }
        chunks.retain(|chunk| chunk.points > 0);
        let tail_start = input.position().min(limit);
        if header
            .evlrs
            .last()
            .is_some_and(|record| record.span.end > tail_end)
        {
            tail_end = header.file_length;
        }
        Ok(Self {
            codec,
            chunks,
            tail: tail_start..tail_end.max(tail_start),
        })
    }
}

fn number_at(input: &mut Input, position: u64, size: usize) -> Result<u64> {
    let mut bytes = Vec::new();
    input.go_to(position)?;
    input.append(&mut bytes, size as u64, "the compressed points")?;
    Ok(unsigned(&bytes, 0, size))
}

/// Decodes any number of records at a time, across chunks of any size.
pub struct Sequence<'a> {
    codec: &'a Codec,
    chunks: std::slice::Iter<'a, Chunk>,
    record_length: usize,
    /// The input between chunks. The decoder has it otherwise.
    idle: Option<&'a mut Input>,
    open: Option<(Decoder<'a, &'a mut Input>, Chunk)>,
}

impl<'a> Sequence<'a> {
    pub fn new(input: &'a mut Input, compressed: &'a Compressed, record_length: usize) -> Self {
        Self {
            codec: &compressed.codec,
            chunks: compressed.chunks.iter(),
            record_length,
            idle: Some(input),
            open: None,
        }
    }

    pub fn fill(&mut self, mut records: &mut [u8]) -> Result<()> {
        while !records.is_empty() {
            let (mut decoder, mut rest) = self.open.take().map_or_else(|| self.next_chunk(), Ok)?;
            let count = rest.points.min((records.len() / self.record_length) as u64);
            let (now, later) = records.split_at_mut(count as usize * self.record_length);
            guarded(|| decoder.decompress_many(now)).map_err(|error| rest.failure(error))?;
            rest.points -= count;
            records = later;
            if rest.points > 0 {
                self.open = Some((decoder, rest));
                continue;
            }
            let input = decoder.box_into_inner();
            let unused = (rest.start + rest.bytes).checked_sub(input.position());
            // With no table, only the next record marks the end, and some padding may come first.
            if !self.codec.is_layered()
                && unused
                    .is_none_or(|unused| unused > if self.codec.is_pointwise() { 8 } else { 0 })
            {
                return Err(rest.failure(damaged()));
            }
            self.idle = Some(input);
        }
        Ok(())
    }

    fn next_chunk(&mut self) -> Result<(Decoder<'a, &'a mut Input>, Chunk)> {
        let (Some(&chunk), Some(input)) = (self.chunks.next(), self.idle.take()) else {
            return Err(Failure::refused(
                "the chunks hold fewer points than the header counts",
            ));
        };
        input.go_to(chunk.start)?;
        let decoder = self.codec.decoder(input, chunk.bytes, chunk.points);
        Ok((decoder.map_err(|error| chunk.failure(error))?, chunk))
    }
}
