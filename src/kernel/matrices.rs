//! Products and inverses of batches of matrices.

use bytemuck::{cast_ref, cast_slice, cast_slice_mut};

use super::{Kernel, assert_same_length, with_precision};
use crate::math::{AsMatrix4, Float, Matrix4};
use crate::reference::invert::Invert;
use crate::reference::multiply::{Factors, Multiply};

/// Batches of matrices. Each element is any [`AsMatrix4`].
impl Kernel {
    /// `out[i] = a[i] * b[i]`.
    #[inline]
    #[track_caller]
    pub fn multiply<T: Float>(
        self,
        a: &[impl AsMatrix4<Scalar = T>],
        b: &[impl AsMatrix4<Scalar = T>],
        out: &mut [impl AsMatrix4<Scalar = T>],
    ) {
        assert_same_length(&["a", "b"], a.len(), b.len());
        assert_same_length(&["a", "out"], a.len(), out.len());
        with_precision!(F = T, {
            let factors = Factors::<F>::Pairs(cast_slice(a), cast_slice(b));
            self.run(
                5,
                Multiply {
                    factors,
                    out: cast_slice_mut(out),
                },
            );
        });
    }

    /// `out[i] = left * b[i]`: `left` applies after each matrix.
    #[inline]
    #[track_caller]
    pub fn premultiply<T: Float>(
        self,
        left: &impl AsMatrix4<Scalar = T>,
        b: &[impl AsMatrix4<Scalar = T>],
        out: &mut [impl AsMatrix4<Scalar = T>],
    ) {
        assert_same_length(&["b", "out"], b.len(), out.len());
        self.shared_left(cast_ref(left), Some(cast_slice(b)), out);
    }

    /// [`premultiply`](Self::premultiply) in place.
    #[inline]
    pub fn premultiply_in_place<T: Float>(
        self,
        left: &impl AsMatrix4<Scalar = T>,
        matrices: &mut [impl AsMatrix4<Scalar = T>],
    ) {
        self.shared_left(cast_ref(left), None, matrices);
    }

    /// `out[i] = a[i] * right`: `right` applies before each matrix.
    #[inline]
    #[track_caller]
    pub fn postmultiply<T: Float>(
        self,
        a: &[impl AsMatrix4<Scalar = T>],
        right: &impl AsMatrix4<Scalar = T>,
        out: &mut [impl AsMatrix4<Scalar = T>],
    ) {
        assert_same_length(&["a", "out"], a.len(), out.len());
        self.shared_right(Some(cast_slice(a)), cast_ref(right), out);
    }

    /// [`postmultiply`](Self::postmultiply) in place.
    #[inline]
    pub fn postmultiply_in_place<T: Float>(
        self,
        matrices: &mut [impl AsMatrix4<Scalar = T>],
        right: &impl AsMatrix4<Scalar = T>,
    ) {
        self.shared_right(None, cast_ref(right), matrices);
    }

    /// Inverts each matrix by the rule of [`Matrix4::inverse`], and returns how many had no
    /// inverse. Those are filled with NaN.
    ///
    /// ```
    /// use axiform::{Kernel, Mat4};
    ///
    /// let matrices = [Mat4::from_scale([4.0; 3]), Mat4::from_scale([1.0, 0.0, 1.0])];
    /// let mut inverses = [Mat4::IDENTITY; 2];
    /// assert_eq!(Kernel::best().invert(&matrices, &mut inverses), 1);
    /// assert_eq!(inverses[0], Mat4::from_scale([0.25; 3]));
    /// assert!(inverses[1].to_cols_array().iter().all(|entry| entry.is_nan()));
    /// ```
    #[inline]
    #[track_caller]
    pub fn invert<T: Float>(
        self,
        a: &[impl AsMatrix4<Scalar = T>],
        out: &mut [impl AsMatrix4<Scalar = T>],
    ) -> usize {
        self.inverses(Some(cast_slice(a)), out, &not_a_matrix(), false)
    }

    /// [`invert`](Self::invert) in place.
    #[inline]
    pub fn invert_in_place<T: Float>(self, matrices: &mut [impl AsMatrix4<Scalar = T>]) -> usize {
        self.inverses(None, matrices, &not_a_matrix(), false)
    }

    /// [`invert`](Self::invert), writing `fallback` for each matrix that has no inverse.
    #[inline]
    #[track_caller]
    pub fn invert_or<T: Float>(
        self,
        a: &[impl AsMatrix4<Scalar = T>],
        out: &mut [impl AsMatrix4<Scalar = T>],
        fallback: &impl AsMatrix4<Scalar = T>,
    ) -> usize {
        self.inverses(Some(cast_slice(a)), out, cast_ref(fallback), false)
    }

    /// [`invert_or`](Self::invert_or) with every last row taken as 0 0 0 1, as
    /// [`Matrix4::inverse_affine`] does. The fallback keeps a node of zero scale from spreading NaN.
    #[inline]
    #[track_caller]
    pub fn invert_affine_or<T: Float>(
        self,
        a: &[impl AsMatrix4<Scalar = T>],
        out: &mut [impl AsMatrix4<Scalar = T>],
        fallback: &impl AsMatrix4<Scalar = T>,
    ) -> usize {
        self.inverses(Some(cast_slice(a)), out, cast_ref(fallback), true)
    }

    #[inline]
    fn shared_left<T: Float>(
        self,
        left: &Matrix4<T>,
        b: Option<&[Matrix4<T>]>,
        out: &mut [impl AsMatrix4<Scalar = T>],
    ) {
        with_precision!(F = T, {
            let factors = Factors::<F>::SharedLeft(cast_ref(left), b.map(cast_slice));
            self.run(
                4,
                Multiply {
                    factors,
                    out: cast_slice_mut(out),
                },
            );
        });
    }

    #[inline]
    fn shared_right<T: Float>(
        self,
        a: Option<&[Matrix4<T>]>,
        right: &Matrix4<T>,
        out: &mut [impl AsMatrix4<Scalar = T>],
    ) {
        with_precision!(F = T, {
            let factors = Factors::<F>::SharedRight(a.map(cast_slice), cast_ref(right));
            self.run(
                4,
                Multiply {
                    factors,
                    out: cast_slice_mut(out),
                },
            );
        });
    }

    #[inline]
    #[track_caller]
    fn inverses<T: Float>(
        self,
        a: Option<&[Matrix4<T>]>,
        out: &mut [impl AsMatrix4<Scalar = T>],
        fallback: &Matrix4<T>,
        affine: bool,
    ) -> usize {
        assert_same_length(&["a", "out"], a.map_or(out.len(), <[_]>::len), out.len());
        with_precision!(F = T, {
            let (source, out) = (a.map(cast_slice), cast_slice_mut(out));
            self.run(
                10,
                Invert::<F> {
                    source,
                    out,
                    fallback: cast_ref(fallback),
                    affine,
                },
            )
        })
    }
}

#[inline]
fn not_a_matrix<T: Float>() -> Matrix4<T> {
    Matrix4::from_cols_array([T::from_f64(f64::NAN); 16])
}
