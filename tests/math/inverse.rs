//! The 3×3 and 4×4 inverses and determinants, against exact arithmetic.

use axiform::{Angle, ClipDepth, Mat4, Matrix3, Matrix4, Transform};

use crate::support::exact::{Cofactors, Exact, product_of_magnitudes};
use crate::support::random::Random;
use crate::support::*;

in_both_precisions!(
    poses,
    dense_matrices,
    cameras,
    nearly_singular_matrices,
    badly_scaled_matrices,
    patterned_matrices,
    entries_of_unrelated_sizes,
    flattened_matrices_are_refused,
    scales_of_any_size,
    dependent_rows_are_refused,
    entries_that_are_not_finite_are_refused,
    an_inverse_too_large_for_the_type_is_refused,
    affine_inverses_end_in_the_exact_last_row,
    unchecked_has_the_same_bits,
    known_kinds_agree_with_the_general_inverse,
);

const CASES: usize = 300;

/// Holds a result to the documented verdict and error bound.
fn check_inverse<T: Real>(
    exact: &Cofactors,
    inverse: Option<impl Fn(usize, usize) -> T>,
    of: &str,
) {
    if let Some(exists) = exact.verdict(T::EPS, T::LARGEST) {
        assert_eq!(
            inverse.is_some(),
            exists,
            "κ = {:e} for\n{of}",
            exact.condition()
        );
    }
    let Some(inverse) = inverse else { return };
    let half = product_of_magnitudes(&exact.adjugate, &exact.entries);
    // Underflow, in the result or in a cofactor of an ordinary matrix, may add this much.
    let slack = Exact::of(T::SMALLEST * two_to(T::RANGE * 3 / 5));
    let slack = (&slack * &exact.determinant).abs();
    for (i, bounds) in product_of_magnitudes(&half, &exact.adjugate)
        .iter()
        .enumerate()
    {
        for (j, bound) in bounds.iter().enumerate() {
            let value = inverse(i, j).into();
            if bound.is_zero() {
                assert_eq!(value, 0.0, "structural zero ({i}, {j}) of\n{of}");
                continue;
            }
            let error = &exact.scaled_error(i, j, value) - &slack;
            let epsilons = (&error * &exact.determinant.abs()).over(bound) / T::EPS;
            assert!(
                epsilons <= 128.0,
                "({i}, {j}) is off by {epsilons} ε for\n{of}"
            );
        }
    }
}

fn check_determinant<T: Real>(exact: &Cofactors, determinant: T, of: &str) {
    let expected = exact.determinant.over(&Exact::of(1.0));
    let in_range = (two_to(-T::RANGE)..two_to(T::RANGE)).contains(&expected.abs());
    if in_range && exact.condition() * T::EPS < 0.125 {
        let epsilons = (determinant.into() / expected - 1.0).abs() / T::EPS;
        assert!(
            epsilons <= 128.0_f64.max(exact.condition()),
            "off by {epsilons} ε for\n{of}"
        );
    }
}

/// Checks the matrix, its affine part and its upper left 3×3, and says whether it has an inverse.
fn check<T: Real>(matrix: Matrix4<T>) -> bool {
    let (text, exact) = (
        matrix.to_string(),
        Cofactors::new(4, |i, j| matrix[(i, j)].into()),
    );
    check_inverse(
        &exact,
        matrix.inverse().map(|m| move |i, j| m[(i, j)]),
        &text,
    );
    check_determinant(&exact, matrix.determinant(), &text);

    let affine = Matrix4::from_axes(matrix.axes(), matrix.translation());
    assert_eq!(
        matrix.inverse_affine().map(bits),
        affine.inverse().map(bits),
        "{text}"
    );

    let (linear, exact) = (
        matrix.linear(),
        Cofactors::new(3, |i, j| matrix[(i, j)].into()),
    );
    let text = linear.to_string();
    check_inverse(
        &exact,
        linear.inverse().map(|m| move |i, j| m[(i, j)]),
        &text,
    );
    check_determinant(&exact, linear.determinant(), &text);
    matrix.inverse().is_some()
}

/// The share of a kind of matrix that has an inverse.
fn check_many<T: Real>(seed: u64, mut make: impl FnMut(&mut Random) -> Matrix4<T>) -> f64 {
    let mut random = Random(seed);
    (0..CASES).filter(|_| check(make(&mut random))).count() as f64 / CASES as f64
}

#[track_caller]
fn assert_both_verdicts(share: f64) {
    assert!((0.05..0.95).contains(&share), "{share} were inverted");
}

fn poses<T: Real>() {
    assert_eq!(check_many::<T>(1, |random| random.pose().to_matrix()), 1.0);
}

fn dense_matrices<T: Real>() {
    assert!(check_many::<T>(2, Random::dense) > 0.99);
}

fn cameras<T: Real>() {
    let camera = |random: &mut Random| {
        let reach = random.power(0, 16);
        random.camera(reach).0
    };
    assert!(check_many::<T>(3, camera) > 0.5);
}

fn nearly_singular_matrices<T: Real>() {
    assert_both_verdicts(check_many::<T>(4, |random| random.nearly_singular().into()));
}

fn badly_scaled_matrices<T: Real>() {
    assert_both_verdicts(check_many::<T>(5, |random| {
        let matrix = match random.below(3) {
            0 => random.pose().to_matrix().into(),
            1 => random.patterned(),
            _ => random.nearly_singular(),
        };
        let reach = random.pick(&[12, T::RANGE / 10, T::RANGE / 2 - 4]);
        random.rescaled(matrix, reach).into()
    }));
}

fn patterned_matrices<T: Real>() {
    assert_both_verdicts(check_many::<T>(6, |random| random.patterned().into()));
}

fn entries_of_unrelated_sizes<T: Real>() {
    let wild = |random: &mut Random| {
        let reach = random.pick(&[8, 23, T::RANGE / 6, T::RANGE]);
        random.wild(reach).into()
    };
    assert!(check_many::<T>(7, wild) > 0.5);
}

fn flattened_matrices_are_refused<T: Real>() {
    let mut random = Random(8);
    let refused = (0..1000).filter(|_| {
        let [a, b] = [(); 2].map(|()| Matrix4::<T>::from_quaternion(random.rotation()));
        (a * scale(1.0, 0.0, 1.0) * b).inverse().is_none()
    });
    // The others lie so close to an axis that they look thin rather than flat.
    assert!(refused.count() >= 970);
}

fn scales_of_any_size<T: Real>() {
    let extreme = two_to(T::RANGE);
    for factors in [
        [1e-3, 1e-3, 1e-4],
        [1e-16; 3],
        [1e13; 3],
        [-2.0, 1.0, 1.0],
        [extreme; 3],
        [1.0 / extreme; 3],
        [extreme, 1.0 / extreme, 3.0],
    ] {
        let factors: [T; 3] = reals(factors);
        let matrix = Matrix4::from_scale(factors);
        let linear = matrix.linear().inverse().map(Matrix4::from_linear);
        for inverse in [
            matrix.inverse(),
            matrix.inverse_affine(),
            matrix.inverse_scale(),
            linear,
        ] {
            let inverse = inverse.unwrap();
            let diagonal = [0, 1, 2].map(|i| inverse[(i, i)]);
            assert_eq!(inverse, Matrix4::from_scale(diagonal));
            assert_close::<T, _>(
                [0, 1, 2].map(|i| diagonal[i] * factors[i]),
                reals([1.0; 3]),
                2.0,
            );
        }
    }
    assert_eq!(
        scale::<T>(-2.0, 1.0, 1.0).inverse(),
        Some(scale(-0.5, 1.0, 1.0))
    );
}

fn dependent_rows_are_refused<T: Real>() {
    let tenths =
        Matrix3::<T>::from_rows_array(reals([0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9]));
    assert_eq!(tenths.inverse(), None);
    assert_eq!(Matrix4::from_linear(tenths).inverse(), None);
    assert_eq!(rows::<T>([[0.0; 4]; 4]).inverse(), None);
    assert_eq!(
        rows::<T>([[0.3, 0.7, 0.1, 0.9]; 4]).determinant(),
        T::of(0.0)
    );
    assert_eq!(scale::<T>(1.0, 0.0, 1.0).inverse_scale(), None);
}

fn entries_that_are_not_finite_are_refused<T: Real>() {
    let mut random = Random(9);
    for base in [
        Matrix4::<T>::IDENTITY,
        random.pose().to_matrix(),
        random.dense(),
    ] {
        for bad in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY] {
            for (row, column) in (0..16).map(|i| (i / 4, i % 4)) {
                let mut matrix = base;
                matrix[(row, column)] = T::of(bad);
                assert_eq!(matrix.inverse(), None);
                assert!(!matrix.determinant().into().is_finite());
                assert_eq!(matrix.inverse_affine().is_some(), row == 3);
                assert_eq!(matrix.linear().inverse().is_some(), row == 3 || column == 3);
                assert_eq!(matrix.inverse_scale().is_some(), row == 3 || row != column);
            }
        }
    }
}

fn an_inverse_too_large_for_the_type_is_refused<T: Real>() {
    let subnormal = scale::<T>(T::SMALLEST, 1.0, 1.0);
    assert_eq!(
        (subnormal.inverse(), subnormal.inverse_scale()),
        (None, None)
    );
    let far = Matrix4::from_translation(vector::<T>(T::LARGEST, 0.0, 0.0));
    assert_eq!(far.inverse(), Some(far.inverse_translation()));
    assert_eq!((far * scale(0.25, 1.0, 1.0)).inverse(), None);
}

fn affine_inverses_end_in_the_exact_last_row<T: Real>() {
    let mut random = Random(10);
    for _ in 0..1000 {
        let size = random.power(-40, 40);
        let matrix =
            Matrix4::<T>::from_axes([(); 3].map(|()| random.vector(size)), random.vector(1e3));
        assert_eq!(
            bits(matrix.inverse().unwrap().row(3)),
            bits(reals::<T, 4>([0.0, 0.0, 0.0, 1.0]))
        );
        let plane = Matrix3::<T>::from_rows([
            random.array(size),
            random.array(size),
            reals([0.0, 0.0, 1.0]),
        ]);
        assert!(plane.inverse().unwrap().is_affine());
    }
}

fn unchecked_has_the_same_bits<T: Real>() {
    let mut random = Random(11);
    for _ in 0..1000 {
        let matrix = random.pose::<T>().to_matrix();
        assert_eq!(
            Some(bits(matrix.inverse_unchecked())),
            matrix.inverse().map(bits)
        );
    }
}

fn known_kinds_agree_with_the_general_inverse<T: Real>() {
    let mut random = Random(12);
    for _ in 0..200 {
        let pose = random.pose::<T>();
        let moved = Matrix4::from_translation(pose.translation);
        let turned = Matrix4::from_quaternion(pose.rotation);
        let mirrored = Transform {
            scale: vector(1.0, -1.0, 1.0),
            ..pose
        }
        .to_matrix();
        assert_eq!(Some(moved.inverse_translation()), moved.inverse());
        assert_close::<T, _>(turned.inverse_rotation(), turned.inverse().unwrap(), 8.0);
        assert_close::<T, _>(mirrored.inverse_rigid(), mirrored.inverse().unwrap(), 16.0);
    }
}

#[test]
fn reverse_z_keeps_a_distant_camera_invertible() {
    let refused = |far, depth| {
        let mut random = Random(13);
        let lens = Mat4::perspective(Angle::degrees(60), 1.5, 0.01, far, depth).unwrap();
        let cameras = (0..200).map(|_| {
            let eye = random.vector::<f32>(1.0).normalize().unwrap() * 1e4;
            lens * Mat4::look_at(eye, eye + random.vector(1.0), random.vector(1.0))
        });
        cameras.filter(|camera| camera.inverse().is_none()).count()
    };
    assert!(refused(1000.0, ClipDepth::ZeroToOne) > 20);
    assert_eq!(refused(f32::INFINITY, ClipDepth::OneToZero), 0);
}
