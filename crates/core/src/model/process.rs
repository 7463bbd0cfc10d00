//! What the simulation engine asks of a model: a recursion that advances a row of scenarios by a few steps.

use super::economy::Supplied;
use super::tile::Tile;
use super::{InitialState, Name};
use crate::market::Curve;
use esgkit_numerics::random::Shock;
use esgkit_numerics::{Result, check};
use esgkit_table::{Key, Notes, Options};

pub const RATE: Key = Key::new("rate", "");
pub const DIVIDEND_YIELD: Key = Key::new("dividend_yield", "0");

/// The rates that risk-neutral scenarios earn.
#[derive(Clone)]
pub struct Market {
    pub curve: Curve,
    pub dividend_yield: f64,
}

impl Market {
    /// Reads a flat rate or a curve from the text `rate`, which errors call `name`.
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
    pub initial_state: &'a InitialState,
    /// Whether funds must earn only the interest that they are given, by the option `rate` or by an economy.
    pub is_risk_neutral: bool,
    /// What its economy gives a model that is one of its parts.
    pub economy: Option<&'a Supplied<'a>>,
    pub periods_per_year: f64,
    pub steps: usize,
    /// Only every so many steps are kept, so a series that nothing else uses need not be made at the others.
    pub every: usize,
    /// The names that the user chose, for a model that makes series to order.
    pub series: &'a [String],
    /// Whether the model will restart from the last step, and so needs all of its state, though no series does.
    pub is_for_restart: bool,
    pub notes: &'a Notes,
}

impl<'a> Setup<'a> {
    /// One real-world step of the default series.
    pub fn plain(initial_state: &'a InitialState, notes: &'a Notes, periods_per_year: f64) -> Self {
        Self {
            initial_state,
            is_risk_neutral: false,
            economy: None,
            periods_per_year,
            steps: 1,
            every: 1,
            series: &[],
            is_for_restart: false,
            notes,
        }
    }

    /// The terms of the bonds whose prices an economy asks of its rates.
    pub fn bond_terms(&self) -> &'a [f64] {
        self.economy.map_or(&[], |supplied| &supplied.bond_terms)
    }

    /// The time in years after so many steps.
    pub fn time(&self, steps: usize) -> f64 {
        steps as f64 / self.periods_per_year
    }
}

/// Where one scenario of a process stands after the last step of its setup.
#[derive(Clone, Copy)]
pub struct Position<'a> {
    pub setup: &'a Setup<'a>,
    /// The process's state, by its own slots.
    pub state: &'a [f64],
    /// The last value of each of its series that has a name, by their numbers.
    pub values: &'a [f64],
    /// The last value of each series before its own in an economy.
    pub earlier: &'a [f64],
    /// The economy's nominal curve at that point, for a part that follows the rates.
    pub nominal_curve: Option<&'a Curve>,
}

impl Position<'_> {
    /// The years since the start.
    pub fn years(&self) -> f64 {
        self.setup.time(self.setup.steps)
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

    /// The series of earlier parts of its economy that it reads.
    fn inputs(&self) -> Vec<usize> {
        Vec::new()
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
    fn shocks(&self) -> Vec<Shock> {
        Vec::new()
    }

    /// The state of every scenario before its first step.
    fn start(&self) -> Vec<f64> {
        Vec::new()
    }

    /// Takes the tile's steps, from its state and shocks to its values and its new state.
    fn advance(&self, tile: &mut Tile);
}
