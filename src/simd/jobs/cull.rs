//! Culling, one shape a lane.

use crate::math::Float;
use crate::math::arithmetic::each;
use crate::math::formula::{box_visible, sphere_visible};
use crate::reference::cull::{Cull, Shapes, append_bits};
use crate::simd::access::{Access, Any};
use crate::simd::across::load_items;
use crate::simd::dispatch::{Vectorized, blocks, compile};
use crate::simd::lanes::Lanes;
use crate::simd::span::Side;

compile!(for T: Cull<'_, T>);

impl<T: Float> Vectorized for Cull<'_, T> {
    #[inline(always)]
    fn vector<V: Lanes<Element = T>>(&mut self, start: usize, (): &mut ()) -> usize {
        let planes = each!(@ p [0 1 2 3 4 5] each!(i in 4 => V::splat(self.frustum.planes[p][i])));
        // Wider vectors came first, so no block straddles two words.
        match &self.shapes {
            Shapes::Boxes(boxes) => {
                let (blocks, end) = blocks::<V>(start, boxes.len());
                for index in blocks {
                    let bits = V::bits(box_visible(&planes, load_items(&boxes[index..])));
                    append_bits(self.visible, index, bits);
                }
                end
            }
            Shapes::Spheres(spheres) => {
                let span = Side::reading(spheres).span::<T>(0, 4);
                let (blocks, end) = blocks::<V>(start, span.loadable);
                for index in blocks {
                    // SAFETY: the block is loadable.
                    let spheres = unsafe { Any::load(&span, index, 4) };
                    append_bits(
                        self.visible,
                        index,
                        V::bits(sphere_visible(&planes, spheres)),
                    );
                }
                end
            }
        }
    }
}
