//! The reference against a higher precision.

use axiform::{Backend, DMat4, Kernel, Mat4};

use crate::seeded::Seeded;

const EPSILON: f64 = f32::EPSILON as f64;

fn reference() -> Kernel {
    Kernel::new(Backend::Scalar).unwrap()
}

/// Row times column in `f64`, where products of `f32` are exact, and the sum of the terms' sizes.
fn exact(m: &Mat4, row: usize, column: [f32; 4]) -> (f64, f64) {
    let terms = m
        .row(row)
        .to_array()
        .into_iter()
        .zip(column)
        .map(|(a, b)| f64::from(a) * f64::from(b));
    (terms.clone().sum(), terms.map(f64::abs).sum())
}

#[test]
fn points_and_products_are_within_two_epsilon_of_their_terms() {
    let r = &mut Seeded(1);
    for kind in [0, 2, 3, 4, 5].repeat(20) {
        let (m, others) = (
            r.matrix_of_kind::<f32>(kind),
            r.many(10, |r| r.matrix_of_kind::<f32>(2)),
        );
        let points = r.many(50, |r| r.array::<f32, 3>(-1e4, 1e4));
        let (mut moved, mut products) = (points.clone(), others.clone());
        reference().transform_points_in_place(&m, &mut moved);
        reference().premultiply_in_place(&m, &mut products);
        let check = |column: [f32; 4], found: &[f32]| {
            for (row, found) in found.iter().enumerate() {
                let (value, size) = exact(&m, row, column);
                assert!(
                    (f64::from(*found) - value).abs() <= 2.001 * EPSILON * size,
                    "{found} for {value}"
                );
            }
        };
        points
            .iter()
            .zip(&moved)
            .for_each(|(&[x, y, z], moved)| check([x, y, z, 1.0], moved));
        for (other, product) in others.iter().zip(&products) {
            let [other, product]: [[[f32; 4]; 4]; 2] = bytemuck::cast([*other, *product]);
            other
                .iter()
                .zip(&product)
                .for_each(|(column, found)| check(*column, found));
        }
    }
}

#[test]
fn a_matrix_of_f64_rounds_once() {
    // In `f32`, the shift alone would already have lost the quarter.
    let mut points = [[5_400_000.0_f32, 0.0, 0.0]; 20];
    DMat4::from_translation([-5_400_000.25, 0.0, 0.0]).transform_points_in_place(&mut points);
    assert_eq!(points, [[-0.25, 0.0, 0.0]; 20]);

    let (on_map, mut near) = ([[500_000.125, 5_400_000.125, 1.0]; 20], [[0.0_f32; 3]; 20]);
    DMat4::from_translation([-500_000.0, -5_400_000.0, 0.0]).transform_points(&on_map, &mut near);
    assert_eq!(near, [[0.125, 0.125, 1.0]; 20]);
}

#[test]
fn normals_and_tangents_stay_at_right_angles() {
    let half = 0.5_f32.sqrt();
    for mirror in [1.0, -1.0] {
        let (mut normals, mut tangents) = ([[half, half, 0.0]; 20], [[half, -half, 0.0, 1.0]; 20]);
        let stretch = Mat4::from_scale([2.0, 1.0, mirror]);
        stretch.transform_normals_in_place(&mut normals);
        stretch.transform_tangents_in_place(&mut tangents);
        let (short, long) = (0.2_f32.sqrt(), 0.8_f32.sqrt());
        let found = normals[19].into_iter().chain(tangents[19]);
        assert!(
            found
                .zip([short, long, 0.0, long, -short, 0.0, mirror])
                .all(|(a, b)| (a - b).abs() < 2e-7)
        );
    }
}

#[test]
fn batch_inverses_judge_by_condition_and_not_by_size() {
    let flat = Mat4::from_rows_array([
        0.1, 0.2, 0.3, 0.0, 0.4, 0.5, 0.6, 0.0, 0.7, 0.8, 0.9, 0.0, 0.0, 0.0, 0.0, 1.0,
    ]);
    let scales = [[1e-3, 1e-3, 1e-4], [1e-16; 3], [1e13; 3], [-2.0, 1.0, 1.0]];
    let matrices = [scales.map(Mat4::from_scale).as_slice(), &[flat]]
        .concat()
        .repeat(8);
    for kernel in Kernel::available() {
        let mut inverses = matrices.clone();
        assert_eq!(kernel.invert_in_place(&mut inverses), 8);
        for group in inverses.chunks(5) {
            assert_eq!(
                group[..4],
                scales.map(|scale| Mat4::from_scale(scale.map(f32::recip)))
            );
            assert!(group[4].to_cols_array().iter().all(|entry| entry.is_nan()));
        }
    }
}
