//! Local to world, one node at a time.

use crate::math::Float;
use crate::reference::hierarchy::LocalToWorld;
use crate::simd::dispatch::{Vectorized, compile};
use crate::simd::held::{Held, left, product, right};
use crate::simd::lanes::Lanes;

compile!(for T: LocalToWorld<'_, T>);

impl<T: Float> Vectorized for LocalToWorld<'_, T> {
    const ITEM_PER_LANE: bool = false;
    // A child often loads what was just stored, which is slow if that straddled two cache lines.
    const GAINS_FROM_512_BITS: bool = false;

    #[inline(always)]
    fn vector<V: Lanes<Element = T>>(&mut self, start: usize, (): &mut ()) -> usize {
        let (parents, locals, world) = (self.parents, self.local, &mut *self.world);
        for (node, &parent) in parents[..world.len()].iter().enumerate().skip(start) {
            let local = &locals.unwrap_or(world)[node];
            let result = match world.get(parent) {
                Some(parent) => product::<V>(left(parent), right(local)),
                None => Held::load(local),
            };
            result.store(&mut world[node]);
        }
        world.len()
    }
}
