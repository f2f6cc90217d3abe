//! Results of Peter Occil's MathUtil library, from `mathutil-values.tsv` in `AXIFORM_TEST_DATA`.

use std::path::Path;

use axiform::{Angle, ClipDepth, Matrix3, Matrix4, Quaternion, Vector4};

use crate::support::*;

/// The arguments of one row that are yet to be read.
struct Arguments(std::vec::IntoIter<f64>);

impl Arguments {
    fn take<T: Real, const N: usize>(&mut self) -> [T; N] {
        std::array::from_fn(|_| T::of(self.0.next().unwrap()))
    }
    fn one<T: Real>(&mut self) -> T {
        self.take::<T, 1>()[0]
    }
    fn xyz<T: Real>(&mut self) -> [T; 3] {
        self.take()
    }
    fn turn<T: Real>(&mut self) -> (Angle, [T; 3]) {
        (Angle::degrees(self.one::<f64>()), self.xyz())
    }
    fn mat3<T: Real>(&mut self) -> Matrix3<T> {
        Matrix3::from_cols_array(self.take())
    }
    fn mat4<T: Real>(&mut self) -> Matrix4<T> {
        Matrix4::from_cols_array(self.take())
    }
}

fn call<T: Real>(function: &str, a: &mut Arguments) -> Vec<f64> {
    let depth = ClipDepth::MinusOneToOne;
    let matrix: Matrix4<T> = match function {
        "mat3invert" => return numbers::<T>(a.mat3::<T>().inverse().unwrap()),
        "mat3multiply" => return numbers::<T>(a.mat3::<T>() * a.mat3()),
        "mat3transform" => return numbers::<T>(a.mat3::<T>().transform_vector(a.xyz())),
        "mat4inverseTranspose3" => {
            return numbers::<T>(a.mat4::<T>().linear().inverse().unwrap().transpose());
        }
        "mat4projectVec3" => return numbers::<T>(a.mat4::<T>().project_point(a.xyz())),
        "mat4transform" => return numbers::<T>(a.mat4::<T>() * Vector4::from(a.take())),
        "mat4transformVec3" => return numbers::<T>(a.mat4::<T>().transform_point(a.xyz())),
        "mat4invert" => a.mat4().inverse().unwrap(),
        "mat4multiply" => a.mat4() * a.mat4::<T>(),
        "mat4scaled" => Matrix4::from_scale(a.xyz()),
        "mat4translated" => Matrix4::from_translation(a.xyz()),
        "mat4scale" => a.mat4().scaled_first(a.xyz()),
        "mat4translate" => a.mat4().translated_first(a.xyz()),
        "mat4rotate" => {
            let (matrix, (angle, axis)) = (a.mat4(), a.turn());
            matrix.rotated_first(axis, angle)
        }
        "mat4rotated" => {
            let (angle, axis) = a.turn();
            Matrix4::from_axis_angle(axis, angle)
        }
        "quatFromAxisAngle+quatToMat4" => {
            let (angle, axis) = a.turn();
            Matrix4::from_quaternion(Quaternion::from_axis_angle(axis, angle))
        }
        "mat4lookat" => Matrix4::look_at(a.xyz(), a.xyz(), a.xyz()),
        "mat4frustum" => Matrix4::frustum(a.take(), a.take(), a.one(), a.one(), depth).unwrap(),
        "mat4ortho" => Matrix4::orthographic(a.take(), a.take(), a.one(), a.one(), depth).unwrap(),
        "mat4perspective" => {
            let (fov, [aspect, near, far]) = a.turn();
            Matrix4::perspective(fov, aspect, near, far, depth).unwrap()
        }
        "mat4perspectiveHorizontal" => {
            let (fov, [aspect, near, far]) = a.turn();
            Matrix4::perspective_horizontal(fov, aspect, near, far, depth).unwrap()
        }
        _ => panic!("no counterpart of {function}"),
    };
    numbers::<T>(matrix)
}

/// Holds each number to `tolerance`, relative to the largest of its result.
fn check_every_row<T: Real>(tolerance: f64) {
    let folder = std::env::var_os("AXIFORM_TEST_DATA").expect("AXIFORM_TEST_DATA is not set");
    let table = std::fs::read_to_string(Path::new(&folder).join("mathutil-values.tsv")).unwrap();
    let parse = |text: &str| -> Vec<f64> { text.split(' ').map(|x| x.parse().unwrap()).collect() };
    let mut worst = Vec::new();
    for line in table.lines().skip(1) {
        let [function, arguments, result] = line.split('\t').collect::<Vec<_>>()[..] else {
            panic!("not three fields: {line}");
        };
        let mut arguments = Arguments(parse(arguments).into_iter());
        let (actual, expected) = (call::<T>(function, &mut arguments), parse(result));
        assert_eq!(
            (arguments.0.len(), actual.len()),
            (0, expected.len()),
            "{line}"
        );
        let size = expected.iter().fold(0.0, |most, x| x.abs().max(most));
        let errors = actual
            .iter()
            .zip(&expected)
            .map(|(a, b)| (a - b).abs() / size);
        let error = errors.max_by(f64::total_cmp).unwrap();
        assert!(error <= tolerance, "{line}\ngave {actual:?}");
        worst.push(error);
    }
    let rows = worst.len();
    let worst = worst
        .into_iter()
        .reduce(f64::max)
        .expect("the table has no rows");
    println!("{rows} rows, the worst off by {worst:e}");
}

#[test]
#[ignore = "needs AXIFORM_TEST_DATA"]
fn every_row_in_f64() {
    check_every_row::<f64>(1e-12);
}

#[test]
#[ignore = "needs AXIFORM_TEST_DATA"]
fn every_row_in_f32() {
    check_every_row::<f32>(4.0 * f32::EPS);
}
