//! Views and projections.

use axiform::{Angle, CameraError, ClipDepth, Matrix4, Quaternion, Vector3};

use crate::support::random::Random;
use crate::support::*;

in_both_precisions!(
    a_view_is_rigid_and_faces_its_target,
    degenerate_views_are_rigid_and_reported,
    corners_reach_the_corners_of_clip_space,
    an_infinite_far_plane_is_the_limit,
    fields_of_view,
    fitted_and_flat_orthographics,
    oblique_projections,
    degenerate_projections_are_reported,
);

const NEAR_AND_FAR_DEPTHS: [[f64; 2]; 3] = [[-1.0, 1.0], [0.0, 1.0], [1.0, 0.0]];

#[track_caller]
fn assert_faces<T: Real>(view: Matrix4<T>, eye: Vector3<T>, target: Vector3<T>) {
    assert!(view.is_affine() && Quaternion::from_matrix(&view.linear()).is_some());
    assert_close::<T, _>(
        view.inverse_rotation() * Matrix4::from_linear(view.linear()),
        Matrix4::IDENTITY,
        6.0,
    );
    assert_within::<T, _>(view.transform_point(eye), Vector3::ZERO, 64.0 * T::EPS);
    let ahead = -Vector3::Z * (target - eye).length();
    assert_within::<T, _>(view.transform_point(target), ahead, 128.0 * T::EPS);
}

fn a_view_is_rigid_and_faces_its_target<T: Real>() {
    let mut random = Random(100);
    for _ in 0..300 {
        let [eye, target, up] = [(); 3].map(|()| random.vector::<T>(10.0));
        let view = Matrix4::look_at(eye, target, up);
        assert_eq!(Matrix4::try_look_at(eye, target, up), Ok(view));
        assert_faces(view, eye, target);
        let up = view.transform_vector(up);
        assert!(up.x.into().abs() < 64.0 * T::EPS && up.y.into() > 0.0);

        let barely = (target - eye) + random.vector(1e3 * T::EPS);
        assert_faces(Matrix4::look_at(eye, target, barely), eye, target);
    }
}

fn degenerate_views_are_rigid_and_reported<T: Real>() {
    let (origin, above, aslant) = (
        Vector3::<T>::ZERO,
        vector(0.0, 7.0, 0.0),
        vector(0.1, 0.2, 0.3),
    );
    for (eye, up, error) in [
        (above, Vector3::Y, CameraError::UpAlongView),
        (-above, Vector3::Y, CameraError::UpAlongView),
        (aslant, aslant * T::of(-3.0), CameraError::UpAlongView),
        (aslant, Vector3::ZERO, CameraError::UpAlongView),
        (origin, Vector3::Y, CameraError::EyeOnTarget),
        (origin, Vector3::Z, CameraError::EyeOnTarget),
    ] {
        assert_faces(Matrix4::look_at(eye, origin, up), eye, origin);
        assert_eq!(Matrix4::try_look_at(eye, origin, up), Err(error));
    }
    let from_above = Matrix4::look_at(above, origin, Vector3::Y);
    assert_eq!(from_above.transform_vector(-Vector3::Z), Vector3::Y);
    assert_eq!(
        Matrix4::look_at(origin, origin, Vector3::Y),
        Matrix4::IDENTITY
    );
    let broken = vector(f64::NAN, 0.0, 0.0);
    assert_eq!(
        Matrix4::try_look_at(above, origin, broken),
        Err(CameraError::NotFinite)
    );
    assert!(!Matrix4::look_at(above, origin, broken).is_finite());
    let far = vector::<T>(0.0, 0.0, T::LARGEST);
    assert_eq!(
        Matrix4::look_at(far, -far, Vector3::Y),
        Matrix4::from_translation(-far)
    );
}

fn corners_reach_the_corners_of_clip_space<T: Real>() {
    let (xs, ys, distances) = ([-1.0, 3.0], [2.5, -0.5], [2.0, 50.0]);
    let [near, far] = reals::<T, 2>(distances);
    for (depth, depths) in DEPTHS.into_iter().zip(NEAR_AND_FAR_DEPTHS) {
        let frustum = Matrix4::frustum(reals(xs), reals(ys), near, far, depth).unwrap();
        let parallel = Matrix4::orthographic(reals(xs), reals(ys), near, far, depth).unwrap();
        assert!(parallel.is_affine() && !frustum.is_affine());
        for (i, j, k) in (0..8).map(|corner| (corner & 1, corner >> 1 & 1, corner >> 2)) {
            let expected = vector([-1.0, 1.0][i], [-1.0, 1.0][j], depths[k]);
            let spread = distances[k] / distances[0];
            let corner = vector(xs[i] * spread, ys[j] * spread, -distances[k]);
            assert_close::<T, _>(frustum.project_point(corner), expected, 4.0);
            assert_eq!((frustum * corner.extend(T::of(1.0))).w, -corner.z);
            let corner = vector(xs[i], ys[j], -distances[k]);
            assert_close::<T, _>(parallel.transform_point(corner), expected, 4.0);
        }
    }
}

fn an_infinite_far_plane_is_the_limit<T: Real>() {
    for (depth, depths) in DEPTHS.into_iter().zip(NEAR_AND_FAR_DEPTHS) {
        let lens = |far| {
            Matrix4::perspective(
                Angle::degrees(60),
                T::of(1.5),
                T::of(0.25),
                T::of(far),
                depth,
            )
            .unwrap()
        };
        let infinite = lens(f64::INFINITY);
        assert_close::<T, _>(lens(T::LARGEST), infinite, 1.0);
        assert_eq!(
            infinite.project_point(vector(0.0, 0.0, -0.25)).z,
            T::of(depths[0])
        );
        let horizon = infinite * (-Vector3::Z).extend(T::of(0.0));
        assert_eq!(horizon.project(), Some(vector(0.0, 0.0, depths[1])));
    }
}

fn fields_of_view<T: Real>() {
    let [aspect, near, far] = reals::<T, 3>([2.0, 1.0, 9.0]);
    let (fov, edge) = (Angle::degrees(60), (1.0_f64 / 3.0).sqrt());
    for depth in DEPTHS {
        let through = |x: f64, y: f64| {
            Matrix4::frustum(reals([-x, x]), reals([-y, y]), near, far, depth).unwrap()
        };
        let vertical = Matrix4::perspective(fov, aspect, near, far, depth).unwrap();
        let horizontal = Matrix4::perspective_horizontal(fov, aspect, near, far, depth).unwrap();
        assert_close::<T, _>(vertical, through(2.0 * edge, edge), 2.0);
        assert_close::<T, _>(horizontal, through(edge, edge / 2.0), 2.0);
    }
}

fn fitted_and_flat_orthographics<T: Real>() {
    let [near, far] = reals::<T, 2>([-1.0, 1.0]);
    for depth in DEPTHS {
        let fitted = |aspect| {
            Matrix4::orthographic_fitted(
                reals([0.0, 4.0]),
                reals([2.0, 0.0]),
                T::of(aspect),
                near,
                far,
                depth,
            )
            .unwrap()
        };
        let flat = |xs, ys| Matrix4::orthographic_2d(reals(xs), reals(ys), depth).unwrap();
        assert_eq!(fitted(2.0), flat([0.0, 4.0], [2.0, 0.0]));
        assert_eq!(fitted(4.0), flat([-2.0, 6.0], [2.0, 0.0]));
        assert_eq!(fitted(0.5), flat([0.0, 4.0], [5.0, -3.0]));
    }
}

fn oblique_projections<T: Real>() {
    let cavalier = Matrix4::<T>::oblique(Angle::degrees(45), Angle::degrees(90)).unwrap();
    assert_eq!(
        cavalier.transform_point(vector(1.0, 1.0, -2.0)),
        vector(1.0, 3.0, -2.0)
    );
    let cabinet =
        Matrix4::<T>::oblique(Angle::radians(2.0_f64.atan()), Angle::degrees(30)).unwrap();
    assert_close::<T, _>(
        cabinet.transform_point(-Vector3::Z),
        vector(0.75_f64.sqrt() / 2.0, 0.25, -1.0),
        2.0,
    );
    assert_eq!(
        Matrix4::<T>::oblique(Angle::degrees(90), Angle::ZERO),
        Ok(Matrix4::IDENTITY)
    );
}

fn degenerate_projections_are_reported<T: Real>() {
    use CameraError::*;
    let (depth, nan, inf) = (ClipDepth::ZeroToOne, f64::NAN, f64::INFINITY);
    for ([fov, aspect, near, far], error) in [
        ([0.0, 1.0, 1.0, 2.0], FieldOfView),
        ([180.0, 1.0, 1.0, 2.0], FieldOfView),
        ([60.0, 0.0, 1.0, 2.0], AspectRatio),
        ([60.0, 1.0, 1.0, 1.0], DepthRange),
        ([60.0, 1.0, 0.0, 1.0], DepthRange),
        ([60.0, 1.0, 2.0, 1.0], DepthRange),
        ([nan, 1.0, 1.0, 2.0], NotFinite),
        ([60.0, inf, 1.0, 2.0], NotFinite),
        ([60.0, 1.0, 1.0, nan], NotFinite),
        ([60.0, 1.0, T::LARGEST * 0.75, T::LARGEST], NotFinite),
    ] {
        let [aspect, near, far] = reals::<T, 3>([aspect, near, far]);
        for build in [Matrix4::perspective, Matrix4::perspective_horizontal] {
            assert_eq!(
                build(Angle::degrees(fov), aspect, near, far, depth),
                Err(error)
            );
        }
    }
    for ([right, top, far], error) in [
        ([0.0, 1.0, 2.0], ZeroSize),
        ([1.0, 0.0, 2.0], ZeroSize),
        ([1.0, 1.0, 1.0], DepthRange),
        ([inf, 1.0, 2.0], NotFinite),
        ([1.0, 4.0 * T::SMALLEST, 2.0], NotFinite),
    ] {
        for build in [Matrix4::<T>::frustum, Matrix4::orthographic] {
            assert_eq!(
                build(
                    reals([0.0, right]),
                    reals([0.0, top]),
                    T::of(1.0),
                    T::of(far),
                    depth
                ),
                Err(error)
            );
        }
    }
    let unit = reals::<T, 2>([0.0, 1.0]);
    assert_eq!(
        Matrix4::orthographic(unit, unit, unit[0], T::of(inf), depth),
        Err(NotFinite)
    );
    for flat in [
        Angle::ZERO,
        Angle::degrees(180),
        Angle::radians(std::f64::consts::PI),
    ] {
        assert_eq!(
            Matrix4::<T>::oblique(flat, Angle::ZERO),
            Err(RaysAlongPlane)
        );
    }
    assert_eq!(
        Matrix4::<T>::oblique(Angle::degrees(nan), Angle::ZERO),
        Err(NotFinite)
    );
}
