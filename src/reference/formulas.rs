//! What each operation does to one point.

use crate::math::arithmetic::{Arithmetic, dot, each};
use crate::math::normal::{levelled, mirrors, normal_matrix, turn_normal};
use crate::math::{Float, Matrix3, Matrix4};

/// A function from the first `READS` coordinates of a point to the first `WRITES` of its result.
pub(crate) trait Formula: Copy + Sync {
    type Element: Float;
    const READS: usize;
    const WRITES: usize;

    fn apply<A: Arithmetic<Element = Self::Element>>(&self, point: [A; 4]) -> [A; 4];

    /// The matrix, if this is [`Affine`], whose packed points get the most tuning.
    #[inline(always)]
    fn as_affine(&self) -> Option<&Matrix4<Self::Element>> {
        None
    }
}

macro_rules! formula {
    ($name:ident: $reads:literal => $writes:literal,  |$this:ident, $point:pat_param| $result:block $(, $more:item)?) => {
        impl<T: Float> Formula for $name<T> {
            type Element = T;
            const READS: usize = $reads;
            const WRITES: usize = $writes;


            #[inline(always)]
            fn apply<A: Arithmetic<Element = T>>(&$this, $point: [A; 4]) -> [A; 4] $result

            $($more)?
        }
    };
}

/// One row of a matrix times (x, y, z, 0).
#[inline(always)]
fn direction<A: Arithmetic>(m: &Matrix4<A::Element>, row: usize, v: [A; 3]) -> A {
    dot(each!(i in 3 => A::splat(m.columns[i][row])), v)
}

/// One row of a matrix times (x, y, z, 1).
#[inline(always)]
fn position<A: Arithmetic>(m: &Matrix4<A::Element>, row: usize, p: [A; 3]) -> A {
    direction(m, row, p) + A::splat(m.columns[3][row])
}

/// One row of a 3×3 matrix times (x, y, 1).
#[inline(always)]
fn position2<A: Arithmetic>(m: &Matrix3<A::Element>, row: usize, x: A, y: A) -> A {
    let [a, b, c] = each!(i in 3 => A::splat(m.columns[i][row]));
    (a * x + b * y) + c
}

#[inline(always)]
fn splat_columns<A: Arithmetic>(columns: &[[A::Element; 3]; 3]) -> [[A; 3]; 3] {
    each!(column in 3 => each!(row in 3 => A::splat(columns[column][row])))
}

#[derive(Clone, Copy)]
pub(crate) struct Affine<T>(pub Matrix4<T>);

impl<T: Float> Affine<T> {
    /// Adding −0 changes no number, not even −0, so directions can share the code of points.
    #[inline]
    pub fn without_translation(mut matrix: Matrix4<T>) -> Self {
        matrix.columns[3] = [-T::ZERO; 4];
        Self(matrix)
    }
}

formula!(Affine: 3 => 3,  |self, [x, y, z, _]| {
    each!(row in 4 => position(&self.0, row, [x, y, z]))
},
#[inline(always)]
fn as_affine(&self) -> Option<&Matrix4<T>> {
    Some(&self.0)
});

#[derive(Clone, Copy)]
pub(crate) struct Clip<T>(pub Matrix4<T>);

formula!(Clip: 3 => 4, |self, point| { Affine(self.0).apply(point) });

#[derive(Clone, Copy)]
pub(crate) struct Project<T>(pub Matrix4<T>);

formula!(Project: 3 => 3, |self, point| {
    let [x, y, z, w] = Clip(self.0).apply(point);
    [x / w, y / w, z / w, w]
});

#[derive(Clone, Copy)]
pub(crate) struct Homogeneous<T>(pub Matrix4<T>);

formula!(Homogeneous: 4 => 4, |self, [x, y, z, w]| {
    each!(row in 4 => direction(&self.0, row, [x, y, z]) + A::splat(self.0.columns[3][row]) * w)
});

#[derive(Clone, Copy)]
pub(crate) struct Normal<T>([[T; 3]; 3]);

impl<T: Float> Normal<T> {
    #[inline]
    pub fn new(matrix: Matrix4<T>) -> Self {
        Self(normal_matrix(&matrix.linear_columns()))
    }
}

formula!(Normal: 3 => 3, |self, [x, y, z, _]| {
    let [x, y, z] = turn_normal(&splat_columns(&self.0), [x, y, z]);
    [x, y, z, z]
});

#[derive(Clone, Copy)]
pub(crate) struct Tangent<T> {
    axes: [[T; 3]; 3],
    handedness: T,
}

impl<T: Float> Tangent<T> {
    #[inline]
    pub fn new(matrix: Matrix4<T>) -> Self {
        let columns = matrix.linear_columns();
        Self {
            axes: levelled(&columns),
            handedness: if mirrors(&columns) { -T::ONE } else { T::ONE },
        }
    }
}

formula!(Tangent: 4 => 4, |self, [x, y, z, w]| {
    let [x, y, z] = turn_normal(&splat_columns(&self.axes), [x, y, z]);
    [x, y, z, w * A::splat(self.handedness)]
});

#[derive(Clone, Copy)]
pub(crate) struct Affine2<T>(pub Matrix3<T>);

formula!(Affine2: 2 => 2, |self, [x, y, _, _]| {
    let [x, y, w] = each!(row in 3 => position2(&self.0, row, x, y));
    [x, y, w, w]
});

#[derive(Clone, Copy)]
pub(crate) struct Project2<T>(pub Matrix3<T>);

formula!(Project2: 2 => 2, |self, point| {
    let [x, y, w, _] = Affine2(self.0).apply(point);
    [x / w, y / w, w, w]
});
