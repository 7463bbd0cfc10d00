//! The options of an import: what the user states because the files do not.

use crate::manifest::facts::measure_named;
use esgkit_core::model::process::Measure;
use esgkit_numerics::Result;
use esgkit_table::{Key, Options, keys};

pub const LAYOUT: Key =
    Key::open_choice("layout", &["long", "wide", "parquet", "keyed", "academy", "goes", "moodys", "dnb"])
        .about("import");
pub const MEASURE: Key = Key::open_choice("measure", &["risk_neutral", "real_world"]).about("import");
pub const PERIODS_PER_YEAR: Key = Key::new("periods_per_year", "").about("import");
pub const MAP: Key = Key::new("map.<series>", "");
pub const INPUT: Key =
    Key::open_choice("input", &["index", "simple_returns", "log_returns", "factors", "values"]).about("import");
pub const YIELDS: Key = Key::open_choice("yields", &["continuous", "annual", "semiannual", "bond_prices"]);
pub const INPUT_OF: Key = Key::open_choice(
    "input.<series>",
    &[
        "index",
        "simple_returns",
        "log_returns",
        "factors",
        "values",
        "continuous",
        "annual",
        "semiannual",
        "bond_prices",
    ],
);
pub const INCOME: Key = Key::new("income.<series>", "");
pub const UNITS: Key = keys::UNITS.about("import");
pub const UNITS_OF: Key = Key::open_choice("units.<series>", UNITS.choices);
pub const START: Key = Key::new("start", "").about("import");
pub const START_OF: Key = Key::new("start.<series>", "");
pub const STEP_ZERO: Key = Key::open_choice("step_zero", &["start", "first_step"]).about("import");
pub const ECONOMY: Key = Key::new("economy", "").about("import");
pub const FOREIGN: Key = Key::new("foreign", "");
pub const EXCHANGE_RATE: Key = Key::new("exchange_rate.<series>", "");
pub const VALUATION_DATE: Key = Key::new("valuation_date", "").about("import");
pub const UNEVEN: Key = Key::flag("uneven");
pub const INTERPOLATE: Key = Key::flag("interpolate");
pub const SCENARIOS: Key = Key::new("scenarios", "").about("import");
pub const ANTITHETIC: Key = Key::flag("antithetic").about("import");
pub const COUPONS: Key = Key::new("coupons_per_year", "").about("import");
pub const IGNORE: Key = Key::new("ignore", "").about("import");

/// The option `measure`, if it was given.
pub fn stated_measure(options: &Options) -> Result<Option<Measure>> {
    Ok(options.optional_choice(&MEASURE)?.and_then(measure_named))
}

/// Every option of an import.
pub fn options() -> Vec<&'static Key> {
    vec![
        &LAYOUT,
        &MEASURE,
        &PERIODS_PER_YEAR,
        &MAP,
        &INPUT,
        &YIELDS,
        &INPUT_OF,
        &INCOME,
        &UNITS,
        &UNITS_OF,
        &START,
        &START_OF,
        &STEP_ZERO,
        &ECONOMY,
        &VALUATION_DATE,
        &UNEVEN,
        &INTERPOLATE,
        &SCENARIOS,
        &ANTITHETIC,
        &COUPONS,
        &IGNORE,
        &keys::DECIMAL,
        &FOREIGN,
        &EXCHANGE_RATE,
    ]
}
