use crate::support::make::{PCD_ENCODINGS, pcd, random_rows};
use crate::support::{MOTION, apply, assert_mentions, assert_near, read, refusal, replaced};

const XYZ: &str = "x:F4 y:F4 z:F4";
const WITH_NORMALS: &str = "x:F4 y:F4 z:F4 normal_x:F4 normal_y:F4 normal_z:F4";

#[test]
fn every_encoding_and_layout_moves() {
    for encoding in PCD_ENCODINGS {
        for fields in [WITH_NORMALS, "curvature:F4 Z:F8 Y:F4 X:F8 a:F4 b:F8"] {
            let file = pcd(encoding, fields, 1, &random_rows(900, 6));
            read::pcd(&apply("pcd", &file, MOTION).bytes)
                .0
                .assert_moved_from(&read::pcd(&file).0);
            assert_eq!(apply("pcd", &file, "--scale 1").bytes, file);
        }
    }
}

#[test]
fn a_normal_turns_and_does_not_shift() {
    for encoding in PCD_ENCODINGS {
        let file = pcd(
            encoding,
            WITH_NORMALS,
            1,
            &[vec![1.0, 0.0, 0.0, 1.0, 0.0, 0.0]],
        );
        let (table, _) = read::pcd(&apply("pcd", file, "--rotate z:90 --translate 5,0,0").bytes);
        assert_eq!(table.rows, [[5.0, 1.0, 0.0, 0.0, 1.0, 0.0]]);
    }
}

#[test]
fn an_organized_cloud_keeps_its_shape_and_its_holes() {
    let mut rows = random_rows(8, 3);
    rows[5] = vec![f64::NAN; 3];
    for encoding in PCD_ENCODINGS {
        let file = pcd(encoding, XYZ, 2, &rows);
        let (table, meta) = read::pcd(&apply("pcd", &file, MOTION).bytes);
        assert_eq!((meta.width, meta.height), (4, 2));
        assert!(table.rows[5].iter().all(|value| value.is_nan()));
        table.assert_moved_from(&read::pcd(&file).0);
    }
}

#[test]
fn packed_colours_keep_their_characters_and_bits() {
    for (kind, rgb) in [
        ("U4", "4287631392"),
        ("F4", "4287631392"),
        ("F4", "-nan"),
        ("F4", "4.2108e+06"),
    ] {
        let file = |row: &str| {
            replaced(
                &pcd("ascii", &format!("{XYZ} rgb:{kind}"), 1, &[vec![9.0; 4]]),
                "9 9 9 9",
                &format!("{row} {rgb}"),
            )
        };
        assert_eq!(
            apply("pcd", file("1 2 3"), "--scale 2").bytes,
            file("2 4 6")
        );
    }
    let file = pcd(
        "binary",
        "x:F4 y:F4 z:F4 rgb:U4",
        1,
        &[vec![1.0, 2.0, 3.0, f64::from(0xFF90_1020_u32)]],
    );
    let as_float = replaced(&file, "F F F U", "F F F F");
    assert!(
        apply("pcd", as_float, &format!("{MOTION} --double"))
            .bytes
            .ends_with(&0xFF90_1020_u32.to_le_bytes())
    );
}

#[test]
fn padding_may_repeat_be_empty_or_take_no_columns() {
    let fields = "_:U1 x:F4 y:F4 _:U1 z:F4";
    for encoding in ["ascii", "binary"] {
        let file = |factor: f64| {
            pcd(
                encoding,
                fields,
                1,
                &[vec![7.0, factor, 2.0 * factor, 8.0, 3.0 * factor]],
            )
        };
        assert_eq!(apply("pcd", file(1.0), "--scale 2").bytes, file(2.0));
    }
    let declared = |file: &[u8], counts: &str| {
        let changes = [
            ("x y z", "x _ y z"),
            ("4 4 4", "4 1 4 4"),
            ("F F F", "F U F F"),
            ("COUNT 1 1 1", counts),
        ];
        changes
            .iter()
            .fold(file.to_vec(), |file, (old, new)| replaced(&file, old, new))
    };
    for (encoding, counts) in [
        ("binary", "COUNT 1 0 1 1"),
        ("ascii", "COUNT 1 4 1 1"),
        ("binary_compressed", "COUNT 1 4 1 1"),
    ] {
        let plain = pcd(encoding, XYZ, 1, &random_rows(3, 3));
        assert_eq!(
            apply("pcd", declared(&plain, counts), MOTION).bytes,
            declared(&apply("pcd", plain, MOTION).bytes, counts)
        );
    }
}

#[test]
fn the_viewpoint_moves_unless_it_is_kept() {
    let file = replaced(
        &pcd("ascii", XYZ, 1, &random_rows(1, 3)),
        "0 0 0 1 0 0 0",
        "1 0 0 0 1 0 0",
    );
    let viewpoint = |steps: &str| {
        let view = read::pcd(&apply("pcd", &file, steps).bytes).1.viewpoint;
        [
            view.tx, view.ty, view.tz, view.qw, view.qx, view.qy, view.qz,
        ]
    };
    let half = 0.5_f64.sqrt();
    assert_near(
        &viewpoint("--scale 2,3,4 --rotate z:90 --translate 5,0,0"),
        &[5.0, 2.0, 0.0, 0.0, half, half, 0.0],
        1e-14,
    );
    assert_eq!(
        viewpoint("--rotate z:90 --keep-viewpoint"),
        [1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0]
    );
}

#[test]
fn an_old_header_and_trailing_padding_are_kept_in_silence() {
    let file = |row: &str| {
        format!(
            "# .PCD v.5\r\nFIELDS x y z\r\nSIZE 4 4 4\r\nTYPE F F F\r\nPOINTS 1\r\nDATA \
             ascii\r\n{row}\r\n\0\0"
        )
    };
    let applied = apply("pcd", file("1 2 3"), "--translate 1,1,1");
    assert_eq!(
        (applied.text(), applied.messages.lines().count()),
        (&*file("2 3 4"), 1)
    );
}

#[test]
fn double_widens_only_the_coordinates() {
    for encoding in PCD_ENCODINGS {
        let file = pcd(
            encoding,
            "a:F4 x:F4 y:F4 z:I4 b:U1",
            1,
            &[
                vec![0.5, 1.0, 0.125, 2.0, 7.0],
                vec![1.5, 3.0, 0.25, 4.0, 8.0],
            ],
        );
        let (table, _) = read::pcd(&apply("pcd", file, "--translate 0,5400000,0.5 --double").bytes);
        assert_eq!(
            table.rows,
            [
                [0.5, 1.0, 5_400_000.125, 2.5, 7.0],
                [1.5, 3.0, 5_400_000.25, 4.5, 8.0]
            ]
        );
    }
}

#[test]
fn bad_files_are_refused_with_the_place_and_cause() {
    let [ascii, binary, compressed] = PCD_ENCODINGS.map(|encoding| {
        pcd(
            encoding,
            XYZ,
            1,
            &[vec![1.0, 2.0, 3.0], vec![4.0, 5.0, 6.0]],
        )
    });
    for (file, parts) in [
        (
            replaced(&ascii, "4 5 6", "4 5"),
            &["line 13", "2 values"][..],
        ),
        (
            replaced(&ascii, "SIZE 4 4 4", "SIZE 4 4"),
            &["line 4", "SIZE"],
        ),
        (
            replaced(&ascii, "POINTS 2", "POINTS 1"),
            &["line 10", "2 × 1"],
        ),
        (
            replaced(&binary, "COUNT 1 1 1", "COUNT 1 1 4000000000"),
            &["1 MiB"],
        ),
        (
            binary[..binary.len() - 3].to_vec(),
            &["cut short", "record 2 of 2"],
        ),
        (
            compressed[..compressed.len() - 3].to_vec(),
            &["cut short", "compressed"],
        ),
        (
            replaced(&compressed, "SIZE 4 4 4", "SIZE 4 4 8"),
            &["24 bytes", "32"],
        ),
    ] {
        assert_mentions(&refusal("pcd", file, MOTION), parts);
    }
}
