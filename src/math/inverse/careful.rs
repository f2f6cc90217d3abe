//! The inverse of a matrix that plain cofactors cannot be trusted with, and the verdict on it.

use super::cofactors::{dot4, expand, magnitudes, minors, sum_of_terms};
use super::extended::{DoubleDouble, Extended, Unbounded};
use crate::math::arithmetic::each;
use crate::math::float::power_of_two;
use crate::math::{DMat4, Float, Mat4, Matrix4};

/// The inverse from cofactors in twice the precision, or `None` by the rule of
/// [`Matrix4::inverse`].
#[inline(always)]
pub(crate) fn careful_inverse<T: Float>(matrix: &Matrix4<T>) -> Option<Matrix4<T>> {
    // Not generic, so that both are compiled with this crate's optimization level.
    #[cold]
    #[inline(never)]
    fn single(matrix: &Mat4) -> Option<Mat4> {
        invert::<f32, f64>(matrix)
    }
    #[cold]
    #[inline(never)]
    fn double(matrix: &DMat4) -> Option<DMat4> {
        let moderate = |entry: &f64| {
            *entry == 0.0 || (power_of_two(-180)..power_of_two(180)).contains(&entry.abs())
        };
        match matrix.columns.as_flattened().iter().all(moderate) {
            true => invert::<f64, DoubleDouble>(matrix),
            false => invert::<f64, Unbounded>(matrix),
        }
    }
    match T::IS_F32 {
        true => single(bytemuck::cast_ref(matrix)).map(bytemuck::cast),
        false => double(bytemuck::cast_ref(matrix)).map(bytemuck::cast),
    }
}

/// The determinant from cofactors in twice the precision, rounded once.
#[cold]
pub(super) fn careful_determinant<T: Float>(matrix: &Matrix4<T>) -> T {
    fn determinant<T: Float, E: Extended>(matrix: &Matrix4<T>) -> T {
        let rows = extended_rows::<T, E>(matrix);
        let negated = dot4(rows[3], expand(rows[2], minors(rows[0], rows[1])));
        T::from_f64(0.0 - negated.ratio(E::from(1.0)))
    }
    match T::IS_F32 {
        true => determinant::<T, f64>(matrix),
        false => determinant::<T, Unbounded>(matrix),
    }
}

/// The κ from which a matrix is singular to working precision.
pub(crate) fn condition_limit<T: Float>() -> f64 {
    0.25 / T::EPSILON.to_f64()
}

fn extended_rows<T: Float, E: Extended>(matrix: &Matrix4<T>) -> [[E; 4]; 4] {
    each!(row in 4 => each!(column in 4 => E::from(matrix.columns[column][row].to_f64())))
}

fn invert<T: Float, E: Extended>(matrix: &Matrix4<T>) -> Option<Matrix4<T>> {
    let rows = extended_rows::<T, E>(matrix);
    let (upper, lower) = (minors(rows[0], rows[1]), minors(rows[2], rows[3]));
    // Those of rows 1 and 3 are negated.
    let cofactors = each!(i in 4 => expand(rows[i ^ 1], if i < 2 { lower } else { upper }));
    let determinant = -dot4(rows[3], cofactors[3]);

    let limit = condition_limit::<T>();
    let [a, b, c, d] = each!(i in 4 => dot4(magnitudes(rows[i]), magnitudes(cofactors[i])));
    let condition = ((a + b) + (c + d)).ratio(determinant).abs();
    // At rank two the cofactors are rounding noise too, and `condition` alone would look small.
    let cancellation = sum_of_terms(&rows, upper.map(E::magnitude)).ratio(determinant);
    // An entry that is not finite makes both NaN.
    if !(condition < limit && cancellation.abs() < limit * limit) {
        return None;
    }

    let divisors = [determinant, -determinant];
    let columns = each!(column in 4 => each!(row in 4 => {
        T::ZERO + T::from_f64(cofactors[column][row].ratio(divisors[column % 2]))
    }));
    let entries = columns.as_flattened().iter();
    let fits = entries.fold(true, |fits, entry| fits & entry.finite());
    fits.then_some(Matrix4 { columns })
}
