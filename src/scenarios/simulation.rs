//! What a user asks of a simulation.

use crate::data::{Hardware, Key, Notes, Options, Tracked, keys};
use crate::error::Result;
use crate::model::process::{self, Market};
use crate::model::{Opening, REGIME, START};

const SERIES: Key = Key::new(
    "series",
    "",
    "The series to give, separated by commas, or all. The default is index for a return model, and the main series of the others.",
);
const EVERY: Key = Key::new("every", "", "Keeps only every so many steps: 12 gives the year-ends of a monthly model.");
const ANTITHETIC: Key = Key::flag("antithetic", "Makes each odd scenario the mirror image of the even one before it.");
pub const SCENARIOS: Key =
    Key::new("scenarios", "100000", "The number of scenarios, where the result comes from simulation.");

/// The options of every function that simulates.
pub fn options() -> Vec<&'static Key> {
    let common = [&SERIES, &EVERY, &ANTITHETIC, &START, &process::RATE, &process::DIVIDEND_YIELD, &REGIME];
    [&common, keys::HARDWARE, &[&process::STREAM]].concat()
}

/// A function that is exact for this model uses none of it but the opening, and the rest is then refused.
#[derive(Clone)]
pub struct Simulation {
    pub opening: Opening,
    pub market: Tracked<Option<Market>>,
    pub series: Tracked<Option<Vec<String>>>,
    pub every: Tracked<Option<usize>>,
    pub antithetic: Tracked<bool>,
    pub stream: Tracked<Option<&'static str>>,
    pub hardware: Hardware,
    pub notes: Notes,
    /// The seed and the number of scenarios, for a function that has no arguments for them.
    pub seed: Tracked<u64>,
    pub count: Tracked<usize>,
}

impl Simulation {
    pub fn from_options(options: &Options) -> Result<Self> {
        Ok(Self {
            opening: Opening::from_options(options)?,
            market: options.tracked(Market::from_options)?,
            series: options.tracked(|options| Ok(options.words(&SERIES)))?,
            every: options.tracked(|options| options.optional_count(&EVERY))?,
            antithetic: options.tracked(|options| options.flag(&ANTITHETIC))?,
            stream: options.tracked(|options| options.optional_choice(&process::STREAM))?,
            hardware: Hardware::from_options(options)?,
            notes: options.notes.clone(),
            seed: options.tracked(keys::seed)?,
            count: options.tracked(|options| options.count(&SCENARIOS))?,
        })
    }
}
