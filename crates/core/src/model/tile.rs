//! The scratch in which a row of scenarios takes a few steps, and the share of it that one process sees.

use esgkit_numerics::lanes::{Backend, Isa, Pack, Row, WIDTH};
use std::ops::Range;

/// The number of steps in a [`Tile`]: few enough that a tile stays in the first-level cache.
pub const TILE_STEPS: usize = 16;

/// One row is never used. Without it strips would lie a page apart, and compete for the same sets of the cache.
pub const STRIP_ROWS: usize = TILE_STEPS + 1;

/// A row of scenarios' values of one thing, at each step of a tile.
pub type Strip = [Row; STRIP_ROWS];

/// The drift of a process that earns nothing but its own returns.
pub static NO_DRIFT: Strip = [Row([0.0; WIDTH]); STRIP_ROWS];

/// A row of scenarios over up to [`TILE_STEPS`] steps. A process numbers its channels, state and series from 0.
pub struct Tile<'a> {
    pub isa: Isa,
    /// The number of the scenario in the first lane. The others follow it.
    pub first_scenario: u64,
    /// The number of steps already taken.
    pub first_step: usize,
    pub steps: usize,
    /// What is added to each step's log return, such as the rate of interest.
    pub drift: &'a Strip,
    pub shocks: &'a mut [Strip],
    pub state: &'a mut [Row],
    pub values: &'a mut [Strip],
    /// The series before its own in the larger process that it is a part of.
    pub earlier: &'a [Strip],
    /// A series that is not wanted need not be written.
    pub wanted: &'a [bool],
}

/// Where a process sits within a larger one's tile.
#[derive(Clone, Default)]
pub struct Place {
    pub channels: Range<usize>,
    pub state: Range<usize>,
    pub series: Range<usize>,
}

impl Tile<'_> {
    /// The tile of the process at `place`. Its drift is the series `earning`, from outside that place, or else this tile's.
    pub fn part(&mut self, place: &Place, earning: Option<usize>) -> Tile<'_> {
        let (before, rest) = self.values.split_at_mut(place.series.start);
        let (values, after) = rest.split_at_mut(place.series.len());
        let drift = match earning {
            None => self.drift,
            Some(series) if series < place.series.start => &before[series],
            Some(series) => &after[series - place.series.end],
        };
        Tile {
            isa: self.isa,
            first_scenario: self.first_scenario,
            first_step: self.first_step,
            steps: self.steps,
            drift,
            shocks: &mut self.shocks[place.channels.clone()],
            state: &mut self.state[place.state.clone()],
            values,
            earlier: before,
            wanted: &self.wanted[place.series.clone()],
        }
    }

    #[inline(always)]
    pub fn drift<S: Backend>(&self, simd: S, step: usize) -> Pack<S> {
        Pack::load(simd, &self.drift[step])
    }

    #[inline(always)]
    pub fn shock<S: Backend>(&self, simd: S, channel: usize, step: usize) -> Pack<S> {
        Pack::load(simd, &self.shocks[channel][step])
    }

    #[inline(always)]
    pub fn state<S: Backend>(&self, simd: S, slot: usize) -> Pack<S> {
        Pack::load(simd, &self.state[slot])
    }

    #[inline(always)]
    pub fn set_state<S: Backend>(&mut self, slot: usize, value: Pack<S>) {
        value.store(&mut self.state[slot]);
    }

    #[inline(always)]
    pub fn value<S: Backend>(&self, simd: S, series: usize, step: usize) -> Pack<S> {
        Pack::load(simd, &self.values[series][step])
    }

    #[inline(always)]
    pub fn earlier<S: Backend>(&self, simd: S, series: usize, step: usize) -> Pack<S> {
        Pack::load(simd, &self.earlier[series][step])
    }

    #[inline(always)]
    pub fn set_value<S: Backend>(&mut self, series: usize, step: usize, value: Pack<S>) {
        value.store_cold(&mut self.values[series][step]);
    }
}
