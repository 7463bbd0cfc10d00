//! What a user asks of a simulation.

use crate::data::{Hardware, Key, Options, Tracked, keys};
use crate::error::Result;
use crate::model::process::{self, Market};
use crate::model::{Model, Opening, REGIME, START};

const SERIES: Key = Key::new(
    "series",
    "",
    "The series to give, separated by commas, or all. The default is index for a return model, and all for wilkie.",
);
const EVERY: Key = Key::new("every", "", "Keeps only every so many steps: 12 gives the year-ends of a monthly model.");
const ANTITHETIC: Key = Key::flag("antithetic", "Makes each odd scenario the mirror image of the even one before it.");
pub const SCENARIOS: Key =
    Key::new("scenarios", "100000", "The number of scenarios, where the result comes from simulation.");

/// The options of every function that simulates.
pub fn options() -> Vec<&'static Key> {
    let common = [&SERIES, &EVERY, &ANTITHETIC, &START, &process::RATE, &process::DIVIDEND_YIELD, &REGIME];
    [&common, keys::HARDWARE].concat()
}

/// A function that is exact for this model uses none of it but the opening, and the rest is then refused.
#[derive(Clone)]
pub struct Simulation {
    pub opening: Opening,
    pub market: Tracked<Option<Market>>,
    pub series: Tracked<Option<Vec<String>>>,
    pub every: Tracked<Option<usize>>,
    pub antithetic: Tracked<bool>,
    pub hardware: Hardware,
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
            hardware: Hardware::from_options(options)?,
            seed: options.tracked(keys::seed)?,
            count: options.tracked(|options| options.count(&SCENARIOS))?,
        })
    }

    /// The one series that stands for the market: the option `series`, or else the model's own.
    pub fn one_index(&self, model: &Model) -> Result<String> {
        match self.series.get().as_deref() {
            None => Ok(model.main_series().into()),
            Some([name]) if name != "all" => Ok(name.clone()),
            Some(_) => fail!(Argument, "option series must name one index here"),
        }
    }
}
