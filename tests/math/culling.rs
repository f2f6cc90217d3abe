//! The frustum's tests, against exact arithmetic on its matrix.

use axiform::{Angle, BoundingBox, ClipDepth, DVec3, Frustum, Matrix4, Vector3, Viewport};

use crate::support::exact::{Exact, sum};
use crate::support::random::Random;
use crate::support::*;

in_both_precisions!(
    nothing_visible_is_dropped_at_the_very_edge,
    shapes_beyond_each_plane_are_dropped,
    an_infinite_far_plane_drops_nothing,
    odd_shapes_and_matrices,
);

fn is_visible<T: Real>(camera: &Matrix4<T>, depth: ClipDepth, point: Vector3<T>) -> bool {
    let point = point.extend(T::of(1.0)).to_array();
    let [x, y, z, w] = [0, 1, 2, 3]
        .map(|i| sum((0..4).map(|j| &Exact::of(camera[(i, j)]) * &Exact::of(point[j]))));
    let lowest = if depth == ClipDepth::MinusOneToOne {
        &w + &z
    } else {
        z.clone()
    };
    ![&w - &x.abs(), &w - &y.abs(), &w - &z, lowest]
        .iter()
        .any(Exact::is_negative)
}

fn nothing_visible_is_dropped_at_the_very_edge<T: Real>() {
    let mut random = Random(120);
    let mut visible = 0;
    for _ in 0..300 {
        let reach = random.power(0, 12);
        let (camera, depth) = random.camera::<T>(reach);
        let frustum = Frustum::from_view_projection(&camera, depth);
        let cube = Viewport::new([0.0, 1.0], [0.0, 1.0], depth).unwrap();
        for face in 0..6 {
            let mut on_face = [(); 3].map(|()| T::of(random.between(0.0, 1.0)));
            on_face[face / 2] = T::of((face % 2) as f64);
            let Some(point) = cube.window_to_world(&camera, Vector3::from(on_face)) else {
                continue;
            };
            if !is_visible(&camera, depth, point) {
                continue;
            }
            visible += 1;
            let offset = random.vector::<T>(reach);
            let bounds = BoundingBox::new(point, point).including(point + offset);
            assert!(
                frustum.sees_point(point) && frustum.sees_box(&bounds),
                "{point:?}\n{camera}"
            );
            assert!(frustum.sees_box(&BoundingBox::new(point, point)));
            let center = point + offset;
            let radius = (center.cast() - point.cast::<f64>()).length() * (1.0 + 2.0 * T::EPS);
            assert!(frustum.sees_sphere(center, T::of(radius)));
        }
    }
    assert!(
        (600..1200).contains(&visible),
        "{visible} of 1800 fell inside"
    );
}

/// A right-angled pyramid, from 1 to `far` along −Z.
fn pyramid<T: Real>(far: f64, depth: ClipDepth) -> Frustum<T> {
    let lens = Matrix4::perspective(
        Angle::degrees(90),
        T::of(1.0),
        T::of(1.0),
        T::of(far),
        depth,
    );
    Frustum::from_view_projection(&lens.unwrap(), depth)
}

fn shapes_beyond_each_plane_are_dropped<T: Real>() {
    let faces = [
        ([5.0, 0.0, -5.0], [1.0, 0.0, 1.0]),
        ([-5.0, 0.0, -5.0], [-1.0, 0.0, 1.0]),
        ([0.0, 5.0, -5.0], [0.0, 1.0, 1.0]),
        ([0.0, -5.0, -5.0], [0.0, -1.0, 1.0]),
        ([0.0, 0.0, -1.0], [0.0, 0.0, 1.0]),
        ([0.0, 0.0, -10.0], [0.0, 0.0, -1.0]),
    ];
    for frustum in DEPTHS.map(|depth| pyramid::<T>(10.0, depth)) {
        for (on_face, outwards) in faces.map(|(p, n)| (DVec3::from(p), DVec3::from(n))) {
            for gap in [-1e3 * T::EPS, 1e3 * T::EPS] {
                let point = on_face + outwards * gap;
                assert_eq!(frustum.sees_point(point.cast()), gap < 0.0);
                let center = (point + outwards).cast();
                assert_eq!(
                    frustum.sees_sphere(center, T::of(outwards.length())),
                    gap < 0.0
                );
                let cube = BoundingBox::new(center - Vector3::ONE, center + Vector3::ONE);
                assert_eq!(frustum.sees_box(&cube), gap < 0.0);
            }
        }
    }
}

fn an_infinite_far_plane_drops_nothing<T: Real>() {
    for frustum in DEPTHS.map(|depth| pyramid::<T>(f64::INFINITY, depth)) {
        assert!(frustum.sees_point(vector(0.0, 0.0, -T::LARGEST / 4.0)));
        assert!(!frustum.sees_point(vector(0.0, 0.0, -0.5)));
        assert!(!frustum.sees_point(vector(2e30, 0.0, -1e30)));
    }
}

fn odd_shapes_and_matrices<T: Real>() {
    let depth = ClipDepth::ZeroToOne;
    let frustum = pyramid::<T>(10.0, depth);
    assert!(frustum.sees_box(&BoundingBox::new(reals([-99.0; 3]), reals([99.0; 3]))));
    assert!(!frustum.sees_box(&BoundingBox::new(reals([99.0; 3]), reals([-99.0; 3]))));
    assert!(!frustum.sees_box(&BoundingBox::EMPTY));
    assert!(frustum.sees_sphere(Vector3::ZERO, T::of(-2.0)));
    for bad in [f64::NAN, f64::INFINITY] {
        for i in 0..6 {
            let mut behind = [5.0, 5.0, 5.0, 6.0, 6.0, 6.0];
            behind[i] = if i < 3 { -bad } else { bad };
            assert!(frustum.sees_box(bytemuck::cast_ref(&reals::<T, 6>(behind))));
        }
        assert!(frustum.sees_point(vector(bad, 0.0, 5.0)));
        assert!(frustum.sees_sphere(vector(0.0, 0.0, 5.0), T::of(bad)));
        assert!(
            Frustum::from_view_projection(&rows::<T>([[bad; 4]; 4]), depth)
                .sees_point(Vector3::ONE)
        );
    }
    for size in [two_to(T::RANGE), two_to(-T::RANGE)] {
        let cube = Matrix4::from_cols_array(
            Matrix4::<T>::IDENTITY
                .to_cols_array()
                .map(|x| x * T::of(size)),
        );
        let cube = Frustum::from_view_projection(&cube, depth);
        assert!(cube.sees_point(Vector3::ONE) && !cube.sees_point(vector(1.01, 1.0, 1.0)));
    }
}
