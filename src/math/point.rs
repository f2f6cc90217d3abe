//! The open traits that let a caller's own types act as points.

use bytemuck::Pod;

use super::{Float, Vector3, Vector4};

/// A type that begins with x, y and z. A tail may follow: padding, or data such as intensity.
///
/// Operations change the three coordinates and keep the tail. A type too small for three
/// coordinates fails to compile where it is used.
///
/// ```
/// use axiform::{Mat4, Point};
///
/// #[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
/// #[repr(C)]
/// struct Echo {
///     position: [f32; 3],
///     intensity: u32,
/// }
///
/// impl Point for Echo {
///     type Scalar = f32;
/// }
///
/// let echo = Mat4::IDENTITY.transform_point(Echo { position: [1.0, 2.0, 3.0], intensity: 7 });
/// assert_eq!((echo.position, echo.intensity), ([1.0, 2.0, 3.0], 7));
/// ```
pub trait Point: Pod {
    /// The type of each coordinate.
    type Scalar: Float;
}

/// A [`Point`] whose fourth number is w: a homogeneous coordinate, a tangent's handedness or a
/// sphere's radius. A tail may follow it.
pub trait Point4: Point {}

/// A type that begins with x and y. A tail may follow, as for a [`Point`].
pub trait Point2: Pod {
    /// The type of each coordinate.
    type Scalar: Float;
}

impl<T: Float> Point2 for [T; 2] {
    type Scalar = T;
}
impl<T: Float> Point for [T; 3] {
    type Scalar = T;
}
impl<T: Float> Point for [T; 4] {
    type Scalar = T;
}
impl<T: Float> Point for Vector3<T> {
    type Scalar = T;
}
impl<T: Float> Point for Vector4<T> {
    type Scalar = T;
}
impl<T: Float> Point4 for [T; 4] {}
impl<T: Float> Point4 for Vector4<T> {}

/// Stops the build when `P` cannot hold `N` numbers of type `T`.
#[inline(always)]
pub(crate) const fn assert_holds<P, T, const N: usize>() {
    const {
        assert!(
            size_of::<P>() >= size_of::<[T; N]>(),
            "the point type is too small for its coordinates"
        );
    }
}

/// The first `N` numbers of `point`.
#[inline(always)]
pub(crate) fn leading<P: Pod, T: Float, const N: usize>(point: &P) -> [T; N] {
    assert_holds::<P, T, N>();
    bytemuck::pod_read_unaligned(&bytemuck::bytes_of(point)[..size_of::<[T; N]>()])
}

/// `point` with its first `N` numbers replaced.
#[inline(always)]
pub(crate) fn with_leading<P: Pod, T: Float, const N: usize>(mut point: P, values: [T; N]) -> P {
    assert_holds::<P, T, N>();
    let bytes = bytemuck::bytes_of(&values);
    bytemuck::bytes_of_mut(&mut point)[..bytes.len()].copy_from_slice(bytes);
    point
}

#[inline(always)]
pub(crate) fn xyz<P: Point>(point: P) -> [P::Scalar; 3] {
    leading(&point)
}
