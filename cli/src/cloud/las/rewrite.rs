//! Writes a LAS or LAZ file: the moved points, and all that was around them.

use std::ops::Range;

use axiform::DAabb;

use super::codec::Codec;
use super::grid::Grid;
use super::header::{COMPRESSED_BIT, Header, Purpose, at};
use super::motion::{Extent, Motion};
use super::points::{Points, Stop};
use crate::failure::{Failure, Result};
use crate::stream::{Input, Output};

pub struct Rewrite<'a> {
    pub points: Points<'a>,
    /// The output's compression.
    pub codec: Option<Codec>,
    /// What follows the points in the input.
    pub tail: Range<u64>,
    pub drops_index: bool,
}

impl Rewrite<'_> {
    pub fn run(
        &self,
        input: &mut Input,
        output: &mut Output,
        motion: &Motion,
        grid: Grid,
    ) -> Result<Extent, Stop> {
        let header = self.points.header;
        let mut bytes = header.bytes.clone();
        output.start_over()?;
        output.write(&bytes)?;
        self.write_vlrs(input, output, &mut bytes)?;
        let extent = self
            .points
            .write(input, output, motion, self.codec.as_ref())?;
        self.write_tail(input, output, &mut bytes)?;
        if self.codec.is_some() != header.is_compressed {
            bytes[at::POINT_FORMAT] = header.point_format
                | if self.codec.is_some() {
                    COMPRESSED_BIT
                } else {
                    0
                };
        }
        put(
            &mut bytes,
            at::SCALES,
            grid.scales.map(f64::to_le_bytes).as_flattened(),
        );
        put(
            &mut bytes,
            at::OFFSETS,
            grid.offsets.map(f64::to_le_bytes).as_flattened(),
        );
        if let Some(DAabb { min, max }) = extent.extremes().map(|extremes| grid.bounds(extremes)) {
            let bounds = [max.x, min.x, max.y, min.y, max.z, min.z];
            put(
                &mut bytes,
                at::BOUNDS,
                bounds.map(f64::to_le_bytes).as_flattened(),
            );
        }
        output.patch(0, &bytes)?;
        Ok(extent)
    }

    fn write_vlrs(&self, input: &mut Input, output: &mut Output, bytes: &mut [u8]) -> Result<()> {
        let Header {
            vlrs,
            points_start,
            is_compressed,
            ..
        } = self.points.header;
        let (mut compression, mut count) = (
            self.codec.as_ref().map(Codec::record),
            u32::from(self.codec.is_some()),
        );
        let replaces_compression = *is_compressed || self.codec.is_some();
        for record in vlrs {
            match record.purpose {
                Purpose::Compression if replaces_compression => {
                    output.write(&compression.take().unwrap_or_default())?
                }
                Purpose::SpatialIndex if self.drops_index => {}
                _ => {
                    copy(input, output, record.span.clone())?;
                    count += 1;
                }
            }
        }
        output.write(&compression.unwrap_or_default())?;
        copy(
            input,
            output,
            vlrs.last()
                .map_or(bytes.len() as u64, |record| record.span.end)..*points_start,
        )?;
        let start = u32::try_from(output.position())
            .map_err(|_| Failure::refused("the records before the points outgrow 4 GiB"))?;
        put(bytes, at::POINTS_START, &start.to_le_bytes());
        put(bytes, at::VLR_COUNT, &count.to_le_bytes());
        Ok(())
    }

    fn write_tail(&self, input: &mut Input, output: &mut Output, bytes: &mut [u8]) -> Result<()> {
        let Header {
            evlrs,
            waveform_start,
            ..
        } = self.points.header;
        let dropped: Vec<_> = evlrs
            .iter()
            .filter(|record| self.drops_index && record.purpose == Purpose::SpatialIndex)
            .map(|record| &record.span)
            .collect();
        let (new_start, mut next) = (output.position(), self.tail.start);
        for span in &dropped {
            copy(input, output, next..span.start)?;
            next = span.end;
        }
        copy(input, output, next..self.tail.end)?;
        let relocated = |position: u64| {
            let removed: u64 = dropped
                .iter()
                .filter(|span| span.end <= position)
                .map(|span| span.end - span.start)
                .sum();
            new_start + (position - self.tail.start - removed)
        };
        if let Some(start) = waveform_start.filter(|start| self.tail.contains(start)) {
            put(bytes, at::WAVEFORM_START, &relocated(start).to_le_bytes());
        }
        if let Some(first) = evlrs.first() {
            let count = (evlrs.len() - dropped.len()) as u32;
            put(
                bytes,
                at::FIRST_EVLR,
                &if count > 0 {
                    relocated(first.span.start)
                } else {
                    0
                }
                .to_le_bytes(),
            );
            put(bytes, at::EVLR_COUNT, &count.to_le_bytes());
        }
        Ok(())
    }
}

fn put(header: &mut [u8], offset: usize, value: &[u8]) {
    header[offset..offset + value.len()].copy_from_slice(value);
}

fn copy(input: &mut Input, output: &mut Output, span: Range<u64>) -> Result<()> {
    input.go_to(span.start)?;
    input.copy(
        output,
        span.end - span.start,
        "the records around the points",
    )
}
