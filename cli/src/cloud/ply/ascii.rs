//! The rows of an ascii PLY element.

use std::ops::Range;

use super::header::Element;
use super::winding::Winding;
use crate::failure::quoted;
use crate::records::lines::words;
use crate::records::rows::{Row, Syntax};

pub struct ElementRows<'a> {
    pub element: &'a Element,
    pub winding: Option<&'a Winding>,
}

impl Syntax for ElementRows<'_> {
    fn split(&self, line: &mut [u8], cells: &mut Vec<Range<usize>>) -> Result<Row, String> {
        self.find_fields(line, cells)?;
        if let Some(winding) = self.winding {
            let before = line.to_vec();
            let spans: Vec<_> = words(&before).collect();
            let index_at = |byte: usize| spans.partition_point(|span| span.start < byte);
            let first_item = |field: usize| index_at(cells[field].start) + 1;
            let mut order: Vec<_> = (0..spans.len()).collect();
            winding.reverse(
                |field| index_at(cells[field].end) - first_item(field),
                |field, a, b| order.swap(first_item(field) + a, first_item(field) + b),
            )?;
            let (mut copied, mut written) = (0, 0);
            for (span, source) in spans.iter().zip(order) {
                for piece in [copied..span.start, spans[source].clone()] {
                    line[written..written + piece.len()].copy_from_slice(&before[piece.clone()]);
                    written += piece.len();
                }
                copied = span.end;
            }
        }
        Ok(Row::Record)
    }
}

impl ElementRows<'_> {
    /// The cell of a list is its length and all its items.
    fn find_fields(&self, line: &[u8], cells: &mut Vec<Range<usize>>) -> Result<(), String> {
        let Element { name, fields, .. } = self.element;
        let mut words = words(line);
        for field in fields {
            let ends_early = || format!("the {name} ends before its {} is complete", field.name);
            let mut cell = words.next().ok_or_else(ends_early)?;
            if field.is_list {
                let text = &line[cell.clone()];
                let length = str::from_utf8(text)
                    .ok()
                    .and_then(|text| text.parse::<usize>().ok());
                let length = length
                    .ok_or_else(|| format!("{} is not the length of a list", quoted(text)))?;
                if length > 0 {
                    cell.end = words.nth(length - 1).ok_or_else(ends_early)?.end;
                }
            }
            cells.push(cell);
        }
        match words.next() {
            Some(_) => Err(format!(
                "the {name} has more values than the header gives it"
            )),
            None => Ok(()),
        }
    }
}
