//! What the 3×3 and 4×4 matrices do alike: reaching their entries, and printing them.

use core::fmt::{self, Display, Formatter};
use core::ops::{Index, IndexMut};

use super::float::{all_finite, converted};
use super::print::write_rows;
use super::{Float, Matrix3, Matrix4, Vector3, Vector4};

macro_rules! entries {
    ($matrix:ident, $vector:ident, $last:literal) => {
        impl<T: Float> $matrix<T> {
            /// One column, counted from 0.
            ///
            /// # Panics
            ///
            #[doc = concat!("When `index` is over ", $last, ".")]
            #[inline]
            #[must_use]
            pub fn col(&self, index: usize) -> $vector<T> {
                self.columns[index].into()
            }

            /// One row, counted from 0.
            ///
            /// # Panics
            ///
            #[doc = concat!("When `index` is over ", $last, ".")]
            #[inline]
            #[must_use]
            pub fn row(&self, index: usize) -> $vector<T> {
                self.columns.map(|column| column[index]).into()
            }

            /// Whether the last row is exactly zeros and then a one, so that parallel lines stay
            /// parallel and points need no divide. Any other matrix is projective.
            #[inline]
            #[must_use]
            pub fn is_affine(&self) -> bool {
                self.row($last) == Self::IDENTITY.row($last)
            }

            /// Whether no entry is infinite or NaN.
            #[inline]
            #[must_use]
            pub fn is_finite(&self) -> bool {
                all_finite(self.columns.as_flattened())
            }

            /// The matrix in another precision, rounded to nearest.
            #[inline]
            #[must_use]
            pub fn cast<U: Float>(&self) -> $matrix<U> {
                $matrix {
                    columns: self.columns.map(converted),
                }
            }
        }

        impl<T: Float> Default for $matrix<T> {
            /// The identity.
            fn default() -> Self {
                Self::IDENTITY
            }
        }

        /// `matrix[(row, column)]`, counted from 0. Panics outside the matrix.
        impl<T: Float> Index<(usize, usize)> for $matrix<T> {
            type Output = T;

            #[inline]
            fn index(&self, (row, column): (usize, usize)) -> &T {
                &self.columns[column][row]
            }
        }

        impl<T: Float> IndexMut<(usize, usize)> for $matrix<T> {
            #[inline]
            fn index_mut(&mut self, (row, column): (usize, usize)) -> &mut T {
                &mut self.columns[column][row]
            }
        }

        /// One row a line, in columns aligned to the right, with no newline at the end.
        ///
        /// `{:.3}` sets the decimals. Without a precision, every entry reads back exactly.
        impl<T: Float> Display for $matrix<T> {
            fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
                write_rows(f, $last + 1, |row, column| self[(row, column)])
            }
        }
    };
}
entries!(Matrix3, Vector3, 2);
entries!(Matrix4, Vector4, 3);
