//! Random rotations, and random points in a box.

use rand::distr::{Distribution, StandardUniform};
use rand::{Rng, RngExt};

use crate::math::arithmetic::each;
use crate::math::{Angle, BoundingBox, DQuat, Float, Quaternion, Vector3};

/// Rotations, spread evenly over all orientations.
impl<T: Float> Distribution<Quaternion<T>> for StandardUniform {
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> Quaternion<T> {
        // On the unit sphere in four dimensions, x² + y² is uniform, and so are the two phases.
        let share: f64 = rng.random();
        let [(x, y), (z, w)] = [share, 1.0 - share].map(|squared| {
            let (sin, cos) = Angle::degrees(360.0 * rng.random::<f64>()).sin_cos();
            (libm::sqrt(squared) * sin, libm::sqrt(squared) * cos)
        });
        DQuat::new(x, y, z, w).cast()
    }
}

/// Points, spread evenly over the box: `rng.sample(bounds)`.
///
/// # Panics
///
/// Sampling panics when the box is empty or not finite.
impl<T: Float> Distribution<Vector3<T>> for BoundingBox<T> {
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> Vector3<T> {
        assert!(
            self.center().is_some(),
            "cannot sample a box that is empty or not finite: {self:?}"
        );
        let [min, max] = [self.min, self.max].map(|corner| corner.cast::<f64>().to_array());
        Vector3::from(each!(i in 3 => {
            let t: f64 = rng.random();
            T::from_f64((min[i] * (1.0 - t) + max[i] * t).clamp(min[i], max[i]))
        }))
    }
}
