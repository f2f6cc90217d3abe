//! Moves the geometry in rows of text. Only the numbers that change are written anew.

use std::ops::Range;

use super::lines::{Lines, Quota, is_blank};
use super::number::{self, Number, Style};
use crate::failure::{Failure, Result, quoted};
use crate::geometry::{Mover, Tally};
use crate::stream::{BLOCK_BYTES, Input, Output, pipeline, split_line};

/// Whole-number input still lands between whole numbers, so it is not rounded to them.
const LEAST_DECIMALS: usize = 6;

pub enum Row {
    Record,
    /// A line that announces this many points.
    Count(u64),
    /// A comment or the like.
    Other,
}

pub trait Syntax: Sync {
    /// Appends the extent of each field's cell to `cells`, at least as far as the mover needs. It
    /// may reorder the line's other cells.
    fn split(&self, line: &mut [u8], cells: &mut Vec<Range<usize>>) -> Result<Row, String>;

    fn decimal_mark(&self) -> u8 {
        b'.'
    }

    /// Whether a number with a decimal mark must stand in quotes.
    fn mark_needs_quotes(&self) -> bool {
        false
    }
}

#[derive(Default)]
pub struct Totals {
    pub tally: Tally,
    /// The sum of the count lines.
    pub announced: u64,
}

#[derive(Default)]
struct Block {
    lines: Lines,
    /// For each record, the index of its line.
    record_lines: Vec<usize>,
    /// These three have one entry for each moved field of each record.
    cells: Vec<Range<usize>>,
    numbers: Vec<Number>,
    values: Vec<f64>,
    rewritten: Vec<u8>,
    totals: Totals,
}

pub fn stream(
    input: &mut Input,
    output: &mut Output,
    syntax: &impl Syntax,
    mover: &Mover,
    mut quota: Option<Quota>,
) -> Result<Totals> {
    let mut file_order: Vec<usize> = (0..mover.moved.len()).collect();
    file_order.sort_by_key(|&column| mover.moved[column]);
    let shrinkage = |stretch: f64| {
        if stretch > 0.0 {
            (-libm::log10(stretch) - 1e-3).ceil().max(0.0) as usize
        } else {
            0
        }
    };
    let mut rows = Rows {
        syntax,
        mover,
        file_order,
        usual_decimals: 0,
        extra_decimals: mover.job.shape.stretch(1.0).map(shrinkage),
    };
    rows.usual_decimals = rows
        .sample_decimals(input.peek(BLOCK_BYTES)?)
        .max(LEAST_DECIMALS);
    let mut totals = Totals::default();
    let read = |block: &mut Block| block.lines.read(input, &mut quota);
    pipeline::run(
        12 * BLOCK_BYTES,
        read,
        |block| rows.move_block(block),
        |block| {
            totals.tally.add(&block.totals.tally);
            totals.announced = totals.announced.saturating_add(block.totals.announced);
            output.write(&block.rewritten)
        },
    )?;
    Ok(totals)
}

struct Rows<'a, S> {
    syntax: &'a S,
    mover: &'a Mover<'a>,
    /// The columns of `mover.moved`, from left to right.
    file_order: Vec<usize>,
    /// The file's resolution, which a row such as `1 0 0` does not show.
    usual_decimals: usize,
    /// What each axis needs to keep that resolution when the matrix shrinks it.
    extra_decimals: [usize; 3],
}

impl<S: Syntax> Rows<'_, S> {
    /// The median, over the first rows, of the most decimals in a position.
    fn sample_decimals(&self, mut text: &[u8]) -> usize {
        let (mut found, mut cells) = (Vec::new(), Vec::new());
        while let Some(extent) =
            split_line(text, false).filter(|_| self.mover.has_position && found.len() < 100)
        {
            let mut line = text[..extent.content].to_vec();
            text = &text[extent.whole..];
            cells.clear();
            if let Ok(Row::Record) = self.syntax.split(&mut line, &mut cells) {
                let numbers = self.mover.moved[..3].iter().filter_map(|&index| {
                    number::parse(&line[cells.get(index)?.clone()], self.syntax.decimal_mark())
                });
                found.extend(
                    numbers
                        .filter(|number| number.value.is_normal())
                        .map(|number| usize::from(number.decimals))
                        .max(),
                );
            }
        }
        found.sort_unstable();
        found.get(found.len() / 2).copied().unwrap_or(0)
    }

    fn move_block(&self, block: &mut Block) -> Result<()> {
        self.parse(block)?;
        block.values.clear();
        block
            .values
            .extend(block.numbers.iter().map(|number| number.value));
        if !block.values.is_empty() {
            let moved = self.mover.move_rows(&mut block.values);
            block.totals.tally = moved.map_err(|fault| block.failure(fault.record, fault.cause))?;
        }
        let mut rewritten = std::mem::take(&mut block.rewritten);
        rewritten.clear();
        self.rewrite(block, &mut rewritten)?;
        block.rewritten = rewritten;
        Ok(())
    }

    fn parse(&self, block: &mut Block) -> Result<()> {
        let Block {
            lines,
            record_lines,
            cells,
            numbers,
            totals,
            ..
        } = block;
        *totals = Totals::default();
        record_lines.clear();
        cells.clear();
        numbers.clear();
        let (mark, mut row_cells) = (self.syntax.decimal_mark(), Vec::new());
        for (index, span) in lines.spans.iter().enumerate() {
            let line = &mut lines.text[span.clone()];
            if is_blank(line) {
                continue;
            }
            let fail = |cause: String| Failure::at_line(lines.first_number + index as u64, cause);
            row_cells.clear();
            match self.syntax.split(line, &mut row_cells).map_err(fail)? {
                Row::Record => record_lines.push(index),
                Row::Count(count) => {
                    totals.announced = totals.announced.saturating_add(count);
                    continue;
                }
                Row::Other => continue,
            }
            for &field in &self.mover.moved {
                let name = &self.mover.fields[field].name;
                let cell = row_cells.get(field).ok_or_else(|| {
                    fail(format!("the row {} ends before its {name}", quoted(&*line)))
                })?;
                let text = &line[cell.clone()];
                // Field by field: copying the whole would wait on the narrow stores that made it.
                let Number {
                    value,
                    decimals,
                    is_long,
                } = number::parse(text, mark)
                    .ok_or_else(|| fail(not_a_number(name, text, mark)))?;
                numbers.push(Number {
                    value,
                    decimals,
                    is_long,
                });
                cells.push(span.start + cell.start..span.start + cell.end);
            }
        }
        Ok(())
    }

    fn rewrite(&self, block: &Block, text: &mut Vec<u8>) -> Result<()> {
        let (width, mark, source) = (
            self.file_order.len(),
            self.syntax.decimal_mark(),
            &block.lines.text,
        );
        let position_width = if self.mover.has_position { 3 } else { 0 };
        let mut copied = 0;
        for record in 0..block.record_lines.len() {
            let numbers = &block.numbers[record * width..][..width];
            let (position, others) = numbers.split_at(position_width);
            let (position_style, other_style) = (finest(position, mark), finest(others, mark));
            let is_missing = position.iter().any(|number| !number.value.is_finite());
            for &column in &self.file_order {
                let (before, value) = (numbers[column], block.values[record * width + column]);
                let field = &self.mover.fields[self.mover.moved[column]];
                let fixed_decimals = self
                    .mover
                    .job
                    .options
                    .decimals
                    .filter(|_| column < position_width && !is_missing);
                if (value == before.value || value.is_nan()) && fixed_decimals.is_none() {
                    continue;
                }
                let value = field
                    .scalar
                    .fit(value)
                    .ok_or_else(|| block.failure(record, field.overflow(value)))?;
                let cell = &block.cells[record * width + column];
                text.extend_from_slice(&source[copied..cell.start]);
                copied = cell.end;
                let start = text.len();
                if field.scalar.is_integer() {
                    number::write_fixed(value, 0, mark, text);
                } else if let Some(decimals) = fixed_decimals {
                    number::write_fixed(value, decimals, mark, text);
                } else {
                    let (style, decimals) = if column < position_width {
                        (
                            position_style,
                            position_style.decimals.max(self.usual_decimals)
                                + self.extra_decimals[column],
                        )
                    } else {
                        (other_style, other_style.decimals.max(LEAST_DECIMALS))
                    };
                    number::write(
                        value,
                        Style {
                            decimals,
                            least_decimals: before.decimals.into(),
                            ..style
                        },
                        text,
                    );
                }
                if self.syntax.mark_needs_quotes()
                    && text[start..].contains(&mark)
                    && !source[..cell.start].trim_ascii_end().ends_with(b"\"")
                {
                    text.insert(start, b'"');
                    text.push(b'"');
                }
            }
        }
        text.extend_from_slice(&source[copied..]);
        Ok(())
    }
}

impl Block {
    fn failure(&self, record: usize, cause: String) -> Failure {
        Failure::at_line(
            self.lines.first_number + self.record_lines[record] as u64,
            cause,
        )
    }
}

/// A style as fine as each of these numbers, which a rotation mixes.
#[inline]
fn finest(numbers: &[Number], mark: u8) -> Style {
    Style {
        decimals: numbers
            .iter()
            .map(|number| usize::from(number.decimals))
            .max()
            .unwrap_or(0),
        least_decimals: 0,
        is_long: numbers.iter().any(|number| number.is_long),
        mark,
    }
}

#[cold]
fn not_a_number(name: &str, cell: &[u8], mark: u8) -> String {
    let (other_mark, ours) = if mark == b'.' {
        (b',', "points")
    } else {
        (b'.', "commas")
    };
    if cell.is_empty() {
        format!("the cell for {name} is empty")
    } else if number::parse(cell, other_mark).is_some() {
        format!(
            "{name} is {}, but the file has decimal {ours}",
            quoted(cell)
        )
    } else {
        format!("{name} is {}, which is not a number", quoted(cell))
    }
}
