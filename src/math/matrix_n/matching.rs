//! The largest term of a determinant, and the scaling of rows that makes it stand out.
//!
//! Pivoting on the largest entry of a column is at the mercy of the rows' units. Olschowka and
//! Neumaier's remedy is to solve the assignment problem on the entries' logarithms: its dual values
//! scale the matrix so that one entry of each row and column is 1, and none is larger.

use super::MatrixN;
use crate::math::Float;

pub(super) struct Matching<const N: usize> {
    /// For each column, the row of its entry in the largest term.
    pub rows: [usize; N],
    /// For each row, the base-2 logarithm of the factor that scales it.
    pub row_weights: [f64; N],
}

impl<const N: usize> Matching<N> {
    /// The Hungarian method, in O(N³) steps. `None` when every term holds a zero.
    pub fn new<T: Float>(matrix: &MatrixN<T, N>) -> Option<Self> {
        let cost = |entry: T| -libm::log2(entry.to_f64().abs());
        let costs = matrix.columns.map(|column| column.map(cost));
        let mut column_of_row = [None; N];
        let (mut row_weights, mut column_weights) = ([0.0; N], [0.0; N]);
        let mut rows = [0; N];
        for start in 0..N {
            // Grow a tree of shortest paths from this column until it reaches a free row.
            let mut distances = [f64::INFINITY; N];
            let mut reached_from = [start; N];
            let mut settled = [false; N];
            let (mut column, mut distance) = (start, 0.0);
            let mut row = loop {
                for row in (0..N).filter(|&row| !settled[row]) {
                    let step = costs[column][row] - column_weights[column] - row_weights[row];
                    if distance + step < distances[row] {
                        (distances[row], reached_from[row]) = (distance + step, column);
                    }
                }
                let open = (0..N).filter(|&row| !settled[row] && distances[row].is_finite());
                let nearest = open.min_by(|&a, &b| distances[a].total_cmp(&distances[b]))?;
                (settled[nearest], distance) = (true, distances[nearest]);
                match column_of_row[nearest] {
                    Some(owner) => column = owner,
                    None => break nearest,
                }
            };

            column_weights[start] += distance;
            for row in (0..N).filter(|&row| settled[row]) {
                row_weights[row] -= distance - distances[row];
                if let Some(owner) = column_of_row[row] {
                    column_weights[owner] += distance - distances[row];
                }
            }
            // Each column on the path takes the row after it.
            loop {
                let column = reached_from[row];
                column_of_row[row] = Some(column);
                row = core::mem::replace(&mut rows[column], row);
                if column == start {
                    break;
                }
            }
        }
        Some(Self { rows, row_weights })
    }
}
