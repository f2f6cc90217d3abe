//! The arithmetic of `cofactors` for a single matrix, with one row in each 128-bit vector.

use super::cofactors::is_ordinary;
use crate::math::arithmetic::{cross, dot, each};
use crate::math::quad::Quad;

pub(super) struct PlainInverse<Q> {
    pub columns: [Q; 4],
    pub negated_determinant: Q,
    pub ordinary: bool,
}

/// Lane `i` of the three results holds lane `i ^ 1`, `i ^ 2` and `i ^ 3`.
#[inline(always)]
fn others<Q: Quad>(row: Q) -> [Q; 3] {
    [
        row.permute::<1, 0, 3, 2>(),
        row.permute::<2, 3, 0, 1>(),
        row.permute::<3, 2, 1, 0>(),
    ]
}

#[inline(always)]
fn sum_of_lanes<Q: Quad>(terms: Q) -> Q {
    let pairs = terms + terms.permute::<1, 0, 3, 2>();
    pairs + pairs.permute::<2, 3, 0, 1>()
}

/// Callers inline this and use a part of it; the compiler drops the rest.
#[inline(always)]
pub(super) fn plain_inverse<Q: Quad>(columns: [Q; 4]) -> PlainInverse<Q> {
    let rows = Q::transposed(columns);
    let [r0, r1, r2, r3] = each!(i in 4 => others(rows[i]));
    let (upper, lower) = (cross(r0, r1), cross(r2, r3));
    let last = dot(r2, upper);
    let negated_determinant = sum_of_lanes(rows[3] * last);

    let sizes = each!(i in 3 => {
        let (j, k) = ((i + 1) % 3, (i + 2) % 3);
        (r0[j] * r1[k]).magnitude() + (r0[k] * r1[j]).magnitude()
    });
    let [a, b, c, d] = each!(i in 4 => rows[i].magnitude());
    let permanent = sum_of_lanes(d * dot(others(c), sizes));
    let largest = a.larger(b).larger(c.larger(d));

    // One division gives the shared factor and the last entry.
    let zero = Q::constant(0.0);
    let minus_one = Q::constant(-1.0).lanes()[0];
    let [l0, l1, l2, l3] = last.lanes();
    let quotients = Q::new([minus_one, minus_one, minus_one, l3]) / negated_determinant;
    let factor = quotients.spread::<0>();
    PlainInverse {
        columns: [
            zero + dot(r1, lower) * factor,
            zero - dot(r0, lower) * factor,
            zero + dot(r3, upper) * factor,
            zero - Q::new([l0, l1, l2, minus_one]) * quotients,
        ],
        negated_determinant,
        ordinary: Q::all(is_ordinary(negated_determinant, permanent, largest)),
    }
}
