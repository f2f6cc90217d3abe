//! `axiform apply`: moves one file, or many into a folder.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Instant;

use clap::ArgMatches;

use crate::arguments::Apply;
use crate::cloud::{Extensions, Format, extension};
use crate::failure::{Failure, Result, counted};
use crate::files::{self, Destination};
use crate::geometry::{Job, Options, Report};
use crate::terminal::say;

pub fn run(arguments: &Apply, matches: &ArgMatches) -> Result<ExitCode> {
    let pairs = pair_up(arguments)?;
    let kernel = arguments.backend.unwrap_or_else(axiform::Kernel::best);
    let job = Job::new(
        kernel,
        arguments.steps.compose(matches)?,
        arguments.options(),
    );
    if let Some(folder) = &arguments.out_dir {
        std::fs::create_dir_all(folder).map_err(|error| {
            Failure::Refused(format!(
                "{}: cannot make the folder: {error}",
                folder.display()
            ))
        })?;
    }
    let (mut failures, mut status) = (0, 0);
    for (input, output) in &pairs {
        let (input_name, output_name) = (
            files::shown(input, "standard input"),
            files::shown(output, "standard output"),
        );
        let started = Instant::now();
        match move_file(input, output, &job, arguments) {
            Ok(report) => {
                report
                    .warnings
                    .iter()
                    .for_each(|warning| say(format_args!("warning: {input_name}: {warning}")));
                if !arguments.quiet {
                    report
                        .notes
                        .iter()
                        .for_each(|note| say(format_args!("note: {input_name}: {note}")));
                    let (points, seconds) = (
                        counted(report.tally.points, "point"),
                        started.elapsed().as_secs_f64(),
                    );
                    say(format_args!(
                        "{input_name} -> {output_name}: {points} in {seconds:.3} s on {}",
                        kernel.backend()
                    ));
                }
            }
            Err(failure) => {
                let name = if matches!(failure, Failure::Write(_)) {
                    output_name
                } else {
                    input_name
                };
                say(format_args!("error: {name}: {failure}"));
                failures += 1;
                status = failure.exit_status();
            }
        }
    }
    if failures > 0 && pairs.len() > 1 {
        return Err(Failure::Refused(format!(
            "{failures} of {} files failed",
            pairs.len()
        )));
    }
    Ok(ExitCode::from(status))
}

/// Each input with its output.
fn pair_up(arguments: &Apply) -> Result<Vec<(&Path, PathBuf)>> {
    let wrong_call = |cause: String| Err(Failure::WrongCall(cause));
    let Some(folder) = &arguments.out_dir else {
        return match &arguments.files[..] {
            [_, output] if output.is_dir() => wrong_call(format!(
                "{} is a folder; --out-dir writes into one",
                output.display()
            )),
            [input, output] => Ok(vec![(input, output.clone())]),
            files => wrong_call(format!(
                "expected an input and an output, found {}; --out-dir takes many inputs",
                counted(files.len() as u64, "file")
            )),
        };
    };
    let (mut pairs, mut taken) = (Vec::new(), HashMap::new());
    for input in &arguments.files {
        let Some(name) = input
            .file_name()
            .filter(|_| !files::is_standard_stream(input))
        else {
            return wrong_call(format!(
                "--out-dir needs inputs with file names, and {} has none",
                input.display()
            ));
        };
        if let Some(first) = taken.insert(name, input) {
            return wrong_call(format!(
                "{} and {} would both be written to {}",
                first.display(),
                input.display(),
                folder.join(name).display()
            ));
        }
        pairs.push((input.as_path(), folder.join(name)));
    }
    Ok(pairs)
}

fn move_file(
    input_path: &Path,
    output_path: &Path,
    job: &Job,
    arguments: &Apply,
) -> Result<Report> {
    let extensions = Extensions {
        input: extension(input_path),
        output: extension(output_path),
    };
    let mut input = files::open(input_path, !arguments.quiet)?;
    let format = arguments
        .layout
        .format
        .map_or_else(|| Format::detect(&mut input, &extensions.input), Ok)?;
    let extension_warning = check_extension(format, &extensions)?;
    let (destination, mut output) = Destination::open(output_path).map_err(Failure::Write)?;
    let mut report = format.transform(input, &mut output, job, &extensions)?;
    drop(output);
    if let Some(loss) = report.precision_loss.take() {
        let remedy = match format {
            Format::Las => "--las-scale sets a finer step",
            Format::Bin => "raw floats cannot be widened",
            _ => "--double keeps the precision",
        };
        if !arguments.force && files::is_same_file(input_path, output_path) {
            return Err(Failure::Refused(format!(
                "not replaced, because {loss}; {remedy}, and --force accepts the loss"
            )));
        }
        report.warnings.push(format!("{loss}; {remedy}"));
    }
    destination.commit().map_err(Failure::Write)?;
    let origin_moves = job.matrix.project_point([0.0; 3]) != [0.0; 3];
    if report.tally.at_origin > 0
        && origin_moves
        && !job.options.keep_zero_points
        && !report.is_mesh
    {
        let points = counted(report.tally.at_origin, "point");
        report.warnings.push(format!(
            "{points} at 0 0 0 moved with the rest; --keep-zero-points leaves such missing returns"
        ));
    }
    report.warnings.extend(extension_warning);
    report.warnings.extend(
        idle_flags(format, &report.encoding, &job.options)
            .map(|flag| format!("{flag} does nothing for this file")),
    );
    Ok(report)
}

/// Refuses an output named as another format, and warns of any other change of extension.
fn check_extension(
    format: Format,
    Extensions { input, output }: &Extensions,
) -> Result<Option<String>> {
    if output.is_empty() || output == input {
        return Ok(None);
    }
    let cause = format!(
        "the output is named .{output}, but keeps the input's format ({}): \
         only LAS and LAZ convert",
        format.name()
    );
    match Format::of_extension(output) {
        Some(named) if named != format => Err(Failure::WrongCall(cause)),
        Some(Format::Text | Format::Bin) if !input.is_empty() => Ok(Some(format!(
            "the output is named .{output}, but keeps the layout of the .{input} input"
        ))),
        Some(_) => Ok(None),
        None => Ok(Some(cause)),
    }
}

/// The flags that were given to change a file of another kind.
fn idle_flags(
    format: Format,
    encoding: &str,
    options: &Options,
) -> impl Iterator<Item = &'static str> {
    let flags = [
        (
            "--columns",
            options.columns.is_some() && format != Format::Text,
        ),
        (
            "--floats-per-point",
            options.floats_per_point.is_some() && format != Format::Bin,
        ),
        (
            "--las-scale",
            options.las_scale.is_some() && format != Format::Las,
        ),
        ("--double", options.double && format == Format::Las),
        (
            "--decimals",
            options.decimals.is_some() && format != Format::Text && encoding != "ascii",
        ),
    ];
    flags
        .into_iter()
        .filter_map(|(flag, is_idle)| is_idle.then_some(flag))
}
