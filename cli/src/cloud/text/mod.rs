//! XYZ, PTS, CSV and other rows of numbers.

mod cells;
mod dialect;
mod names;

use dialect::Dialect;

use crate::failure::{Failure, Result};
use crate::geometry::{Field, Job, Mover, Report, Scalar};
use crate::records::lines::without_bom;
use crate::records::rows;
use crate::stream::utf16::Utf16;
use crate::stream::{Input, LINE_LIMIT, Output};

pub fn transform(
    mut input: Input,
    output: &mut Output,
    job: &Job,
    extension: &str,
) -> Result<Report> {
    if let Some(encoding) = Utf16::detect(input.peek(4)?) {
        input = Input::pipe(encoding.decoder(input));
        output.encode_as(encoding);
    }
    input.peek_line()?;
    let start = input.peek(LINE_LIMIT + 2)?;
    let text = without_bom(start);
    let mut dialect = Dialect::detect(
        text,
        start.len() < LINE_LIMIT + 2,
        job.options.columns.as_deref(),
    )?;
    let (preamble_bytes, preamble_lines) = dialect.preamble;
    let preamble = &start[..start.len() - text.len() + preamble_bytes];
    let fields: Vec<_> = dialect
        .names
        .iter()
        .map(|name| Field::new(name, Scalar::F64))
        .collect();
    let mover = Mover::for_points(job, &fields)?;
    dialect.cells_needed = mover.moved.iter().max().map_or(0, |last| last + 1);
    output.write(preamble)?;
    let preamble_bytes = preamble.len();
    input.consume_lines(preamble_bytes, preamble_lines);

    let totals = rows::stream(&mut input, output, &dialect, &mover, None)?;
    let mark = if dialect.mark == b',' {
        ", decimal commas"
    } else {
        ""
    };
    let mut report = mover.report(
        &format!("separated by {}{mark}", dialect.separator.name()),
        totals.tally,
    );
    if !job.shape.is_identity {
        report.warnings.append(&mut dialect.warnings);
    }
    if dialect.has_unnamed_normals && job.turns_directions() {
        report.warnings.push(
            "columns 4 to 6 look like normals but were left alone; \
             --columns x,y,z,nx,ny,nz turns them"
                .into(),
        );
    }
    let (found, announced) = (
        totals.tally.points,
        dialect
            .first_count
            .map(|first| first.saturating_add(totals.announced)),
    );
    match announced {
        Some(announced) if found < announced && extension == "pts" => {
            return Err(Failure::at_line(
                input.lines_read() + 1,
                format_args!(
                    "the file is cut short at point {} of {announced}",
                    found + 1
                ),
            ));
        }
        Some(announced) if found != announced => report.warnings.push(format!(
            "the count line says {announced} points, but there are {found}"
        )),
        _ => {}
    }
    Ok(report)
}
