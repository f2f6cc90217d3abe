//! Making affine transforms.

use axiform::{Angle, DMat4, DVec3, Matrix4, Quaternion, Vector3};

use crate::support::random::Random;
use crate::support::*;

in_both_precisions!(
    quarter_turns_are_exact,
    an_axis_may_have_any_length,
    a_zero_axis_changes_nothing_and_nan_is_not_hidden,
    reflections,
    shears,
    pivots,
    appending_is_multiplying_on_the_right,
);

fn quarter_turns_are_exact<T: Real>() {
    let axes = [Vector3::<T>::X, Vector3::Y, Vector3::Z];
    let builders = [
        Matrix4::from_rotation_x,
        Matrix4::from_rotation_y,
        Matrix4::from_rotation_z,
    ];
    for (i, from_rotation) in builders.into_iter().enumerate() {
        let mut images = axes;
        (images[(i + 1) % 3], images[(i + 2) % 3]) = (axes[(i + 2) % 3], -axes[(i + 1) % 3]);
        let quarter = Matrix4::from_axes(images, Vector3::ZERO);
        let mut expected = Matrix4::IDENTITY;
        for degrees in [90, 180, 270, 360, 450] {
            expected *= quarter;
            let angle = Angle::degrees(degrees);
            assert_eq!(from_rotation(angle), expected);
            assert_eq!(
                bits(Matrix4::from_axis_angle(axes[i], angle)),
                bits(from_rotation(angle))
            );
            assert_eq!(
                Matrix4::from_quaternion(Quaternion::from_axis_angle(axes[i], angle)),
                expected
            );
        }
        let angle = Angle::degrees(-37.3);
        assert_eq!(
            Matrix4::from_axis_angle(axes[i], angle),
            from_rotation(angle)
        );
    }
}

#[test]
fn a_tiny_rotation_is_not_lost() {
    let angle = Angle::degrees(1e-7);
    for m in [
        DMat4::from_rotation_z(angle),
        DMat4::from_axis_angle(DVec3::Z, angle),
    ] {
        assert!((m[(1, 0)] - 1.745_329_251_994e-9).abs() < 1e-21);
    }
}

fn an_axis_may_have_any_length<T: Real>() {
    let cycle = Matrix4::<T>::from_axes([Vector3::Y, Vector3::Z, Vector3::X], Vector3::ZERO);
    for length in [1.0, T::SMALLEST, T::LARGEST] {
        let turn = Matrix4::from_axis_angle([T::of(length); 3], Angle::degrees(120));
        assert_close::<T, _>(turn, cycle, 2.0);
    }
}

fn a_zero_axis_changes_nothing_and_nan_is_not_hidden<T: Real>() {
    let angle = Angle::degrees(40);
    assert_eq!(
        Matrix4::<T>::from_axis_angle(Vector3::ZERO, angle),
        Matrix4::IDENTITY
    );
    assert_eq!(
        Matrix4::<T>::from_reflection(Vector3::ZERO),
        Matrix4::IDENTITY
    );
    assert_eq!(
        Quaternion::<T>::from_axis_angle(Vector3::ZERO, angle),
        Quaternion::IDENTITY
    );
    let broken = vector::<T>(f64::NAN, 0.0, 0.0);
    assert!(!Matrix4::from_axis_angle(broken, angle).is_finite());
    assert!(!Matrix4::from_reflection(broken).is_finite());
    assert!(!Quaternion::from_axis_angle(broken, angle).is_finite());
}

fn reflections<T: Real>() {
    assert_eq!(
        Matrix4::from_reflection(vector::<T>(0.0, 5.0, 0.0)),
        scale(1.0, -1.0, 1.0)
    );
    let swap = Matrix4::from_reflection(vector::<T>(1.0, -1.0, 0.0));
    assert_eq!(swap.axes(), [Vector3::Y, Vector3::X, Vector3::Z]);
    let mut random = Random(50);
    for _ in 0..100 {
        let normal = random.vector::<T>(1.0);
        let (mirror, within) = (
            Matrix4::from_reflection(normal),
            normal.cross(random.vector(1.0)),
        );
        assert_close::<T, _>(mirror.transform_vector(normal), -normal, 8.0);
        assert_close::<T, _>(mirror.transform_vector(within), within, 8.0);
    }
}

fn shears<T: Real>() {
    let shear = Matrix4::<T>::from_shear(vector(2.0, 3.0, 0.0), Vector3::Z);
    assert_eq!(
        shear.axes(),
        [Vector3::X, Vector3::Y, vector(2.0, 3.0, 1.0)]
    );
    assert_eq!(shear.determinant(), T::of(1.0));
}

fn pivots<T: Real>() {
    let mut random = Random(51);
    for _ in 0..100 {
        let (m, pivot) = (random.dense::<T>(), random.vector(2.0));
        let expected = Matrix4::from_translation(pivot) * m * Matrix4::from_translation(-pivot);
        assert_close::<T, _>(m.about(pivot), expected, 16.0);
    }
    let nudge = Matrix4::from_translation(vector::<T>(0.001, 0.0, 0.0));
    assert_eq!(nudge.about(vector(5.4e6, 0.0, 0.0)), nudge);
}

#[test]
fn a_pivot_in_map_coordinates_stays_put() {
    let pivot = DVec3::new(500_123.456, 5_400_987.654, 312.0);
    let turn = DMat4::from_rotation_z(Angle::degrees(0.02)).about(pivot);
    assert_within::<f64, _>(turn.transform_point(pivot), pivot, 1e-9);
}

fn appending_is_multiplying_on_the_right<T: Real>() {
    let mut random = Random(52);
    for _ in 0..100 {
        let (m, v, angle) = (random.dense::<T>(), random.vector(5.0), random.angle(360.0));
        assert_eq!(m.scaled_first(v), m * Matrix4::from_scale(v));
        assert_eq!(m.translated_first(v), m * Matrix4::from_translation(v));
        assert_eq!(
            m.rotated_first(v, angle),
            m * Matrix4::from_axis_angle(v, angle)
        );
    }
}
