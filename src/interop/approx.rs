//! Approximate equality, number by number. So `q` and `-q` differ, though they are one rotation.

use bytemuck::Pod;

use crate::math::{BoundingBox, Float, Matrix3, Matrix4, Quaternion, Transform, Vector3, Vector4};

fn all_pairs<V: Pod, T: Float>(a: &V, b: &V, close: impl Fn(&T, &T) -> bool) -> bool {
    let [a, b]: [&[T]; 2] = [a, b].map(|value| bytemuck::cast_slice(core::slice::from_ref(value)));
    a.iter().zip(b).all(|(a, b)| close(a, b))
}

/// `$defaults` are the tolerances that this version's `RelativeEq` asks for.
macro_rules! version {
    ($approx:ident, $defaults:tt) => {
        version!($approx, $defaults: Vector3 Vector4 Quaternion Matrix3 Matrix4 Transform BoundingBox);
    };
    ($approx:ident, $defaults:tt: $($value:ident)*) => {
        $(version!(@ $approx, $defaults, $value);)*
    };
    (@ $approx:ident, [$($default:ident),*], $value:ident) => {
        impl<T: Float + ::$approx::AbsDiffEq<Epsilon = T>> ::$approx::AbsDiffEq for $value<T> {
            type Epsilon = T;

            fn default_epsilon() -> T {
                T::default_epsilon()
            }
            fn abs_diff_eq(&self, other: &Self, epsilon: T) -> bool {
                all_pairs(self, other, |a: &T, b| a.abs_diff_eq(b, epsilon))
            }
        }

        impl<T: Float + ::$approx::RelativeEq<Epsilon = T>> ::$approx::RelativeEq for $value<T> {
            $(fn $default() -> T {
                T::$default()
            })*
            fn relative_eq(&self, other: &Self, epsilon: T, max_relative: T) -> bool {
                all_pairs(self, other, |a: &T, b| a.relative_eq(b, epsilon, max_relative))
            }
        }

        impl<T: Float + ::$approx::UlpsEq<Epsilon = T>> ::$approx::UlpsEq for $value<T> {
            fn default_max_ulps() -> u32 {
                T::default_max_ulps()
            }
            fn ulps_eq(&self, other: &Self, epsilon: T, max_ulps: u32) -> bool {
                all_pairs(self, other, |a: &T, b| a.ulps_eq(b, epsilon, max_ulps))
            }
        }
    };
}

#[cfg(feature = "approx-05")]
version!(approx_05, [default_max_relative]);
#[cfg(feature = "approx-07")]
version!(approx_07, [default_max_relative, default_relative_epsilon]);
