//! Seeded inputs that are the same on every CPU and with every version of every dependency.

use std::array::from_fn;

use axiform::{Angle, ClipDepth, DMat4, DQuat, Matrix4, MatrixN, Quaternion, Transform, Vector3};

use super::{DEPTHS, Real, two_to};

/// SplitMix64.
pub struct Random(pub u64);

impl Random {
    fn word(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        z ^ (z >> 31)
    }

    pub fn below(&mut self, count: usize) -> usize {
        (self.word() % count as u64) as usize
    }

    pub fn pick<V: Copy>(&mut self, choices: &[V]) -> V {
        choices[self.below(choices.len())]
    }

    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * ((self.word() >> 11) as f64 * two_to(-53))
    }

    /// A power of two with its exponent from `low` to `high`.
    pub fn power(&mut self, low: i32, high: i32) -> f64 {
        two_to(low + self.below((high - low + 1) as usize) as i32)
    }

    pub fn array<T: Real, const N: usize>(&mut self, reach: f64) -> [T; N] {
        from_fn(|_| T::of(self.between(-reach, reach)))
    }

    pub fn vector<T: Real>(&mut self, reach: f64) -> Vector3<T> {
        self.array(reach).into()
    }

    pub fn angle(&mut self, degrees: f64) -> Angle {
        Angle::degrees(self.between(-degrees, degrees))
    }

    pub fn rotation<T: Real>(&mut self) -> Quaternion<T> {
        DQuat::from(self.array(1.0)).normalize().unwrap().cast()
    }

    /// With scales of either sign, from ¼ to 4.
    pub fn pose<T: Real>(&mut self) -> Transform<T> {
        let scale = from_fn(|_| T::of(self.between(0.25, 4.0) * self.pick(&[1.0, -1.0])));
        Transform {
            translation: self.vector(100.0),
            rotation: self.rotation(),
            scale: scale.into(),
        }
    }

    pub fn dense<T: Real>(&mut self) -> Matrix4<T> {
        Matrix4::from_cols_array(self.array(1.0))
    }

    /// A perspective or orthographic view-projection, with its eye within `reach` of the origin.
    pub fn camera<T: Real>(&mut self, reach: f64) -> (Matrix4<T>, ClipDepth) {
        let depth = self.pick(&DEPTHS);
        let fov = Angle::degrees(self.between(20.0, 120.0));
        let [aspect, near, far] =
            [(0.5, 2.0), (0.01, 1.0), (10.0, 1000.0)].map(|(low, high)| self.between(low, high));
        let projection = match self.below(4) {
            0 => DMat4::perspective(fov, aspect, near, far, depth),
            1 => DMat4::perspective(fov, aspect, near, f64::INFINITY, depth),
            2 => DMat4::frustum([-near, aspect], [-0.5, near], near, far, depth),
            _ => DMat4::orthographic([-far, 3.0], [-aspect, far], near, far, depth),
        };
        let eye = self.vector(reach);
        let view = DMat4::look_at(eye, eye + self.vector(1.0), self.vector(1.0));
        (projection.unwrap().cast() * view.cast(), depth)
    }

    /// A dense matrix that is one of lower rank, but for a part from 1 down to below `T`'s precision.
    pub fn nearly_singular<T: Real, const N: usize>(&mut self) -> MatrixN<T, N> {
        let rank = self.below(N);
        let thin = self.power(libm::ilogb(T::EPS) - 4, 0);
        let [left, right] = [(); 2].map(|()| from_fn::<[f64; N], N, _>(|_| self.array(1.0)));
        let left = from_fn(|i| left[i].map(|x| if i < rank.max(1) { x } else { x * thin }));
        (MatrixN::from_cols(left) * MatrixN::from_cols(right)).cast()
    }

    /// Entries that are often zero or equal, so that rows and blocks are often exactly dependent.
    pub fn patterned<T: Real, const N: usize>(&mut self) -> MatrixN<T, N> {
        let [a, b] = self.array::<f64, 2>(1.0);
        let choices = [
            0.0,
            0.0,
            0.0,
            a,
            a,
            -a,
            b,
            2.0 * b,
            a * (1.0 + 64.0 * T::EPS),
        ];
        let choices = &choices[self.below(3)..5 + self.below(5)];
        MatrixN::from_cols(from_fn(|_| from_fn(|_| T::of(self.pick(choices)))))
    }

    /// Entries of unrelated sizes, with exponents within `reach`, and some zeros.
    pub fn wild<T: Real, const N: usize>(&mut self, reach: i32) -> MatrixN<T, N> {
        let mut entry = || {
            self.between(-1.0, 1.0) * self.power(-reach, reach) * self.pick(&[0.0, 1.0, 1.0, 1.0])
        };
        MatrixN::from_cols(from_fn(|_| from_fn(|_| T::of(entry()))))
    }

    /// The matrix with each row and each column times a power of two, with exponents within `reach`.
    pub fn rescaled<T: Real, const N: usize>(
        &mut self,
        matrix: MatrixN<T, N>,
        reach: i32,
    ) -> MatrixN<T, N> {
        let [by_row, by_column]: [[f64; N]; 2] =
            from_fn(|_| from_fn(|_| self.power(-reach, reach)));
        MatrixN::from_rows(from_fn(|i| {
            from_fn(|j| T::of(matrix[(i, j)].into() * by_row[i] * by_column[j]))
        }))
    }
}
