//! One pass over the points of a LAS or LAZ file.

use laz::laszip::{ChunkTable, ChunkTableEntry};

use super::chunks::{Chunk, Compressed, Sequence};
use super::codec::Codec;
use super::header::Header;
use super::motion::{Extent, Motion};
use crate::failure::{Failure, Result};
use crate::stream::{BLOCK_BYTES, Input, Output, pipeline};

const USUAL_CHUNK_POINTS: u64 = 50_000;
/// The most bytes of records in a chunk that is held whole.
const CHUNK_BYTES_LIMIT: u64 = 5 << 20;

/// Why a pass ended early.
pub enum Stop {
    Failed(Failure),
    /// These points do not fit the grid.
    Overflow(Extent),
}

impl From<Failure> for Stop {
    fn from(failure: Failure) -> Self {
        Self::Failed(failure)
    }
}

#[derive(Default)]
struct Block {
    first_point: u64,
    records: Vec<u8>,
    packed: Vec<u8>,
    /// Set while `packed` holds a chunk of the input.
    chunk: Option<Chunk>,
    extent: Extent,
}

pub struct Points<'a> {
    pub header: &'a Header,
    pub compressed: Option<&'a Compressed>,
}

impl Points<'_> {
    /// The points in each of the input's chunks, if one thread can take each chunk whole.
    fn whole_chunk_points(&self) -> Option<u64> {
        let Compressed { codec, chunks, .. } = self.compressed?;
        let points = u64::from(codec.vlr.chunk_size());
        let is_small = points * self.header.record_length as u64 <= CHUNK_BYTES_LIMIT
            && chunks
                .iter()
                .all(|chunk| chunk.bytes <= 2 * CHUNK_BYTES_LIMIT);
        (!codec.is_pointwise() && is_small).then_some(points)
    }

    /// The size of the output's chunks. Where it is the input's, both ways run in parallel.
    pub fn chunk_points(&self) -> u32 {
        self.whole_chunk_points()
            .unwrap_or(USUAL_CHUNK_POINTS.min(CHUNK_BYTES_LIMIT / self.header.record_length as u64))
            as u32
    }

    /// Finds where the moved points land, however far that is.
    pub fn measure(&self, input: &mut Input, motion: &Motion) -> Result<Extent, Stop> {
        self.pass(input, motion, None, |_| Ok(()))
    }

    pub fn write(
        &self,
        input: &mut Input,
        output: &mut Output,
        motion: &Motion,
        codec: Option<&Codec>,
    ) -> Result<Extent, Stop> {
        let start = output.position();
        if codec.is_some() {
            output.write(&[0; ChunkTable::OFFSET_SIZE])?;
        }
        let mut table = ChunkTable::default();
        let extent = self.pass(input, motion, codec, |block| {
            block
                .extent
                .extremes()
                .ok_or(Stop::Overflow(block.extent))?;
            if codec.is_none() {
                return Ok(output.write(&block.records)?);
            }
            table.push(ChunkTableEntry {
                point_count: 0,
                byte_count: block.packed.len() as u64,
            });
            Ok(output.write(&block.packed)?)
        })?;
        if let Some(codec) = codec {
            let mut bytes = Vec::new();
            table
                .write_to(&mut bytes, &codec.vlr)
                .map_err(Failure::Write)?;
            output.patch(start, &output.position().to_le_bytes())?;
            output.write(&bytes)?;
        }
        Ok(extent)
    }

    fn pass(
        &self,
        input: &mut Input,
        motion: &Motion,
        codec: Option<&Codec>,
        mut write: impl FnMut(&Block) -> Result<(), Stop> + Send,
    ) -> Result<Extent, Stop> {
        let Header {
            record_length,
            count,
            ..
        } = *self.header;
        let is_chunked = self.compressed.is_some() || codec.is_some();
        let block_points = if is_chunked {
            self.chunk_points().into()
        } else {
            (BLOCK_BYTES / record_length) as u64
        };
        input.go_to(self.header.points_start)?;
        let mut source = match self.compressed {
            None => Source::Plain(input),
            Some(compressed) if self.whole_chunk_points().is_some() => {
                Source::Chunks(input, compressed.chunks.iter())
            }
            Some(compressed) => Source::Sequence(Sequence::new(input, compressed, record_length)),
        };
        let (mut done, mut extent) = (0, Extent::default());
        let read = |block: &mut Block| {
            let points = block_points.min(count - done);
            if points > 0 {
                block.first_point = done;
                block.records.resize(points as usize * record_length, 0);
                source.read(block)?;
                done += points;
            }
            Ok(points > 0)
        };
        let work = |block: &mut Block| {
            if let (Some(chunk), Some(compressed)) = (block.chunk.take(), self.compressed) {
                compressed
                    .codec
                    .decompress(&block.packed, &mut block.records)
                    .map_err(|error| chunk.failure(error))?;
            }
            let moved = motion.apply(&mut block.records);
            block.extent = moved.map_err(|fault| {
                Failure::Refused(format!(
                    "point {}: {}",
                    block.first_point + fault.record as u64 + 1,
                    fault.cause
                ))
            })?;
            if let Some(codec) = codec.filter(|_| block.extent.extremes().is_some()) {
                codec
                    .compress(&block.records, &mut block.packed)
                    .map_err(Failure::Write)?;
            }
            Ok(())
        };
        // Records, packed bytes, and the coder's layers and models.
        let block_memory = 3 * block_points as usize * record_length + (16 << 10) * record_length;
        pipeline::run(block_memory, read, work, |block| {
            extent.add(&block.extent);
            write(block)
        })?;
        Ok(extent)
    }
}

enum Source<'a> {
    Plain(&'a mut Input),
    /// Chunks that are decoded later, each by its own thread.
    Chunks(&'a mut Input, std::slice::Iter<'a, Chunk>),
    Sequence(Sequence<'a>),
}

impl Source<'_> {
    fn read(&mut self, block: &mut Block) -> Result<()> {
        match self {
            Self::Plain(input) => read_exactly(input, &mut block.records),
            Self::Chunks(input, chunks) => {
                let chunk = *chunks.next().ok_or_else(|| {
                    Failure::refused("the chunks hold fewer points than the header counts")
                })?;
                block.chunk = Some(chunk);
                block.packed.resize(chunk.bytes as usize, 0);
                input.go_to(chunk.start)?;
                read_exactly(input, &mut block.packed)
            }
            Self::Sequence(sequence) => sequence.fill(&mut block.records),
        }
    }
}

fn read_exactly(input: &mut Input, bytes: &mut [u8]) -> Result<()> {
    if input.read_up_to(bytes)? < bytes.len() {
        return Err(Failure::cut_short(input.position(), "the points"));
    }
    Ok(())
}
