//! Skinning: matrices are blended a vertex at a time, then applied one vertex a lane.

use crate::math::Mat4;
use crate::math::arithmetic::{each, linear};
use crate::math::normal::{normal_matrix, turn_normal};
use crate::reference::skin::Skin;
use crate::scene::Influence;
use crate::simd::across::{MAX_LANES, load_matrices, load_points, store_points, without_last_row};
use crate::simd::dispatch::{Vectorized, blocks, compile, dispatch};
use crate::simd::held::Held;
use crate::simd::lanes::Lanes;

compile!(Skin<'_> => dispatch);

#[inline(always)]
fn blend<V: Lanes<Element = f32>>(palette: &[Mat4], influence: &Influence) -> Held<V> {
    let joints = each!(i in 4 => Held::<V>::load(&palette[usize::from(influence.joints[i])]));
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
        let (blocks, end) = blocks::<V>(start, influences.len());
        let mut blended = [Mat4::IDENTITY; MAX_LANES];
        for index in blocks {
            for (matrix, influence) in blended.iter_mut().zip(&influences[index..][..V::COUNT]) {
                blend::<V>(palette, influence).store(matrix);
            }
            let [a, b, c, translation] = without_last_row(load_matrices::<V>(&blended));
            if let Some([from, to]) = positions {
                let [x, y, z, _] = load_points(batch.input().field(from), index, 3);
                let turned = linear(&[a, b, c], [x, y, z]);
                store_points(
                    each!(i in 3 => turned[i] + translation[i]),
                    batch.sink.exclusive().field(to),
                    index,
                );
            }
            if let Some([from, to]) = normals {
                let [x, y, z, _] = load_points(batch.input().field(from), index, 3);
                let turned = turn_normal(&normal_matrix(&[a, b, c]), [x, y, z]);
                store_points(turned, batch.sink.exclusive().field(to), index);
            }
        }
        end
    }
}
