//! A matrix times matrices, vectors and points, and the order of its arithmetic.

use axiform::{Mat3, Mat4, Matrix3, Matrix4, Vec3, Vec4, Vector4};

use crate::support::random::Random;
use crate::support::*;

in_both_precisions!(
    every_product_adds_from_the_first_column,
    the_plane,
    entries_by_row_and_column
);

#[test]
fn terms_are_added_in_order() {
    let m = Mat4::from_rows([[1e8, 1.0, -1e8, 1.0]; 4]);
    assert_eq!(m * Vec4::ONE, Vec4::ONE);
    assert_eq!(m.transform_point(Vec3::ONE), Vec3::ONE);
    assert_eq!(m.linear() * Vec3::ONE, Vec3::ZERO);
}

#[test]
fn products_are_never_fused() {
    let m = Mat4::from_rows([[4097.0, 0.0, 0.0, -16_785_408.0]; 4]);
    assert_eq!(m.transform_point([4097.0, 0.0, 0.0]), [0.0; 3]);
    let m = Mat3::from_rows([[4097.0, 0.0, -16_785_408.0]; 3]);
    assert_eq!(m.transform_point2([4097.0, 0.0]), [0.0; 2]);
}

fn every_product_adds_from_the_first_column<T: Real>() {
    let mut random = Random(40);
    for _ in 0..200 {
        let (m, other) = (random.dense::<T>(), random.dense::<T>());
        let [x, y, z, tail] = random.array(10.0);
        let times = |w: T| {
            [0, 1, 2, 3].map(|i| m[(i, 0)] * x + m[(i, 1)] * y + m[(i, 2)] * z + m[(i, 3)] * w)
        };
        let ([px, py, pz, pw], [vx, vy, vz, _]) = (times(T::of(1.0)), times(T::of(0.0)));

        assert_eq!((m * Vector4::new(x, y, z, tail)).to_array(), times(tail));
        assert_eq!(m.transform_point([x, y, z, tail]), [px, py, pz, tail]);
        assert_eq!(m.transform_vector([x, y, z, tail]), [vx, vy, vz, tail]);
        assert_eq!(
            m.project_point([x, y, z, tail]),
            [px / pw, py / pw, pz / pw, tail]
        );
        assert_eq!(m.linear().transform_vector([x, y, z]), [vx, vy, vz]);

        let (mut product, mut linear) = (m, m.linear());
        product *= other;
        linear *= other.linear();
        assert_eq!(
            product,
            Matrix4::from_cols([0, 1, 2, 3].map(|i| m * other.col(i)))
        );
        assert_eq!(
            linear,
            Matrix3::from_cols(other.axes().map(|axis| m.transform_vector(axis)))
        );
    }
}

fn the_plane<T: Real>() {
    let affine = Matrix3::<T>::from_translation2(reals([5.0, 7.0]))
        * Matrix3::from_scale2(reals([2.0, -3.0]));
    assert!(affine.is_affine());
    assert_eq!(
        affine.transform_point2(reals([1.0, 1.0])),
        reals([7.0, 4.0])
    );
    assert_eq!(
        affine.transform_vector2(reals([1.0, 1.0])),
        reals([2.0, -3.0])
    );

    let mut projective = affine;
    projective[(2, 0)] = T::of(2.0);
    assert!(!projective.is_affine());
    let image = projective.project_point2(reals([1.0, 1.0]));
    assert_eq!(image, reals([7.0 / 3.0, 4.0 / 3.0]));
    assert_close::<T, _>(
        projective.inverse().unwrap().project_point2(image),
        reals([1.0, 1.0]),
        16.0,
    );
}

fn entries_by_row_and_column<T: Real>() {
    let counted: [T; 16] = std::array::from_fn(|i| T::of(i as f64));
    let m = Matrix4::from_rows_array(counted);
    assert_eq!(
        (m.to_rows_array(), m.transpose().to_cols_array()),
        (counted, counted)
    );
    assert_eq!(m.row(1).to_array(), reals([4.0, 5.0, 6.0, 7.0]));
    assert_eq!(m.col(1).to_array(), reals([1.0, 5.0, 9.0, 13.0]));

    let upper_left = reals([0.0, 1.0, 2.0, 4.0, 5.0, 6.0, 8.0, 9.0, 10.0]);
    assert_eq!(m.linear(), Matrix3::from_rows_array(upper_left));
    assert_eq!(m.linear().to_rows_array(), upper_left);
    assert_eq!(Matrix4::from_linear(m.linear()).linear(), m.linear());
    assert!(!m.is_affine() && Matrix4::from_linear(m.linear()).is_affine());
    assert_eq!(m.cast::<f32>().cast::<f64>().cast(), m);
}
