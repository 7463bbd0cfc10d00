//! The growth since today of a mix that is rebalanced at each step. Every policy that holds the mix can share it.

use super::Paths;
use esgkit_numerics::lanes::{Backend, Pack, Row};
use std::ops::Range;

/// Growth beyond this, or below its inverse, is not safe to divide a fund by.
const MOST_GROWTH: f64 = 1e50;

/// One unit that was invested today, at the end of each of some steps.
#[derive(Clone, Default)]
pub struct Growth {
    /// The first of those steps.
    first: usize,
    /// They stop short if the unit's value is all but lost in some scenario.
    values: Vec<Row>,
    discounted: Vec<Row>,
    inverses: Vec<Row>,
}

/// The same for a run of steps.
pub struct RunOfGrowth<'a> {
    pub discounted: &'a [Row],
    /// 1 over each value. Unless all were asked for, only the last is right.
    pub inverses: &'a [Row],
    pub last: &'a Row,
    pub last_inverse: &'a Row,
}

impl Growth {
    /// The rows that it holds for each step.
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
        self.first = steps.start;
        self.values.resize(steps.len(), Row::default());
        self.discounted.resize(steps.len(), Row::default());
        self.inverses.resize(steps.len(), Row::default());
        for (place, step) in steps.enumerate() {
            value = value * paths.growth(simd, step, mix);
            if value.below(1.0 / MOST_GROWTH).any() || value.above(MOST_GROWTH).any() {
                return self.values.truncate(place);
            }
            value.store(&mut self.values[place]);
            (value * Pack::load(simd, &paths.discounts[step])).store(&mut self.discounted[place]);
            if with_inverses || place + 1 == self.inverses.len() {
                (1.0 / value).store(&mut self.inverses[place]);
            }
        }
    }

    /// `None` if it stops short of their end.
    #[inline(always)]
    pub fn during(&self, steps: Range<usize>) -> Option<RunOfGrowth<'_>> {
        let places = steps.start - self.first..steps.end - self.first;
        Some(RunOfGrowth {
            last: self.values.get(places.end - 1)?,
            discounted: &self.discounted[places.clone()],
            last_inverse: &self.inverses[places.end - 1],
            inverses: &self.inverses[places],
        })
    }
}
