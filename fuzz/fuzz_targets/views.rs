//! Strided views of any shape give the reference's bytes on every back end.

#![no_main]

use axiform::{Backend, Covers, DMat4, Float, Kernel, Strided, StridedMut, StridedPairMut};

/// A stride and an offset: mostly small, sometimes near the top of `usize`.
fn shape(bytes: &[u8]) -> (usize, usize) {
    let number = |byte: u8| usize::from(byte % 64).wrapping_sub(if byte >= 248 { 64 } else { 0 });
    (number(bytes[0]), number(bytes[1]))
}

/// Runs one operation, and gives the destination with every NaN result made alike.
fn run<T: Float>(kernel: Kernel, header: &[u8], matrix: &DMat4, source: &[u8]) -> Option<Vec<u8>>
where
    f64: Covers<T>,
{
    let (from, to, own) = (shape(&header[1..]), shape(&header[3..]), matrix.cast::<T>());
    let mut out = source.to_vec();
    let mut results = vec![(to.1, 3)];
    macro_rules! apart {
        ($operation:ident, $matrix:expr, $reads:literal => $writes:literal) => {{
            let src = Strided::<[T; $reads]>::new(source, from.0, from.1).ok()?;
            let dst = StridedMut::<[T; $writes]>::new(&mut out, to.0, to.1).ok()?;
            let len = src.len().min(dst.len());
            kernel.$operation($matrix, &src.split_at(len).0, &mut dst.split_at(len).0);
            results[0].1 = $writes;
        }};
    }
    match header[0] / 2 % 9 {
        0 => apart!(transform_points, &own, 3 => 3),
        1 => apart!(transform_normals, &own, 3 => 3),
        2 => apart!(project_points, matrix, 3 => 3),
        3 => apart!(points_to_clip, &own, 3 => 4),
        4 => apart!(transform_tangents, &own, 4 => 4),
        5 => apart!(transform_points2, &own.linear(), 2 => 2),
        6 => kernel.transform_points_in_place(
            &own,
            &mut StridedMut::<[T; 3]>::new(&mut out, to.0, to.1).ok()?,
        ),
        7 => {
            let mut vertices =
                StridedPairMut::<[T; 3], [T; 3]>::new(&mut out, to.0, [to.1, from.1]).ok()?;
            kernel.transform_vertices_in_place(&own, &mut vertices);
            results.push((from.1, 3));
        }
        _ => {
            let bounds = kernel.bounds(&Strided::<[T; 3]>::new(source, from.0, from.1).ok()?)?;
            return Some(bytemuck::bytes_of(&bounds).to_vec());
        }
    }

    for (offset, count) in results {
        for record in out
            .chunks_mut(to.0)
            .filter_map(|record| record.get_mut(offset..))
        {
            for number in record.chunks_exact_mut(size_of::<T>()).take(count) {
                let value: T = bytemuck::pod_read_unaligned(number);
                if value.partial_cmp(&value).is_none() {
                    number.fill(0xFF);
                }
            }
        }
    }
    Some(out)
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((header, source)) = input.split_at_checked(5 + 16) else {
        return;
    };
    let matrix = DMat4::from_cols_array(std::array::from_fn(|i| {
        f64::from(header[5 + i].cast_signed()) / 7.0
    }));
    let run = if header[0] % 2 == 0 {
        run::<f32>
    } else {
        run::<f64>
    };
    let expected = run(
        Kernel::new(Backend::Scalar).unwrap(),
        header,
        &matrix,
        source,
    );
    for kernel in Kernel::available().skip(1) {
        assert!(
            run(kernel, header, &matrix, source) == expected,
            "{kernel:?}"
        );
    }
});
