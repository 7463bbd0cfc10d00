//! The growth since today of a mix that is rebalanced at each step. Every policy that holds the mix can share it.

use super::Paths;
use esgkit_numerics::lanes::{Backend, Pack, Row, WIDTH};
use std::ops::Range;

/// Growth beyond this, or below its inverse, is not safe to divide a fund by.
const MAX_GROWTH: f64 = 1e50;

/// One unit that was invested today, at the end of each of some steps.
#[derive(Clone, Default)]
pub struct Growth {
    /// The first of those steps.
    first: usize,
    /// The unit's values, which stop short if it is all but lost in some scenario.
    values: Vec<Row>,
    discounted: Vec<Row>,
    inverses: Vec<Row>,
    /// 1 over the value at the start of the first step, unless that is today.
    first_inverse: Option<Box<Row>>,
}

/// The rows of a [`Growth`] for some of its steps.
pub struct GrowthInSteps<'a> {
    pub discounted: &'a [Row],
    /// 1 over each value. These are set only if the growth was advanced `with_inverses`.
    pub inverses: &'a [Row],
}

impl Growth {
    /// The number of rows that it holds for each step.
    pub const ROWS: usize = 3;

    /// Moves on to these steps, which start today or where the last ones ended.
    #[inline(always)]
    pub fn advance<S: Backend>(
        &mut self,
        simd: S,
        paths: &Paths,
        mix: &[(usize, f64)],
        steps: Range<usize>,
        with_inverses: bool,
    ) {
        let mut value = match self.values.last() {
            Some(last) => Pack::load(simd, last),
            None => Pack::splat(simd, 1.0),
        };
        if let Some(last) = self.inverses.last() {
            **self.first_inverse.get_or_insert_default() = *last;
        }
        self.first = steps.start;
        self.values.resize(steps.len(), Row::default());
        self.discounted.resize(steps.len(), Row::default());
        self.inverses.resize(steps.len(), Row::default());
        for (place, step) in steps.enumerate() {
            value = value * paths.growth(simd, step, mix);
            if value.below(1.0 / MAX_GROWTH).any() || value.above(MAX_GROWTH).any() {
                return self.values.truncate(place);
            }
            value.store(&mut self.values[place]);
            (value * Pack::load(simd, &paths.discounts[step])).store(&mut self.discounted[place]);
            if with_inverses || place + 1 == self.inverses.len() {
                (1.0 / value).store(&mut self.inverses[place]);
            }
        }
    }

    /// The unit's value at the end of a step, unless it was all but lost by then.
    #[inline(always)]
    pub fn value_after(&self, step: usize) -> Option<&Row> {
        self.values.get(step - self.first)
    }

    /// The units that 1 buys at the start of a step.
    #[inline(always)]
    pub fn inverse_before(&self, step: usize) -> &Row {
        match (step - self.first).checked_sub(1) {
            Some(place) => &self.inverses[place],
            None => self.first_inverse.as_deref().unwrap_or(&Row([1.0; WIDTH])),
        }
    }

    #[inline(always)]
    pub fn in_steps(&self, steps: Range<usize>) -> GrowthInSteps<'_> {
        let places = steps.start - self.first..steps.end - self.first;
        GrowthInSteps { discounted: &self.discounted[places.clone()], inverses: &self.inverses[places] }
    }
}
