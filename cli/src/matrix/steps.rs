//! The steps of a command line, composed into one matrix.

use std::ffi::OsStr;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use axiform::{Angle, DMat4};

use super::text::{self, Reading};
use crate::failure::{Failure, Result, quoted};

const FILE_LIMIT: u64 = 1 << 20;

pub enum Step<'a> {
    Known(DMat4),
    /// A matrix in text, or the name of a file that holds one.
    Written(&'a OsStr),
    Invert,
}

pub fn compose(steps: &[Step], pivot: Option<[f64; 3]>, reading: Reading) -> Result<DMat4> {
    let mut matrix = DMat4::IDENTITY;
    for step in steps {
        matrix = match step {
            Step::Known(next) => *next * matrix,
            Step::Written(source) => load(source, reading)? * matrix,
            Step::Invert => matrix
                .inverse()
                .ok_or_else(|| Failure::refused("--invert: the steps before it have no inverse"))?,
        };
    }
    if let Some(pivot) = pivot {
        matrix = matrix.about(pivot);
    }
    let entries = matrix.to_rows_array();
    if !entries.iter().all(|entry| entry.is_finite()) {
        return Err(Failure::refused(
            "the steps together overflow 64-bit floats",
        ));
    }
    // Adding zero turns -0 into 0.
    Ok(DMat4::from_rows_array(entries.map(|entry| entry + 0.0)))
}

fn load(source: &OsStr, reading: Reading) -> Result<DMat4> {
    let name = Path::new(source).display();
    let bytes = source.as_encoded_bytes();
    let mut content = Vec::new();
    match File::open(source).and_then(|file| file.take(FILE_LIMIT + 1).read_to_end(&mut content)) {
        Ok(length) if length as u64 > FILE_LIMIT => Err(Failure::Refused(format!(
            "{name}: a matrix file may not be longer than 1 MiB"
        ))),
        Ok(_) => text::parse(&content, reading)
            .map_err(|cause| Failure::Refused(format!("{name}: {cause}"))),
        Err(error) => text::parse(bytes, reading).map_err(|cause| {
            let numbers = bytes
                .split(|byte| b" \t\n,;".contains(byte))
                .filter(|word| word.iter().any(u8::is_ascii_digit));
            if numbers.count() >= 3 {
                Failure::WrongCall(format!("--matrix: {cause}"))
            } else {
                Failure::Refused(format!("{name}: cannot read the matrix: {error}"))
            }
        }),
    }
}

fn number(text: &str) -> Result<f64, String> {
    let value = text
        .trim()
        .replace('\u{2212}', "-")
        .parse::<f64>()
        .ok()
        .filter(|value| value.is_finite());
    value.ok_or_else(|| format!("{} is not a finite number", quoted(text)))
}

pub fn triple(text: &str) -> Result<[f64; 3], String> {
    let numbers = text.split(',').map(number).collect::<Result<Vec<_>, _>>()?;
    numbers.try_into().map_err(|numbers: Vec<_>| {
        format!(
            "expected 3 numbers with commas between them, found {}",
            numbers.len()
        )
    })
}

pub fn one_or_three(text: &str) -> Result<[f64; 3], String> {
    if text.contains(',') {
        triple(text)
    } else {
        number(text).map(|value| [value; 3])
    }
}

pub fn translation(text: &str) -> Result<DMat4, String> {
    triple(text).map(DMat4::from_translation)
}

pub fn scale(text: &str) -> Result<DMat4, String> {
    one_or_three(text).map(DMat4::from_scale)
}

pub fn rotation(text: &str) -> Result<DMat4, String> {
    let (axis, degrees) = text
        .split_once(':')
        .ok_or("expected an axis and degrees, such as z:90 or 1,1,0:45")?;
    let angle = Angle::degrees(number(degrees)?);
    match axis.trim() {
        "x" | "X" => Ok(DMat4::from_rotation_x(angle)),
        "y" | "Y" => Ok(DMat4::from_rotation_y(angle)),
        "z" | "Z" => Ok(DMat4::from_rotation_z(angle)),
        _ if !axis.contains(',') => Err(format!(
            "the axis {} is not x, y, z or three numbers",
            quoted(axis)
        )),
        _ => match triple(axis)? {
            [0.0, 0.0, 0.0] => Err("the axis has no length".into()),
            axis => Ok(DMat4::from_axis_angle(axis, angle)),
        },
    }
}
