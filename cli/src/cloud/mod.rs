//! The point-cloud formats. Each copies a file from an input to an output and moves it on the way.

mod las;
mod pcd;
mod ply;
mod raw;
mod text;

use std::path::Path;

pub use las::is_decoding;

use crate::failure::{Failure, Result};
use crate::geometry::{Job, Report};
use crate::stream::{Input, Output};

/// The most fields in one record, far above any real file.
const FIELD_LIMIT: usize = 10_000;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// PLY points, meshes and Gaussian splats
    Ply,
    /// PCD
    Pcd,
    /// LAS and LAZ
    #[value(alias = "laz")]
    Las,
    /// XYZ, PTS, CSV and other rows of numbers
    #[value(aliases = ["xyz", "pts", "csv"])]
    Text,
    /// Raw 32-bit floats, as in KITTI and nuScenes
    Bin,
}

/// The lower-case extensions of the two files, or empty. They settle what content cannot.
#[derive(Default)]
pub struct Extensions {
    pub input: String,
    pub output: String,
}

pub fn extension(path: &Path) -> String {
    let name = path
        .file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .to_ascii_lowercase();
    if name.ends_with(".pcd.bin") {
        return "pcd.bin".into();
    }
    name.rsplit_once('.')
        .map_or("", |(_, extension)| extension)
        .into()
}

impl Format {
    pub fn of_extension(extension: &str) -> Option<Self> {
        match extension {
            "ply" => Some(Self::Ply),
            "pcd" => Some(Self::Pcd),
            "las" | "laz" => Some(Self::Las),
            "xyz" | "xyzn" | "xyzrgb" | "pts" | "csv" | "tsv" | "txt" | "asc" => Some(Self::Text),
            "bin" | "pcd.bin" => Some(Self::Bin),
            _ => None,
        }
    }

    /// Goes by content, then by extension. Without either, as on a pipe, it tries text.
    pub fn detect(input: &mut Input, extension: &str) -> Result<Self> {
        let start = input.peek(1 << 16)?;
        let by_content = [
            (Self::Ply, ply::recognizes(start)),
            (Self::Pcd, pcd::recognizes(start)),
            (Self::Las, las::recognizes(start)),
        ];
        let by_content = by_content
            .into_iter()
            .find_map(|(format, is_recognized)| is_recognized.then_some(format));
        match by_content.or(Self::of_extension(extension)) {
            _ if start.is_empty() => Err(Failure::refused("the file is empty")),
            Some(format) => Ok(format),
            None if extension.is_empty() => Ok(Self::Text),
            None => Err(Failure::Refused(format!(
                "not PLY, PCD or LAS, and .{extension} is no extension of text or raw points; \
                 --format names the format"
            ))),
        }
    }

    /// The name that `--format` takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Ply => "ply",
            Self::Pcd => "pcd",
            Self::Las => "las",
            Self::Text => "text",
            Self::Bin => "bin",
        }
    }

    pub fn transform(
        self,
        mut input: Input,
        output: &mut Output,
        job: &Job,
        extensions: &Extensions,
    ) -> Result<Report> {
        match self {
            Self::Ply => ply::transform(&mut input, output, job),
            Self::Pcd => pcd::transform(&mut input, output, job),
            Self::Las => las::transform(&mut input, output, job, &extensions.output),
            Self::Text => text::transform(input, output, job, &extensions.input),
            Self::Bin => raw::transform(&mut input, output, job, &extensions.input),
        }
    }
}
