//! Deskews a lidar's 22-byte records where they lie, then moves them into the vehicle's frame.

use std::error::Error;

use axiform::{Kernel, Mat4, Quat, StridedMut, StridedPairMut, Trajectory};
use bytemuck::bytes_of;

/// x, y, z, intensity, ring and seconds, with no padding.
const STRIDE: usize = 22;

fn main() -> Result<(), Box<dyn Error>> {
    // The sensor drives at 20 m/s towards a wall 30 m away.
    let record = |i: u16| {
        let seconds = f32::from(i) * 1e-4;
        [
            bytes_of(&[30.0 - 20.0 * seconds, f32::from(i) * 0.01, 0.0, 0.8]),
            bytes_of(&(i % 16)),
            bytes_of(&seconds),
        ]
        .concat()
    };
    let mut packet: Vec<u8> = (0..1000).flat_map(record).collect();
    let drive = Trajectory::new([
        (0.0, [0.0, 0.0, 0.0], Quat::IDENTITY),
        (0.1, [2.0_f32, 0.0, 0.0], Quat::IDENTITY),
    ])?;

    let kernel = Kernel::best();
    println!(
        "as measured: {:?}",
        kernel.bounds(&StridedMut::<[f32; 3]>::new(&mut packet, STRIDE, 0)?)
    );
    let mut timed = StridedPairMut::<[f32; 3], f32>::new(&mut packet, STRIDE, [0, 18])?;
    assert_eq!(
        kernel.deskew_records(&drive, &mut timed),
        0,
        "a time lies outside the drive"
    );

    let mut points = StridedMut::<[f32; 3]>::new(&mut packet, STRIDE, 0)?;
    kernel.transform_points_in_place(&Mat4::from_translation([1.5, 0.0, 1.8]), &mut points);
    let wall = kernel.bounds(&points).ok_or("no returns")?;
    println!("deskewed:    {wall:?}");
    assert!(wall.size().x < 1e-4);
    Ok(())
}
