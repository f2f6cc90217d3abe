//! Boxes along the coordinate axes.

use super::arithmetic::each;
use super::float::all_finite;
use super::formula::{box_is_empty, transform_box};
use super::point::xyz;
use super::{Float, Matrix4, Point, Vector3};

/// A [`BoundingBox`] of `f32`.
pub type Aabb = BoundingBox<f32>;
/// A [`BoundingBox`] of `f64`.
pub type DAabb = BoundingBox<f64>;

/// The points from `min` to `max` along each axis, both included.
///
/// A box is empty when its `max` is below its `min` along some axis.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(
    feature = "serde",
    serde(bound(
        serialize = "T: Float + serde::Serialize",
        deserialize = "T: Float + serde::Deserialize<'de>"
    ))
)]
#[repr(C)]
pub struct BoundingBox<T> {
    /// The corner with the lowest coordinates.
    pub min: Vector3<T>,
    /// The corner with the highest coordinates.
    pub max: Vector3<T>,
}

impl<T: Float> BoundingBox<T> {
    /// The box that holds nothing: from +∞ to −∞.
    pub const EMPTY: Self = Self {
        min: Vector3::splat(T::INFINITY),
        max: Vector3::splat(T::NEG_INFINITY),
    };

    /// The box with these corners, as they are.
    #[inline]
    #[must_use]
    pub fn new(min: impl Point<Scalar = T>, max: impl Point<Scalar = T>) -> Self {
        Self {
            min: xyz(min).into(),
            max: xyz(max).into(),
        }
    }

    /// Whether `max` is below `min` along some axis. A box around a single point is not empty.
    #[inline]
    #[must_use]
    pub fn is_empty(&self) -> bool {
        box_is_empty::<T>(bytemuck::cast(*self))
    }

    /// Whether `point` lies in the box or on it.
    #[inline]
    #[must_use]
    pub fn contains(&self, point: impl Point<Scalar = T>) -> bool {
        let (min, max, point) = (self.min.to_array(), self.max.to_array(), xyz(point));
        (0..3).all(|i| min[i] <= point[i] && point[i] <= max[i])
    }

    /// The smallest box that holds this one and `point`. A point that is not finite is skipped.
    #[inline]
    #[must_use]
    pub fn including(&self, point: impl Point<Scalar = T>) -> Self {
        match all_finite(&xyz(point)) {
            true => self.union(&Self::new(point, point)),
            false => *self,
        }
    }

    /// The smallest box that holds both.
    #[inline]
    #[must_use]
    pub fn union(&self, other: &Self) -> Self {
        if other.is_empty() {
            return *self;
        }
        if self.is_empty() {
            return *other;
        }
        let [a, b]: [[T; 6]; 2] = bytemuck::cast([*self, *other]);
        Self::new(
            each!(i in 3 => b[i].smaller(a[i])),
            each!(i in 3 => b[i + 3].larger(a[i + 3])),
        )
    }

    /// The middle, or `None` when the box is empty or not finite.
    #[inline]
    #[must_use]
    pub fn center(&self) -> Option<Vector3<T>> {
        let half = T::from_f64(0.5);
        let center = self.min * half + self.max * half;
        (!self.is_empty() && center.is_finite()).then_some(center)
    }

    /// The lengths of the sides, which are zero for an empty box.
    #[inline]
    #[must_use]
    pub fn size(&self) -> Vector3<T> {
        match self.is_empty() {
            true => Vector3::ZERO,
            false => self.max - self.min,
        }
    }

    /// The eight corners. Bits 0, 1 and 2 of the index pick `max` for x, y and z.
    #[inline]
    #[must_use]
    pub fn corners(&self) -> [Vector3<T>; 8] {
        let ends = [self.min.to_array(), self.max.to_array()];
        core::array::from_fn(|index| each!(i in 3 => ends[(index >> i) & 1][i]).into())
    }

    /// The box in another precision, rounded outwards so that it still holds every point.
    #[must_use]
    pub fn cast<U: Float>(&self) -> BoundingBox<U> {
        if self.is_empty() {
            return BoundingBox::EMPTY;
        }
        let round_up = |bound: T| {
            let nearest = U::from_f64(bound.to_f64());
            match nearest.to_f64() < bound.to_f64() {
                true => nearest.next_above(),
                false => nearest,
            }
        };
        BoundingBox::new(
            self.min.to_array().map(|bound| -round_up(-bound)),
            self.max.to_array().map(round_up),
        )
    }
}

impl<T: Float> Default for BoundingBox<T> {
    /// The empty box.
    fn default() -> Self {
        Self::EMPTY
    }
}

impl<T: Float> Matrix4<T> {
    /// The smallest box that holds [`transform_point`](Self::transform_point) of every point in
    /// `bounds`, rounding included. The last row is ignored.
    ///
    /// An empty box gives [`BoundingBox::EMPTY`]. The result is never NaN: a bound that depends on a
    /// NaN is infinite instead, and a scale of zero flattens even an infinite box.
    #[inline]
    #[must_use]
    pub fn transform_box(&self, bounds: &BoundingBox<T>) -> BoundingBox<T> {
        bytemuck::cast(transform_box(
            &self.affine_columns(),
            bytemuck::cast(*bounds),
        ))
    }
}
