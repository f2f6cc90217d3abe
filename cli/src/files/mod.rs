//! Opening the input and, safely, the output.

mod destination;
mod draft;

use std::fs::File;
use std::io::{self, IsTerminal};
use std::path::Path;

pub use destination::Destination;
pub use draft::remove_drafts;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::failure::{Failure, Result};
use crate::stream::Input;

/// A smaller file is done before a progress bar could be read.
const LONG_WORK_BYTES: u64 = 16 << 20;

pub fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// The path as messages show it. `stream` stands for `-`.
pub fn shown(path: &Path, stream: &str) -> String {
    if is_standard_stream(path) {
        stream.into()
    } else {
        path.display().to_string()
    }
}

pub fn open(path: &Path, shows_progress: bool) -> Result<Input> {
    if is_standard_stream(path) {
        return Ok(Input::pipe(io::stdin()));
    }
    let file = File::open(path).map_err(Failure::Read)?;
    let metadata = file.metadata().map_err(Failure::Read)?;
    let length = metadata.len();
    if !metadata.is_file() {
        return Ok(Input::pipe(file));
    }
    if !shows_progress || length < LONG_WORK_BYTES || !io::stderr().is_terminal() {
        return Ok(Input::file(file, length));
    }
    let style =
        ProgressStyle::with_template("{wide_bar} {percent:>3}%  {bytes_per_sec}  {eta} left")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
    let bar = ProgressBar::new(length)
        .with_style(style)
        .with_finish(ProgressFinish::AndClear);
    Ok(Input::file(bar.wrap_read(file), length))
}

/// Whether writing to `output` would replace `input`.
pub fn is_same_file(input: &Path, output: &Path) -> bool {
    let resolved = |path: &Path| {
        if is_standard_stream(path) {
            None
        } else {
            path.canonicalize().ok()
        }
    };
    resolved(input).is_some_and(|input| Some(input) == resolved(output))
}
