//! PLY: points, meshes and Gaussian splats, in ascii and both byte orders.

mod ascii;
mod header;
mod lists;
mod winding;

use ascii::ElementRows;
use header::{Element, Header};
use lists::ListRecords;
use winding::Winding;

use crate::failure::{Failure, Result, counted};
use crate::geometry::{ByteOrder, Job, Mover, Report, Tally, find_position};
use crate::records::binary::FixedRecords;
use crate::records::lines::{Quota, edited, without_bom};
use crate::records::rows;
use crate::stream::{Input, Output, split_line};

pub fn recognizes(start: &[u8]) -> bool {
    let start = without_bom(start).trim_ascii_start();
    split_line(start, true).is_some_and(|line| {
        start[..line.content]
            .trim_ascii()
            .eq_ignore_ascii_case(b"ply")
    })
}

/// What is to be done to one element.
struct Plan<'a> {
    element: &'a Element,
    mover: Mover<'a>,
    winding: Option<Winding>,
}

pub fn transform(input: &mut Input, output: &mut Output, job: &Job) -> Result<Report> {
    let header = Header::read(input)?;
    let vertices = header
        .elements
        .iter()
        .position(|element| element.is_named("vertex"));
    let vertices = vertices.ok_or_else(|| Failure::refused("the header has no vertex element"))?;
    let reverses = job.shape.is_mirror && !job.options.keep_winding;
    let mut plans = Vec::new();
    for (index, element) in header.elements.iter().enumerate() {
        let mover = if index == vertices {
            Mover::for_points(job, &element.fields)
        } else {
            Mover::for_normals(job, &element.fields)
        }?;
        let winding = Winding::of(element).filter(|_| reverses && element.is_named("face"));
        plans.push(Plan {
            element,
            mover,
            winding,
        });
    }
    output.write(&edited(&header.bytes, plans[vertices].widened_types()))?;
    let mut tally = Tally::default();
    for plan in plans.iter().filter(|plan| !plan.element.fields.is_empty()) {
        tally.add(&plan.run(input, output, header.order)?);
    }
    let mut report = plans[vertices].mover.report(&header.encoding, tally);
    report.warn_of_trailing(input.copy_rest(output)?);
    for plan in plans
        .iter()
        .filter(|plan| !plan.mover.has_position && plan.element.count > 0)
    {
        plan.remark(reverses, &mut report);
    }
    Ok(report)
}

impl Plan<'_> {
    fn widened_types(&self) -> Vec<(std::ops::Range<usize>, String)> {
        let Element {
            fields, type_spans, ..
        } = self.element;
        let widened = (0..fields.len())
            .filter(|&index| fields[index].scalar != self.mover.fields[index].scalar);
        widened
            .map(|index| (type_spans[index].clone(), "double".into()))
            .collect()
    }

    fn run(
        &self,
        input: &mut Input,
        output: &mut Output,
        order: Option<ByteOrder>,
    ) -> Result<Tally> {
        let (element, mover, winding) = (self.element, &self.mover, self.winding.as_ref());
        let Some(order) = order else {
            let quota = Quota {
                total: element.count,
                done: 0,
                noun: &element.name,
            };
            return Ok(rows::stream(
                input,
                output,
                &ElementRows { element, winding },
                mover,
                Some(quota),
            )?
            .tally);
        };
        let lists = ListRecords { element, order };
        if !element.has_lists() {
            FixedRecords::packed(&element.fields, order, mover).stream(
                input,
                output,
                Some(element.count),
            )
        } else if mover.moved.is_empty() && winding.is_none() {
            lists.copy(input, output).map(|()| Tally::default())
        } else {
            lists.edit(input, output, mover, winding)
        }
    }

    /// Says what became of an element other than the vertices.
    fn remark(&self, reverses: bool, report: &mut Report) {
        let Element {
            name,
            count,
            fields,
            ..
        } = self.element;
        let is_surface = self.element.is_named("face") || self.element.is_named("tristrips");
        report.is_mesh |= is_surface;
        if let Some(winding) = &self.winding {
            report.notes.push(format!(
                "the matrix mirrors, so the winding of {} was reversed; --keep-winding leaves it",
                counted(*count, "face")
            ));
            let other_lists = fields
                .iter()
                .enumerate()
                .filter(|(index, field)| field.is_list && !winding.reverses(*index));
            report.warnings.extend(
                other_lists
                    .map(|(_, field)| format!("each face's list {} keeps its order", field.name)),
            );
        } else if reverses && is_surface {
            report.warnings.push(format!(
                "the matrix mirrors, but the winding of the {name} element cannot be reversed: \
                 the surface is inside out"
            ));
        }
        let has_position = find_position(fields).is_ok() || self.element.is_named("camera");
        if has_position && !self.mover.job.shape.is_identity {
            report
                .warnings
                .push(format!("the {name} element was left where it is"));
        }
    }
}
