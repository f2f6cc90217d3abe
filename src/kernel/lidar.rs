//! Undoing a sensor's motion during a sweep.

use super::points::{batch, in_place};
use super::{Kernel, assert_same_length, with_precision};
use crate::math::{Float, Point};
use crate::reference::deskew::{Clock, Deskew};
use crate::scene::Trajectory;
use crate::view::times::Order;
use crate::view::{Batch, Covers, Points, PointsMut, StridedPairMut, SweepTimes, Timestamp};

/// Lidar deskew: each point moves by `trajectory.pose_at(time).to_matrix()` for its own time.
///
/// A missing return stays as it is: a point with a NaN or infinite coordinate, or with all three
/// zero, which no sensor can measure.
///
/// A time before the first pose or after the last takes that pose, and a NaN time makes its point
/// NaN. Each call returns how many real points had such times; anything but zero usually means that
/// the two clocks differ in unit or origin.
///
/// With times by column, the calls panic unless the points make whole columns.
impl Kernel {
    /// Deskews `src` into `dst`.
    #[inline]
    #[track_caller]
    #[must_use = "the count of points outside the poses is the only sign of clocks that differ"]
    pub fn deskew<T, S, D>(
        self,
        trajectory: &Trajectory<T>,
        times: SweepTimes<'_>,
        src: &S,
        dst: &mut D,
    ) -> usize
    where
        S: Points + ?Sized,
        D: PointsMut + ?Sized,
        T: Covers<S::Scalar> + Covers<D::Scalar>,
    {
        let batch = batch::<3, 3>(src, dst);
        self.sweep(trajectory, clock(times, batch.len()), batch, 0)
    }

    /// [`deskew`](Self::deskew) in place.
    ///
    /// ```
    /// use axiform::{Kernel, Quat, SweepTimes, Trajectory};
    ///
    /// // A sensor drives 2 m towards a wall during one sweep, and so sees it come nearer.
    /// let drive = Trajectory::new([(0.0, [0.0, 0.0, 0.0], Quat::IDENTITY), (100.0, [2.0, 0.0, 0.0], Quat::IDENTITY)])?;
    /// let mut points = [[10.0, 1.0, 0.0], [9.0, 2.0, 0.0], [0.0, 0.0, 0.0]];
    /// let milliseconds: [u32; 3] = [0, 50, 100];
    /// let outside = Kernel::best().deskew_in_place(&drive, SweepTimes::per_point(&milliseconds), &mut points);
    /// assert_eq!((points, outside), ([[10.0, 1.0, 0.0], [10.0, 2.0, 0.0], [0.0, 0.0, 0.0]], 0));
    /// # Ok::<(), axiform::TrajectoryError>(())
    /// ```
    #[inline]
    #[track_caller]
    #[must_use = "the count of points outside the poses is the only sign of clocks that differ"]
    pub fn deskew_in_place<T, D>(
        self,
        trajectory: &Trajectory<T>,
        times: SweepTimes<'_>,
        points: &mut D,
    ) -> usize
    where
        D: PointsMut + ?Sized,
        T: Covers<D::Scalar>,
    {
        let batch = in_place::<3>(points);
        self.sweep(trajectory, clock(times, batch.len()), batch, 0)
    }

    /// [`deskew`](Self::deskew) in place, where each record holds its point and its time.
    #[inline]
    #[must_use = "the count of points outside the poses is the only sign of clocks that differ"]
    pub fn deskew_records<T, P, Time>(
        self,
        trajectory: &Trajectory<T>,
        records: &mut StridedPairMut<'_, P, Time>,
    ) -> usize
    where
        P: Point,
        Time: Timestamp,
        T: Covers<P::Scalar>,
    {
        let [point, time] = records.offsets;
        let batch = Batch {
            source: None,
            sink: records.points(),
        };
        self.sweep(
            trajectory,
            Clock::InRecords(Time::ENCODING, time),
            batch,
            point,
        )
    }

    #[inline]
    fn sweep<T: Float>(
        self,
        trajectory: &Trajectory<T>,
        clock: Clock<'_>,
        batch: Batch<'_>,
        offset: usize,
    ) -> usize {
        with_precision!(F = T, {
            let any: &dyn core::any::Any = trajectory;
            let trajectory: &Trajectory<F> =
                any.downcast_ref().expect("the precisions are the same");
            self.run(
                16,
                Deskew {
                    segments: &trajectory.segments,
                    clock,
                    batch,
                    offset,
                },
            )
        })
    }
}

#[track_caller]
fn clock(times: SweepTimes<'_>, points: usize) -> Clock<'_> {
    let columns = times.records.len;
    if times.order == Order::PerPoint {
        assert_same_length(&["times", "points"], columns, points);
    }
    assert!(
        points.is_multiple_of(columns),
        "lengths differ: {points} points do not fill {columns} columns evenly"
    );
    Clock::Apart {
        times,
        first: 0,
        rows: points.checked_div(columns).unwrap_or(0),
    }
}
