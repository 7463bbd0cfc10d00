//! What the simulation engine asks of a model: a recursion that advances a row of scenarios by a few steps.

use super::tile::Tile;
use super::{Name, Opening};
use crate::market::Curve;
use esgkit_numerics::random::Shock;
use esgkit_numerics::{Result, check};
use esgkit_table::{Key, Notes, Options, Tracked};

pub const RATE: Key = Key::new(
    "rate",
    "",
    "Makes the scenarios risk-neutral: a flat rate such as 0.05, or zero rates by term such as 1:0.03,10:0.045.",
);
pub const DIVIDEND_YIELD: Key = Key::new("dividend_yield", "0", "The dividend yield of risk-neutral scenarios.");

pub const STREAM: Key = Key::open_choice(
    "stream",
    &["esgkit", "academy", "exclusion_tests"],
    "For airg: our own random stream, the Academy's 10,000 scenarios, or its 16 exclusion tests.",
);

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

/// The probabilities under which scenarios are drawn.
#[derive(Clone, Copy, PartialEq)]
pub enum Measure {
    RiskNeutral,
    RealWorld,
}

/// What a model needs to know to set up its recursion.
#[derive(Clone, Copy)]
pub struct Setup<'a> {
    pub opening: &'a Opening,
    pub market: &'a Tracked<Option<Market>>,
    /// The economy's measure, for a model that is one of its parts.
    pub economy: Option<Measure>,
    pub periods_per_year: f64,
    pub steps: usize,
    /// Only every so many steps are kept, so a series that nothing else uses need not be made at the others.
    pub every: usize,
    /// The names that the user chose, for a model that makes series to order.
    pub series: &'a [String],
    pub seed: u64,
    /// The option `stream`, for a model that can draw shocks of its own.
    pub stream: Option<&'a Tracked<Option<&'static str>>>,
    pub notes: &'a Notes,
}

impl<'a> Setup<'a> {
    /// One step of the default series.
    pub fn plain(
        opening: &'a Opening,
        market: &'a Tracked<Option<Market>>,
        notes: &'a Notes,
        periods_per_year: f64,
    ) -> Self {
        Self {
            opening,
            market,
            economy: None,
            periods_per_year,
            steps: 1,
            every: 1,
            series: &[],
            seed: 0,
            stream: None,
            notes,
        }
    }

    /// The market, if the user asked for risk-neutral scenarios. A model that cannot give them does not ask.
    pub fn market(&self) -> Option<&Market> {
        self.economy.map_or_else(|| self.market.get().as_ref(), |_| None)
    }

    pub fn is_risk_neutral(&self) -> bool {
        self.economy == Some(Measure::RiskNeutral) || self.market().is_some()
    }

    /// The time in years after so many steps.
    pub fn time(&self, steps: usize) -> f64 {
        steps as f64 / self.periods_per_year
    }
}

/// How heavy the tails of a series are, as the order from which its moments are infinite.
#[derive(Clone, Copy)]
pub struct Tails {
    /// The order for its values.
    pub values: f64,
    /// The order for its moves, which are log returns for an index and changes for any other series.
    pub moves: f64,
}

impl Tails {
    /// Every moment exists.
    pub const THIN: Self = Self::of_order(f64::INFINITY);

    pub const fn of_order(order: f64) -> Self {
        Self { values: order, moves: order }
    }

    /// The tails of a sum of two series.
    pub fn heavier(self, other: Self) -> Self {
        Self { values: self.values.min(other.values), moves: self.moves.min(other.moves) }
    }

    pub fn has_mean(self) -> bool {
        self.values > 1.0
    }

    pub fn has_variance(self) -> bool {
        self.values > 2.0
    }
}

pub trait Process: Send + Sync {
    /// The names of the series, in the order of their numbers in a tile. An empty name leaves its number unused.
    fn series(&self) -> Vec<Name>;

    /// Whether a user gets this series without choosing.
    fn is_default(&self, _series: usize) -> bool {
        true
    }

    /// The series that are total-return indices from 1.
    fn funds(&self) -> Vec<usize> {
        Vec::new()
    }

    /// Marks the series that the wanted ones are made from.
    fn require(&self, _wanted: &mut [bool]) {}

    /// Whether its funds grow by the tile's drift, so that an economy must give them its interest.
    fn earns_drift(&self) -> bool {
        false
    }

    /// Refuses a range of scenarios that a process with its own shocks does not have.
    fn check_scenarios(&self, _first: u64, _count: usize) -> Result<()> {
        Ok(())
    }

    /// The number of the first scenario, where a published set does not count from 0.
    fn first_scenario(&self) -> u64 {
        0
    }

    /// The yield by which a representative subset is chosen, for a model that has a rule of its own.
    fn ranking_yield(&self) -> Option<usize> {
        None
    }

    /// A series' value at step 0, which every scenario shares. One that describes a step, such as a return, has none.
    fn starting_value(&self, series: usize) -> Option<f64> {
        self.funds().contains(&series).then_some(1.0)
    }

    /// Which moments of a series exist, so that no summary estimates one that does not.
    fn tails(&self, _series: usize) -> Tails {
        Tails::THIN
    }

    /// The distribution of each channel of shocks. A channel's number is part of the stream, so it must never change.
    fn shocks(&self) -> Vec<Shock>;

    /// The state of every scenario before its first step.
    fn start(&self) -> Vec<f64>;

    /// Takes the tile's steps, from its state and shocks to its values and its new state.
    fn advance(&self, tile: &mut Tile);
}
