//! Writing a test once for both precisions, and comparing its results.

pub mod exact;
pub mod random;

use std::fmt::Debug;
use std::str::FromStr;

use axiform::{ClipDepth, Float, Matrix4, Vector3};
use bytemuck::Pod;

/// Makes an `f32` and an `f64` test of each generic function.
macro_rules! in_both_precisions {
    ($($test:ident),* $(,)?) => {$(
        mod $test {
            #[test]
            fn f32() {
                super::$test::<f32>();
            }
            #[test]
            fn f64() {
                super::$test::<f64>();
            }
        }
    )*};
}

pub const DEPTHS: [ClipDepth; 3] = [
    ClipDepth::MinusOneToOne,
    ClipDepth::ZeroToOne,
    ClipDepth::OneToZero,
];

pub trait Real: Float + Into<f64> + FromStr<Err: Debug> {
    const EPS: f64;
    /// Powers of two from minus this to this are normal numbers.
    const RANGE: i32;
    const LARGEST: f64;
    const SMALLEST: f64;

    fn of(value: f64) -> Self;
}

macro_rules! real {
    ($($float:ty),*) => {$(
        impl Real for $float {
            const EPS: f64 = <$float>::EPSILON as f64;
            const RANGE: i32 = <$float>::MAX_EXP - 2;
            const LARGEST: f64 = <$float>::MAX as f64;
            const SMALLEST: f64 = <$float>::from_bits(1) as f64;

            fn of(value: f64) -> Self {
                value as Self
            }
        }
    )*};
}
real!(f32, f64);

pub fn reals<T: Real, const N: usize>(values: [f64; N]) -> [T; N] {
    values.map(T::of)
}

pub fn vector<T: Real>(x: f64, y: f64, z: f64) -> Vector3<T> {
    reals([x, y, z]).into()
}

pub fn rows<T: Real>(rows: [[f64; 4]; 4]) -> Matrix4<T> {
    Matrix4::from_rows(rows).cast()
}

pub fn scale<T: Real>(x: f64, y: f64, z: f64) -> Matrix4<T> {
    Matrix4::from_scale(vector(x, y, z))
}

pub fn two_to(exponent: i32) -> f64 {
    libm::scalbn(1.0, exponent)
}

/// The numbers of type `T` that make up a value, in the order of storage.
pub fn numbers<T: Real>(value: impl Pod) -> Vec<f64> {
    let parts: &[T] = bytemuck::cast_slice(std::slice::from_ref(&value));
    parts.iter().map(|&part| part.into()).collect()
}

/// The largest difference between two values of `T`, or NaN.
pub fn distance<T: Real, V: Pod>(a: V, b: V) -> f64 {
    let differences = numbers::<T>(a).into_iter().zip(numbers::<T>(b));
    differences
        .map(|(a, b)| (a - b).abs())
        .max_by(f64::total_cmp)
        .unwrap()
}

/// Each number is within `epsilons` times the type's ε, at the size of the largest or of 1.
#[track_caller]
pub fn assert_close<T: Real, V: Pod + Debug>(actual: V, expected: V, epsilons: f64) {
    let size = numbers::<T>(expected)
        .iter()
        .fold(1.0, |most, x| x.abs().max(most));
    let error = distance::<T, V>(actual, expected) / (size * T::EPS);
    assert!(
        error <= epsilons,
        "off by {error} ε:\n{actual:?}\n{expected:?}"
    );
}

/// Each number is within `tolerance`.
#[track_caller]
pub fn assert_within<T: Real, V: Pod + Debug>(actual: V, expected: V, tolerance: f64) {
    let error = distance::<T, V>(actual, expected);
    assert!(
        error <= tolerance,
        "off by {error}:\n{actual:?}\n{expected:?}"
    );
}

pub fn bits(value: impl Pod) -> Vec<u8> {
    bytemuck::bytes_of(&value).to_vec()
}
