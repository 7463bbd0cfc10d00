//! What the simulation engine asks of a model: a recursion that advances a row of scenarios by a few steps.

use crate::data::{Curve, Key, Options};
use crate::error::Result;
use crate::numerics::check;
use crate::numerics::lanes::{Backend, Isa, Pack, Row};
use crate::numerics::random::Shock;

pub const START: Key = Key::open_choice(
    "start",
    &["long_run", "data"],
    "Start from the long-run position or from the end of the fitted data. By default the regime models start from the long run, and the others from their state if they have one.",
);
pub const RATE: Key = Key::new(
    "rate",
    "",
    "Makes the scenarios risk-neutral: a flat rate such as 0.05, or zero rates by term such as 1:0.03,10:0.045.",
);
pub const DIVIDEND_YIELD: Key = Key::new("dividend_yield", "0", "The dividend yield of risk-neutral scenarios.");

/// The number of steps in a [`Tile`]: few enough that a tile stays in the first-level cache.
pub const TILE_STEPS: usize = 16;

/// The rates that risk-neutral scenarios earn.
#[derive(Clone)]
pub struct Market {
    pub curve: Curve,
    pub dividend_yield: f64,
}

impl Market {
    /// `rate` is a flat rate or a curve, which errors call `name`.
    pub fn new(name: &str, rate: &str, dividend_yield: f64) -> Result<Self> {
        Ok(Self { curve: Curve::parse(name, rate)?, dividend_yield: check::rate("dividend_yield", dividend_yield)? })
    }
}

/// What a model needs to know to set up its recursion.
pub struct Setup<'a> {
    pub options: &'a Options,
    pub periods_per_year: f64,
}

impl Setup<'_> {
    /// The market, if the user asked for risk-neutral scenarios. A model that cannot give them does not ask.
    pub fn market(&self) -> Result<Option<Market>> {
        let Some(rate) = self.options.text(&RATE) else { return Ok(None) };
        Market::new("option rate", rate, self.options.number(&DIVIDEND_YIELD)?).map(Some)
    }
}

/// Whether to start from the end of the data: as the user asks, or else as `by_default` says.
pub fn starts_from_data(options: &Options, by_default: bool) -> Result<bool> {
    Ok(options.optional_choice(&START)?.map_or(by_default, |start| start == "data"))
}

pub trait Process: Send + Sync {
    /// The names of the series, in the order of their numbers in a tile. An empty name leaves its number unused.
    fn series(&self) -> Vec<&'static str>;

    /// How many of the first series a user gets without choosing.
    fn default_series(&self) -> usize {
        self.series().len()
    }

    /// The distribution of each channel of shocks. A channel's number is part of the stream, so it must never change.
    fn shocks(&self) -> Vec<Shock>;

    /// The state of every scenario before its first step.
    fn start(&self) -> Vec<f64>;

    /// Takes the tile's steps, from its state and shocks to its values and its new state.
    fn advance(&self, tile: &mut Tile);
}

/// A row of scenarios over up to [`TILE_STEPS`] steps.
pub struct Tile {
    pub isa: Isa,
    /// The number of steps already taken.
    pub first_step: usize,
    pub steps: usize,
    /// What the market adds to each step's log return.
    pub drift: [f64; TILE_STEPS],
    pub shocks: Vec<[Row; TILE_STEPS]>,
    pub state: Vec<Row>,
    pub values: Vec<[Row; TILE_STEPS]>,
    /// A series that is not wanted need not be written.
    pub wanted: Vec<bool>,
}

impl Tile {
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
    pub fn set_value<S: Backend>(&mut self, series: usize, step: usize, value: Pack<S>) {
        value.store(&mut self.values[series][step]);
    }
}
