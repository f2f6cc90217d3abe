//! What was seen of the points, block by block.

use axiform::DAabb;

#[derive(Clone, Copy, Default)]
pub struct Tally {
    pub points: u64,
    /// Points with a coordinate that is not finite.
    pub missing: u64,
    pub at_origin: u64,
    /// Of the other points, before and after the move.
    pub bounds: Option<DAabb>,
    pub bounds_after: Option<DAabb>,
}

impl Tally {
    pub fn add(&mut self, other: &Self) {
        let union = |a: Option<DAabb>, b| a.into_iter().chain(b).reduce(|a, b| a.union(&b));
        self.points += other.points;
        self.missing += other.missing;
        self.at_origin += other.at_origin;
        self.bounds = union(self.bounds, other.bounds);
        self.bounds_after = union(self.bounds_after, other.bounds_after);
    }
}
