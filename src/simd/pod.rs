//! `Pod` for the generic values, which `bytemuck` cannot derive.

use bytemuck::{Pod, Zeroable};

use crate::math::{Float, Matrix4, Vector3, Vector4};

macro_rules! plain_numbers {
    ($($value:ident: $count:literal),* $(,)?) => {$(
        const _: () = assert!(size_of::<$value<f32>>() == $count * size_of::<f32>());
        // SAFETY: every field is made of `T`, for which zero is a value.
        unsafe impl<T: Float> Zeroable for $value<T> {}
        // SAFETY: the type is `repr(C)` and made of `T` alone, so it has no padding and every bit
        // pattern is a value.
        unsafe impl<T: Float> Pod for $value<T> {}
    )*};
}

plain_numbers!(Vector3: 3, Vector4: 4, Matrix4: 16);
