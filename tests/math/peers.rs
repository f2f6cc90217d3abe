//! Agreement with glam and nalgebra, where the conventions match.

use axiform::{Angle, ClipDepth, DMat4, DQuat, EulerOrder, Mat4, MatrixN};
use bytemuck::cast;
use glam::dcamera::rh::{proj, view};
use nalgebra as na;

use crate::support::random::Random;
use crate::support::*;

#[track_caller]
fn assert_like_glam(ours: DMat4, theirs: glam::DMat4) {
    assert_close::<f64, _>(ours, cast(theirs), 64.0);
}

#[track_caller]
fn assert_like_nalgebra(ours: DMat4, theirs: na::Matrix4<f64>) {
    assert_close::<f64, _>(ours, DMat4::from_cols(theirs.data.0), 64.0);
}

#[test]
fn glam_transforms() {
    let mut random = Random(140);
    for _ in 0..300 {
        let (pose, other) = (random.pose::<f64>(), random.dense::<f64>());
        let ours = pose.to_matrix();
        let theirs = glam::DMat4::from_scale_rotation_translation(
            cast(pose.scale),
            cast(pose.rotation),
            cast(pose.translation),
        );
        assert_like_glam(ours, theirs);
        assert_like_glam(ours * other, theirs * cast::<_, glam::DMat4>(other));
        assert_like_glam(ours.inverse().unwrap(), theirs.inverse());
        assert_close::<f64, _>(ours.determinant(), theirs.determinant(), 64.0);
        let (scale, _, _) = theirs.to_scale_rotation_translation();
        assert_close::<f64, _>(
            axiform::DTrs::from_matrix(&ours).unwrap().scale,
            cast(scale),
            16.0,
        );

        let (single, point): (Mat4, [f32; 3]) = (ours.cast(), random.array(10.0));
        let moved = cast::<_, glam::Mat4>(single).transform_point3(point.into());
        assert_within::<f32, _>(
            single.transform_point(point),
            moved.into(),
            256.0 * f32::EPS,
        );
    }
}

#[test]
fn glam_rotations() {
    let orders = [
        (EulerOrder::Xyz, glam::EulerRot::XYZ),
        (EulerOrder::Xzy, glam::EulerRot::XZY),
        (EulerOrder::Yxz, glam::EulerRot::YXZ),
        (EulerOrder::Yzx, glam::EulerRot::YZX),
        (EulerOrder::Zxy, glam::EulerRot::ZXY),
        (EulerOrder::Zyx, glam::EulerRot::ZYX),
    ];
    let mut random = Random(141);
    for (ours, theirs) in orders.repeat(50) {
        let [a, b, c] = random.array::<f64, 3>(3.0);
        let q = DQuat::from_euler(ours, [a, b, c].map(Angle::radians));
        let peer = glam::DQuat::from_euler(theirs, a, b, c);
        assert_like_glam(DMat4::from_quaternion(q), glam::DMat4::from_quat(peer));

        let (other, t) = (random.rotation(), random.between(0.0, 1.0));
        let [peer, other_peer]: [glam::DQuat; 2] = cast([q, other]);
        assert_close::<f64, _>(q * other, cast(peer * other_peer), 4.0);
        assert_close::<f64, _>(q.slerp(other, t), cast(peer.slerp(other_peer, t)), 64.0);
        assert_close::<f64, _>(q.nlerp(other, t), cast(peer.lerp(other_peer, t)), 4.0);
    }
}

#[test]
fn glam_cameras() {
    use ClipDepth::*;
    let mut random = Random(142);
    for _ in 0..100 {
        let [eye, target, up] = [(); 3].map(|()| random.vector::<f64>(10.0));
        assert_like_glam(
            DMat4::look_at(eye, target, up),
            view::look_at_mat4(cast(eye), cast(target), cast(up)),
        );

        let [fov, aspect, near, l, b] = [(); 5].map(|()| random.between(0.2, 2.0));
        let [far, r, t] = [(); 3].map(|()| random.between(5.0, 500.0));
        let lens =
            |far, depth| DMat4::perspective(Angle::radians(fov), aspect, near, far, depth).unwrap();
        assert_like_glam(
            lens(far, MinusOneToOne),
            proj::opengl::perspective(fov, aspect, near, far),
        );
        assert_like_glam(
            lens(far, ZeroToOne),
            proj::directx::perspective(fov, aspect, near, far),
        );
        assert_like_glam(
            lens(f64::INFINITY, ZeroToOne),
            proj::directx::perspective_infinite(fov, aspect, near),
        );
        assert_like_glam(
            lens(f64::INFINITY, OneToZero),
            proj::directx::perspective_infinite_reverse(fov, aspect, near),
        );
        let frustum = DMat4::frustum([l, r], [b, t], near, far, ZeroToOne).unwrap();
        assert_like_glam(frustum, proj::directx::frustum(l, r, b, t, near, far));
        let parallel = DMat4::orthographic([l, r], [b, t], near, far, ZeroToOne).unwrap();
        assert_like_glam(parallel, proj::directx::orthographic(l, r, b, t, near, far));
    }
}

#[test]
fn nalgebra_rotations_and_cameras() {
    let mut random = Random(143);
    for _ in 0..100 {
        let [yaw, pitch, roll] = random.array::<f64, 3>(3.0);
        let attitude = DQuat::from_euler(EulerOrder::Zyx, [yaw, pitch, roll].map(Angle::radians));
        assert_like_nalgebra(
            DMat4::from_quaternion(attitude),
            na::Matrix4::from_euler_angles(roll, pitch, yaw),
        );

        let [eye, target, up] = [(); 3].map(|()| random.array::<f64, 3>(10.0));
        let axis = na::Unit::new_normalize(up.into());
        assert_like_nalgebra(
            DMat4::from_axis_angle(up, Angle::radians(yaw)),
            na::Matrix4::from_axis_angle(&axis, yaw),
        );
        assert_like_nalgebra(
            DMat4::look_at(eye, target, up),
            na::Matrix4::look_at_rh(&eye.into(), &target.into(), &up.into()),
        );

        let [fov, aspect, near] = [(); 3].map(|()| random.between(0.2, 2.0));
        let depth = ClipDepth::MinusOneToOne;
        let lens = DMat4::perspective(Angle::radians(fov), aspect, near, 90.0, depth).unwrap();
        assert_like_nalgebra(lens, na::Matrix4::new_perspective(aspect, fov, near, 90.0));
        let parallel = DMat4::orthographic([-fov, 3.0], [-1.0, aspect], near, 90.0, depth).unwrap();
        assert_like_nalgebra(
            parallel,
            na::Matrix4::new_orthographic(-fov, 3.0, -1.0, aspect, near, 90.0),
        );
    }
}

#[test]
fn nalgebra_inverses() {
    let mut random = Random(144);
    for _ in 0..20 {
        let columns = [(); 7].map(|()| random.array::<f64, 7>(1.0));
        let (ours, theirs) = (
            MatrixN::from_cols(columns),
            na::SMatrix::<f64, 7, 7>::from(columns),
        );
        assert_close::<f64, _>(ours.determinant(), theirs.determinant(), 64.0);
        let (ours, theirs) = (ours.inverse().unwrap(), theirs.try_inverse().unwrap());
        assert_close::<f64, _>(std::array::from_fn(|i| ours.col(i)), theirs.data.0, 1e4);
    }
}
