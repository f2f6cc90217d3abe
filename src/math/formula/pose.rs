//! Blending poses, and making their matrices.

use super::slerp;
use crate::math::arithmetic::{Arithmetic, each, scaled};
use crate::math::float::Precision;

/// The columns of a quaternion's rotation. Its length is divided out, and zero gives the identity.
#[inline(always)]
pub(crate) fn rotation_columns<A: Arithmetic>([x, y, z, w]: [A; 4]) -> [[A; 3]; 3] {
    let (xx, yy, zz) = (x * x, y * y, z * z);
    let (xy, yz, zx) = (x * y, y * z, z * x);
    let (wx, wy, wz) = (w * x, w * y, w * z);
    let squared = (xx + yy) + (zz + w * w);
    // Applied last, the factor makes quarter turns exact.
    let factor = A::constant(2.0) / A::splat(A::Element::MIN_POSITIVE).larger(squared);
    let one = A::constant(1.0);
    [
        [
            one - (yy + zz) * factor,
            (xy + wz) * factor,
            (zx - wy) * factor,
        ],
        [
            (xy - wz) * factor,
            one - (zz + xx) * factor,
            (yz + wx) * factor,
        ],
        [
            (zx + wy) * factor,
            (yz - wx) * factor,
            one - (xx + yy) * factor,
        ],
    ]
}

/// The columns of translation · rotation · scale, without the last row.
#[inline(always)]
pub(crate) fn compose<A: Arithmetic>(pose: &[A; 10]) -> [[A; 3]; 4] {
    let rotation = rotation_columns(each!(i in 4 => pose[3 + i]));
    let [x, y, z] = each!(i in 3 => scaled(rotation[i], pose[7 + i]));
    [x, y, z, each!(i in 3 => pose[i])]
}

/// `t` brought into 0..=1. NaN stays NaN.
#[inline(always)]
pub(crate) fn clamped_fraction<A: Arithmetic>(t: A) -> A {
    A::constant(1.0).smaller(A::constant(0.0).larger(t))
}

/// The pose a fraction `t` of the way from `a` to `b`, with `t` clamped to 0..=1.
#[inline(always)]
pub(crate) fn interpolate<A: Arithmetic>(a: &[A; 10], b: &[A; 10], t: A) -> [A; 10] {
    let [x, y, z, w] = slerp(each!(i in 4 => a[3 + i]), each!(i in 4 => b[3 + i]), t);
    // A step from the nearer end is exact at both ends, and wherever the two are equal.
    let t = clamped_fraction(t);
    let early = t.less(A::constant(0.5));
    let step = A::select(early, t, t - A::constant(1.0));
    let [tx, ty, tz, sx, sy, sz] =
        each!(@ i [0 1 2 7 8 9] A::select(early, a[i], b[i]) + (b[i] - a[i]) * step);
    [tx, ty, tz, x, y, z, w, sx, sy, sz]
}
