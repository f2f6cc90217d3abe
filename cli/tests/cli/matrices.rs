use crate::support::{Folder, Run, assert_mentions, utf16};

const POSE: &str = "0 -1 0  1.5\n1  0 0   -2\n0  0 1 3000\n0  0 0    1\n# rigid: \
 rotates by 90° about (0, 0, 1), then shifts by (1.5, -2, 3000)\n";

fn matrix(steps: &str) -> String {
    Folder::new()
        .run(&format!("matrix {steps}"))
        .succeeded()
        .text()
        .into()
}

fn from_file(content: impl AsRef<[u8]>, flags: &str) -> Run {
    Folder::with("m.txt", content).run(&format!("matrix --matrix m.txt {flags}"))
}

#[test]
fn the_printed_form_is_fixed_and_steps_apply_in_order() {
    assert_eq!(matrix("--rotate z:90 --translate 1.5,-2,3000"), POSE);
    assert_eq!(matrix("--translate -2,-1.5,3000 --rotate Z:450"), POSE);
    assert_eq!(
        matrix("--translate -1.5,2,0 --rotate 0,0,-2:90 --invert --translate 0,0,3000"),
        POSE
    );
    assert_eq!(
        matrix("--scale 4 --invert --scale 0.5 --invert"),
        matrix("--scale 8")
    );
    assert_eq!(
        matrix("--pivot 1,1,1 --scale 3"),
        matrix("--scale 3 --translate -2,-2,-2")
    );
    assert!(matrix("--scale 1e-7,1e20,1").starts_with("1e-7    0 0 0\n   0 1e20 0 0\n"));
}

#[test]
fn a_printed_matrix_reads_back_exactly() {
    for steps in [
        "--rotate 1,2,3:40 --scale 1e-9,0.1,7e22 --translate 5400000.123,1e-300,-0.1",
        "--matrix 1,0,0,1,0,1,0,0,0,0,1,0,0.1,0,0.3,7",
    ] {
        let printed = matrix(steps);
        assert_eq!(from_file(&printed, "").succeeded().text(), printed);
    }
    let first: f64 = matrix("--scale 0.1 --scale 3")
        .split(' ')
        .next()
        .unwrap()
        .parse()
        .unwrap();
    assert_eq!(first, 0.1 * 3.0);
}

#[test]
fn matrices_are_read_as_other_tools_write_them() {
    for text in [
        "0 -1 0 1.5 1 0 0 -2 0 0 1 3000 0 0 0 1",
        "0,-1,0,1.5,1,0,0,-2,0,0,1,3000",
        "\u{feff}# pose\r\n0 -1 0 1.5\r\n\r\n1 0 0 -2\r\n0 0 1 3.0E+003\r\n0 0 0 1 # last\r\n",
        "Transformation matrix 4x4\rRMS: 0.003\r0\t-1\t0\t1.5\r1\t0\t0\t\u{2212}2\r0\t0\t1\t3000\r",
        "[[ 0.  -1.   0.   1.5]\n [ 1.   0.   0.  -2. ]\n [ 0.   0.   1.   3.e3]\n [ 0.   \
         0.   0.   1. ]]",
        "np.array([[ 0., -1., 0., 1.5],\n [1., 0., 0., -2.],\n [0., 0., 1., 3000.]], \
         dtype=float32)",
        "[0. -1. 0. 1.5 1. 0.\n 0. -2. 0. 0. 1. 3000.\n 0. 0. 0. 1.]",
        "T = [0 -1 0 1.5; 1 0 0 -2; 0 0 1 3000; 0 0 0 1]; % pose",
        "T =\n\n 1.0e+03 *\n\n 0 -0.0010 0 0.0015\n 0.0010 0 0 -0.0020\n 0 0 0.0010 3.0000\n \
         0 0 0 0.0010\n",
        "Tr_velo_to_cam: 0 -1 0 1.5 1 0 0 -2 0 0 1 3000\n",
        "[10:42:07] 0 -1 0 1.5\n[10:42:07] 1 0 0 -2\n[10:42:07] 0 0 1 3000\n",
        "0;-1;0;1,5\n1;0;0;-2\n0;0;1;3000\n;;;\n",
        "0,0 -1,0 0,0 1,5\n1 0 0 -2\n0 0 1 3000,0\n",
        "a,b,c,d\n0,-1,0,\"1,5\"\n1,0,0,-2\n0,0,1,3000\n",
        "0,1,2,3\n0,-1,0,1.5\n1,0,0,-2\n0,0,1,3000\n0,0,0,1\n",
        "0 1 57\n0 -1 0 1.5\n1 0 0 -2\n0 0 1 3000\n0 0 0 1\n",
        r#"{"id": 7, "size": [1, 2], "pose": [[0,-1,0,1.5],[1,0,0,-2],[0,0,1,3000],[0,0,0,1]]}"#,
        r#"["in.las", {"type": "filters.transformation", "matrix": "0 -1 0 1.5 1 0 0 -2 0 0 1 3000 0 0 0 1"}]"#,
    ] {
        assert_eq!(from_file(text, "").succeeded().text(), POSE, "{text}");
    }
    assert_eq!(
        from_file(utf16(&format!("\u{feff}{POSE}"), u16::to_le_bytes), "").text(),
        POSE
    );
    assert_eq!(
        matrix("--matrix -1,0,0,0,2,0,0,0,3"),
        matrix("--scale -1,2,3")
    );
    assert_eq!(
        from_file("0 1 0\n-1 0 0\n0 0 1\n1.5 -2 3000", "--column-major").text(),
        POSE
    );
}

#[test]
fn json_numbers_keep_every_digit() {
    let digits = "0.9999249999999999,0.012148300000000001,-0.0017700900000000002,0.48888200000000004,1,2.2250738585072014e-308,7.038531e-26,0.1234567890123456789,1";
    assert_eq!(
        from_file(format!("[{digits}]"), "").text(),
        matrix(&format!("--matrix {digits}"))
    );
}

#[test]
fn a_transposed_matrix_needs_a_flag() {
    let text = "0 1 0 0\n-1 0 0 0\n0 0 1 0\n1.5 -2 3000 1";
    assert_mentions(
        &from_file(text, "").failed(1),
        &["transposed", "--column-major", "--projective"],
    );
    assert_eq!(from_file(text, "--column-major").text(), POSE);
    assert_mentions(
        from_file(text, "--projective").text(),
        &["1.5 -2 3000 1\n# projective"],
    );
}

#[test]
fn what_is_no_matrix_is_refused_with_the_cause() {
    for (text, parts) in [
        ("1 0 0 0 0 1 0 0 0 0 1 0 0 0 0", &["15 numbers"][..]),
        ("", &["0 numbers"]),
        (
            "#VALUE!,0,0,5\n0,1,0,6\n0,0,1,7\n0,0,0,1",
            &["line 1", "#VALUE!"],
        ),
        ("(1.5),0,0\n0,1,0\n0,0,1", &["line 1", "parentheses"]),
        ("0,1,2,3\n1,0,0,5\n0,1,0,6\n0,0,1,7", &["column numbers"]),
        ("1 0 0 0\n0 1 0 0\n0 0 1 0\nO 0 0 1", &["line 4", "'O'"]),
        ("l 0 0 0\n0 1 0 0\n0 0 1 0\n0 0 0 1", &["line 1", "'l'"]),
        (
            "1.0x 0.0x 0.0x 0.0x\n0 1 0 0\n0 0 1 0\n0 0 0 1",
            &["line 1", "'1.0x'"],
        ),
        ("1 0 0 0 1 0 0 0 nan", &["finite"]),
        ("1,0,0,,0,1,0,0,0,1", &["missing"]),
        ("1 0 0 0 0\n1 0 0\n0 0 1 0\n0 0 0 1", &["differ in length"]),
        ("1 0 0\n0 1 0\n0 0 1\n5 6 7", &["--column-major"]),
        ("R: 1 0 0 0 1 0 0 0 1\nT: 5 6 7", &["'R'", "'T'"]),
        (
            "[[[1,0,0],[0,1,0],[0,0,1]], [[1,0,0],[0,1,0],[0,0,1]]]",
            &["2 matrices"],
        ),
    ] {
        let message = from_file(text, "").failed(1);
        assert_mentions(&message, parts);
        assert_mentions(&message, &["m.txt"]);
    }
    let folder = Folder::with("a.xyz", "1 2 3");
    assert_mentions(
        &folder
            .run("apply a.xyz b.xyz --matrix 1,0,0,0,0,1,0,0,0,0,1,0,0,0,0")
            .failed(2),
        &["15 numbers"],
    );
    assert_mentions(
        &folder.run("apply a.xyz b.xyz --matrix pose1.txt").failed(1),
        &["pose1.txt", "cannot read"],
    );
    assert_mentions(
        &folder
            .run("apply a.xyz b.xyz --scale 1,0,1 --invert")
            .failed(1),
        &["no inverse"],
    );
    assert_mentions(
        &folder
            .run("apply a.xyz b.xyz --scale 1e200 --scale 1e200")
            .failed(1),
        &["overflow"],
    );
    assert_eq!(folder.names(""), ["a.xyz"]);
}

#[test]
fn each_kind_of_matrix_is_put_in_words() {
    for (steps, words) in [
        ("--rotate x:360", "identity: moves nothing"),
        ("--translate 1,0,0", "rigid: shifts by (1, 0, 0)"),
        (
            "--rotate 0,3,4:-30",
            "rigid: rotates by 30° about (0, -0.6, -0.8)",
        ),
        (
            "--matrix 0.866025,-0.5,0,0.5,0.866025,0,0,0,1",
            "rigid: rotates by 30° about (0, 0, 1)",
        ),
        ("--scale 1e-150", "scaled: scales by 1e-150"),
        ("--scale 1.0001", "scaled: scales by 1.0001"),
        (
            "--scale 3,1,1 --rotate z:30",
            "scaled: scales by (3, 1, 1), then rotates by 30° about (0, 0, 1)",
        ),
        (
            "--rotate z:30 --scale 3,1,1",
            "sheared: rotates by 30° about (0, 0, 1), then scales by (3, 1, 1)",
        ),
        ("--scale 1,-1,1", "mirrored: reverses y"),
        (
            "--scale 2,2,-2",
            "mirrored and scaled: reverses z, then scales by 2",
        ),
        (
            "--matrix 1,2,0,0,1,0,0,0,1",
            "sheared: shears, then rotates by 45° about (0, 0, -1)",
        ),
        (
            "--scale 1,1,0",
            "flattened: collapses space onto a plane, line or point, with no inverse",
        ),
        (
            "--matrix 1,0,0,0,0,1,0,0,0,0,1,1,0,0,1,0",
            "projective: divides each point by its w",
        ),
    ] {
        assert_eq!(matrix(steps).lines().last().unwrap(), format!("# {words}"));
    }
}
