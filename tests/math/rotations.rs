//! Quaternions, and blending them.

use axiform::{Angle, DQuat, DVec4, EulerOrder, Matrix3, Quaternion, Transform, Vector3};

use crate::support::random::Random;
use crate::support::*;

in_both_precisions!(
    products_and_inverses_match_matrices,
    length_is_divided_out,
    axis_and_angle_round_trip,
    matrices_round_trip,
    a_matrix_that_is_no_rotation_is_refused,
    euler_angles_multiply_as_named_and_round_trip,
    gimbal_lock,
    slerp_follows_the_sines,
    blends_are_exact_at_their_ends_and_clamped_beyond,
    nlerp_takes_the_short_way,
    poses_blend_part_by_part,
);

const ORDERS: [(EulerOrder, [usize; 3]); 6] = [
    (EulerOrder::Xyz, [0, 1, 2]),
    (EulerOrder::Xzy, [0, 2, 1]),
    (EulerOrder::Yxz, [1, 0, 2]),
    (EulerOrder::Yzx, [1, 2, 0]),
    (EulerOrder::Zxy, [2, 0, 1]),
    (EulerOrder::Zyx, [2, 1, 0]),
];

/// `q` or `-q`, whichever is nearer to `guide`.
fn towards<T: Real>(guide: Quaternion<T>, q: Quaternion<T>) -> Quaternion<T> {
    if guide.dot(q).into() < 0.0 { -q } else { q }
}

fn products_and_inverses_match_matrices<T: Real>() {
    let mut random = Random(70);
    for _ in 0..300 {
        let (a, b, v) = (
            random.rotation::<T>(),
            random.rotation(),
            random.vector(1.0),
        );
        let matrix = Matrix3::from_quaternion;
        let mut product = a;
        product *= b;
        assert_close::<T, _>(matrix(product), matrix(a) * matrix(b), 8.0);
        assert_eq!(matrix(a.inverse()), matrix(a).transpose());
        assert_eq!((a * v, -a * v), (matrix(a) * v, matrix(a) * v));
        assert_close::<T, _>(a * a.inverse(), Quaternion::IDENTITY, 4.0);
    }
}

fn length_is_divided_out<T: Real>() {
    let q = Random(71).rotation::<T>();
    for length in [1e-18, 0.999, 7.0, 1e18] {
        let long = Quaternion::from(q.to_array().map(|x| x * T::of(length)));
        assert_close::<T, _>(long.length() / T::of(length), T::of(1.0), 2.0);
        assert_close::<T, _>(long.normalize().unwrap(), q, 2.0);
        assert_close::<T, _>(
            Matrix3::from_quaternion(long),
            Matrix3::from_quaternion(q),
            4.0,
        );
    }
    let zero = Quaternion::<T>::from(reals([0.0; 4]));
    assert_eq!(
        (zero.normalize(), Matrix3::from_quaternion(zero)),
        (None, Matrix3::IDENTITY)
    );
    assert_eq!(zero.to_axis_angle(), (Vector3::X, Angle::ZERO));
    assert_eq!(zero.to_euler(EulerOrder::Zyx), [Angle::ZERO; 3]);
}

fn axis_and_angle_round_trip<T: Real>() {
    let mut random = Random(72);
    for _ in 0..300 {
        let axis = random.vector::<T>(9.0);
        let angle = Angle::degrees(random.between(1.0, 179.0) * random.pick(&[1.0, 1e-12]));
        let q = Quaternion::from_axis_angle(axis, angle);
        assert_close::<T, _>(
            Matrix3::from_quaternion(q),
            Matrix3::from_axis_angle(axis, angle),
            6.0,
        );
        for (unit, found) in [q, -q].map(Quaternion::to_axis_angle) {
            assert_close::<T, _>(unit, axis.normalize().unwrap(), 4.0);
            assert!((found.to_radians() / angle.to_radians() - 1.0).abs() < 4.0 * T::EPS);
        }
    }
}

fn matrices_round_trip<T: Real>() {
    let mut random = Random(73);
    for _ in 0..500 {
        let half_turn = Quaternion::from_axis_angle(random.vector(1.0), Angle::degrees(180));
        for q in [random.rotation::<T>(), half_turn] {
            let found = Quaternion::from_matrix(&Matrix3::from_quaternion(q)).unwrap();
            assert!(found.w.into() >= 0.0);
            assert_close::<T, _>(found, towards(found, q), 4.0);
        }
    }
}

fn a_matrix_that_is_no_rotation_is_refused<T: Real>() {
    for x in [-1.0, 0.0, 1.001, f64::NAN, f64::INFINITY] {
        assert_eq!(
            Quaternion::from_matrix(&scale::<T>(x, 1.0, 1.0).linear()),
            None
        );
    }
    let shear = Matrix3::<T>::from_shear(vector(0.001, 0.0, 0.0), Vector3::Z);
    assert_eq!(Quaternion::from_matrix(&shear), None);
}

fn euler_angles_multiply_as_named_and_round_trip<T: Real>() {
    let mut random = Random(74);
    let turns = [
        Matrix3::<T>::from_rotation_x,
        Matrix3::from_rotation_y,
        Matrix3::from_rotation_z,
    ];
    for (order, axes) in ORDERS {
        for _ in 0..100 {
            let angles = [179.0, 80.0, 179.0].map(|reach| random.angle(reach));
            let [a, b, c] = [0, 1, 2].map(|i| turns[axes[i]](angles[i]));
            let q = Quaternion::from_euler(order, angles);
            assert_close::<T, _>(Matrix3::from_quaternion(q), a * b * c, 8.0);
            for found in [q, -q].map(|q| q.to_euler(order)) {
                let [found, given] = [found, angles].map(|angles| angles.map(Angle::to_radians));
                assert_within::<f64, _>(found, given, 16.0 * T::EPS);
            }
        }
    }
}

fn gimbal_lock<T: Real>() {
    let mut random = Random(75);
    for (order, _) in ORDERS {
        for gap in [0.0, 1e-13, 1e-9, 1e-5, 1e-2] {
            for sign in [1.0, -1.0] {
                let middle = Angle::degrees(sign * (90.0 - gap));
                let q = Quaternion::<T>::from_euler(
                    order,
                    [random.angle(180.0), middle, random.angle(180.0)],
                );
                let found = q.to_euler(order);
                assert_close::<T, _>(towards(q, Quaternion::from_euler(order, found)), q, 6.0);
                assert!(found.iter().all(|angle| angle.to_degrees().abs() <= 180.0));
                assert!(
                    gap > 0.0 || found[1..] == [middle, Angle::ZERO],
                    "{found:?}"
                );
            }
        }
    }
}

/// The textbook formula in `f64`, with an angle that is accurate when it is small too.
fn by_sines(a: DQuat, b: DQuat, t: f64) -> DQuat {
    let [a, b] = [a, b].map(|q| DVec4::from(q.to_array()));
    let angle = 2.0 * libm::atan2((a - b).dot(a - b).sqrt(), (a + b).dot(a + b).sqrt());
    let weight = |t: f64| {
        if angle == 0.0 {
            t
        } else {
            libm::sin(t * angle) / libm::sin(angle)
        }
    };
    (a * weight(1.0 - t) + b * weight(t)).to_array().into()
}

fn slerp_follows_the_sines<T: Real>() {
    let mut random = Random(76);
    for _ in 0..5000 {
        let degrees = random.between(0.0, 179.999) * random.pick(&[1.0, 1.0, 1e-2, 1e-5, 0.0]);
        let a = random.rotation::<T>();
        let b = (a.cast() * DQuat::from_axis_angle(random.vector(1.0), Angle::degrees(degrees)))
            .normalize()
            .unwrap()
            .cast();
        let t = T::of(random.between(0.0, 1.0));
        let expected = by_sines(a.cast(), b.cast(), t.into());
        assert_within::<f64, _>(a.slerp(b, t).cast(), expected, 4.0 * T::EPS);
        assert_eq!(a.slerp(-b, t), a.slerp(b, t));
    }
}

fn blends_are_exact_at_their_ends_and_clamped_beyond<T: Real>() {
    let mut random = Random(77);
    for _ in 0..200 {
        let (a, b) = (random.pose::<T>(), random.pose::<T>());
        let end = Transform {
            rotation: towards(a.rotation, b.rotation),
            ..b
        };
        for (t, expected) in [
            (0.0, a),
            (-3.0, a),
            (1.0, end),
            (1.5, end),
            (f64::INFINITY, end),
        ] {
            assert_eq!(a.interpolate(&b, T::of(t)), expected);
            assert_eq!(a.rotation.slerp(b.rotation, T::of(t)), expected.rotation);
            assert_close::<T, _>(
                a.rotation.nlerp(b.rotation, T::of(t)),
                expected.rotation,
                2.0,
            );
        }
        assert!(
            numbers::<T>(a.interpolate(&b, T::of(f64::NAN)))
                .iter()
                .all(|x| x.is_nan())
        );
    }
}

fn nlerp_takes_the_short_way<T: Real>() {
    let mut random = Random(78);
    for _ in 0..200 {
        let (a, b, half) = (random.rotation::<T>(), random.rotation(), T::of(0.5));
        assert_close::<T, _>(a.nlerp(b, half), a.slerp(b, half), 4.0);
        assert_close::<T, _>(a.nlerp(b, T::of(0.2)).length(), T::of(1.0), 2.0);
    }
}

fn poses_blend_part_by_part<T: Real>() {
    let mut random = Random(79);
    for _ in 0..200 {
        let (a, b, t) = (
            random.pose::<T>(),
            random.pose::<T>(),
            T::of(random.between(0.0, 1.0)),
        );
        let blend = a.interpolate(&b, t);
        let line = |a: Vector3<T>, b: Vector3<T>| a * (T::of(1.0) - t) + b * t;
        assert_within::<T, _>(
            blend.translation,
            line(a.translation, b.translation),
            200.0 * T::EPS,
        );
        assert_within::<T, _>(blend.scale, line(a.scale, b.scale), 8.0 * T::EPS);
        assert_eq!(blend.rotation, a.rotation.slerp(b.rotation, t));
        let still = a.interpolate(&a, t);
        assert_eq!((still.translation, still.scale), (a.translation, a.scale));
    }
}
