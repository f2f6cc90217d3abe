//! Conversions to and from mint's types. Those are not `Pod`, so they cannot be points.

use crate::math::{Float, Matrix3, Matrix4, Quaternion, Vector3, Vector4};

/// Converts both ways through `$array`, which `$to` makes of our value and `$from` turns back.
macro_rules! both_ways {
    ($ours:ident, $theirs:ident, $array:ty, $to:expr, $from:expr) => {
        impl<T: Float> From<mint::$theirs<T>> for $ours<T> {
            #[inline]
            fn from(value: mint::$theirs<T>) -> Self {
                let array: $array = value.into();
                $from(array)
            }
        }

        impl<T: Float> From<$ours<T>> for mint::$theirs<T> {
            #[inline]
            fn from(value: $ours<T>) -> Self {
                let array: $array = $to(value);
                array.into()
            }
        }
    };
}
both_ways!(Vector3, Vector3, [T; 3], Vector3::to_array, Self::from);
both_ways!(Vector3, Point3, [T; 3], Vector3::to_array, Self::from);
both_ways!(Vector4, Vector4, [T; 4], Vector4::to_array, Self::from);
both_ways!(
    Quaternion,
    Quaternion,
    [T; 4],
    Quaternion::to_array,
    Self::from
);
both_ways!(
    Matrix3,
    ColumnMatrix3,
    [[T; 3]; 3],
    |m: Matrix3<T>| m.columns,
    Self::from_cols
);
both_ways!(
    Matrix4,
    ColumnMatrix4,
    [[T; 4]; 4],
    |m: Matrix4<T>| m.columns,
    Self::from_cols
);
both_ways!(
    Matrix3,
    RowMatrix3,
    [[T; 3]; 3],
    |m: Matrix3<T>| m.transpose().columns,
    Self::from_rows
);
both_ways!(
    Matrix4,
    RowMatrix4,
    [[T; 4]; 4],
    |m: Matrix4<T>| m.transpose().columns,
    Self::from_rows
);

macro_rules! into_mint {
    ($($ours:ident $theirs:ident),*) => {$(
        impl<T: Float> mint::IntoMint for $ours<T> {
            type MintType = mint::$theirs<T>;
        }
    )*};
}
into_mint!(Vector3 Vector3, Vector4 Vector4, Quaternion Quaternion);
into_mint!(Matrix3 ColumnMatrix3, Matrix4 ColumnMatrix4);
