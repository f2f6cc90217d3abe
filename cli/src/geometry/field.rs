//! The named numbers of a record, and how they are stored.

use crate::failure::{Failure, Result, quoted};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Scalar {
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    I64,
    U64,
    F32,
    F64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ByteOrder {
    Little,
    Big,
}

impl ByteOrder {
    pub const NATIVE: Self = if cfg!(target_endian = "little") {
        Self::Little
    } else {
        Self::Big
    };

    /// Converts to or from little-endian.
    #[inline(always)]
    fn little<const N: usize>(self, mut bytes: [u8; N]) -> [u8; N] {
        if self == Self::Big {
            bytes.reverse();
        }
        bytes
    }
}

/// Evaluates `$body` with `$number` as the Rust type of `$scalar`.
macro_rules! with_type {
    ($scalar:expr, $number:ident => $body:expr) => {
        with_type!($scalar, $number => $body; I8 i8, U8 u8, I16 i16, U16 u16,
            I32 i32, U32 u32, I64 i64, U64 u64, F32 f32, F64 f64)
    };
    ($scalar:expr, $number:ident => $body:expr; $($variant:ident $rust:ty),*) => {
        match $scalar {
            $(Scalar::$variant => {
                type $number = $rust;
                $body
            })*
        }
    };
}

impl Scalar {
    pub fn size(self) -> usize {
        with_type!(self, Number => size_of::<Number>())
    }

    pub fn name(self) -> &'static str {
        with_type!(self, Number => std::any::type_name::<Number>())
    }

    pub fn is_integer(self) -> bool {
        !matches!(self, Self::F32 | Self::F64)
    }

    /// The number at the start of `bytes`.
    #[inline(always)]
    pub fn read(self, bytes: &[u8], order: ByteOrder) -> f64 {
        with_type!(self, Number => {
            let bytes = bytemuck::pod_read_unaligned(&bytes[..size_of::<Number>()]);
            Number::from_le_bytes(order.little(bytes)) as f64
        })
    }

    /// Stores a value that came from `fit` at the start of `bytes`.
    #[inline(always)]
    pub fn write(self, value: f64, bytes: &mut [u8], order: ByteOrder) {
        with_type!(self, Number => {
            let stored = order.little((value as Number).to_le_bytes());
            bytes[..stored.len()].copy_from_slice(&stored);
        });
    }

    /// `value`, rounded if this is an integer type, provided that it is in range.
    #[inline(always)]
    pub fn fit(self, value: f64) -> Option<f64> {
        match self {
            Self::F64 => Some(value),
            Self::F32 => ((value as f32).is_finite() || !value.is_finite()).then_some(value),
            _ => {
                let [least, greatest] =
                    with_type!(self, Number => [Number::MIN, Number::MAX].map(|end| end as i128));
                Some(value.round()).filter(|rounded| {
                    rounded.is_finite() && (least..=greatest).contains(&(*rounded as i128))
                })
            }
        }
    }
}

#[derive(Clone)]
pub struct Field {
    pub name: String,
    pub scalar: Scalar,
    /// Whether it holds any other number of values than one.
    pub is_list: bool,
}

impl Field {
    pub fn new(name: impl Into<String>, scalar: Scalar) -> Self {
        Self {
            name: name.into(),
            scalar,
            is_list: false,
        }
    }

    /// Why `value` cannot be stored here.
    pub fn overflow(&self, value: f64) -> String {
        format!(
            "{} becomes {value:e}, which does not fit its type, {}",
            self.name,
            self.scalar.name()
        )
    }
}

/// Makes `Normal_X`, `normal x` and `normalx` one name.
pub fn normalized_name(name: &str) -> String {
    name.chars()
        .filter(|c| !" _.".contains(*c))
        .map(|c| c.to_ascii_lowercase())
        .collect()
}

/// The index of the one field with any of these names.
pub fn find(fields: &[Field], names: &[&str]) -> Result<Option<usize>> {
    let mut matches = fields
        .iter()
        .enumerate()
        .filter(|(_, field)| names.contains(&normalized_name(&field.name).as_str()));
    match (matches.next(), matches.next()) {
        (Some((_, first)), Some((_, second))) => Err(Failure::Refused(format!(
            "the fields {} and {} mean the same",
            quoted(&first.name),
            quoted(&second.name)
        ))),
        (Some((_, field)), None) if field.is_list => Err(Failure::Refused(format!(
            "the field {} is not a single number",
            quoted(&field.name)
        ))),
        (found, _) => Ok(found.map(|(index, _)| index)),
    }
}

pub fn find_position(fields: &[Field]) -> Result<[usize; 3]> {
    let axis = |name| {
        find(fields, &[name])?
            .ok_or_else(|| Failure::Refused(format!("the points have no field named {name}")))
    };
    Ok([axis("x")?, axis("y")?, axis("z")?])
}

pub fn find_normal(fields: &[Field]) -> Result<Option<[usize; 3]>> {
    // Some splat trainers write `nxx`.
    match [
        find(fields, &["nx", "normalx", "nxx"])?,
        find(fields, &["ny", "normaly"])?,
        find(fields, &["nz", "normalz"])?,
    ] {
        [Some(x), Some(y), Some(z)] => Ok(Some([x, y, z])),
        [None, None, None] => Ok(None),
        _ => Err(Failure::refused(
            "the normals lack one of their three fields, so they cannot be turned; \
             --positions-only leaves them as they are",
        )),
    }
}
