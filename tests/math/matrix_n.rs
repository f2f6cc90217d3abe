//! N×N matrices, against the cofactor method in exact arithmetic.

use std::array::from_fn;

use axiform::{Matrix4, MatrixN};

use crate::support::exact::{Cofactors, Exact};
use crate::support::random::Random;
use crate::support::*;

in_both_precisions!(
    agrees_with_the_cofactor_method,
    whole_numbers_come_out_exact,
    singular_matrices_have_an_adjugate_and_no_inverse,
    singular_blocks_are_not_hidden_by_rounding,
    units_do_not_sway_the_result,
    a_long_triangle_is_as_regular_as_its_diagonal,
    a_large_matrix_times_its_inverse_is_the_identity,
    entries_that_are_not_finite,
    four_by_four_is_the_same_matrix,
);

const CASES: usize = 60;

fn checked_verdict<T: Real, const N: usize>(
    matrix: MatrixN<T, N>,
) -> (Cofactors, Option<MatrixN<T, N>>) {
    let exact = Cofactors::new(N, |i, j| matrix[(i, j)].into());
    let inverse = matrix.inverse();
    if let Some(exists) = exact.verdict(T::EPS, T::LARGEST) {
        assert_eq!(
            inverse.is_some(),
            exists,
            "κ = {:e} for\n{matrix}",
            exact.condition()
        );
    }
    (exact, inverse)
}

/// Says whether the matrix has an inverse.
fn check<T: Real, const N: usize>(matrix: MatrixN<T, N>) -> bool {
    let (exact, Some(inverse)) = checked_verdict(matrix) else {
        return false;
    };
    for (i, j) in (0..N * N).map(|k| (k / N, k % N)) {
        let error = exact
            .scaled_error(i, j, inverse[(i, j)].into())
            .over(&exact.determinant.abs());
        let allowed = 4.0 * T::EPS * exact.inverse_size() + T::SMALLEST;
        assert!(
            error <= allowed,
            "({i}, {j}) is off by {error:e} for\n{matrix}"
        );
    }
    let expected = T::of(exact.determinant.over(&Exact::of(1.0))).into();
    let actual = matrix.determinant().into();
    let allowed = 4.0 * T::EPS * expected.abs() + T::SMALLEST;
    assert!(
        actual == expected || (actual - expected).abs() <= allowed,
        "{matrix}"
    );
    true
}

fn check_size<T: Real, const N: usize>() -> usize {
    let mut random = Random(N as u64);
    let verdicts = (0..CASES).map(|case| {
        let matrix: MatrixN<T, N> = match case % 4 {
            0 => MatrixN::from_cols(from_fn(|_| random.array(1.0))),
            1 => random.nearly_singular(),
            2 => random.patterned(),
            _ => random.wild(T::RANGE / 4),
        };
        checked_verdict(random.rescaled(matrix, T::RANGE / 3));
        check(matrix)
    });
    verdicts.filter(|&inverted| inverted).count()
}

fn agrees_with_the_cofactor_method<T: Real>() {
    let inverted = check_size::<T, 1>()
        + check_size::<T, 2>()
        + check_size::<T, 3>()
        + check_size::<T, 4>()
        + check_size::<T, 5>()
        + check_size::<T, 6>();
    assert!((3 * CASES..6 * CASES).contains(&inverted));
    let nothing = MatrixN::<T, 0>::IDENTITY;
    assert_eq!(
        (nothing.determinant(), nothing.inverse()),
        (T::of(1.0), Some(nothing))
    );
}

fn whole_numbers_come_out_exact<T: Real>() {
    let mut random = Random(20);
    for _ in 0..10 {
        let matrix = MatrixN::<T, 5>::from_cols(from_fn(|_| {
            from_fn(|_| T::of(random.below(7) as f64 - 3.0))
        }));
        let exact = Cofactors::new(5, |i, j| matrix[(i, j)].into());
        let value = |exact: &Exact| T::of(exact.over(&Exact::of(1.0)));
        assert_eq!(matrix.determinant(), value(&exact.determinant));
        let adjugate = matrix.adjugate();
        for (i, j) in (0..25).map(|k| (k / 5, k % 5)) {
            let cofactor = value(&exact.adjugate[j][i]);
            let minor = if (i + j) % 2 == 0 {
                cofactor
            } else {
                -cofactor
            };
            let actual = [adjugate[(j, i)], matrix.cofactor(i, j), matrix.minor(i, j)];
            assert_within::<T, _>(actual, [cofactor, cofactor, minor], 1e-25);
        }
    }
}

fn singular_matrices_have_an_adjugate_and_no_inverse<T: Real>() {
    let matrix =
        MatrixN::from_rows([[1.0, 2.0, 3.0], [4.0, 5.0, 6.0], [7.0, 8.0, 9.0]]).cast::<T>();
    let adjugate = MatrixN::from_rows([[-3.0, 6.0, -3.0], [6.0, -12.0, 6.0], [-3.0, 6.0, -3.0]]);
    assert_eq!((matrix.determinant(), matrix.inverse()), (T::of(0.0), None));
    assert_eq!(matrix.adjugate(), adjugate.cast());
    let tenths = MatrixN::from_rows([[0.1, 0.2, 0.3], [0.4, 0.5, 0.6], [0.7, 0.8, 0.9]]);
    assert_eq!(tenths.cast::<T>().inverse(), None);
    let empty_row = MatrixN::from_rows([[1.0, 2.0], [0.0, 0.0]]).cast::<T>();
    assert_eq!(empty_row.inverse(), None);
    assert_eq!(
        empty_row.adjugate(),
        MatrixN::from_rows([[0.0, -2.0], [0.0, 1.0]]).cast()
    );
}

/// Noise in the zero block would make these look regular, and well conditioned too.
fn singular_blocks_are_not_hidden_by_rounding<T: Real>() {
    let mut random = Random(21);
    for _ in 0..50 {
        let mut block = || {
            let [a, b]: [[f64; 3]; 2] =
                from_fn(|_| from_fn(|_| random.below(2000) as f64 - 1000.0));
            [a, b, from_fn(|i| 3.0 * a[i] - 7.0 * b[i])]
        };
        let (upper, lower) = (block(), block());
        let matrix = MatrixN::<T, 6>::from_rows(from_fn(|i| {
            from_fn(|j| {
                T::of(match (i < 3, j < 3) {
                    (true, true) => upper[i][j],
                    (true, false) => 0.0,
                    (false, true) => random.between(-1e4, 1e4),
                    (false, false) => lower[i - 3][j - 3],
                })
            })
        }));
        assert_eq!(
            (matrix.inverse(), matrix.transpose().inverse()),
            (None, None),
            "{matrix}"
        );
    }
}

fn units_do_not_sway_the_result<T: Real>() {
    let mut random = Random(22);
    for _ in 0..10 {
        let matrix = MatrixN::<T, 8>::from_cols(from_fn(|_| random.array(1.0)));
        let units: [T; 8] = from_fn(|_| T::of(random.power(20 - T::RANGE, T::RANGE - 20)));
        let scaled = MatrixN::from_rows(from_fn(|i| matrix.row(i).map(|x| x * units[i])));
        let [plain, scaled] = [matrix, scaled].map(|m| m.inverse().unwrap());
        for (j, &unit) in units.iter().enumerate() {
            assert_close::<T, _>(scaled.col(j).map(|x| x * unit), plain.col(j), 1.0);
        }
    }
}

/// Its inverse holds the powers of two, so its normwise condition is enormous, while κ is N.
fn a_long_triangle_is_as_regular_as_its_diagonal<T: Real>() {
    let lower = |below: fn(i32) -> f64| {
        MatrixN::<T, 40>::from_rows(from_fn(|i| {
            from_fn(|j| {
                T::of(match i as i32 - j as i32 {
                    ..0 => 0.0,
                    0 => 1.0,
                    gap => below(gap),
                })
            })
        }))
    };
    let (matrix, inverse) = (lower(|_| -1.0), lower(|gap| two_to(gap - 1)));
    assert_eq!(matrix.inverse(), Some(inverse));
    assert_eq!(matrix.transpose().inverse(), Some(inverse.transpose()));
}

fn a_large_matrix_times_its_inverse_is_the_identity<T: Real>() {
    let mut random = Random(23);
    let matrix = MatrixN::<T, 32>::from_cols(from_fn(|_| random.array(1.0)));
    let product = matrix * matrix.inverse().unwrap();
    for j in 0..32 {
        assert_close::<T, _>(product.col(j), MatrixN::IDENTITY.col(j), 200.0);
    }
}

fn entries_that_are_not_finite<T: Real>() {
    for bad in [f64::NAN, f64::INFINITY] {
        let matrix = MatrixN::from_rows([[1.0, bad], [0.0, 1.0]]).cast::<T>();
        assert_eq!(matrix.inverse(), None);
        assert!(matrix.determinant().into().is_nan());
        assert_eq!(matrix.minor(0, 0), T::of(1.0));
    }
    assert_eq!(MatrixN::from_rows([[T::of(T::SMALLEST)]]).inverse(), None);
}

fn four_by_four_is_the_same_matrix<T: Real>() {
    let mut random = Random(24);
    let [a, b] = [(); 2].map(|()| random.dense::<T>());
    assert_eq!(Matrix4::from(MatrixN::from(a) * MatrixN::from(b)), a * b);
    assert_eq!(MatrixN::from(a)[(1, 3)], a[(1, 3)]);
}

#[test]
#[should_panic(expected = "out of bounds")]
fn a_minor_outside_the_matrix_panics() {
    let _ = MatrixN::<f64, 3>::IDENTITY.minor(3, 0);
}

#[test]
fn the_documented_stack_is_enough() {
    const N: usize = 40;
    let mut matrix = Box::new(MatrixN::<f64, N>::IDENTITY);
    matrix[(3, 5)] = 2.0;
    let work = move || [matrix.inverse().unwrap()[(3, 5)], matrix.adjugate()[(3, 5)]];
    let thread = std::thread::Builder::new().stack_size(200 * N * N);
    assert_eq!(thread.spawn(work).unwrap().join().unwrap(), [-2.0; 2]);
}
