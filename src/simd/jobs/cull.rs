//! Culling, one shape a lane.

use crate::math::Float;
use crate::math::arithmetic::each;
use crate::math::formula::{box_visible, sphere_visible};
use crate::reference::Job;
use crate::reference::cull::{Cull, Shapes, append_bits};
use crate::simd::across::{load_items, load_points};
use crate::simd::dispatch::{Vectorized, blocks, compile, dispatch};
use crate::simd::lanes::Lanes;

compile!(for T: Cull<'_, T> => dispatch);

impl<T: Float> Vectorized for Cull<'_, T> {
    #[inline(always)]
    fn vector<V: Lanes<Element = T>>(&mut self, start: usize, (): &mut ()) -> usize {
        let planes = each!(@ p [0 1 2 3 4 5] each!(i in 4 => V::splat(self.frustum.planes[p][i])));
        // Wider vectors came first, so no block straddles two words.
        let (blocks, end) = blocks::<V>(start, self.len());
        match self.shapes {
            Shapes::Boxes(boxes) => {
                for index in blocks {
                    let bits = V::bits(box_visible(&planes, load_items(&boxes[index..])));
                    append_bits(self.visible, index, bits);
                }
            }
            Shapes::Spheres(spheres) => {
                for index in blocks {
                    let bits = V::bits(sphere_visible(&planes, load_points(spheres, index, 4)));
                    append_bits(self.visible, index, bits);
                }
            }
        }
        end
    }
}
