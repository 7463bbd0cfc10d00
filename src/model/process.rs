//! What the simulation engine asks of a model: a recursion that advances a row of scenarios by a few steps.

use super::tile::Tile;
use super::{Name, Opening};
use crate::data::{Key, Options, Tracked};
use crate::error::Result;
use crate::market::Curve;
use crate::numerics::check;
use crate::numerics::random::Shock;

pub const RATE: Key = Key::new(
    "rate",
    "",
    "Makes the scenarios risk-neutral: a flat rate such as 0.05, or zero rates by term such as 1:0.03,10:0.045.",
);
pub const DIVIDEND_YIELD: Key = Key::new("dividend_yield", "0", "The dividend yield of risk-neutral scenarios.");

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

    pub fn from_options(options: &Options) -> Result<Option<Self>> {
        let Some(rate) = options.text(&RATE) else { return Ok(None) };
        Self::new("option rate", rate, options.number(&DIVIDEND_YIELD)?).map(Some)
    }
}

/// What a model needs to know to set up its recursion.
pub struct Setup<'a> {
    pub opening: &'a Opening,
    pub market: &'a Tracked<Option<Market>>,
    pub periods_per_year: f64,
    pub steps: usize,
}

impl Setup<'_> {
    /// The market, if the user asked for risk-neutral scenarios. A model that cannot give them does not ask.
    pub fn market(&self) -> Option<&Market> {
        self.market.get().as_ref()
    }
}

pub trait Process: Send + Sync {
    /// The names of the series, in the order of their numbers in a tile. An empty name leaves its number unused.
    fn series(&self) -> Vec<Name>;

    /// Whether a user gets this series without choosing.
    fn is_default(&self, _series: usize) -> bool {
        true
    }

    /// The distribution of each channel of shocks. A channel's number is part of the stream, so it must never change.
    fn shocks(&self) -> Vec<Shock>;

    /// The state of every scenario before its first step.
    fn start(&self) -> Vec<f64>;

    /// Takes the tile's steps, from its state and shocks to its values and its new state.
    fn advance(&self, tile: &mut Tile);
}
