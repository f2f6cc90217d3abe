//! Vector operations.

use axiform::{Vector3, Vector4};

use crate::support::*;

in_both_precisions!(arithmetic, lengths_at_any_scale, homogeneous_coordinates);

fn arithmetic<T: Real>() {
    let (a, b) = (vector::<T>(1.0, 2.0, 3.0), vector(4.0, -5.0, 6.0));
    assert_eq!(
        -a + b * T::of(2.0) - a / T::of(0.5),
        vector(5.0, -16.0, 3.0)
    );
    assert_eq!(
        (a.dot(b), a.cross(b)),
        (T::of(12.0), vector(27.0, 6.0, -13.0))
    );
    assert_eq!(Vector3::<T>::X.cross(Vector3::Y), Vector3::Z);
    assert_eq!(a.extend(T::of(2.0)).dot(b.extend(T::of(4.0))), T::of(20.0));

    let mut c = a;
    c += b;
    c *= T::of(3.0);
    c -= a;
    c /= T::of(2.0);
    assert_eq!(c, vector(7.0, -5.5, 12.0));
}

fn lengths_at_any_scale<T: Real>() {
    for unit in [
        1.0,
        T::SMALLEST,
        two_to(-T::RANGE * 3 / 4),
        two_to(T::RANGE - 2),
    ] {
        let v = vector::<T>(2.0 * unit, -3.0 * unit, 6.0 * unit);
        assert_eq!(v.length(), T::of(7.0 * unit));
        assert_eq!(
            v.normalize(),
            Some(vector(2.0 / 7.0, -3.0 / 7.0, 6.0 / 7.0))
        );
    }
    let huge = Vector3::splat(T::of(T::LARGEST));
    assert_close::<T, _>(huge.normalize().unwrap().length(), T::of(1.0), 1.0);
    assert_eq!(
        vector::<T>(f64::INFINITY, 1.0, 0.0).length(),
        T::of(f64::INFINITY)
    );
    for x in [0.0, f64::NAN, f64::INFINITY] {
        assert_eq!(vector::<T>(x, 0.0, 0.0).normalize(), None);
    }
}

fn homogeneous_coordinates<T: Real>() {
    let point = Vector4::<T>::from(reals([2.0, 4.0, 6.0, -2.0]));
    assert_eq!(point.project(), Some(vector(-1.0, -2.0, -3.0)));
    assert_eq!(point.truncate().extend(T::of(0.0)).project(), None);
    assert_eq!(Vector4::<T>::ZERO.project(), None);
}
