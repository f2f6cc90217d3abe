//! Angles that know their unit.

use core::cmp::Ordering;
use core::f64::consts::FRAC_1_SQRT_2;
use core::ops::{Add, Div, Mul, Neg, Sub};

/// An angle, positive anticlockwise as seen from the tip of its axis.
///
/// It remembers having been given in degrees, so that quarter turns are exact. It holds an `f64`
/// whichever type it came from. Angles compare by their size in radians.
///
/// ```
/// use axiform::Angle;
///
/// assert_eq!(Angle::degrees(450.0).sin_cos(), (1.0, 0.0));
/// assert_eq!((Angle::degrees(60.0) / 2.0).sin_cos().0, 0.5);
/// ```
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(transparent))]
pub struct Angle(Measure);

#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename = "Angle", rename_all = "snake_case"))]
enum Measure {
    Degrees(f64),
    Radians(f64),
}

impl Angle {
    /// No turn at all.
    pub const ZERO: Self = Self(Measure::Degrees(0.0));

    /// An angle of which 360 make a turn.
    #[inline]
    #[must_use]
    pub fn degrees(degrees: impl Into<f64>) -> Self {
        Self(Measure::Degrees(degrees.into()))
    }

    /// An angle of which 2π make a turn.
    #[inline]
    #[must_use]
    pub fn radians(radians: impl Into<f64>) -> Self {
        Self(Measure::Radians(radians.into()))
    }

    /// The size in degrees.
    #[inline]
    #[must_use]
    pub const fn to_degrees(self) -> f64 {
        match self.0 {
            Measure::Degrees(degrees) => degrees,
            Measure::Radians(radians) => radians.to_degrees(),
        }
    }

    /// The size in radians.
    #[inline]
    #[must_use]
    pub const fn to_radians(self) -> f64 {
        match self.0 {
            Measure::Degrees(degrees) => degrees.to_radians(),
            Measure::Radians(radians) => radians,
        }
    }

    /// The sine and cosine, with the same bits on every CPU. Both are NaN unless the angle is finite.
    ///
    /// For an angle in degrees they are correctly rounded at every multiple of 30° and 45°.
    #[must_use]
    pub fn sin_cos(self) -> (f64, f64) {
        let degrees = match self.0 {
            Measure::Degrees(degrees) => degrees,
            Measure::Radians(radians) => return libm::sincos(radians),
        };
        // The remainder is exact, however many turns there are.
        let (rest, quarters) = libm::remquo(degrees, 90.0);
        let (sin, cos) = match rest.abs() {
            30.0 => (0.5_f64.copysign(rest), libm::sqrt(0.75)),
            45.0 => (FRAC_1_SQRT_2.copysign(rest), FRAC_1_SQRT_2),
            _ => libm::sincos(rest.to_radians()),
        };
        // Adding to zero, or subtracting from it, never gives −0.
        match quarters & 3 {
            0 => (0.0 + sin, cos),
            1 => (cos, 0.0 - sin),
            2 => (0.0 - sin, -cos),
            _ => (-cos, 0.0 + sin),
        }
    }

    fn map(self, change: impl FnOnce(f64) -> f64) -> Self {
        match self.0 {
            Measure::Degrees(degrees) => Self::degrees(change(degrees)),
            Measure::Radians(radians) => Self::radians(change(radians)),
        }
    }
}

impl Default for Angle {
    fn default() -> Self {
        Self::ZERO
    }
}

impl PartialEq for Angle {
    fn eq(&self, other: &Self) -> bool {
        self.to_radians() == other.to_radians()
    }
}

impl PartialOrd for Angle {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        self.to_radians().partial_cmp(&other.to_radians())
    }
}

impl Add for Angle {
    type Output = Self;

    /// The sum stays in degrees when both angles are.
    fn add(self, other: Self) -> Self {
        match (self.0, other.0) {
            (Measure::Degrees(a), Measure::Degrees(b)) => Self::degrees(a + b),
            _ => Self::radians(self.to_radians() + other.to_radians()),
        }
    }
}

impl Sub for Angle {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Neg for Angle {
    type Output = Self;

    fn neg(self) -> Self {
        self.map(|size| -size)
    }
}

impl Mul<f64> for Angle {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        self.map(|size| size * factor)
    }
}

impl Div<f64> for Angle {
    type Output = Self;

    fn div(self, divisor: f64) -> Self {
        self.map(|size| size / divisor)
    }
}
