//! The frame as batch calls.
//!
//! With the `glam-034` feature, glam's matrices go in without the casts.

use axiform::{
    Kernel, Mat4, Soa, SoaMut, Strided, StridedMut, StridedPair, StridedPairMut, SweepTimes,
};
use bytemuck::{cast_slice, cast_slice_mut};

use crate::scene::*;

type Xyz = [f32; 3];

fn plain(matrices: &[glam::Mat4]) -> &[Mat4] {
    cast_slice(matrices)
}

fn plain_mut(matrices: &mut [glam::Mat4]) -> &mut [Mat4] {
    cast_slice_mut(matrices)
}

fn field<R: bytemuck::Pod, F: bytemuck::Pod>(records: &[R], offset: usize) -> Strided<'_, F> {
    Strided::new(cast_slice(records), size_of::<R>(), offset).unwrap()
}

fn field_mut<R: bytemuck::Pod>(records: &mut [R], offset: usize) -> StridedMut<'_, Xyz> {
    StridedMut::new(cast_slice_mut(records), size_of::<R>(), offset).unwrap()
}

fn vertices<'a>(
    src: &'a [Vertex],
    dst: &'a mut [Vertex],
) -> (StridedPair<'a, Xyz, Xyz>, StridedPairMut<'a, Xyz, Xyz>) {
    let (stride, offsets) = (size_of::<Vertex>(), [0, 12]);
    (
        StridedPair::new(cast_slice(src), stride, offsets).unwrap(),
        StridedPairMut::new(cast_slice_mut(dst), stride, offsets).unwrap(),
    )
}

pub fn poses(k: Kernel, scene: &Scene, frame: &mut Frame) {
    k.poses_to_matrices(&scene.poses[0], plain_mut(&mut frame.local[..ANIMATED]));
}

pub fn hierarchy(k: Kernel, scene: &Scene, frame: &mut Frame) {
    k.local_to_world(
        &scene.hierarchy,
        plain(&frame.local),
        plain_mut(&mut frame.world),
    );
}

pub fn rigs(k: Kernel, scene: &Scene, frame: &mut Frame) {
    let mut world = [Mat4::IDENTITY; JOINTS];
    for (local, palette) in plain(&frame.local)
        .chunks(JOINTS)
        .zip(frame.palettes.chunks_mut(JOINTS))
    {
        k.local_to_world(&scene.rig, local, &mut world);
        k.multiply_to_rows(&world, plain(&scene.inverse_binds), palette);
    }
}

pub fn rebase(k: Kernel, scene: &Scene, frame: &mut Frame) {
    k.rebase(
        cast_slice::<_, [f64; 16]>(&scene.far_away),
        scene.camera,
        plain_mut(&mut frame.near_camera),
    );
}

pub fn boxes(k: Kernel, scene: &Scene, frame: &mut Frame) {
    k.transform_boxes(plain(&frame.world[..BOXES]), &scene.boxes, &mut frame.boxes);
}

pub fn cull(k: Kernel, scene: &Scene, frame: &mut Frame) {
    for (frustum, visible) in scene
        .frusta
        .iter()
        .zip(frame.visible.chunks_mut(BOXES.div_ceil(64)))
    {
        k.cull_boxes(frustum, &frame.boxes, visible);
    }
}

pub fn inverses(k: Kernel, _: &Scene, frame: &mut Frame) {
    k.invert_affine_or(
        plain(&frame.world[..INVERSES]),
        plain_mut(&mut frame.inverses),
        &Mat4::IDENTITY,
    );
}

pub fn normal_matrices(k: Kernel, _: &Scene, frame: &mut Frame) {
    k.normal_matrices(plain(&frame.world[..INVERSES]), &mut frame.normal_matrices);
}

pub fn meshes(k: Kernel, scene: &Scene, frame: &mut Frame) {
    for (mesh, world) in scene.meshes.iter().zip(plain(&frame.world)) {
        let (src, mut dst) = vertices(
            &scene.vertices[mesh.clone()],
            &mut frame.vertices[mesh.clone()],
        );
        k.transform_vertices(world, &src, &mut dst);
    }
}

pub fn particles(k: Kernel, scene: &Scene, frame: &mut Frame) {
    let [xs, ys, zs] = &scene.particles;
    let mut columns = frame.particles.chunks_mut(PARTICLES);
    let mut dst = SoaMut::from_columns([(); 3].map(|()| columns.next().unwrap())).unwrap();
    k.transform_points(
        &plain(&frame.world)[NODES - 1],
        &Soa::new(xs, ys, zs).unwrap(),
        &mut dst,
    );
}

pub fn labels(k: Kernel, scene: &Scene, frame: &mut Frame) {
    k.project_points(&scene.views[0], &scene.labels, &mut frame.labels);
}

pub fn blend(k: Kernel, scene: &Scene, frame: &mut Frame) {
    k.blend_poses(&scene.poses[0], &scene.poses[1], 0.3, &mut frame.blended);
}

pub fn skin(k: Kernel, scene: &Scene, frame: &mut Frame) {
    let (src, mut dst) = vertices(&scene.vertices[..SKINNED], &mut frame.skinned);
    k.skin_vertices(
        plain(&scene.inverse_binds),
        &scene.influences,
        &src,
        &mut dst,
    );
}

pub fn deskew(k: Kernel, scene: &Scene, frame: &mut Frame) {
    let times = field::<_, f32>(&scene.sweep, 16);
    let outside = k.deskew(
        &scene.trajectory,
        SweepTimes::per_point(&times),
        &field::<_, Xyz>(&scene.sweep, 0),
        &mut field_mut(&mut frame.sweep, 0),
    );
    assert_eq!(outside, 0);
}
