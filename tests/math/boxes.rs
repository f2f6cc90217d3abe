//! Bounding boxes.

use axiform::{BoundingBox, DAabb, Matrix4, Vector3};

use crate::support::random::Random;
use crate::support::*;

in_both_precisions!(
    growing_and_measuring,
    a_moved_box_is_the_bounds_of_its_moved_corners,
    an_empty_box_stays_empty,
    infinite_boxes_and_zero_scales_give_no_nan,
    nan_widens_the_box,
);

const INF: f64 = f64::INFINITY;

fn between<T: Real>(min: [f64; 3], max: [f64; 3]) -> BoundingBox<T> {
    BoundingBox::new(reals(min), reals(max))
}

fn around<T: Real>(points: impl IntoIterator<Item = Vector3<T>>) -> BoundingBox<T> {
    points
        .into_iter()
        .fold(BoundingBox::EMPTY, |bounds, point| bounds.including(point))
}

fn growing_and_measuring<T: Real>() {
    let bounds = around::<T>([
        vector(1.0, 5.0, -2.0),
        vector(f64::NAN, 99.0, 0.0),
        vector(3.0, -1.0, -2.0),
        vector(0.0, INF, 0.0),
    ]);
    assert_eq!(bounds, between([1.0, -1.0, -2.0], [3.0, 5.0, -2.0]));
    assert_eq!(
        (bounds.center(), bounds.size()),
        (Some(vector(2.0, 2.0, -2.0)), vector(2.0, 6.0, 0.0))
    );
    assert!(!bounds.is_empty() && bounds.contains(bounds.max) && !bounds.contains(Vector3::ZERO));
    assert_eq!(bounds.corners()[1], vector(3.0, -1.0, -2.0));

    let inside_out = between::<T>([-9.0, 1.0, -9.0], [9.0, 0.0, 9.0]);
    for empty in [BoundingBox::default(), inside_out] {
        assert!(empty.is_empty() && !empty.contains(Vector3::ZERO));
        assert_eq!((empty.center(), empty.size()), (None, Vector3::ZERO));
        assert_eq!(
            (empty.union(&bounds), bounds.union(&empty)),
            (bounds, bounds)
        );
    }
}

fn a_moved_box_is_the_bounds_of_its_moved_corners<T: Real>() {
    let mut random = Random(90);
    for _ in 0..500 {
        let flatten = reals([1.0, random.pick(&[1.0, 0.0]), 1.0]);
        let m = random.dense::<T>().scaled_first(flatten);
        let bounds = around([random.vector(1e3), random.vector(1e3)]);
        let expected = around(bounds.corners().map(|corner| m.transform_point(corner)));
        assert_eq!(m.transform_box(&bounds), expected);
    }
}

fn an_empty_box_stays_empty<T: Real>() {
    for m in [
        Random(91).dense::<T>(),
        scale(0.0, 0.0, 0.0),
        scale(-1.0, -1.0, -1.0),
    ] {
        for empty in [
            BoundingBox::EMPTY,
            between([0.0, 0.0, 1.0], [1.0, 1.0, 0.0]),
        ] {
            assert_eq!(m.transform_box(&empty), BoundingBox::EMPTY);
        }
    }
}

fn infinite_boxes_and_zero_scales_give_no_nan<T: Real>() {
    let m = Matrix4::from_translation(vector::<T>(1.0, 2.0, 3.0)) * scale(0.0, -2.0, 1.0);
    let slab = between([-INF, 1.0, -INF], [INF, INF, 4.0]);
    assert_eq!(
        m.transform_box(&slab),
        between([1.0, -INF, -INF], [1.0, 0.0, 7.0])
    );

    // ∞ − ∞ on the way to x.
    let m = rows::<T>([[4.0, -4.0, 0.0, 0.0], [0.0; 4], [0.0; 4], [0.0; 4]]);
    let far = between([T::LARGEST; 3], [T::LARGEST; 3]);
    assert_eq!(
        m.transform_box(&far),
        between([-INF, 0.0, 0.0], [INF, 0.0, 0.0])
    );
}

fn nan_widens_the_box<T: Real>() {
    let unit = between::<T>([0.0; 3], [1.0; 3]);
    assert_eq!(
        scale(f64::NAN, 1.0, 1.0).transform_box(&unit),
        between([-INF, 0.0, 0.0], [INF, 1.0, 1.0])
    );
    let broken = between::<T>([f64::NAN, 0.0, 0.0], [1.0, f64::NAN, 1.0]);
    assert_eq!(
        Matrix4::IDENTITY.transform_box(&broken),
        between([-INF, 0.0, 0.0], [1.0, INF, 1.0])
    );
}

#[test]
fn narrowing_rounds_outwards() {
    let mut random = Random(92);
    for _ in 0..200 {
        let point = random.vector::<f64>(6e6);
        let narrow = DAabb::new(point, point).cast::<f32>();
        assert!(narrow.cast::<f64>().contains(point));
        assert_eq!(
            narrow.min.to_array().map(f32::next_up),
            narrow.max.to_array()
        );
        assert_eq!(narrow.cast::<f64>().cast::<f32>(), narrow);
    }
    assert!(
        DAabb::new([1.0 + 1e-12; 3], [1.0; 3])
            .cast::<f32>()
            .is_empty()
    );
}
