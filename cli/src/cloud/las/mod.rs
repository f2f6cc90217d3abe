//! LAS 1.0 to 1.5 and LAZ.

mod chunks;
mod codec;
mod fields;
mod grid;
mod header;
mod motion;
mod points;
mod rewrite;

use chunks::Compressed;
use codec::Codec;
pub use codec::is_decoding;
use grid::Grid;
use header::{Header, Purpose};
use motion::{Extent, Motion};
use points::{Points, Stop};
use rewrite::Rewrite;

use crate::failure::{Failure, Result};
use crate::geometry::{Job, Mover, Report, Tally, grid_loss};
use crate::stream::{Input, Output};

pub fn recognizes(start: &[u8]) -> bool {
    start.starts_with(b"LASF")
}

pub fn transform(
    input: &mut Input,
    output: &mut Output,
    job: &Job,
    output_extension: &str,
) -> Result<Report> {
    let header = Header::read(input)?;
    let compressed = header
        .is_compressed
        .then(|| read_compression(input, &header))
        .transpose()?;
    let tail = compressed.as_ref().map_or_else(
        || plain_tail(&header),
        |compressed| Ok(compressed.tail.clone()),
    )?;
    let points = Points {
        header: &header,
        compressed: compressed.as_ref(),
    };
    let compresses =
        output_extension == "laz" || (header.is_compressed && output_extension != "las");
    let codec = compresses.then(|| {
        Codec::for_output(
            &header,
            compressed.as_ref().map(|compressed| &compressed.codec),
            points.chunk_points(),
        )
    });
    let codec = codec.transpose().map_err(Failure::Refused)?;
    let unexplained = header.points_limit().saturating_sub(tail.start);
    let drops_index = header.has(Purpose::SpatialIndex);
    let rewrite = Rewrite {
        points,
        codec,
        tail,
        drops_index,
    };

    let descriptors = header
        .payload(input, Purpose::ExtraBytes)?
        .unwrap_or_default();
    let (extra_fields, extra_offsets) = fields::extra_fields(&header, &descriptors);
    let extra = Mover::for_normals(job, &extra_fields)?;
    let motion_onto = |grid| Motion::new(&header, grid, &extra, &extra_offsets);
    let wanted = Grid {
        scales: job.options.las_scale.unwrap_or(header.scales),
        offsets: header.offsets,
    };
    let (grid, extent) = output.with_seeking(|output| {
        write_on_a_grid_that_fits(input, output, &rewrite, wanted, motion_onto)
    })?;

    let mut report = report(&header, job, grid, &extent);
    report
        .fields
        .extend(extra_fields.into_iter().map(|field| field.name));
    report.warn_of_trailing((unexplained >= header.record_length as u64).then_some(unexplained));
    Ok(report)
}

fn read_compression(input: &mut Input, header: &Header) -> Result<Compressed> {
    let payload = header.payload(input, Purpose::Compression)?;
    let payload = payload.ok_or_else(|| {
        Failure::refused("the points are marked as compressed, but there is no compression record")
    })?;
    Compressed::read(
        input,
        header,
        Codec::from_payload(payload, header).map_err(Failure::Refused)?,
    )
}

fn plain_tail(header: &Header) -> Result<std::ops::Range<u64>> {
    let Header {
        count,
        points_start,
        file_length,
        ..
    } = *header;
    let end = points_start.saturating_add(count.saturating_mul(header.record_length as u64));
    if end > file_length {
        let whole = (file_length - points_start) / header.record_length as u64;
        return Err(Failure::cut_short(
            file_length,
            format_args!("point {} of {count}", whole + 1),
        ));
    }
    match header.evlrs.first() {
        Some(record) if record.span.start < end => Err(Failure::at_byte(
            record.span.start,
            "an extended record starts before the points end",
        )),
        _ => Ok(end..file_length),
    }
}

/// The header's bounds may be wrong, so the points decide. The first try keeps the offsets, the
/// second centres on the points that overflowed, and only the third reads the file an extra time.
fn write_on_a_grid_that_fits<'a>(
    input: &mut Input,
    output: &mut Output,
    rewrite: &Rewrite,
    wanted: Grid,
    motion_onto: impl Fn(Grid) -> Result<Motion<'a>>,
) -> Result<(Grid, Extent)> {
    let holding = |extent: Extent| wanted.holding(&wanted.to_world().transform_box(&extent.bounds));
    let mut attempt = |input: &mut Input, grid| {
        rewrite
            .run(input, output, &motion_onto(grid)?, grid)
            .map(|extent| (grid, extent))
    };
    let mut outcome = attempt(input, wanted);
    if let Err(Stop::Overflow(extent)) = outcome
        && let Ok(grid) = holding(extent)
    {
        outcome = attempt(input, grid);
    }
    if let Err(Stop::Overflow(_)) = outcome {
        outcome = rewrite
            .points
            .measure(input, &motion_onto(wanted)?)
            .and_then(|extent| attempt(input, holding(extent)?));
    }
    outcome.map_err(|stop| match stop {
        Stop::Failed(failure) => failure,
        Stop::Overflow(_) => Failure::refused(
            "no offset holds the moved points at this scale; --las-scale sets a coarser one",
        ),
    })
}

fn report(header: &Header, job: &Job, grid: Grid, extent: &Extent) -> Report {
    let compression = if header.is_compressed {
        ", compressed"
    } else {
        ""
    };
    let bounds_after = extent.extremes().map(|extremes| grid.bounds(extremes));
    // The input's own bounds are known only when it stays where it is.
    let bounds = bounds_after.filter(|_| job.shape.is_identity);
    let mut report = Report {
        encoding: format!(
            "1.{}, point format {}{compression}",
            header.minor_version, header.point_format
        ),
        fields: fields::standard_names(header.point_format),
        tally: Tally {
            points: header.count,
            at_origin: extent.at_origin,
            bounds,
            bounds_after,
            missing: 0,
        },
        ..Report::default()
    };
    // A scale that was asked for is no surprise.
    if job.options.las_scale.is_none() && header.count > 0 {
        report.precision_loss = grid_loss(job, header.scales, grid.scales, 0.0);
    }
    if header.lacks_waveforms {
        report
            .warnings
            .push("the header promises waveform data, but the file ends before it".into());
    }
    if grid.offsets != header.offsets {
        let offsets = grid.offsets.map(crate::matrix::print::exact).join(", ");
        report.notes.push(format!(
            "the offsets are now {offsets}, so that the coordinates fit"
        ));
    }
    if header.has(Purpose::CoordinateSystem) && !job.shape.is_identity {
        report
            .notes
            .push("the coordinate system records were kept, and may no longer hold".into());
    }
    if header.has(Purpose::SpatialIndex) {
        report.notes.push(
            "the spatial index cannot survive and was dropped: \
             the output is plain LAS or LAZ, not COPC"
                .into(),
        );
    }
    report
}
