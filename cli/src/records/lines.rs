//! Reads text in blocks of whole lines, and splits lines into words.

use std::ops::Range;

use crate::failure::{Failure, Result};
use crate::stream::{BLOCK_BYTES, Input, split_line};

/// Bounds the working space of a block of very short lines.
const MOST_LINES: usize = 8192;

#[derive(Default)]
pub struct Lines {
    pub text: Vec<u8>,
    /// Each line in `text`, without its line end.
    pub spans: Vec<Range<usize>>,
    pub first_number: u64,
}

/// How many lines that are not blank a header promises.
pub struct Quota<'a> {
    pub total: u64,
    pub done: u64,
    pub noun: &'a str,
}

impl Lines {
    /// Reads the next block, stopping where the quota is met. Returns whether there was one.
    pub fn read(&mut self, input: &mut Input, quota: &mut Option<Quota>) -> Result<bool> {
        let wanted = quota
            .as_ref()
            .map_or(u64::MAX, |quota| quota.total - quota.done);
        if wanted == 0 {
            return Ok(false);
        }
        self.first_number = input.lines_read() + 1;
        let Some(first) = input.peek_line()? else {
            return match quota {
                Some(Quota { total, done, noun }) => Err(Failure::at_line(
                    self.first_number,
                    format_args!("the file is cut short at {noun} {} of {total}", *done + 1),
                )),
                None => Ok(false),
            };
        };
        let text = input.peek(first.whole)?;
        let text = &text[..text.len().min(BLOCK_BYTES.max(first.whole))];
        let (mut next, mut end, mut filled) = (Some(first), 0, 0);
        self.spans.clear();
        while let Some(line) = next.filter(|_| filled < wanted && self.spans.len() < MOST_LINES) {
            self.spans.push(end..end + line.content);
            filled += u64::from(!is_blank(&text[end..end + line.content]));
            end += line.whole;
            next = split_line(&text[end..], false);
        }
        self.text.clear();
        self.text.extend_from_slice(&text[..end]);
        input.consume_lines(end, self.spans.len() as u64);
        if let Some(quota) = quota {
            quota.done += filled;
        }
        Ok(true)
    }
}

#[inline]
pub fn is_blank(line: &[u8]) -> bool {
    line.trim_ascii_start().is_empty()
}

/// Whether text that starts with `#` is a spreadsheet's failed cell, and so no comment.
pub fn starts_with_error_cell(text: &[u8]) -> bool {
    let errors = [
        "#N/A", "#VALUE!", "#DIV/0!", "#REF!", "#NAME?", "#NUM!", "#NULL!", "#ERROR!",
    ];
    errors
        .iter()
        .any(|error| text.starts_with(error.as_bytes()))
}

/// The extent of each run of bytes between spaces and tabs.
#[inline]
pub fn words(line: &[u8]) -> impl Iterator<Item = Range<usize>> {
    let mut end = 0;
    std::iter::from_fn(move || {
        let start = end
            + line[end..]
                .iter()
                .position(|byte| !byte.is_ascii_whitespace())?;
        end = line[start..]
            .iter()
            .position(u8::is_ascii_whitespace)
            .map_or(line.len(), |length| start + length);
        Some(start..end)
    })
}

/// A word of a header, and where it is.
pub struct Word {
    pub text: String,
    pub span: Range<usize>,
}

pub fn header_words(header: &[u8], line: Range<usize>) -> Vec<Word> {
    let spans =
        words(&header[line.clone()]).map(|word| line.start + word.start..line.start + word.end);
    spans
        .map(|span| Word {
            text: String::from_utf8_lossy(&header[span.clone()])
                .trim_start_matches('\u{feff}')
                .into(),
            span,
        })
        .collect()
}

/// `text` with some spans, which do not overlap, replaced.
pub fn edited(text: &[u8], mut edits: Vec<(Range<usize>, String)>) -> Vec<u8> {
    edits.sort_by_key(|(span, _)| span.start);
    let (mut result, mut copied) = (Vec::new(), 0);
    for (span, replacement) in edits {
        result.extend_from_slice(&text[copied..span.start]);
        result.extend_from_slice(replacement.as_bytes());
        copied = span.end;
    }
    result.extend_from_slice(&text[copied..]);
    result
}

pub fn without_bom(text: &[u8]) -> &[u8] {
    text.strip_prefix("\u{feff}".as_bytes()).unwrap_or(text)
}
