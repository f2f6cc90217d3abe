//! Matrices as text.

use core::fmt::{self, Formatter, Write};

use super::Float;

/// Writes a square matrix row by row, with each column aligned to the right.
pub(crate) fn write_rows<T: Float>(
    f: &mut Formatter<'_>,
    size: usize,
    entry: impl Fn(usize, usize) -> T,
) -> fmt::Result {
    let precision = f.precision();
    let width = |row, column| {
        let mut counter = Counter(0);
        write_entry(&mut counter, entry(row, column), precision).map_or(0, |()| counter.0)
    };
    // Without an allocator only so many widths can be kept; the rest are measured again.
    let widest = |column| (0..size).map(|row| width(row, column)).max().unwrap_or(0);
    let kept: [usize; 64] = core::array::from_fn(|i| if i < size { widest(i) } else { 0 });
    for row in 0..size {
        if row > 0 {
            f.write_char('\n')?;
        }
        for column in 0..size {
            let widest = kept.get(column).copied().unwrap_or_else(|| widest(column));
            let gap = widest - width(row, column) + if column > 0 { 2 } else { 0 };
            write!(f, "{:gap$}", "")?;
            write_entry(f, entry(row, column), precision)?;
        }
    }
    Ok(())
}

fn write_entry<T: Float>(out: &mut impl Write, value: T, precision: Option<usize>) -> fmt::Result {
    let size = value.to_f64().abs();
    match precision {
        Some(decimals) => write!(out, "{value:.decimals$}"),
        None if size == 0.0 || (1e-5..1e16).contains(&size) => write!(out, "{value}"),
        None => write!(out, "{value:e}"),
    }
}

/// Counts what is written to it.
struct Counter(usize);

impl Write for Counter {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.0 += text.len();
        Ok(())
    }
}
