//! `axiform info`: reads a file through and says what is in it.

use axiform::{DMat4, Kernel};
use serde_json::json;

use crate::arguments::Info;
use crate::cloud::{Extensions, Format, extension};
use crate::failure::{Failure, Result};
use crate::files;
use crate::geometry::{Job, Report};
use crate::matrix::print::rounded;
use crate::stream::Output;
use crate::terminal::{escaped, json_line, print, say};

pub fn run(arguments: &Info) -> Result<()> {
    let name = files::shown(&arguments.file, "standard input");
    let (format, report) =
        survey(arguments).map_err(|failure| Failure::Refused(format!("{name}: {failure}")))?;
    report
        .warnings
        .iter()
        .for_each(|warning| say(format_args!("warning: {name}: {warning}")));
    let Report {
        encoding,
        fields,
        tally,
        ..
    } = report;
    let bounds = tally
        .bounds
        .map(|bounds| [bounds.min.to_array(), bounds.max.to_array()]);
    if arguments.json {
        return print(json_line(&json!({
            "format": format.name(),
            "points": tally.points,
            "missing": tally.missing,
            "fields": fields,
            "bounds": bounds.map(|[min, max]| json!({ "min": min, "max": max })),
        })));
    }
    let missing = if tally.missing > 0 {
        format!(" ({} missing)", tally.missing)
    } else {
        String::new()
    };
    let mut text = format!(
        "format  {} ({encoding})\npoints  {}{missing}\nfields  {}\n",
        format.name(),
        tally.points,
        escaped(&fields.join(", "))
    );
    for (axis, name) in ["x", "y", "z"].into_iter().enumerate() {
        text.extend(bounds.map(|[min, max]| {
            format!(
                "{name}       {} to {}\n",
                short(min[axis]),
                short(max[axis])
            )
        }));
    }
    print(text)
}

fn survey(arguments: &Info) -> Result<(Format, Report)> {
    // Asking for LAS spares compressing what is thrown away.
    let extensions = Extensions {
        input: extension(&arguments.file),
        output: "las".into(),
    };
    let mut input = files::open(&arguments.file, true)?;
    let format = arguments
        .layout
        .format
        .map_or_else(|| Format::detect(&mut input, &extensions.input), Ok)?;
    let job = Job::new(Kernel::best(), DMat4::IDENTITY, arguments.layout.options());
    let report = format.transform(input, &mut Output::nowhere(), &job, &extensions)?;
    Ok((format, report))
}

/// A coordinate without the digits that only come from widening or scaling it.
fn short(value: f64) -> String {
    let narrow = value as f32;
    let shortest = rounded(value, 13);
    if f64::from(narrow) == value && shortest.len() > 12 {
        narrow.to_string()
    } else {
        shortest
    }
}
