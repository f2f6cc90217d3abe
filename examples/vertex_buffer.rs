//! Moves the positions and normals of an interleaved vertex buffer, and leaves the rest alone.

use axiform::{Angle, Kernel, LayoutError, Mat4, StridedPairMut, Vec3};

fn main() -> Result<(), LayoutError> {
    // A position, a normal and texture coordinates: 32 bytes.
    let mut vertices = vec![[1.0_f32, 0.0, 0.0, 1.0, 0.0, 0.0, 0.25, 0.75]; 1000];
    let model =
        Mat4::from_translation([0.0, 0.0, 5.0]) * Mat4::from_rotation_z(Angle::degrees(90.0));

    let bytes = bytemuck::cast_slice_mut(&mut vertices);
    let mut view = StridedPairMut::<Vec3, Vec3>::new(bytes, 32, [0, 12])?;
    Kernel::best().transform_vertices_in_place(&model, &mut view);

    println!("{:?}", vertices[0]);
    assert_eq!(vertices[999], [0.0, 1.0, 5.0, 0.0, 1.0, 0.0, 0.25, 0.75]);
    Ok(())
}
