//! PCD, the Point Cloud Library's format, in its three encodings.

mod compressed;
mod header;
mod lzf;

use std::ops::Range;

use axiform::DQuat;
use header::{Encoding, Entry, Header, PADDING};

use crate::failure::{Failure, Result};
use crate::geometry::{ByteOrder, Job, Mover, Report};
use crate::matrix::print::{exact, rounded};
use crate::records::binary::FixedRecords;
use crate::records::lines::{Quota, edited, without_bom, words};
use crate::records::rows::{self, Row, Syntax};
use crate::stream::{Input, Output};

pub fn recognizes(start: &[u8]) -> bool {
    let has_line = |keyword: &[u8]| {
        let mut lines = without_bom(start)
            .split(|byte| b"\r\n".contains(byte))
            .take(200);
        lines.any(|line| {
            words(line)
                .next()
                .is_some_and(|word| line[word] == *keyword)
        })
    };
    without_bom(start).starts_with(b"# .PCD") || (has_line(b"FIELDS") && has_line(b"DATA"))
}

pub fn transform(input: &mut Input, output: &mut Output, job: &Job) -> Result<Report> {
    let header = Header::read(input)?;
    let mover = Mover::for_points(job, &header.fields)?;
    let viewpoint = header
        .viewpoint()
        .filter(|_| !job.options.keep_viewpoint && !job.shape.is_identity);
    let mut edits = viewpoint.map_or(Ok(Vec::new()), |entry| move_viewpoint(entry, job))?;
    let has_moved_viewpoint = !edits.is_empty();
    edits.extend(header.widening(&mover.fields)?);
    output.write(&edited(&header.bytes, edits))?;
    let tally =
        match header.encoding {
            Encoding::Ascii => {
                let quota = Quota {
                    total: header.points,
                    done: 0,
                    noun: "point",
                };
                rows::stream(input, output, &Columns::of(&header), &mover, Some(quota))?.tally
            }
            Encoding::Binary => {
                FixedRecords::new(&header.fields, header.sizes(), ByteOrder::Little, &mover)
                    .stream(input, output, Some(header.points))?
            }
            Encoding::Compressed => compressed::transform(input, output, &header, &mover)?,
        };
    let mut report = mover.report(&header.encoding_name, tally);
    report.fields.retain(|name| name != PADDING);
    report.warn_of_trailing(input.copy_rest(output)?);
    if has_moved_viewpoint {
        report
            .notes
            .push("VIEWPOINT moved with the cloud; --keep-viewpoint leaves it".into());
    }
    if viewpoint.is_some() && job.shape.parts.is_none() {
        report.warnings.push(
            "VIEWPOINT keeps its orientation, because this matrix has no rotation part".into(),
        );
    }
    Ok(report)
}

/// The edits to `tx ty tz qw qx qy qz`.
fn move_viewpoint(entry: &Entry, job: &Job) -> Result<Vec<(Range<usize>, String)>> {
    let before: Vec<f64> = entry.numbers("VIEWPOINT", 7)?;
    let origin = job.matrix.project_point([before[0], before[1], before[2]]);
    let mut orientation = DQuat::new(before[4], before[5], before[6], before[3]);
    if let Some(parts) = &job.shape.parts {
        orientation = parts.rotation * orientation;
    }
    if !origin.iter().all(|part| part.is_finite()) || !orientation.is_finite() {
        return Err(Failure::at_line(
            entry.line,
            "the moved VIEWPOINT is not finite; --keep-viewpoint leaves it",
        ));
    }
    let [x, y, z, w] = orientation.to_array();
    let after = origin.into_iter().chain([w, x, y, z]).enumerate();
    let changed = after.filter(|&(index, value)| value != before[index]);
    Ok(changed
        .map(|(index, value)| {
            (
                entry.words[index].span.clone(),
                if index < 3 {
                    exact(value)
                } else {
                    rounded(value, 15)
                },
            )
        })
        .collect())
}

/// The column at which each field starts in a row of ascii PCD, and then the number of columns.
struct Columns {
    /// Padding takes columns in some files and none in others.
    layouts: [Vec<usize>; 2],
}

impl Columns {
    fn of(header: &Header) -> Self {
        let layout = |has_padding: bool| {
            let mut starts = vec![0];
            for (index, field) in header.fields.iter().enumerate() {
                starts.push(
                    starts[index]
                        + if has_padding || field.name != PADDING {
                            header.counts[index]
                        } else {
                            0
                        },
                );
            }
            starts
        };
        Self {
            layouts: [true, false].map(layout),
        }
    }
}

impl Syntax for Columns {
    fn split(&self, line: &mut [u8], cells: &mut Vec<Range<usize>>) -> Result<Row, String> {
        cells.extend(words(line));
        let found = cells.len();
        let Some(starts) = self
            .layouts
            .iter()
            .find(|starts| starts.last() == Some(&found))
        else {
            return Err(format!(
                "the point has {found} values, but the header gives it {}",
                self.layouts[0].last().unwrap_or(&0)
            ));
        };
        for &start in starts {
            cells.push(cells.get(start).cloned().unwrap_or_default());
        }
        cells.drain(..found);
        Ok(Row::Record)
    }
}
