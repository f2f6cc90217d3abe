//! The printed form of matrices, which people keep in files.

use axiform::{Angle, DMat3, Mat4, Matrix4, MatrixN};

use crate::support::random::Random;
use crate::support::*;

in_both_precisions!(printed_entries_read_back_exactly);

#[test]
fn rows_are_lines_and_columns_are_aligned() {
    let m = Mat4::from_translation([2.0, -30.5, 4.0]) * Mat4::from_rotation_x(Angle::degrees(60));
    let plain = [
        "1          0           0      2",
        "0        0.5  -0.8660254  -30.5",
        "0  0.8660254         0.5      4",
        "0          0           0      1",
    ];
    assert_eq!(m.to_string(), plain.join("\n"));
    assert_eq!(MatrixN::from(m).to_string(), plain.join("\n"));
    let rounded = [
        "1.00  0.00   0.00    2.00",
        "0.00  0.50  -0.87  -30.50",
        "0.00  0.87   0.50    4.00",
        "0.00  0.00   0.00    1.00",
    ];
    assert_eq!(format!("{m:.2}"), rounded.join("\n"));
}

#[test]
fn extreme_entries_take_an_exponent() {
    let m = DMat3::from_rows([
        [1e-5, 9.5e-6, -0.0],
        [5400000.123, 1e16, -2.5e-300],
        [f64::NAN, f64::INFINITY, 1e15],
    ]);
    let expected = [
        "    0.00001  9.5e-6                -0",
        "5400000.123    1e16         -2.5e-300",
        "        NaN     inf  1000000000000000",
    ];
    assert_eq!(m.to_string(), expected.join("\n"));
}

#[test]
fn a_wide_matrix_is_aligned_too() {
    let mut m = MatrixN::<f32, 66>::IDENTITY;
    m[(3, 65)] = -12.5;
    assert!(m.to_string().lines().map(str::len).eq([65 * 3 + 5; 66]));
}

fn printed_entries_read_back_exactly<T: Real>() {
    let mut random = Random(150);
    for reach in [2, 30, T::RANGE].repeat(50) {
        let mut m = Matrix4::<T>::from(random.wild(reach));
        m[(0, 1)] = T::of(random.pick(&[T::SMALLEST, T::LARGEST, f64::NEG_INFINITY]));
        let entries: Vec<T> = m
            .to_string()
            .split_whitespace()
            .map(|x| x.parse().unwrap())
            .collect();
        assert_eq!(
            bits(Matrix4::from_rows_array(entries.try_into().unwrap())),
            bits(m)
        );
    }
}
