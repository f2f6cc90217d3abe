//! Local matrices to world matrices.

use super::Job;
use super::multiply::product;
use crate::math::{Float, Matrix4};

/// Each item needs those before it, so this job cannot be split.
pub(crate) struct LocalToWorld<'a, T> {
    /// An index past the end marks a root.
    pub parents: &'a [usize],
    /// `None` in place.
    pub local: Option<&'a [Matrix4<T>]>,
    pub world: &'a mut [Matrix4<T>],
}

impl<T: Float> Job for LocalToWorld<'_, T> {
    type Element = T;
    type Tally = ();

    fn len(&self) -> usize {
        self.world.len()
    }

    fn reference(&mut self, start: usize, (): &mut ()) {
        for node in start..self.len() {
            let local = self.local.unwrap_or(self.world)[node];
            let parent = self.world.get(self.parents[node]);
            self.world[node] = parent.map_or(local, |parent| product(parent, &local));
        }
    }
}
