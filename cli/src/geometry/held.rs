//! Bytes set aside while a kernel runs over them.

use std::ops::Range;

#[derive(Default)]
pub struct Held {
    starts: Vec<usize>,
    bytes: Vec<u8>,
}

impl Held {
    /// Saves this part of each record that `is_held` picks.
    pub fn save(
        records: &[u8],
        stride: usize,
        part: Range<usize>,
        is_held: impl Fn(&[u8]) -> bool,
    ) -> Self {
        let mut held = Self::default();
        for (index, record) in records.chunks_exact(stride).enumerate() {
            if is_held(record) {
                held.starts.push(index * stride + part.start);
                held.bytes.extend_from_slice(&record[part.clone()]);
            }
        }
        held
    }

    pub fn holds(&self, start: usize) -> bool {
        self.starts.binary_search(&start).is_ok()
    }

    pub fn restore(&self, records: &mut [u8]) {
        let Some(size) = self.bytes.len().checked_div(self.starts.len()) else {
            return;
        };
        for (&start, bytes) in self.starts.iter().zip(self.bytes.chunks_exact(size)) {
            records[start..start + size].copy_from_slice(bytes);
        }
    }
}
