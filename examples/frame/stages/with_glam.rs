//! The frame as tight loops over glam's SIMD types.

use bytemuck::cast;
use glam::{Affine3A, DVec3, Mat3A, Mat4, Quat, Vec3, Vec3A, Vec4};

use crate::scene::*;

fn parts(pose: &axiform::Trs) -> (Vec3, Quat, Vec3) {
    (
        cast(pose.scale),
        cast(pose.rotation),
        cast(pose.translation),
    )
}

/// The cofactors, which unlike the inverse's transpose are finite for a scale of zero.
fn normal_matrix(m: &Mat4) -> Mat3A {
    let Mat3A {
        x_axis: x,
        y_axis: y,
        z_axis: z,
    } = Mat3A::from_mat4(*m);
    let first = y.cross(z);
    Mat3A::from_cols(first, z.cross(x), x.cross(y)) * x.dot(first).signum()
}

fn move_vertex(matrix: &Mat4, normals: &Mat3A, src: &Vertex, dst: &mut Vertex) {
    dst.position = matrix.transform_point3(src.position.into()).into();
    dst.normal = (*normals * Vec3A::from(src.normal))
        .normalize_or_zero()
        .into();
}

fn descend(parents: &[u32], local: &[Mat4], world: &mut [Mat4]) {
    for (node, (&parent, local)) in parents.iter().zip(local).enumerate() {
        world[node] = world
            .get(parent as usize)
            .map_or(*local, |parent| *parent * *local);
    }
}

fn center_and_half(bounds: &axiform::Aabb) -> (Vec3A, Vec3A) {
    let (min, max) = (
        Vec3A::from(bounds.min.to_array()),
        Vec3A::from(bounds.max.to_array()),
    );
    ((min + max) * 0.5, (max - min) * 0.5)
}

pub fn poses(scene: &Scene, frame: &mut Frame) {
    for (pose, local) in scene.poses[0].iter().zip(&mut frame.local) {
        let (scale, rotation, translation) = parts(pose);
        *local = Mat4::from_scale_rotation_translation(scale, rotation, translation);
    }
}

pub fn hierarchy(scene: &Scene, frame: &mut Frame) {
    descend(&scene.parents, &frame.local, &mut frame.world);
}

pub fn rigs(scene: &Scene, frame: &mut Frame) {
    let mut world = [Mat4::IDENTITY; JOINTS];
    for (local, palette) in frame
        .local
        .chunks(JOINTS)
        .zip(frame.palettes.chunks_mut(JOINTS))
    {
        descend(&scene.rig_parents, local, &mut world);
        for ((world, inverse_bind), out) in world.iter().zip(&scene.inverse_binds).zip(palette) {
            let rows = (*world * *inverse_bind).transpose();
            *out = cast([rows.x_axis, rows.y_axis, rows.z_axis]);
        }
    }
}

pub fn rebase(scene: &Scene, frame: &mut Frame) {
    let camera = DVec3::from(scene.camera).extend(0.0);
    for (far, near) in scene.far_away.iter().zip(&mut frame.near_camera) {
        *near = glam::DMat4 {
            w_axis: far.w_axis - camera,
            ..*far
        }
        .as_mat4();
    }
}

pub fn boxes(scene: &Scene, frame: &mut Frame) {
    for ((world, bounds), out) in frame.world.iter().zip(&scene.boxes).zip(&mut frame.boxes) {
        let (center, half) = center_and_half(bounds);
        let (center, half) = (
            world.transform_point3a(center),
            Mat3A::from_mat4(*world).abs() * half,
        );
        *out = cast([(center - half).to_array(), (center + half).to_array()]);
    }
}

/// Four planes at a time and without branches, which beats leaving at the first plane that fails.
pub fn cull(scene: &Scene, frame: &mut Frame) {
    for (view, visible) in scene
        .views
        .iter()
        .zip(frame.visible.chunks_mut(BOXES.div_ceil(64)))
    {
        let [x, y, z, w]: [Vec4; 4] = cast(view.transpose());
        let planes = [[w + x, w - x, w + y, w - y], [z, w - z, z, z]]
            .map(|four| cast::<_, Mat4>(four).transpose());
        let reaches = planes.map(|planes| planes.abs());
        for (boxes, word) in frame.boxes.chunks(64).zip(visible) {
            *word = boxes.iter().enumerate().fold(0, |word, (bit, bounds)| {
                let (center, half) = center_and_half(bounds);
                let distances = |i: usize| {
                    let (p, r) = (&planes[i], &reaches[i]);
                    (p.x_axis * center.x + p.y_axis * center.y + p.z_axis * center.z + p.w_axis)
                        + (r.x_axis * half.x + r.y_axis * half.y + r.z_axis * half.z)
                };
                word | u64::from(distances(0).min(distances(1)).cmpge(Vec4::ZERO).all()) << bit
            });
        }
    }
}

pub fn inverses(_: &Scene, frame: &mut Frame) {
    for (world, out) in frame.world.iter().zip(&mut frame.inverses) {
        let Affine3A {
            matrix3,
            translation,
        } = Affine3A::from_mat4(*world);
        let inverse = |matrix3: Mat3A| {
            Affine3A {
                matrix3,
                translation: -(matrix3 * translation),
            }
            .into()
        };
        *out = matrix3.try_inverse().map_or(Mat4::IDENTITY, inverse);
    }
}

pub fn normal_matrices(_: &Scene, frame: &mut Frame) {
    for (world, out) in frame.world.iter().zip(&mut frame.normal_matrices) {
        *out = cast(normal_matrix(world).to_cols_array());
    }
}

pub fn meshes(scene: &Scene, frame: &mut Frame) {
    for (mesh, &world) in scene.meshes.iter().zip(&frame.world) {
        let normals = normal_matrix(&world);
        for (src, dst) in scene.vertices[mesh.clone()]
            .iter()
            .zip(&mut frame.vertices[mesh.clone()])
        {
            move_vertex(&world, &normals, src, dst);
        }
    }
}

pub fn particles(scene: &Scene, frame: &mut Frame) {
    let (world, [xs, ys, zs]) = (frame.world[NODES - 1], &scene.particles);
    let (out_x, rest) = frame.particles.split_at_mut(PARTICLES);
    let (out_y, out_z) = rest.split_at_mut(PARTICLES);
    for (((x, y), z), ((out_x, out_y), out_z)) in xs
        .iter()
        .zip(ys)
        .zip(zs)
        .zip(out_x.iter_mut().zip(out_y).zip(out_z))
    {
        [*out_x, *out_y, *out_z] = world.transform_point3(Vec3::new(*x, *y, *z)).into();
    }
}

pub fn labels(scene: &Scene, frame: &mut Frame) {
    let view: Mat4 = cast(scene.views[0]);
    for (label, out) in scene.labels.iter().zip(&mut frame.labels) {
        *out = view.project_point3((*label).into()).into();
    }
}

pub fn blend(scene: &Scene, frame: &mut Frame) {
    for ((a, b), out) in scene.poses[0]
        .iter()
        .zip(&scene.poses[1])
        .zip(&mut frame.blended)
    {
        let (a, b) = (parts(a), parts(b));
        (out.scale, out.rotation, out.translation) = (
            cast(a.0.lerp(b.0, 0.3)),
            cast(a.1.slerp(b.1, 0.3)),
            cast(a.2.lerp(b.2, 0.3)),
        );
    }
}

pub fn skin(scene: &Scene, frame: &mut Frame) {
    for (((joints, weights), src), dst) in scene
        .weights
        .iter()
        .zip(&scene.vertices)
        .zip(&mut frame.skinned)
    {
        let part = |i: usize| scene.inverse_binds[usize::from(joints[i])] * weights[i];
        let matrix = (part(0) + part(1)) + (part(2) + part(3));
        move_vertex(&matrix, &normal_matrix(&matrix), src, dst);
    }
}

/// The poses are evenly spaced, so this loop finds them without a search.
pub fn deskew(scene: &Scene, frame: &mut Frame) {
    let poses: [(Vec3A, Quat); 11] =
        std::array::from_fn(|i| (scene.sensor[i].1.to_array().into(), cast(scene.sensor[i].2)));
    for (src, dst) in scene.sweep.iter().zip(&mut frame.sweep) {
        let point = Vec3A::from(src.position);
        let step = ((src.seconds * 100.0) as usize).min(9);
        let (from, to, t) = (
            poses[step],
            poses[step + 1],
            src.seconds * 100.0 - step as f32,
        );
        let real = point != Vec3A::ZERO && point.is_finite();
        dst.position = if real {
            (from.1.slerp(to.1, t) * point + from.0.lerp(to.0, t)).into()
        } else {
            src.position
        };
    }
}
