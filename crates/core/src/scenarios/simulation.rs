//! What a user asks of a simulation.

use super::nested::Nesting;
use crate::model::process::{self, Market};
use crate::model::{InitialState, REGIME, START};
use esgkit_numerics::{Result, check};
use esgkit_table::{Hardware, Key, Notes, Options, Tracked, keys};

const SERIES: Key = Key::new("series", "");
const EVERY: Key = Key::new("every", "");
const ANTITHETIC: Key = Key::flag("antithetic");
pub const SCENARIOS: Key = Key::new("scenarios", "100000");

pub const DISCOUNT_SPREAD: Key = Key::new("discount_spread", "");
const STREAM: Key = Key::open_choice("stream", &["esgkit", "academy", "exclusion_tests"]);

const SAMPLING: Key = Key::choice("sampling", &["random", "sobol"]);
const BRIDGE_YEARS: Key = Key::new("bridge_years", "30");
const SOBOL_POINTS: Key = Key::new("sobol_points", "1024");

/// The options of every function that simulates.
pub fn options() -> Vec<&'static Key> {
    let common = [&SERIES, &EVERY, &ANTITHETIC, &START, &process::RATE, &process::DIVIDEND_YIELD, &REGIME];
    [&common, keys::HARDWARE, &[&STREAM, &SAMPLING, &BRIDGE_YEARS, &SOBOL_POINTS, &DISCOUNT_SPREAD]].concat()
}

/// How Sobol's points are laid over scenarios and time.
#[derive(Clone, Copy)]
pub struct SobolLayout {
    pub points: usize,
    pub bridge_years: f64,
}

impl SobolLayout {
    fn from_options(options: &Options) -> Result<Option<Self>> {
        if options.choice(&SAMPLING)? != "sobol" {
            return Ok(None);
        }
        let points = options.count(&SOBOL_POINTS)?;
        let is_usable = points.is_power_of_two() && (32..=1 << 24).contains(&points);
        ensure!(is_usable, Argument, "option sobol_points must be a power of 2 from 32 to 16777216, not {points}");
        Ok(Some(Self { points, bridge_years: check::positive("option bridge_years", options.number(&BRIDGE_YEARS)?)? }))
    }
}

/// The options of a simulation. A function that is exact for its model uses only the start, and the rest are then
/// refused.
#[derive(Clone)]
pub struct Simulation {
    pub initial_state: InitialState,
    pub market: Tracked<Option<Market>>,
    pub series: Tracked<Option<Vec<String>>>,
    pub every: Tracked<Option<usize>>,
    pub antithetic: Tracked<bool>,
    pub stream: Tracked<Option<&'static str>>,
    pub sobol: Tracked<Option<SobolLayout>>,
    pub nesting: Tracked<Option<Nesting>>,
    pub discount_spread: Tracked<Option<f64>>,
    pub hardware: Hardware,
    pub notes: Notes,
    /// The seed and the number of scenarios, for a function that has no arguments for them.
    pub seed: Tracked<u64>,
    pub count: Tracked<usize>,
    /// Whether a series with no mean may overflow without an error, for a caller that takes only its quantiles.
    pub allows_overflow: bool,
}

impl Simulation {
    pub fn from_options(options: &Options) -> Result<Self> {
        Ok(Self {
            initial_state: InitialState::from_options(options)?,
            market: options.tracked(Market::from_options)?,
            series: options.tracked(|options| Ok(options.words(&SERIES)))?,
            every: options.tracked(|options| options.optional_count(&EVERY))?,
            antithetic: options.tracked(|options| options.flag(&ANTITHETIC))?,
            stream: options.tracked(|options| options.optional_choice(&STREAM))?,
            sobol: options.tracked(SobolLayout::from_options)?,
            nesting: options.tracked(Nesting::from_options)?,
            discount_spread: options.tracked(|options| {
                let spread = options.optional_number(&DISCOUNT_SPREAD)?;
                spread.map(|spread| check::rate("option discount_spread", spread)).transpose()
            })?,
            hardware: Hardware::from_options(options)?,
            notes: options.notes.clone(),
            seed: options.tracked(keys::seed)?,
            count: options.tracked(|options| options.count(&SCENARIOS))?,
            allows_overflow: false,
        })
    }

    /// Lets a series with no mean overflow, for a caller that takes only its quantiles.
    pub fn allowing_overflow(&self) -> Self {
        Self { allows_overflow: true, ..self.clone() }
    }
}
