//! Gaussian elimination with pivoting, in extended precision.

use core::array::from_fn;

use super::matching::Matching;
use super::{MatrixN, rounded};
use crate::math::Float;
use crate::math::arithmetic::Ring;
use crate::math::float::power_of_two;
use crate::math::inverse::{Unbounded, condition_limit};

/// A matrix with its rows reordered, as a lower triangle with ones on its diagonal times an upper.
pub(super) struct Factors<'a, const N: usize> {
    /// The rows of both triangles together.
    triangles: &'a [[Unbounded; N]; N],
    /// The row of the matrix that each came from.
    order: [usize; N],
}

impl<const N: usize> Factors<'_, N> {
    /// Lends the factors to `task`, since returning them would leave copies on the stack.
    /// `None` when an entry is not finite, or a column has no pivot.
    pub fn with<T: Float, R>(
        matrix: &MatrixN<T, N>,
        task: impl FnOnce(Factors<N>) -> Option<R>,
    ) -> Option<R> {
        if !matrix.is_finite() {
            return None;
        }
        let matching = Matching::new(matrix)?;
        let mut order = matching.rows;
        let mut triangles = [[Unbounded::from(0.0); N]; N];
        for (entries, row) in triangles.iter_mut().zip(order) {
            *entries = matrix.row(row).map(|x| Unbounded::from(x.to_f64()));
        }
        for k in 0..N {
            // The entry already in place has a head start, so a triangular matrix is left alone.
            let merit = |i: usize| {
                triangles[i][k].log2() + matching.row_weights[order[i]] + f64::from(i == k)
            };
            let best = (k..N).max_by(|&a, &b| merit(a).total_cmp(&merit(b)))?;
            triangles.swap(k, best);
            order.swap(k, best);

            let pivot_row = triangles[k];
            let reciprocal = pivot_row[k].reciprocal()?;
            for row in &mut triangles[k + 1..] {
                row[k] = row[k] * reciprocal;
                for j in k + 1..N {
                    row[j] = row[j].minus_product(row[k], pivot_row[j]);
                }
            }
        }
        task(Factors {
            triangles: &triangles,
            order,
        })
    }

    pub fn determinant(&self) -> Unbounded {
        (0..N).fold(Unbounded::from(1.0), |product, i| {
            let crossings = self.order[..i].iter().filter(|&&row| row > self.order[i]);
            let pivot = self.triangles[i][i];
            product
                * if crossings.count() % 2 == 0 {
                    pivot
                } else {
                    -pivot
                }
        })
    }

    /// `factor` times the inverse of the `matrix` that was factored, unless that is singular to
    /// working precision.
    pub fn inverse<T: Float>(
        &self,
        matrix: &MatrixN<T, N>,
        factor: Unbounded,
    ) -> Option<MatrixN<T, N>> {
        let mut inverse = *matrix;
        let (mut condition, mut sensitivity) = (0.0, 0.0);
        for (position, &row) in self.order.iter().enumerate() {
            let column = self.solve(position)?;
            let sizes = self.term_sizes(position);
            for j in 0..N {
                condition += (Unbounded::from(matrix[(row, j)].to_f64()) * column[j])
                    .to_f64()
                    .abs();
                sensitivity += (sizes[j] * column[j]).to_f64().abs();
            }
            inverse.columns[row] = column.map(|entry| rounded(entry * factor));
        }
        // Rounding can fill a zero entry and so make a singular matrix regular. The condition gives
        // that entry no weight, but the sensitivity to the elimination's own errors does.
        (condition < condition_limit::<T>() && sensitivity < power_of_two(90)).then_some(inverse)
    }

    /// The vector that the two triangles take to the unit vector with a one at `position`.
    fn solve(&self, position: usize) -> Option<[Unbounded; N]> {
        let mut x = from_fn(|i| Unbounded::from(f64::from(i == position)));
        for (i, row) in self.triangles.iter().enumerate() {
            x[i] = (position..i).fold(x[i], |rest, j| rest.minus_product(row[j], x[j]));
        }
        for (i, row) in self.triangles.iter().enumerate().rev() {
            let rest = (i + 1..N).fold(x[i], |rest, j| rest.minus_product(row[j], x[j]));
            x[i] = rest * row[i].reciprocal()?;
        }
        Some(x)
    }

    /// One row of |lower|·|upper|, to which the elimination's errors are in proportion.
    fn term_sizes(&self, position: usize) -> [Unbounded; N] {
        let row = &self.triangles[position];
        from_fn(|j| {
            let own = if j < position {
                Unbounded::from(0.0)
            } else {
                row[j].magnitude()
            };
            let terms = (0..position.min(j + 1)).map(|k| row[k] * self.triangles[k][j]);
            terms.fold(own, |sum, term| sum + term.magnitude())
        })
    }
}
