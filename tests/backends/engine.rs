//! Poses, matrices for the GPU, culling and skinning.

use axiform::{
    Angle, ClipDepth, DMat4, Frustum, Influences, Kernel, Mat4, Matrix4, StridedMut, StridedPair,
    StridedPairMut,
};
use bytemuck::{Pod, bytes_of};

use crate::matrices::check;
use crate::memory::*;
use crate::seeded::{Number, Seeded};

pub fn poses<T: Number>(k: Kernel) {
    let (r, [first, second, out, _]) = (&mut Seeded(9), &mut arenas());
    for len in lengths() {
        let a = &*first.holding(&r.many(len, Seeded::any_pose::<T>), r);
        let b = &*second.holding(&r.many(len, Seeded::any_pose::<T>), r);
        let t = [
            T::of(0.0),
            T::of(1.0),
            r.within(0.0, 1.0),
            r.within(-0.5, 1.5),
        ][len % 4];
        let (blended, junk) = (
            |i: usize| a[i].interpolate(&b[i], t),
            r.many(len, Seeded::matrix::<T>),
        );
        check::<T, _>(
            "to matrices",
            (out, r),
            &junk,
            |out| k.poses_to_matrices(a, out),
            |i| a[i].to_matrix(),
        );
        check::<T, _>(
            "blend",
            (out, r),
            b,
            |out| k.blend_poses(a, b, t, out),
            blended,
        );
        check::<T, _>(
            "blend in place",
            (out, r),
            a,
            |out| k.blend_poses_in_place(out, b, t),
            blended,
        );
    }
}

/// Checks a strided destination whose last record ends with its field.
fn check_records<T: Number, F: Pod>(
    name: &str,
    (arena, random): (&mut Arena, &mut Seeded),
    expected: &[F],
    operation: impl Fn(&mut StridedMut<'_, F>),
) {
    for (padding, offset) in [(0, 0), (16, 0), (7, 3)] {
        let stride = size_of::<F>() + padding;
        let size = (expected.len() * stride + offset).saturating_sub(padding);
        let bytes = arena.holding(&vec![0xA5_u8; size], random);
        let mut view = StridedMut::new(bytes, stride, offset).unwrap();
        operation(&mut view);
        assert_same::<T>(
            &view.as_strided().iter().collect::<Vec<_>>(),
            expected,
            &(name, stride),
        );
        let is_field = |i: usize| (offset..offset + size_of::<F>()).contains(&(i % stride));
        assert!(
            bytes
                .iter()
                .enumerate()
                .all(|(i, byte)| is_field(i) || *byte == 0xA5),
            "{name}: a canary died"
        );
    }
}

pub fn gpu_matrices<T: Number>(k: Kernel) {
    let (r, [first, second, out, _]) = (&mut Seeded(10), &mut arenas());
    let rows = |m: Matrix4<T>| <[T; 12]>::try_from(&m.to_rows_array()[..12]).unwrap();
    for len in lengths() {
        let a = &*first.holding(&r.many(len, Seeded::matrix::<T>), r);
        let b = &*second.holding(&r.many(len, Seeded::matrix::<T>), r);
        let expected: Vec<_> = a.iter().map(|m| rows(*m)).collect();
        check_records::<T, _>("rows", (out, r), &expected, |out| {
            k.matrices_to_rows(a, out)
        });
        let expected: Vec<_> = a.iter().zip(b).map(|(a, b)| rows(*a * *b)).collect();
        check_records::<T, _>("palette", (out, r), &expected, |out| {
            k.multiply_to_rows(a, b, out)
        });
        let expected: Vec<_> = a.iter().map(Matrix4::normal_matrix).collect();
        check_records::<T, _>("normal matrices", (out, r), &expected, |out| {
            k.normal_matrices(a, out)
        });
    }
}

pub fn rebase(k: Kernel) {
    let (r, [first, out, ..]) = (&mut Seeded(11), &mut arenas());
    for len in lengths() {
        let origin: [f64; 3] = r.array(5e6, 6e6);
        let far = r.many(len, |r| {
            DMat4::from_translation(origin) * r.any_pose().to_matrix()
        });
        let far = &*first.holding(&far, r);
        let near = |i: usize| {
            let entries = far[i].to_cols_array();
            std::array::from_fn(|at| {
                (entries[at]
                    - if (12..15).contains(&at) {
                        origin[at - 12]
                    } else {
                        0.0
                    }) as f32
            })
        };
        check::<f32, _>(
            "rebase",
            (out, r),
            &vec![[7.0_f32; 16]; len],
            |out| k.rebase(far, origin, out),
            near,
        );
    }
}

pub fn visibility<T: Number>(k: Kernel) {
    let (r, [first, second, out, _], memory) = (&mut Seeded(12), &mut arenas(), &mut arenas());
    let depth = ClipDepth::OneToZero;
    let lens = Matrix4::perspective(
        Angle::degrees(100.0),
        T::of(1.5),
        T::of(0.1),
        T::of(f64::INFINITY),
        depth,
    )
    .unwrap();
    let mut verdicts = [0, 0];
    for len in lengths() {
        let matrices = &*first.holding(&r.many(len, Seeded::matrix::<T>), r);
        let boxes = &*second.holding(&r.many(len, Seeded::any_box::<T>), r);
        let moved = |i: usize| matrices[i].transform_box(&boxes[i]);
        check::<T, _>(
            "boxes",
            (out, r),
            boxes,
            |out| k.transform_boxes(matrices, boxes, out),
            moved,
        );

        let frustum = Frustum::from_view_projection(&(lens * r.matrix_of_kind(0)), depth);
        let mut mask = |seen: &dyn Fn(usize) -> bool| {
            let mut words = vec![0; len.div_ceil(64)];
            for i in 0..len {
                words[i / 64] |= u64::from(seen(i)) << (i % 64);
                verdicts[usize::from(seen(i))] += 1;
            }
            words
        };
        let stale = vec![u64::MAX; len.div_ceil(64)];
        let visible = out.holding(&stale, r);
        k.cull_boxes(&frustum, boxes, visible);
        assert_eq!(
            visible,
            mask(&|i| frustum.sees_box(&boxes[i])),
            "{len} boxes"
        );

        let spheres = r.many(len, Seeded::point::<T, 4>);
        let expected = mask(&|i| frustum.sees_sphere(spheres[i], spheres[i][3]));
        for layout in Layout::all::<T, 4>() {
            visible.copy_from_slice(&stale);
            k.cull_spheres(
                &frustum,
                &*Placed::new(memory, layout, Placement::flush(r), &spheres).view(),
                visible,
            );
            assert_eq!(visible, expected, "{len} spheres, {layout:?}");
        }
    }
    assert!(
        verdicts.iter().all(|count| *count > 500),
        "too few of one verdict: {verdicts:?}"
    );
}

/// The weighted sum of four matrices, with weights that already add up to one.
fn blended(palette: &[Mat4], (joints, weights): ([u16; 4], [f32; 4])) -> Mat4 {
    let used = |i: usize| palette[usize::from(joints[if weights[i] > 0.0 { i } else { 0 }])];
    Mat4::from_cols_array(std::array::from_fn(|entry| {
        let [a, b, c, d] = std::array::from_fn(|i| used(i).to_cols_array()[entry] * weights[i]);
        (a + b) + (c + d)
    }))
}

pub fn skinning(k: Kernel) {
    let (r, [first, second, third, _], front, back) =
        (&mut Seeded(13), &mut arenas(), &mut arenas(), &mut arenas());
    let layouts = Layout::all::<f32, 3>();
    for len in lengths() {
        let palette = &*first.holding(&r.many(11, |r| r.any_pose().to_matrix()), r);
        let vertices = r.many(len, |r| {
            let [b, c, d] = [(); 3].map(|()| r.below(3).min(1) as f32 * r.below(80) as f32 / 256.0);
            (r.influence(11).0, [1.0 - b - c - d, b, c, d])
        });
        let influences = Influences::new(vertices.iter().copied(), 11).unwrap();
        let [points, normals] = [(); 2].map(|()| r.many(len, Seeded::point::<f32, 3>));
        let matrices = vertices.iter().map(|vertex| blended(palette, *vertex));
        let (moved, turned): (Vec<_>, Vec<_>) = matrices
            .enumerate()
            .map(|(i, m)| (m.transform_point(points[i]), m.transform_normal(normals[i])))
            .unzip();

        for (from, to) in layouts
            .into_iter()
            .flat_map(|from| layouts.map(|to| (from, to)))
            .filter(|_| len < 70)
        {
            let mut src = Placed::new(front, from, Placement::flush(r), &points);
            let mut dst = Placed::new(back, to, Placement::flush(r), &normals);
            k.skin_points(palette, &influences, &*src.view(), &mut *dst.view());
            dst.assert_holds(&moved, &("points", from, to, len));
            let mut src = Placed::new(front, from, Placement::flush(r), &normals);
            let mut dst = Placed::new(back, to, Placement::flush(r), &points);
            k.skin_normals(palette, &influences, &*src.view(), &mut *dst.view());
            dst.assert_holds(&turned, &("normals", from, to, len));
        }

        // The source is a point and a normal. The destination is a normal, five bytes and a point.
        let interleaved: Vec<_> = points.iter().zip(&normals).map(|(p, n)| [*p, *n]).collect();
        let src = StridedPair::<[f32; 3], [f32; 3]>::new(
            bytemuck::cast_slice(second.holding(&interleaved, r)),
            24,
            [0, 12],
        );
        let bytes = third.holding(&vec![0xA5_u8; 29 * len], r);
        let mut dst = StridedPairMut::<[f32; 3], [f32; 3]>::new(bytes, 29, [17, 0]).unwrap();
        k.skin_vertices(palette, &influences, &src.unwrap(), &mut dst);
        for (i, record) in bytes.chunks(29).enumerate() {
            let found =
                [&record[17..], &record[..12]].map(bytemuck::pod_read_unaligned::<[f32; 3]>);
            assert_same::<f32>(&found, &[moved[i], turned[i]], &("vertex", i, len));
            assert_eq!(&record[12..17], bytes_of(&[0xA5_u8; 5]));
        }
    }
}
