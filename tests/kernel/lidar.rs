//! A sensor that drives and turns in front of a flat wall.

use axiform::*;
use bytemuck::{bytes_of, pod_read_unaligned};

const WALL: f64 = 40.0;
const BEAMS: usize = 16;
const COLUMNS: usize = 500;
const SWEEP_NANOSECONDS: u32 = 100_000_000;
/// Where the drive starts on the map.
const ORIGIN: [f64; 3] = [500_000.0, 5_400_000.0, 300.0];

/// On an arc at 20 m/s, turning by a radian a second.
fn true_pose(nanoseconds: u32) -> ([f64; 2], f64) {
    let heading = f64::from(nanoseconds) * 1e-9;
    (
        [20.0 * heading.sin(), 20.0 * (1.0 - heading.cos())],
        heading,
    )
}

/// Poses at 1 kHz, between which a line strays from the arc by 2.5 µm.
fn trajectory() -> Trajectory<f64> {
    let poses = (0..=100)
        .map(|i| i * (SWEEP_NANOSECONDS / 100))
        .map(|time| {
            let ([x, y], heading) = true_pose(time);
            let rotation = DQuat::new(0.0, 0.0, (heading / 2.0).sin(), (heading / 2.0).cos());
            (
                time.into(),
                [ORIGIN[0] + x, ORIGIN[1] + y, ORIGIN[2]],
                rotation,
            )
        });
    Trajectory::new(poses).unwrap()
}

fn column_time(column: usize) -> u32 {
    SWEEP_NANOSECONDS / COLUMNS as u32 * column as u32
}

/// What the sensor measures, row by row.
fn echo(index: usize) -> [f32; 3] {
    let (beam, column) = (index / COLUMNS, index % COLUMNS);
    let ([x, _], heading) = true_pose(column_time(column));
    let (azimuth, slope) = (
        column as f64 / COLUMNS as f64 * 2.0 - 1.0,
        beam as f64 * 0.02 - 0.15,
    );
    let reach = (WALL - x) / (heading + azimuth).cos();
    match index % 37 {
        0 => [0.0; 3],
        1 => [f32::NAN; 3],
        _ => [azimuth.cos(), azimuth.sin(), slope].map(|part| (part * reach) as f32),
    }
}

fn assert_flat(points: impl Iterator<Item = [f64; 3]>, wall: f64) {
    let mut count = 0;
    for (index, point) in points.enumerate() {
        match index % 37 {
            0 => assert_eq!(point, [0.0; 3]),
            1 => assert!(point.iter().all(|x| x.is_nan())),
            _ => assert!(
                (point[0] - wall).abs() < 5e-5,
                "point {index} is {} m off the wall",
                point[0] - wall
            ),
        }
        count += 1;
    }
    assert_eq!(count, BEAMS * COLUMNS);
}

#[test]
fn records_of_22_and_48_bytes_recover_the_wall() {
    assert!(
        (2..BEAMS * COLUMNS).any(|index| f64::from(echo(index)[0]) > WALL + 2.0),
        "the raw sweep is bent"
    );
    let from_start = trajectory().relative_to(0.0).cast::<f32>();
    for kernel in Kernel::available() {
        for (stride, time_at) in [(22, 18), (48, 20)] {
            let mut bytes = vec![0xA5; stride * BEAMS * COLUMNS];
            for (index, record) in bytes.chunks_mut(stride).enumerate() {
                record[..12].copy_from_slice(bytes_of(&echo(index)));
                record[time_at..][..4].copy_from_slice(bytes_of(&column_time(index % COLUMNS)));
            }
            let before = bytes.clone();
            let mut records =
                StridedPairMut::<[f32; 3], u32>::new(&mut bytes, stride, [0, time_at]).unwrap();
            assert_eq!(kernel.deskew_records(&from_start, &mut records), 0);
            assert_flat(
                bytes
                    .chunks(stride)
                    .map(|record| pod_read_unaligned::<[f32; 3]>(&record[..12]).map(f64::from)),
                WALL,
            );
            assert!(
                bytes
                    .chunks(stride)
                    .zip(before.chunks(stride))
                    .all(|(a, b)| a[12..] == b[12..])
            );
        }
    }
}

#[test]
fn column_times_put_the_wall_on_the_map() {
    let sweep: Vec<_> = (0..BEAMS * COLUMNS).map(echo).collect();
    let times: Vec<_> = (0..COLUMNS)
        .map(|column| u64::from(column_time(column)))
        .collect();
    let mut on_map = vec![[0.0_f64; 3]; sweep.len()];
    assert_eq!(
        Kernel::best().deskew(
            &trajectory(),
            SweepTimes::row_major(&times),
            &sweep,
            &mut on_map
        ),
        0
    );
    assert_flat(on_map.into_iter(), ORIGIN[0] + WALL);
}

#[test]
fn times_outside_the_poses_take_the_nearest_and_are_counted() {
    let drive = Trajectory::new([
        (1.0, [10.0, 0.0, 0.0], Quat::IDENTITY),
        (2.0, [20.0, 0.0, 0.0], Quat::IDENTITY),
    ])
    .unwrap();
    let times = [
        f64::NEG_INFINITY,
        0.5,
        1.0,
        1.25,
        2.0,
        2.5,
        f64::INFINITY,
        f64::NAN,
    ]
    .repeat(4);
    for kernel in Kernel::available() {
        let mut points = [[1.0_f32; 3]; 32];
        assert_eq!(
            kernel.deskew_in_place(&drive, SweepTimes::per_point(&times), &mut points),
            4 * 5
        );
        for group in points.chunks(8) {
            assert_eq!(
                group[..7],
                [11.0, 11.0, 11.0, 13.5, 21.0, 21.0, 21.0].map(|x| [x, 1.0, 1.0])
            );
            assert!(group[7].iter().all(|x| x.is_nan()));
        }
    }
}

#[test]
fn a_view_from_one_time_undoes_that_pose() {
    let (on_map, time) = (trajectory(), 3.3e7);
    let expected =
        on_map.pose_at(time).to_matrix().inverse().unwrap() * on_map.pose_at(9e7).to_matrix();
    let found = on_map.relative_to(time).pose_at(9e7).to_matrix();
    assert!(
        found
            .to_cols_array()
            .iter()
            .zip(expected.to_cols_array())
            .all(|(a, b)| (a - b).abs() < 1e-8)
    );
}

#[test]
fn the_longest_period_is_right_or_refused() {
    let between = |start| {
        Trajectory::new([
            (start, [0.0; 3], Quat::IDENTITY),
            (f64::MAX, [4.0; 3], Quat::IDENTITY),
        ])
    };
    assert_eq!(
        between(0.0).unwrap().pose_at(f64::MAX / 4.0).translation,
        Vec3::ONE
    );
    assert!(matches!(
        between(f64::MIN),
        Err(TrajectoryError::BadPose { index: 1, .. })
    ));
}

#[test]
fn a_bad_trajectory_names_its_pose() {
    let good = (1.0, [0.0; 3], Quat::IDENTITY);
    let error = |second| Trajectory::new([good, second]).unwrap_err().to_string();
    assert_eq!(
        error(good),
        "pose 1 at time 1 is not later than the one before it, at 1"
    );
    for bad in [
        (f64::NAN, good.1, good.2),
        (2.0, [f32::INFINITY; 3], good.2),
        (2.0, good.1, Quat::new(0.0, 0.0, 0.0, 0.0)),
    ] {
        assert_eq!(
            error(bad),
            "pose 1 has a number that is not finite, or a zero rotation"
        );
    }
    assert_eq!(Trajectory::new([good; 0]), Err(TrajectoryError::NoPoses));
}
