//! What was seen of the points, block by block.

#[derive(Clone, Copy, Default)]
pub struct Tally {
    pub points: u64,
    /// Points with a coordinate that is not finite.
    pub missing: u64,
    pub at_origin: u64,
    /// The largest magnitude on each axis, before and after the move.
    pub reach_before: [f64; 3],
    pub reach_after: [f64; 3],
    /// The least and greatest coordinates, if the job wants them and any point is finite.
    pub bounds: Option<[[f64; 3]; 2]>,
}

impl Tally {
    pub fn add(&mut self, other: &Self) {
        self.points += other.points;
        self.missing += other.missing;
        self.at_origin += other.at_origin;
        self.reach_before = pairwise(self.reach_before, other.reach_before, f64::max);
        self.reach_after = pairwise(self.reach_after, other.reach_after, f64::max);
        self.bounds = match (self.bounds, other.bounds) {
            (Some(a), Some(b)) => Some([
                pairwise(a[0], b[0], f64::min),
                pairwise(a[1], b[1], f64::max),
            ]),
            (a, b) => a.or(b),
        };
    }
}

fn pairwise(a: [f64; 3], b: [f64; 3], pick: fn(f64, f64) -> f64) -> [f64; 3] {
    [0, 1, 2].map(|axis| pick(a[axis], b[axis]))
}
