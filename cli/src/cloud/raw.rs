//! Little-endian `f32` records with no header: KITTI's `.bin` and nuScenes' `.pcd.bin`.

use crate::failure::{Failure, Result};
use crate::geometry::{ByteOrder, Field, Job, Mover, Report, Scalar};
use crate::records::binary::FixedRecords;
use crate::stream::{Input, Output};

pub fn transform(
    input: &mut Input,
    output: &mut Output,
    job: &Job,
    extension: &str,
) -> Result<Report> {
    if job.options.double {
        return Err(Failure::refused(
            "--double cannot widen raw floats, which have no header to say so",
        ));
    }
    let floats = job
        .options
        .floats_per_point
        .unwrap_or(if extension == "pcd.bin" { 5 } else { 4 });
    let name = |index: usize| {
        ["x", "y", "z", "intensity"]
            .get(index)
            .map_or(format!("float{}", index + 1), |&name| name.into())
    };
    let fields: Vec<_> = (0..floats)
        .map(|index| Field::new(name(index), Scalar::F32))
        .collect();
    let mover = Mover::for_points(job, &fields)?;
    let moved =
        FixedRecords::packed(&fields, ByteOrder::Little, &mover).stream(input, output, None);
    let tally = moved.map_err(|failure| match failure {
        Failure::Refused(cause) => Failure::Refused(format!(
            "{cause}, taking {floats} floats a point; --floats-per-point sets another number"
        )),
        other => other,
    })?;
    Ok(mover.report(&format!("{floats} floats a point"), tally))
}
