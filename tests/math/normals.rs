//! Turning normals.

use axiform::{DVec3, Matrix3, Matrix4, Vector3};

use crate::support::random::Random;
use crate::support::*;

in_both_precisions!(
    a_stretch_tilts_normal_and_tangent_apart,
    normals_follow_the_inverse_transpose,
    the_size_of_matrix_and_normal_does_not_matter,
    mirrors_keep_normals_outside,
    flattening_and_thin_matrices,
    nan_is_not_hidden,
);

fn a_stretch_tilts_normal_and_tangent_apart<T: Real>() {
    let (m, root) = (scale::<T>(2.0, 1.0, 1.0), 0.5_f64.sqrt());
    let fifth = 0.2_f64.sqrt();
    let normal = m.transform_normal(vector(root, root, 0.0));
    let tangent = m
        .transform_vector(vector(root, -root, 0.0))
        .normalize()
        .unwrap();
    assert_close::<T, _>(normal, vector(fifth, 2.0 * fifth, 0.0), 2.0);
    assert_close::<T, _>(tangent, vector(2.0 * fifth, -fifth, 0.0), 2.0);
}

fn normals_follow_the_inverse_transpose<T: Real>() {
    let mut random = Random(60);
    for _ in 0..500 {
        let m = random.pose::<T>().to_matrix()
            * Matrix4::from_shear(random.vector(0.5), random.vector(0.5));
        let normal = random.vector::<T>(1.0);
        let inverse = glam::DMat3::from_cols_array(&m.linear().cast().to_cols_array()).inverse();
        let expected =
            (inverse.transpose() * glam::DVec3::from(normal.cast().to_array())).normalize();
        let expected = DVec3::from(expected.to_array()).cast();
        assert_close::<T, _>(m.transform_normal(normal), expected, 32.0);
        assert_close::<T, _>(
            (m.normal_matrix() * normal).normalize().unwrap(),
            expected,
            32.0,
        );
        let largest = numbers::<T>(m.normal_matrix())
            .iter()
            .fold(0.0, |most, x| x.abs().max(most));
        assert!((1.0..2.0).contains(&largest));
    }
}

fn the_size_of_matrix_and_normal_does_not_matter<T: Real>() {
    let mut random = Random(61);
    for _ in 0..500 {
        let (m, normal) = (random.pose::<T>().to_matrix(), random.vector::<T>(1.0));
        let [a, b] = [(); 2].map(|()| T::of(random.power(16 - T::RANGE, T::RANGE - 2)));
        let turned = m.scaled_first([a; 3]).transform_normal(normal * b);
        assert_close::<T, _>(turned, m.transform_normal(normal), 2.0);
    }
    for size in [T::SMALLEST, T::LARGEST] {
        let turned = scale::<T>(size, size, size).transform_normal(vector(0.0, -size, 0.0));
        assert_close::<T, _>(turned, -Vector3::Y, 1.0);
    }
}

fn mirrors_keep_normals_outside<T: Real>() {
    let mirror = scale::<T>(-1.0, 1.0, 1.0);
    assert_eq!(mirror.normal_matrix(), mirror.linear());
    assert_eq!(mirror.transform_normal(Vector3::X), -Vector3::X);
    assert_eq!(mirror.transform_normal(Vector3::Y), Vector3::Y);
}

fn flattening_and_thin_matrices<T: Real>() {
    let flat = scale::<T>(1.0, 0.0, 1.0);
    assert_close::<T, _>(
        flat.transform_normal(vector(1.0, -2.0, 3.0)),
        -Vector3::Y,
        1.0,
    );
    assert_eq!(flat.transform_normal(Vector3::X), Vector3::ZERO);
    assert_eq!(flat.transform_normal(Vector3::ZERO), Vector3::ZERO);
    assert_eq!(
        scale::<T>(0.0, 0.0, 0.0).normal_matrix(),
        Matrix3::from_scale(Vector3::ZERO)
    );

    let thin = two_to(-T::RANGE * 3 / 4);
    for m in [
        scale::<T>(1.0, thin, 1.0),
        scale(thin, thin, 1.0),
        scale(1.0, -thin, thin),
    ] {
        for axis in [Vector3::X, Vector3::Y, Vector3::Z] {
            assert_eq!(
                m.transform_normal(axis),
                m.transform_vector(axis).normalize().unwrap()
            );
        }
    }
}

fn nan_is_not_hidden<T: Real>() {
    for bad in [f64::NAN, f64::INFINITY] {
        assert!(
            !scale::<T>(bad, 1.0, 1.0)
                .transform_normal(Vector3::ONE)
                .is_finite()
        );
        assert!(
            !Matrix4::<T>::IDENTITY
                .transform_normal(vector(0.0, bad, 1.0))
                .is_finite()
        );
    }
}
