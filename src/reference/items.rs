//! Operations that make each item of the output from the same item of their inputs.

use super::Job;
use super::multiply::product;
use crate::math::arithmetic::each;
use crate::math::{BoundingBox, DMat4, Float, Mat4, Matrix4, Transform};
use crate::view::{Records, TakeFront};

/// Defines a job from its batches, its other arguments, and the work for item `i`.
macro_rules! job {
    (
        $name:ident<$lifetime:lifetime $(, $float:ident)?> in $element:ty {
            $first:ident: $first_type:ty $(, $batch:ident: $batch_type:ty)*;
            $($shared:ident: $shared_type:ty)?
        }
        |$this:ident, $i:ident| $work:block
    ) => {
        pub(crate) struct $name<$lifetime $(, $float)?> {
            pub $first: $first_type,
            $(pub $batch: $batch_type,)*
            $(pub $shared: $shared_type,)?
        }

        impl<$($float: Float)?> Job for $name<'_ $(, $float)?> {
            type Element = $element;
            type Tally = ();

            fn len(&self) -> usize {
                self.$first.len()
            }

            fn reference(&mut $this, start: usize, (): &mut ()) {
                for $i in start..$this.len() $work
            }
        }

        impl<$($float: Float)?> TakeFront for $name<'_ $(, $float)?> {
            fn take_front(&mut self, count: usize) -> Self {
                Self {
                    $first: self.$first.take_front(count),
                    $($batch: self.$batch.take_front(count),)*
                    $($shared: self.$shared,)?
                }
            }
        }
    };
}

job!(Compose<'a, T> in T { poses: &'a [Transform<T>], out: &'a mut [Matrix4<T>]; } |self, i| {
    self.out[i] = self.poses[i].to_matrix();
});

job!(Blend<'a, T> in T {
    out: &'a mut [Transform<T>], from: Option<&'a [Transform<T>]>, to: &'a [Transform<T>];
    fraction: T
} |self, i| {
    self.out[i] = self.from.unwrap_or(self.out)[i].interpolate(&self.to[i], self.fraction);
});

job!(Rows<'a, T> in T {
    left: &'a [Matrix4<T>], right: Option<&'a [Matrix4<T>]>, out: Records<&'a mut [u8]>;
} |self, i| {
    let matrix = self.right.map_or(self.left[i], |right| product(&self.left[i], &right[i]));
    let rows = each!(row in 3 => each!(column in 4 => matrix.columns[column][row]));
    self.out.write(i, 0, rows);
});

job!(NormalMatrices<'a, T> in T { matrices: &'a [Matrix4<T>], out: Records<&'a mut [u8]>; } |self, i| {
    self.out.write(i, 0, self.matrices[i].normal_matrix());
});

job!(Rebase<'a> in f64 { matrices: &'a [DMat4], out: &'a mut [Mat4]; origin: [f64; 3] } |self, i| {
    let mut matrix = self.matrices[i];
    for (coordinate, origin) in matrix.columns[3].iter_mut().zip(self.origin) {
        *coordinate -= origin;
    }
    self.out[i] = matrix.cast();
});

job!(MoveBoxes<'a, T> in T {
    matrices: &'a [Matrix4<T>], boxes: &'a [BoundingBox<T>], out: &'a mut [BoundingBox<T>];
} |self, i| {
    self.out[i] = self.matrices[i].transform_box(&self.boxes[i]);
});
