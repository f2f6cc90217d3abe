//! One formula on every point of a batch.

use super::Job;
use super::formulas::Formula;
use crate::view::{Batch, TakeFront};

pub(crate) struct MapPoints<'a, F> {
    pub formula: &'a F,
    pub batch: Batch<'a>,
}

impl<F: Formula> Job for MapPoints<'_, F> {
    type Element = F::Element;
    type Tally = ();

    fn len(&self) -> usize {
        self.batch.len()
    }

    fn reference(&mut self, start: usize, (): &mut ()) {
        let Batch { source, sink } = &mut self.batch;
        for index in start..sink.len() {
            let point: [F::Element; 4] = match source {
                Some(source) => source.read(index, F::READS),
                None => sink.read(index, F::READS),
            };
            sink.write(index, &self.formula.apply(point)[..F::WRITES]);
        }
    }
}

impl<F: Formula> TakeFront for MapPoints<'_, F> {
    fn take_front(&mut self, count: usize) -> Self {
        Self {
            formula: self.formula,
            batch: self.batch.take_front(count),
        }
    }
}
