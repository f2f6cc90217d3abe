//! Moves a mesh that is held in glam's types, without a copy.

use axiform::Kernel;
use glam::{Mat4, Quat, Vec3, Vec3A, Vec4};

fn main() {
    let model =
        Mat4::from_scale_rotation_translation(Vec3::new(2.0, 1.0, -1.0), Quat::IDENTITY, Vec3::Z);
    let mut positions = vec![Vec3::X, Vec3::Y, Vec3::ONE];
    let mut normals = vec![Vec3A::new(1.0, 1.0, 0.0).normalize(); 3];
    let mut tangents = vec![Vec4::new(1.0, -1.0, 0.0, 1.0); 3];

    let kernel = Kernel::best();
    kernel.transform_points_in_place(&model, &mut positions);
    kernel.transform_normals_in_place(&model, &mut normals);
    kernel.transform_tangents_in_place(&model, &mut tangents);

    println!(
        "position {}, normal {:.3}, tangent {:.3}",
        positions[0], normals[0], tangents[0]
    );
    assert_eq!(positions[0], Vec3::new(2.0, 0.0, 1.0));
    assert!(normals[0].dot(Vec3A::from_vec4(tangents[0])).abs() < 1e-6);
}
