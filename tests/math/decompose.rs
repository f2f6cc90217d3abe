//! Poses to matrices and back.

use axiform::{Angle, DecomposeError, Matrix4, Quaternion, Transform, Vector3};

use crate::support::random::Random;
use crate::support::*;

in_both_precisions!(
    a_pose_scales_then_rotates_then_translates,
    any_scale_recomposes,
    a_zero_scale_keeps_the_yaw,
    x_takes_the_sign_of_a_mirror,
    what_is_no_pose_is_reported,
);

fn a_pose_scales_then_rotates_then_translates<T: Real>() {
    let mut random = Random(80);
    for _ in 0..100 {
        let pose = random.pose::<T>();
        let turn = Matrix4::from_quaternion(pose.rotation);
        let expected =
            Matrix4::from_translation(pose.translation) * turn * Matrix4::from_scale(pose.scale);
        assert_eq!(pose.to_matrix(), expected);
    }
    assert_eq!(Transform::<T>::default().to_matrix(), Matrix4::IDENTITY);
}

fn any_scale_recomposes<T: Real>() {
    let mut random = Random(81);
    let extreme = two_to(T::RANGE - 30);
    for _ in 0..2000 {
        let mut pose = random.pose::<T>();
        let sizes = [1.0, 1.0, 0.0, extreme, 1.0 / extreme];
        pose.scale = pose
            .scale
            .to_array()
            .map(|x| x * T::of(random.pick(&sizes)))
            .into();
        let matrix = pose.to_matrix();
        let found = Transform::from_matrix(&matrix).unwrap();
        assert_eq!(found.translation, pose.translation);
        assert_close::<T, _>(found.rotation.length(), T::of(1.0), 2.0);
        for (actual, expected) in found.to_matrix().axes().into_iter().zip(matrix.axes()) {
            assert_within::<T, _>(actual, expected, 8.0 * T::EPS * expected.length().into());
        }
    }
}

fn a_zero_scale_keeps_the_yaw<T: Real>() {
    for axis in [Vector3::<T>::Y, Vector3::Z] {
        let yaw = Quaternion::from_axis_angle(axis, Angle::degrees(30));
        let matrix = Matrix4::from_quaternion(yaw) * scale(0.0, 2.0, 2.0);
        let found = Transform::from_matrix(&matrix).unwrap();
        assert_close::<T, _>(found.rotation, yaw, 2.0);
        assert_close::<T, _>(found.to_matrix(), matrix, 2.0);
    }
    for [x, y, z] in [
        [0.0; 3],
        [2.0, 0.0, 0.0],
        [0.0, 2.0, 0.0],
        [0.0, 0.0, 2.0],
        [2.0, 0.0, 2.0],
    ] {
        let expected = Transform::<T> {
            scale: vector(x, y, z),
            ..Transform::IDENTITY
        };
        assert_eq!(Transform::from_matrix(&scale(x, y, z)), Ok(expected));
    }
}

fn x_takes_the_sign_of_a_mirror<T: Real>() {
    let found = Transform::from_matrix(&scale::<T>(2.0, -3.0, 4.0)).unwrap();
    assert_eq!(found.scale, vector(-2.0, 3.0, 4.0));
    assert_eq!(found.to_matrix(), scale(2.0, -3.0, 4.0));
}

fn what_is_no_pose_is_reported<T: Real>() {
    let error = |matrix: Matrix4<T>| Transform::from_matrix(&matrix).unwrap_err();
    let turn = Matrix4::from_rotation_z(Angle::degrees(30));
    assert_eq!(error(scale(3.0, 1.0, 1.0) * turn), DecomposeError::Sheared);
    assert_eq!(error(scale(1.0, 0.0, 1.0) * turn), DecomposeError::Sheared);
    assert_eq!(
        error(scale(1.001e-20, 1e-20, 1e-20) * turn),
        DecomposeError::Sheared
    );
    assert_eq!(error(Random(82).dense()), DecomposeError::Projective);
    assert_eq!(
        error(Matrix4::from_translation(vector(f64::NAN, 0.0, 0.0))),
        DecomposeError::NotFinite
    );
    let too_long = [
        vector(T::LARGEST, T::LARGEST, 0.0),
        Vector3::ZERO,
        Vector3::Z,
    ];
    assert_eq!(
        error(Matrix4::from_axes(too_long, Vector3::ZERO)),
        DecomposeError::NotFinite
    );
    assert!(DecomposeError::Sheared.to_string().contains("right angles"));
}
