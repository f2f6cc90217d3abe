//! Lengths and directions of vectors of any size, without overflow or underflow on the way.

use super::Float;
use super::arithmetic::{Arithmetic, cross, dot};

/// `vector` in `f64`, divided by the power of two that brings it near unit length, then its length
/// and that power.
#[inline]
fn measured<T: Float, const N: usize>(vector: [T; N]) -> ([f64; N], f64, f64) {
    let norm = |v: [f64; N]| v.iter().fold(0.0, |sum, x| sum + x * x).square_root();
    let vector = vector.map(T::to_f64);
    let length = norm(vector);
    if T::IS_F32 || (1e-140..1e140).contains(&length) {
        return (vector, length, 1.0);
    }
    let largest = vector.iter().fold(0.0, |most, x| x.abs().larger(most));
    let unit = largest.clamp(f64::MIN_POSITIVE, f64::MAX);
    let unit = unit.leading_power_of_two();
    let vector = vector.map(|x| x / unit);
    (vector, norm(vector), unit)
}

#[inline]
pub(crate) fn length<T: Float, const N: usize>(vector: [T; N]) -> f64 {
    let (_, length, unit) = measured(vector);
    length * unit
}

/// `vector` at unit length, or `None` when it is zero or not finite.
#[inline]
pub(crate) fn direction<T: Float, const N: usize>(vector: [T; N]) -> Option<[f64; N]> {
    let (vector, length, _) = measured(vector);
    (length > 0.0 && length.is_finite()).then(|| vector.map(|x| x / length))
}

/// As [`direction`], but `None` for zero alone: a vector that is not finite gives NaN.
#[inline]
pub(crate) fn direction_unless_zero<T: Float, const N: usize>(vector: [T; N]) -> Option<[f64; N]> {
    (vector != [T::ZERO; N]).then(|| direction(vector).unwrap_or([f64::NAN; N]))
}

/// The unit vector at right angles to `axis` that is closest to `preferred`, or to `otherwise` when
/// `preferred` lies too near the axis. All three have unit length; the last two are at right angles.
pub(crate) fn perpendicular(axis: [f64; 3], preferred: [f64; 3], otherwise: [f64; 3]) -> [f64; 3] {
    let clear = dot(axis, preferred).abs() < 0.9;
    let guide = if clear { preferred } else { otherwise };
    direction(cross(cross(axis, guide), axis)).unwrap_or(guide)
}
