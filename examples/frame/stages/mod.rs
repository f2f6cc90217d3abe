//! Each stage of the frame, written with axiform and with glam.

mod with_axiform;
mod with_glam;

use axiform::Kernel;
use bytemuck::cast_slice;

use crate::scene::{Frame, Scene};

#[allow(dead_code, reason = "the benchmarks do not check results")]
pub struct Stage {
    pub name: &'static str,
    /// False for the kernels that are measured besides the frame.
    pub in_frame: bool,
    pub axiform: fn(Kernel, &Scene, &mut Frame),
    pub glam: fn(&Scene, &mut Frame),
    pub results: fn(&Frame) -> Vec<f32>,
    /// How far the two versions' results may differ, and in how many numbers they may differ more.
    pub tolerance: (f32, usize),
}

fn numbers(items: &[impl bytemuck::Pod]) -> Vec<f32> {
    cast_slice(items).to_vec()
}

fn bits(frame: &Frame) -> Vec<f32> {
    frame
        .visible
        .iter()
        .flat_map(|word| (0..64).map(move |bit| (word >> bit & 1) as f32))
        .collect()
}

/// Only the direction of a normal matrix counts.
fn levelled_normal_matrices(frame: &Frame) -> Vec<f32> {
    let levelled = |entries: [f32; 9]| {
        let largest = entries
            .iter()
            .fold(f32::MIN_POSITIVE, |largest, entry| largest.max(entry.abs()));
        entries.map(|entry| entry / largest)
    };
    frame
        .normal_matrices
        .iter()
        .flat_map(|matrix| levelled(matrix.to_cols_array()))
        .collect()
}

pub fn all() -> Vec<Stage> {
    macro_rules! stages {
        ($($name:literal: $function:ident, $in_frame:literal, $tolerance:expr, $results:expr;)*) => {
            vec![$(Stage {
                name: $name,
                in_frame: $in_frame,
                axiform: with_axiform::$function,
                glam: with_glam::$function,
                results: $results,
                tolerance: $tolerance,
            }),*]
        };
    }
    stages! {
        "poses to matrices": poses, true, (1e-5, 0), |frame| numbers(&frame.local);
        "hierarchy": hierarchy, true, (1e-4, 0), |frame| numbers(&frame.world);
        "rigs to palettes": rigs, true, (1e-4, 0), |frame| numbers(&frame.palettes);
        "rebase": rebase, true, (0.0, 0), |frame| numbers(&frame.near_camera);
        "move boxes": boxes, true, (1e-4, 0), |frame| numbers(&frame.boxes);
        // A box that touches a plane to within rounding may fall either way.
        "cull boxes": cull, true, (0.0, 5), bits;
        "affine inverses": inverses, true, (1e-3, 0), |frame| numbers(&frame.inverses);
        "normal matrices": normal_matrices, true, (1e-5, 0), levelled_normal_matrices;
        "meshes": meshes, true, (1e-4, 0), |frame| numbers(&frame.vertices);
        "particles": particles, true, (1e-4, 0), |frame| numbers(&frame.particles);
        "labels": labels, true, (1e-5, 0), |frame| numbers(&frame.labels);
        "blend poses": blend, false, (1e-4, 0), |frame| numbers(&frame.blended);
        "skin vertices": skin, false, (1e-3, 0), |frame| numbers(&frame.skinned);
        "deskew": deskew, false, (1e-4, 0), |frame| numbers(&frame.sweep);
    }
}
