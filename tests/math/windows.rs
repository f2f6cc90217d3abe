//! Between the world and a window.

use axiform::{Angle, CameraError, ClipDepth, Frustum, Matrix4, Vector3, Viewport};

use crate::support::random::Random;
use crate::support::*;

in_both_precisions!(
    corners_and_depths,
    a_point_behind_the_camera_is_marked,
    window_points_round_trip_and_lie_on_their_rays,
    a_far_camera_picks_the_same_direction,
    a_pick_matrix_narrows_the_view,
    degenerate_arguments,
);

fn lens<T: Real>(far: f64, depth: ClipDepth) -> Matrix4<T> {
    Matrix4::perspective(
        Angle::degrees(90),
        T::of(2.0),
        T::of(0.125),
        T::of(far),
        depth,
    )
    .unwrap()
}

/// 800 by 400, from (10, 20) at the top left.
fn window(depth: ClipDepth) -> Viewport {
    Viewport::new([10.0, 810.0], [420.0, 20.0], depth).unwrap()
}

fn corners_and_depths<T: Real>() {
    for (depth, [near, far]) in DEPTHS.into_iter().zip([[0.0, 1.0], [0.0, 1.0], [1.0, 0.0]]) {
        let draw = |point| {
            window(depth)
                .world_to_window(&lens::<T>(4.0, depth), point)
                .unwrap()
        };
        assert_within::<T, _>(
            draw(vector(-0.25, 0.125, -0.125)),
            vector(10.0, 20.0, near),
            4.0 * T::EPS,
        );
        assert_within::<T, _>(
            draw(vector(8.0, -4.0, -4.0)),
            vector(810.0, 420.0, far),
            4.0 * T::EPS,
        );
    }
}

fn a_point_behind_the_camera_is_marked<T: Real>() {
    for depth in DEPTHS {
        for z in [2.0, 0.0, f64::NAN] {
            assert_eq!(
                window(depth).world_to_window(&lens::<T>(100.0, depth), vector(1.0, 1.0, z)),
                None
            );
        }
    }
}

fn window_points_round_trip_and_lie_on_their_rays<T: Real>() {
    let mut random = Random(110);
    for _ in 0..300 {
        let (camera, depth) = random.camera::<T>(1.0);
        let window = window(depth);
        let [x, y, z] = [(10.0, 810.0), (20.0, 420.0), (0.2, 0.8)]
            .map(|(low, high)| T::of(random.between(low, high)));
        let world = window
            .window_to_world(&camera, Vector3::new(x, y, z))
            .unwrap();
        let drawn = window.world_to_window(&camera, world).unwrap();
        assert_within::<T, _>([drawn.x, drawn.y], [x, y], 2e5 * T::EPS);
        assert_within::<T, _>(drawn.z, z, 1e3 * T::EPS);

        let ray = window.ray(&camera, [x, y]).unwrap();
        let along = ray.origin + ray.direction * (world - ray.origin).length();
        assert_close::<T, _>(along, world, 1e3);
        let near = T::of(f64::from(depth == ClipDepth::OneToZero));
        assert_eq!(
            Some(ray.origin),
            window.window_to_world(&camera, Vector3::new(x, y, near))
        );
    }
}

fn a_far_camera_picks_the_same_direction<T: Real>() {
    let depth = ClipDepth::OneToZero;
    let [here, there] = [0.0, 1e6].map(|x| {
        let eye = vector::<T>(x, 0.0, 0.0);
        let view = Matrix4::look_at(eye, eye + vector(1.0, 2.0, -3.0), Vector3::Y);
        window(depth)
            .ray(&(lens(f64::INFINITY, depth) * view), reals([123.0, 321.0]))
            .unwrap()
    });
    assert_eq!(there.direction, here.direction);
    assert_close::<T, _>(there.origin, here.origin + vector(1e6, 0.0, 0.0), 4.0);
}

fn a_pick_matrix_narrows_the_view<T: Real>() {
    let depth = ClipDepth::ZeroToOne;
    let (camera, window) = (lens::<T>(100.0, depth), window(depth));
    let narrowed = window
        .pick_matrix(reals([110.0, 70.0]), reals([40.0, -20.0]))
        .unwrap()
        * camera;
    let world = |x, y| window.window_to_world(&camera, vector(x, y, 0.5)).unwrap();
    assert_close::<T, _>(
        narrowed.project_point(world(90.0, 60.0)),
        vector(-1.0, 1.0, 0.5),
        64.0,
    );
    assert_close::<T, _>(
        narrowed.project_point(world(130.0, 80.0)),
        vector(1.0, -1.0, 0.5),
        64.0,
    );
    let selection = Frustum::from_view_projection(&narrowed, depth);
    assert!(selection.sees_point(world(129.0, 61.0)) && !selection.sees_point(world(131.0, 61.0)));
}

fn degenerate_arguments<T: Real>() {
    let depth = ClipDepth::OneToZero;
    let (camera, window, middle) = (
        lens::<T>(f64::INFINITY, depth),
        window(depth),
        reals::<T, 2>([410.0, 220.0]),
    );
    for beyond in [0.0, -0.5] {
        assert_eq!(
            window.window_to_world(&camera, vector(410.0, 220.0, beyond)),
            None
        );
    }
    assert_eq!(window.ray(&scale(1.0, 0.0, 1.0), middle), None);
    assert_eq!(window.ray(&camera, reals([f64::NAN, 0.0])), None);
    assert_eq!(
        window.pick_matrix(middle, reals([0.0, 5.0])),
        Err(CameraError::ZeroSize)
    );
    assert_eq!(
        window.pick_matrix(reals([f64::NAN, 0.0]), middle),
        Err(CameraError::NotFinite)
    );
    assert_eq!(
        Viewport::new(middle, reals([3.0, 3.0]), depth),
        Err(CameraError::ZeroSize)
    );
}
