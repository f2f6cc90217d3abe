//! Square matrices of any size.

mod elimination;
mod matching;

use core::array::from_fn;
use core::fmt::{self, Display, Formatter};
use core::ops::{Index, IndexMut, Mul, MulAssign};

use elimination::Factors;

use super::float::{all_finite, converted};
use super::inverse::Unbounded;
use super::print::write_rows;
use super::{Float, Matrix3, Matrix4};

/// An N×N matrix, stored column by column, for determinants, cofactors and inverses at any size.
///
/// Those are computed by elimination with pivoting, in twice the precision of `f64` and with no limit
/// on the exponent, then rounded once. That favours the answer over speed: for transforms, use
/// [`Matrix3`] and [`Matrix4`]. Nothing is allocated; the work takes some 200·N² bytes of stack.
///
/// ```
/// use axiform::MatrixN;
///
/// let m = MatrixN::from_rows([[4.0, 7.0], [2.0, 6.0]]);
/// assert_eq!(m.determinant(), 10.0);
/// assert_eq!(m.adjugate(), MatrixN::from_rows([[6.0, -7.0], [-2.0, 4.0]]));
/// assert_eq!(m.inverse(), Some(MatrixN::from_rows([[0.6, -0.7], [-0.2, 0.4]])));
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MatrixN<T, const N: usize> {
    pub(crate) columns: [[T; N]; N],
}

impl<T: Float, const N: usize> MatrixN<T, N> {
    /// The matrix that changes nothing.
    pub const IDENTITY: Self = {
        let mut columns = [[T::ZERO; N]; N];
        let mut i = 0;
        while i < N {
            columns[i][i] = T::ONE;
            i += 1;
        }
        Self { columns }
    };

    /// The matrix with these columns.
    #[must_use]
    pub const fn from_cols(columns: [[T; N]; N]) -> Self {
        Self { columns }
    }

    /// The matrix with these rows.
    #[must_use]
    pub fn from_rows(rows: [[T; N]; N]) -> Self {
        Self::from_cols(rows).transpose()
    }

    /// One column, counted from 0.
    ///
    /// # Panics
    ///
    /// When `index` is not below N.
    #[must_use]
    pub fn col(&self, index: usize) -> [T; N] {
        self.columns[index]
    }

    /// One row, counted from 0.
    ///
    /// # Panics
    ///
    /// When `index` is not below N.
    #[must_use]
    pub fn row(&self, index: usize) -> [T; N] {
        assert!(index < N, "there is no row {index} in a {N}×{N} matrix");
        from_fn(|column| self.columns[column][index])
    }

    /// The matrix with rows and columns swapped.
    #[must_use]
    pub fn transpose(&self) -> Self {
        Self::from_cols(from_fn(|index| self.row(index)))
    }

    /// Whether no entry is infinite or NaN.
    #[must_use]
    pub fn is_finite(&self) -> bool {
        all_finite(self.columns.as_flattened())
    }

    /// The matrix in another precision, rounded to nearest.
    #[must_use]
    pub fn cast<U: Float>(&self) -> MatrixN<U, N> {
        MatrixN::from_cols(self.columns.map(converted))
    }

    /// The determinant, in O(N³) steps. It is NaN when an entry is not finite.
    #[must_use]
    pub fn determinant(&self) -> T {
        if !self.is_finite() {
            return T::from_f64(f64::NAN);
        }
        Factors::with(self, |factors| Some(factors.determinant())).map_or(T::ZERO, rounded)
    }

    /// The determinant of what is left without this row and this column.
    ///
    /// # Panics
    ///
    /// When `row` or `column` is not below N.
    #[must_use]
    pub fn minor(&self, row: usize, column: usize) -> T {
        let cofactor = self.cofactor(row, column);
        match (row + column) % 2 {
            0 => cofactor,
            _ => T::ZERO - cofactor,
        }
    }

    /// The [`minor`](Self::minor), with its sign reversed where `row + column` is odd.
    ///
    /// # Panics
    ///
    /// When `row` or `column` is not below N.
    #[must_use]
    pub fn cofactor(&self, row: usize, column: usize) -> T {
        let mut crossed_out = *self;
        for i in 0..N {
            crossed_out[(row, i)] = T::ZERO;
            crossed_out[(i, column)] = T::ZERO;
        }
        crossed_out[(row, column)] = T::ONE;
        crossed_out.determinant()
    }

    /// The cofactors, transposed: the inverse times the determinant, which a singular matrix has too.
    ///
    /// It takes O(N³) steps, or O(N⁵) for a singular matrix.
    #[must_use]
    pub fn adjugate(&self) -> Self {
        let scaled_inverse =
            Factors::with(self, |factors| factors.inverse(self, factors.determinant()));
        scaled_inverse
            .unwrap_or_else(|| Self::from_cols(from_fn(|j| from_fn(|i| self.cofactor(j, i)))))
    }

    /// The inverse, in O(N³) steps, or `None` by the rule of [`Matrix4::inverse`].
    ///
    /// Its error is not bounded entry by entry: it is small next to the largest entries, once rows
    /// and columns are brought to one scale. The result is also `None` when even the doubled
    /// precision cannot tell the matrix from a singular one, as when several nearly singular blocks
    /// feed one another.
    #[must_use]
    pub fn inverse(&self) -> Option<Self> {
        let inverse = Factors::with(self, |factors| factors.inverse(self, Unbounded::from(1.0)))?;
        inverse.is_finite().then_some(inverse)
    }
}

fn rounded<T: Float>(value: Unbounded) -> T {
    T::ZERO + T::from_f64(value.to_f64())
}

impl<T: Float, const N: usize> Default for MatrixN<T, N> {
    /// The identity.
    fn default() -> Self {
        Self::IDENTITY
    }
}

/// `matrix[(row, column)]`, counted from 0. Panics outside the matrix.
impl<T: Float, const N: usize> Index<(usize, usize)> for MatrixN<T, N> {
    type Output = T;

    fn index(&self, (row, column): (usize, usize)) -> &T {
        &self.columns[column][row]
    }
}

impl<T: Float, const N: usize> IndexMut<(usize, usize)> for MatrixN<T, N> {
    fn index_mut(&mut self, (row, column): (usize, usize)) -> &mut T {
        &mut self.columns[column][row]
    }
}

/// The same form as a [`Matrix4`].
impl<T: Float, const N: usize> Display for MatrixN<T, N> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write_rows(f, N, |row, column| self[(row, column)])
    }
}

impl<T: Float, const N: usize> Mul<[T; N]> for MatrixN<T, N> {
    type Output = [T; N];

    /// The matrix times a column vector, added up from the first column to the last.
    fn mul(self, vector: [T; N]) -> [T; N] {
        from_fn(|row| {
            let terms = (0..N).map(|i| self.columns[i][row] * vector[i]);
            terms.reduce(T::add).unwrap_or(T::ZERO)
        })
    }
}

impl<T: Float, const N: usize> Mul for MatrixN<T, N> {
    type Output = Self;

    /// The map that applies `first`, then `self`.
    fn mul(self, first: Self) -> Self {
        Self::from_cols(first.columns.map(|column| self * column))
    }
}

impl<T: Float, const N: usize> MulAssign for MatrixN<T, N> {
    /// `self = self * first`.
    fn mul_assign(&mut self, first: Self) {
        *self = *self * first;
    }
}

macro_rules! same_size {
    ($($from:ty => $to:ty),* $(,)?) => {$(
        impl<T: Float> From<$from> for $to {
            fn from(matrix: $from) -> Self {
                Self { columns: matrix.columns }
            }
        }
    )*};
}
same_size! {
    Matrix3<T> => MatrixN<T, 3>,
    Matrix4<T> => MatrixN<T, 4>,
    MatrixN<T, 3> => Matrix3<T>,
    MatrixN<T, 4> => Matrix4<T>,
}
