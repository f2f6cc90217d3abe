//! What a format is asked to do, and what it answers.

use axiform::{DMat4, Kernel};

use super::Tally;
use crate::failure::counted;
use crate::matrix::Shape;

/// The choices that change how a file is read or moved. Each is the flag of the same name.
#[derive(Clone, Default)]
pub struct Options {
    pub columns: Option<Vec<String>>,
    pub floats_per_point: Option<usize>,
    pub double: bool,
    pub decimals: Option<usize>,
    pub las_scale: Option<[f64; 3]>,
    pub keep_zero_points: bool,
    pub keep_winding: bool,
    pub keep_viewpoint: bool,
    pub positions_only: bool,
}

pub struct Job {
    pub kernel: Kernel,
    pub matrix: DMat4,
    pub shape: Shape,
    pub options: Options,
}

impl Job {
    pub fn new(kernel: Kernel, matrix: DMat4, options: Options) -> Self {
        Self {
            kernel,
            matrix,
            shape: Shape::of(&matrix),
            options,
        }
    }

    /// Whether normals and other directions are to change.
    pub fn turns_directions(&self) -> bool {
        !self.options.positions_only && !self.shape.keeps_directions
    }
}

#[derive(Default)]
pub struct Report {
    /// The variant of the format, such as `binary_compressed` or `1.4, point format 6`.
    pub encoding: String,
    pub fields: Vec<String>,
    pub tally: Tally,
    /// Whether points at 0 0 0 are corners of a mesh, not missing returns.
    pub is_mesh: bool,
    /// Things that were done and might surprise.
    pub notes: Vec<String>,
    /// Things that could not be done, or may be wrong.
    pub warnings: Vec<String>,
    /// Set when the output is much coarser than the input.
    pub precision_loss: Option<String>,
}

impl Report {
    /// Points beyond the count in a header would stay behind without a word.
    pub fn warn_of_trailing(&mut self, bytes: Option<u64>) {
        self.warnings.extend(bytes.map(|bytes| {
            format!(
                "kept as it is, not moved: {} after the last record that the header counts",
                counted(bytes, "byte")
            )
        }));
    }
}
