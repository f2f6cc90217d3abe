//! The numbers in Peter Occil's "Matrix Details".

use axiform::{Angle, ClipDepth, Matrix3, Matrix4, MatrixN, Vector3, Vector4};

use crate::support::random::Random;
use crate::support::*;

in_both_precisions!(
    arrangement,
    the_example_matrix,
    scaling_and_translation,
    the_three_rotations,
    the_sine_and_cosine_table,
    the_order_of_multiplication,
    four_vectors_in_one_product,
    a_perspective_makes_w_from_z,
    the_three_simple_inverses,
    the_general_inverse_step_by_step,
    the_rotation_example,
);

fn arrangement<T: Real>() {
    let four = Matrix4::from_cols_array(std::array::from_fn(|i| T::of(i as f64)));
    assert_eq!(four.row(0).to_array(), reals([0.0, 4.0, 8.0, 12.0]));
    assert_eq!(four.row(3).to_array(), reals([3.0, 7.0, 11.0, 15.0]));
    assert_eq!(four.translation(), vector(12.0, 13.0, 14.0));
    let three = Matrix3::from_cols_array(std::array::from_fn(|i| T::of(i as f64)));
    assert_eq!(
        three.to_rows_array(),
        reals([0.0, 3.0, 6.0, 1.0, 4.0, 7.0, 2.0, 5.0, 8.0])
    );
}

fn the_example_matrix<T: Real>() {
    let printed = rows::<T>([
        [1.0, 0.0, 0.0, 2.0],
        [0.0, 0.5, -0.866025, 3.0],
        [0.0, 0.866025, 0.5, 4.0],
        [0.0, 0.0, 0.0, 1.0],
    ]);
    let axes = [
        Vector3::X,
        vector(0.0, 0.5, 0.866025),
        vector(0.0, -0.866025, 0.5),
    ];
    let center = vector(2.0, 3.0, 4.0);
    assert_eq!((printed.axes(), printed.translation()), (axes, center));
    assert_eq!(Matrix4::from_axes(axes, center), printed);
    assert!(printed.is_affine());
    let built = Matrix4::from_translation(center) * Matrix4::from_rotation_x(Angle::degrees(60));
    assert_within::<T, _>(built, printed, 5e-7);
}

fn scaling_and_translation<T: Real>() {
    let scaling = scale::<T>(2.0, -1.0, 1.0);
    assert_eq!(
        [0, 5, 10].map(|i| scaling.to_cols_array()[i]),
        reals([2.0, -1.0, 1.0])
    );
    assert_eq!(scaling.axes()[0].length(), T::of(2.0));
    assert_eq!(
        scaling.transform_point(vector(3.0, 4.0, 5.0)),
        vector(6.0, -4.0, 5.0)
    );
    assert_eq!(scale::<T>(1.0, 1.0, 1.0), Matrix4::IDENTITY);
    let shift = Matrix4::from_translation(vector::<T>(5.0, 0.0, -3.0));
    assert_eq!(shift.to_cols_array()[12..15], reals([5.0, 0.0, -3.0]));
    assert_eq!(
        shift.transform_point(vector(3.0, 4.0, 5.0)),
        vector(8.0, 4.0, 2.0)
    );
}

fn the_three_rotations<T: Real>() {
    let (s, c) = (0.6_f64, 0.8);
    let angle = Angle::radians(s.atan2(c));
    for (built, printed) in [
        (
            Matrix4::from_rotation_x(angle),
            [1.0, 0.0, 0.0, 0.0, c, -s, 0.0, s, c],
        ),
        (
            Matrix4::from_rotation_y(angle),
            [c, 0.0, s, 0.0, 1.0, 0.0, -s, 0.0, c],
        ),
        (
            Matrix4::from_rotation_z(angle),
            [c, -s, 0.0, s, c, 0.0, 0.0, 0.0, 1.0],
        ),
    ] {
        assert_close::<T, _>(
            built,
            Matrix4::from_linear(Matrix3::<T>::from_rows_array(reals(printed))),
            1.0,
        );
    }
}

fn the_sine_and_cosine_table<T: Real>() {
    let degrees = [
        0.0, 22.5, 30.0, 45.0, 60.0, 67.5, 90.0, 112.5, 120.0, 135.0, 150.0, 157.5, 180.0,
    ];
    let sines = [
        0.0, 0.383, 0.5, 0.707, 0.866, 0.924, 1.0, 0.924, 0.866, 0.707, 0.5, 0.383, 0.0,
    ];
    let cosines = [
        1.0, 0.924, 0.866, 0.707, 0.5, 0.383, 0.0, -0.383, -0.5, -0.707, -0.866, -0.924, -1.0,
    ];
    // The second half of the table is the first, half a turn on and negated.
    for (start, sign) in [(0.0, 1.0), (180.0, -1.0)] {
        for i in 0..13 {
            let turn = Matrix4::<T>::from_rotation_z(Angle::degrees(start + degrees[i]));
            for (entry, printed) in [(turn[(1, 0)], sines[i]), (turn[(0, 0)], cosines[i])] {
                let rounding = if (printed * 2.0) % 1.0 == 0.0 {
                    0.0
                } else {
                    0.0005
                };
                assert_within::<T, _>(entry, T::of(sign * printed), rounding);
            }
        }
    }
}

fn the_order_of_multiplication<T: Real>() {
    let (shift, double) = (
        Matrix4::from_translation(vector::<T>(10.0, 0.0, 0.0)),
        scale(2.0, 2.0, 2.0),
    );
    assert_eq!(
        (shift * double).transform_point(Vector3::X),
        vector(12.0, 0.0, 0.0)
    );
    assert_eq!(
        (double * shift).transform_point(Vector3::X),
        vector(22.0, 0.0, 0.0)
    );
}

fn four_vectors_in_one_product<T: Real>() {
    let mut random = Random(130);
    let m = random.dense::<T>();
    let vectors = [(); 4].map(|()| Vector4::from(random.array(9.0)));
    let product = m * Matrix4::from_cols(vectors);
    assert_eq!([0, 1, 2, 3].map(|i| product.col(i)), vectors.map(|v| m * v));
}

fn a_perspective_makes_w_from_z<T: Real>() {
    let [aspect, near, far] = reals::<T, 3>([1.0, 1.0, 9.0]);
    let lens = Matrix4::perspective(
        Angle::degrees(45),
        aspect,
        near,
        far,
        ClipDepth::MinusOneToOne,
    )
    .unwrap();
    assert_eq!(lens.row(3).to_array(), reals([0.0, 0.0, -1.0, 0.0]));
    let point = vector(1.0, 2.0, -5.0);
    assert_eq!(
        (lens * point.extend(T::of(1.0))).project(),
        Some(lens.project_point(point))
    );
}

fn the_three_simple_inverses<T: Real>() {
    let shift = Matrix4::from_translation(vector::<T>(5.0, 2.0, -3.0));
    let back = Matrix4::from_translation(vector(-5.0, -2.0, 3.0));
    assert_eq!(
        (shift.inverse_translation(), shift.inverse()),
        (back, Some(back))
    );

    let (grow, shrink) = (
        scale::<T>(2.0, 3.0, 4.0),
        scale(1.0 / 2.0, 1.0 / 3.0, 1.0 / 4.0),
    );
    assert_eq!(grow.inverse_scale(), Some(shrink));
    assert_close::<T, _>(grow.inverse().unwrap(), shrink, 1.0);

    let (axis, angle) = (vector::<T>(1.0, 2.0, 3.0), Angle::degrees(50));
    let turn = Matrix4::from_axis_angle(axis, angle);
    let mut swapped = turn.to_cols_array();
    for (a, b) in [(1, 4), (2, 8), (6, 9)] {
        swapped.swap(a, b);
    }
    assert_eq!(turn.inverse_rotation().to_cols_array(), swapped);
    assert_eq!(
        turn.inverse_rotation(),
        Matrix4::from_axis_angle(axis, -angle)
    );
    assert_close::<T, _>(turn.inverse().unwrap(), turn.transpose(), 2.0);
}

fn the_general_inverse_step_by_step<T: Real>() {
    let mut random = Random(131);
    let m = MatrixN::<T, 5>::from_cols([(); 5].map(|()| random.array(1.0)));
    let (inverse, determinant) = (m.inverse().unwrap(), m.determinant());
    for (row, column) in (0..25).map(|i| (i / 5, i % 5)) {
        let sign = T::of(if (row + column) % 2 == 1 { -1.0 } else { 1.0 });
        assert_close::<T, _>(
            inverse[(column, row)],
            sign * m.minor(row, column) / determinant,
            2.0,
        );
    }
}

fn the_rotation_example<T: Real>() {
    let turn = Matrix4::<T>::from_axis_angle(Vector3::X, Angle::degrees(60));
    let turned = turn.transform_point(vector(10.0, 20.0, 30.0));
    let root = 3.0_f64.sqrt();
    assert_close::<T, _>(
        turned,
        vector(10.0, 10.0 - 15.0 * root, 10.0 * root + 15.0),
        2.0,
    );
    assert_within::<T, _>(
        turned,
        vector(10.0, -15.980762, 32.320508),
        5e-7 + 32.0 * T::EPS,
    );
}
