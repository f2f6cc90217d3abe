//! The fields of a LAS point record.

use super::header::{BASE_LENGTHS, Header};
use crate::geometry::{Field, Scalar};

/// The names of the fields that the point format defines.
pub fn standard_names(point_format: u8) -> Vec<String> {
    let mut names = vec![
        "x",
        "y",
        "z",
        "intensity",
        "return_number",
        "number_of_returns",
        "classification",
        "scan_angle",
        "user_data",
        "point_source_id",
    ];
    for (formats, extra) in [
        (&[1, 3, 4, 5, 6, 7, 8, 9, 10][..], &["gps_time"][..]),
        (&[2, 3, 5, 7, 8, 10], &["red", "green", "blue"]),
        (&[8, 10], &["nir"]),
        (&[4, 5, 9, 10], &["waveform"]),
    ] {
        if formats.contains(&point_format) {
            names.extend(extra);
        }
    }
    names.into_iter().map(String::from).collect()
}

/// Where a record keeps the three `f32` of its waveform's direction.
pub fn waveform_direction(point_format: u8) -> Option<usize> {
    matches!(point_format, 4 | 5 | 9 | 10).then(|| BASE_LENGTHS[usize::from(point_format)] - 12)
}

/// The fields that an extra-bytes record describes, and the offset of each in a point.
pub fn extra_fields(header: &Header, descriptors: &[u8]) -> (Vec<Field>, Vec<usize>) {
    use Scalar::{F32, F64, I8, I16, I32, I64, U8, U16, U32, U64};
    const HAS_SCALE_OR_OFFSET: u8 = 0b1_1000;
    let (mut fields, mut offsets) = (Vec::new(), Vec::new());
    let mut offset = BASE_LENGTHS[usize::from(header.point_format)];
    for descriptor in descriptors.chunks_exact(192) {
        let (data_type, options) = (usize::from(descriptor[2]), descriptor[3]);
        let (scalar, count) = match data_type {
            0 => (U8, usize::from(options)),
            1..=30 => (
                [U8, I8, U16, I16, U32, I32, U64, I64, F32, F64][(data_type - 1) % 10],
                data_type.div_ceil(10),
            ),
            _ => break,
        };
        let end = offset + count * scalar.size();
        if end > header.record_length {
            break;
        }
        let name = String::from_utf8_lossy(
            descriptor[4..36]
                .split(|&byte| byte == 0)
                .next()
                .unwrap_or_default(),
        );
        let is_plain = count == 1 && (scalar.is_integer() || options & HAS_SCALE_OR_OFFSET == 0);
        fields.push(Field {
            name: name.into(),
            scalar,
            is_list: !is_plain,
        });
        offsets.push(offset);
        offset = end;
    }
    (fields, offsets)
}
