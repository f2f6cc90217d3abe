//! nalgebra and ultraviolet.

use nalgebra::{Affine3, Matrix4, Point3};
use ultraviolet::{Mat4, Mat4x8, Vec3, Vec3x8, Vec4, Vec4x8, f32x8};

use crate::cases::headline::{data, products};
use crate::cases::work::{Data, Work};
use crate::cases::{coordinates, matrix, thirds, thirds_mut};

fn entries() -> [f32; 16] {
    matrix().cast().to_cols_array()
}

pub fn nalgebra(operation: &str, count: usize) -> Option<Box<dyn Work>> {
    let data = data(operation, count)?;
    // `Affine3` spares the division that `Matrix4::transform_point` makes.
    let m = Affine3::from_matrix_unchecked(Matrix4::from_column_slice(&entries()));
    match operation {
        "points" => data.each(move |p: &Point3<f32>, out| *out = m * p),
        "multiply" => data.with(products::<Matrix4<f32>>(|a, b| a * b)),
        "inverse-unchecked" => None,
        _ => data
            .each(|a: &Matrix4<f32>, out| *out = a.try_inverse().unwrap_or_else(Matrix4::identity)),
    }
}

/// ultraviolet has no checked inverse.
pub fn ultraviolet(operation: &str, count: usize) -> Option<Box<dyn Work>> {
    let m = Mat4::from(entries());
    let [c0, c1, c2, c3] = m.cols.map(Vec4x8::splat);
    let wide = Mat4x8::new(c0, c1, c2, c3);
    // `transform_point3` would divide by w.
    let one = move |p: Vec3| (m * Vec4::new(p.x, p.y, p.z, 1.0)).xyz();
    let eight = move |p: Vec3x8| (wide * p.into_homogeneous_point()).xyz();
    match operation {
        "points" => data(operation, count)?.with(move |src: &[Vec3], dst: &mut [Vec3]| {
            let eight = eight;
            let ((blocks, rest), (out_blocks, out_rest)) =
                (src.as_chunks::<8>(), dst.as_chunks_mut::<8>());
            blocks
                .iter()
                .zip(out_blocks)
                .for_each(|(block, out)| *out = eight(Vec3x8::from(*block)).into());
            rest.iter()
                .zip(out_rest)
                .for_each(|(p, out)| *out = one(*p));
        }),
        "soa" if count.is_multiple_of(8) => {
            Data::<f32, f32>::new(coordinates(), 3 * count, 3 * count).with(
                move |src: &[[f32; 8]], dst: &mut [[f32; 8]]| {
                    let (eight, [xs, ys, zs], [out_x, out_y, out_z]) =
                        (eight, thirds(src), thirds_mut(dst));
                    for i in 0..xs.len().min(out_x.len()) {
                        let p = eight(Vec3x8::new(
                            f32x8::new(xs[i]),
                            f32x8::new(ys[i]),
                            f32x8::new(zs[i]),
                        ));
                        (out_x[i], out_y[i], out_z[i]) =
                            (p.x.to_array(), p.y.to_array(), p.z.to_array());
                    }
                },
            )
        }
        "multiply" => data(operation, count)?.with(products::<Mat4>(|a, b| *a * *b)),
        "inverse-unchecked" => data(operation, count)?.each(|a: &Mat4, out| *out = a.inversed()),
        _ => None,
    }
}
