//! Vectors, quaternions and matrices as flat lists in the order of storage, as glTF and glam have
//! them. The types with named parts derive their forms where they are defined.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::math::{Float, Matrix3, Matrix4, Quaternion, Vector3, Vector4};

macro_rules! flat_list {
    ($($value:ident: $count:literal),*) => {$(
        impl<T: Float + Serialize> Serialize for $value<T> {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                bytemuck::cast_ref::<Self, [T; $count]>(self).serialize(serializer)
            }
        }

        impl<'de, T: Float + Deserialize<'de>> Deserialize<'de> for $value<T> {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                <[T; $count]>::deserialize(deserializer).map(bytemuck::cast)
            }
        }
    )*};
}
flat_list!(Vector3: 3, Vector4: 4, Quaternion: 4, Matrix3: 9, Matrix4: 16);
