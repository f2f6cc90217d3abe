//! Angles, and their sines and cosines.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_2, PI};

use axiform::Angle;

use crate::support::random::Random;
use crate::support::*;

#[test]
fn quarter_turns_are_exact_however_many() {
    let cycle = [[0.0_f64, 1.0], [1.0, 0.0], [0.0, -1.0], [-1.0, 0.0]];
    for quarters in (-9..10).chain([4_000_000_001_i64, -(1 << 45) - 1]) {
        let (sin, cos) = Angle::degrees(90.0 * quarters as f64).sin_cos();
        assert_eq!(
            bits([sin, cos]),
            bits(cycle[quarters.rem_euclid(4) as usize])
        );
    }
    // 2^60 is 136 more than a multiple of 360.
    assert_eq!(
        Angle::degrees(two_to(60)).sin_cos(),
        Angle::degrees(136).sin_cos()
    );
}

#[test]
fn thirty_and_forty_five_degrees_are_correctly_rounded() {
    let root = 3.0_f64.sqrt() / 2.0;
    assert_eq!(Angle::degrees(30).sin_cos(), (0.5, root));
    assert_eq!(Angle::degrees(-120).sin_cos(), (-root, -0.5));
    assert_eq!(
        Angle::degrees(135).sin_cos(),
        (FRAC_1_SQRT_2, -FRAC_1_SQRT_2)
    );
}

#[test]
fn a_tiny_angle_keeps_its_sine() {
    let (sin, cos) = Angle::degrees(1e-7).sin_cos();
    assert!((sin / (1e-7 * PI / 180.0) - 1.0).abs() < 1e-15);
    assert_eq!(cos, 1.0);
}

#[test]
fn both_units_agree_with_the_standard_library() {
    let mut random = Random(30);
    for _ in 0..1000 {
        let radians = random.between(-7.0, 7.0);
        for angle in [
            Angle::radians(radians),
            Angle::degrees(radians * 180.0 / PI),
        ] {
            let (sin, cos) = angle.sin_cos();
            assert_close::<f64, _>([sin, cos], [radians.sin(), radians.cos()], 8.0);
        }
    }
}

#[test]
fn arithmetic_stays_in_degrees() {
    let sum = Angle::degrees(100.0_f32) * 2.0 - Angle::degrees(30) / 3.0 + -Angle::degrees(10);
    assert_eq!((sum.to_degrees(), sum.sin_cos()), (180.0, (0.0, -1.0)));
    assert_eq!(Angle::degrees(90) + Angle::radians(FRAC_PI_2), sum);
    assert!(Angle::default() < Angle::degrees(57) && Angle::degrees(57) < Angle::radians(1));
}

#[test]
fn an_angle_that_is_not_finite_has_no_sine() {
    for angle in [f64::NAN, f64::INFINITY]
        .into_iter()
        .flat_map(|x| [Angle::degrees(x), Angle::radians(x)])
    {
        let (sin, cos) = angle.sin_cos();
        assert!(sin.is_nan() && cos.is_nan());
    }
}
