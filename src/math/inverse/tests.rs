//! The three forms of the plain inverse agree on which matrices stand, and on their bits.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::{plain_affine_inverse, plain_inverse, quads};
use crate::math::{Float, Matrix4};

/// Often at the edge of the gate: by cancellation, by size, or by an entry that is not finite.
fn awkward<T: Float>(rng: &mut Xoshiro256PlusPlus) -> Matrix4<T> {
    let reach = if T::IS_F32 { 26 } else { 210 };
    let size = libm::scalbn(1.0, rng.random_range(-reach..=reach));
    let shared = rng.random_range(0.0..3.0);
    Matrix4::from_cols_array(core::array::from_fn(|_| {
        T::from_f64(match rng.random_range(0..200) {
            0 => f64::NAN,
            1 => f64::NEG_INFINITY,
            2..20 => 0.0,
            20..30 => -0.0,
            _ => size * (shared + rng.random_range(-1.0..1.0)),
        })
    }))
}

fn bits<T: Float>(matrix: Matrix4<T>) -> [Option<u64>; 16] {
    let entries = matrix.cast::<f64>().to_cols_array();
    entries.map(|entry| (!entry.is_nan()).then(|| entry.to_bits()))
}

fn forms_agree<T: Float>() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut stood = [0; 2];
    for _ in 0..10_000 {
        let matrix = awkward::<T>(&mut rng);
        let (columns, ordinary) = plain_inverse(&matrix.columns);
        let in_quads = quads::plain_inverse(matrix.quads());
        assert_eq!(in_quads.ordinary, ordinary, "{matrix}");
        assert_eq!(
            bits(Matrix4::<T>::from_quads(in_quads.columns)),
            bits(Matrix4 { columns }),
            "{matrix}"
        );
        stood[0] += usize::from(ordinary);

        let affine = Matrix4::from_affine_columns(matrix.affine_columns());
        let (columns, ordinary) = plain_inverse(&affine.columns);
        let (short_columns, short_ordinary) = plain_affine_inverse(&affine.affine_columns());
        assert_eq!(short_ordinary, ordinary, "{affine}");
        if ordinary {
            assert_eq!(
                bits(Matrix4::from_affine_columns(short_columns)),
                bits(Matrix4 { columns })
            );
            stood[1] += 1;
        }
    }
    assert!(
        stood.iter().all(|count| (2000..8000).contains(count)),
        "{stood:?}"
    );
}

#[test]
fn forms_agree_in_f32() {
    forms_agree::<f32>();
}

#[test]
fn forms_agree_in_f64() {
    forms_agree::<f64>();
}
