//! Skinning: matrices are blended a vertex at a time, then applied one vertex a lane.

use crate::math::Mat4;
use crate::math::arithmetic::{each, linear};
use crate::math::normal::{normal_matrix, turn_normal};
use crate::reference::skin::Skin;
use crate::scene::Influence;
use crate::simd::access::{Access, Any};
use crate::simd::across::{MAX_LANES, load_matrices, without_last_row};
use crate::simd::dispatch::{Vectorized, blocks, compile};
use crate::simd::held::Held;
use crate::simd::lanes::Lanes;
use crate::simd::span::Side;

compile!(Skin<'_>);

#[inline(always)]
fn blend<V: Lanes<Element = f32>>(palette: &[Mat4], influence: &Influence) -> Held<V> {
    let joints = each!(i in 4 => Held::<V>::load(&palette[influence.joints[i] as usize]));
    let weights = each!(i in 4 => V::splat(influence.weights[i]));
    Held(each!(part in 4 => {
        let [a, b, c, d] = each!(i in 4 => joints[i].0[part] * weights[i]);
        (a + b) + (c + d)
    }))
}

impl Vectorized for Skin<'_> {
    #[inline(always)]
    fn vector<V: Lanes<Element = f32>>(&mut self, start: usize, (): &mut ()) -> usize {
        let Self {
            palette,
            influences,
            positions,
            normals,
            ref mut batch,
        } = *self;
        let sides = Side::both(batch);
        let [positions, normals] =
            [positions, normals].map(|offsets| Some(Side::xyz::<f32>(sides, offsets?)));
        let loadable = positions
            .iter()
            .chain(&normals)
            .map(|[from, _]| from.loadable)
            .min();
        let (blocks, end) = blocks::<V>(start, loadable.unwrap_or(0));

        // A store that straddles two cache lines is slow to load again.
        #[repr(align(64))]
        struct Aligned([Mat4; MAX_LANES]);
        let Aligned(blended) = &mut Aligned([Mat4::IDENTITY; MAX_LANES]);
        for index in blocks {
            for (matrix, influence) in blended.iter_mut().zip(&influences[index..][..V::COUNT]) {
                blend::<V>(palette, influence).store(matrix);
            }
            let [a, b, c, translation] = without_last_row(load_matrices::<V>(blended));
            // SAFETY: the block is loadable, and each second span is of the sink and equally long.
            unsafe {
                if let Some([from, to]) = &positions {
                    let [x, y, z, _] = Any::load(from, index, 3);
                    let turned = linear(&[a, b, c], [x, y, z]);
                    let [x, y, z] = each!(i in 3 => turned[i] + translation[i]);
                    Any::store(to, index, 3, [x, y, z, z]);
                }
                if let Some([from, to]) = &normals {
                    let [x, y, z, _] = Any::load(from, index, 3);
                    let [x, y, z] = turn_normal(&normal_matrix(&[a, b, c]), [x, y, z]);
                    Any::store(to, index, 3, [x, y, z, z]);
                }
            }
        }
        end
    }
}
