//! Sums and products of floating-point numbers without any rounding.

use std::collections::HashMap;
use std::ops::{Add, Mul, Neg, Sub};

use num_bigint::{BigInt, Sign};

/// `digits · 2^exponent`.
#[derive(Clone, Debug, Default)]
pub struct Exact {
    digits: BigInt,
    exponent: i64,
}

impl Exact {
    pub fn of(value: impl Into<f64>) -> Self {
        let (fraction, exponent) = libm::frexp(value.into());
        assert!(fraction.is_finite());
        let digits = libm::scalbn(fraction, 53) as i64;
        let zeros = digits.trailing_zeros() % 64;
        Self {
            digits: (digits >> zeros).into(),
            exponent: i64::from(exponent) - 53 + i64::from(zeros),
        }
    }

    pub fn is_zero(&self) -> bool {
        self.digits.sign() == Sign::NoSign
    }

    pub fn is_negative(&self) -> bool {
        self.digits.sign() == Sign::Minus
    }

    pub fn abs(&self) -> Self {
        if self.is_negative() {
            -self
        } else {
            self.clone()
        }
    }

    /// `self / divisor`, to within two ε of `f64`.
    pub fn over(&self, divisor: &Self) -> f64 {
        let [(a, m), (b, n)] = [self, divisor].map(|value| {
            let excess = value.digits.bits().saturating_sub(62);
            let leading = i64::try_from(&value.digits >> excess).unwrap();
            (leading as f64, value.exponent + excess as i64)
        });
        libm::scalbn(a / b, (m - n) as i32)
    }
}

impl Add for &Exact {
    type Output = Exact;

    fn add(self, other: Self) -> Exact {
        if self.is_zero() || other.is_zero() {
            return if self.is_zero() { other } else { self }.clone();
        }
        let exponent = self.exponent.min(other.exponent);
        let [a, b] = [self, other].map(|term| &term.digits << term.exponent.abs_diff(exponent));
        Exact {
            digits: a + b,
            exponent,
        }
    }
}

impl Neg for &Exact {
    type Output = Exact;

    fn neg(self) -> Exact {
        Exact {
            digits: -&self.digits,
            ..*self
        }
    }
}

impl Sub for &Exact {
    type Output = Exact;

    fn sub(self, other: Self) -> Exact {
        self.add(&-other)
    }
}

impl Mul for &Exact {
    type Output = Exact;

    fn mul(self, other: Self) -> Exact {
        Exact {
            digits: &self.digits * &other.digits,
            exponent: self.exponent.add(other.exponent),
        }
    }
}

pub fn sum(terms: impl IntoIterator<Item = Exact>) -> Exact {
    terms
        .into_iter()
        .fold(Exact::default(), |sum, term| &sum + &term)
}

/// A square matrix with its adjugate and determinant, by the cofactor method. All are `[row][column]`.
pub struct Cofactors {
    pub entries: Vec<Vec<Exact>>,
    pub adjugate: Vec<Vec<Exact>>,
    pub determinant: Exact,
}

impl Cofactors {
    pub fn new(size: usize, entry: impl Fn(usize, usize) -> f64) -> Self {
        let entries = table(size, |row, column| Exact::of(entry(row, column)));
        let all = (1 << size) - 1;
        let mut known = HashMap::new();
        let adjugate = table(size, |column, row| {
            let minor = laplace(&entries, all ^ 1 << row, all ^ 1 << column, &mut known);
            if (row + column) % 2 == 0 {
                minor
            } else {
                -&minor
            }
        });
        let determinant = laplace(&entries, all, all, &mut known);
        Self {
            entries,
            adjugate,
            determinant,
        }
    }

    /// κ = Σ |aᵢⱼ·(a⁻¹)ⱼᵢ|, which is infinite for a singular matrix.
    pub fn condition(&self) -> f64 {
        if self.determinant.is_zero() {
            return f64::INFINITY;
        }
        let terms = table(self.entries.len(), |i, j| {
            (&self.entries[i][j] * &self.adjugate[j][i]).abs()
        });
        sum(terms.concat()).over(&self.determinant).abs()
    }

    /// The largest magnitude in the inverse.
    pub fn inverse_size(&self) -> f64 {
        let entries = self.adjugate.iter().flatten();
        entries.fold(0.0, |most, entry| {
            entry.over(&self.determinant).abs().max(most)
        })
    }

    /// Whether there must be an inverse in a type of this ε and largest number, must be none, or
    /// the matrix is too close to a limit to say.
    pub fn verdict(&self, epsilon: f64, largest: f64) -> Option<bool> {
        let closeness = self.condition() * 4.0 * epsilon;
        if closeness >= 2.0 || self.inverse_size() > largest {
            return Some(false);
        }
        (closeness <= 0.5 && self.inverse_size() < largest / 2.0).then_some(true)
    }

    /// |value − (a⁻¹)ᵢⱼ|, times the determinant's magnitude.
    pub fn scaled_error(&self, i: usize, j: usize, value: f64) -> Exact {
        (&(&Exact::of(value) * &self.determinant) - &self.adjugate[i][j]).abs()
    }
}

pub fn table<V>(size: usize, mut entry: impl FnMut(usize, usize) -> V) -> Vec<Vec<V>> {
    (0..size)
        .map(|i| (0..size).map(|j| entry(i, j)).collect())
        .collect()
}

/// |a|·|b|.
pub fn product_of_magnitudes(a: &[Vec<Exact>], b: &[Vec<Exact>]) -> Vec<Vec<Exact>> {
    table(a.len(), |i, j| {
        sum((0..a.len()).map(|k| (&a[i][k] * &b[k][j]).abs()))
    })
}

/// The determinant of the rows and columns in two bit sets, expanded along the first row.
fn laplace(
    entries: &[Vec<Exact>],
    rows: u32,
    columns: u32,
    known: &mut HashMap<(u32, u32), Exact>,
) -> Exact {
    if rows == 0 {
        return Exact::of(1.0);
    }
    if let Some(value) = known.get(&(rows, columns)) {
        return value.clone();
    }
    let row = rows.trailing_zeros() as usize;
    let present = (0..entries.len()).filter(|column| columns >> column & 1 == 1);
    let value = sum(present.enumerate().map(|(place, column)| {
        let rest = laplace(entries, rows ^ 1 << row, columns ^ 1 << column, known);
        let term = &entries[row][column] * &rest;
        if place % 2 == 0 { term } else { -&term }
    }));
    known.insert((rows, columns), value.clone());
    value
}
