//! The options of an import: what the user states because the files do not.

use esgkit_table::{Key, keys};

pub const LAYOUT: Key = Key::open_choice(
    "layout",
    &["long", "wide", "parquet", "keyed", "academy", "goes", "moodys", "dnb"],
    "long has a row for each scenario and step, wide has time across, and keyed is a table of ! and * rows. The others also know their generator's names. Without it, any long or wide table.",
);
pub const MEASURE: Key = Key::open_choice(
    "measure",
    &["risk_neutral", "real_world"],
    "Whether the scenarios are for valuation or for risk. The layouts academy and goes are real-world.",
);
pub const PERIODS_PER_YEAR: Key = Key::new(
    "periods_per_year",
    "",
    "How many of the file's steps make a year, where its layout, its dates and its headings do not say.",
);
pub const MAP: Key = Key::new(
    "map.<series>",
    "",
    "The column or file that holds a series, such as map.shares=Equity. map.scenario and map.step name the keys.",
);
pub const INPUT: Key = Key::open_choice(
    "input",
    &["index", "simple_returns", "log_returns", "factors", "values"],
    "What the funds' columns hold: a cumulative index, or each step's return or accumulation factor. values are kept as they are, and are no fund.",
);
pub const YIELDS: Key = Key::open_choice(
    "yields",
    &["continuous", "annual", "semiannual", "bond_prices"],
    "How zero-coupon yields are compounded, or that they are given as the prices of bonds.",
);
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
    "The same as input or yields, for one series.",
);
pub const INCOME: Key = Key::new(
    "income.<series>",
    "",
    "The column of a fund's income in each step, as a share of its last price. The fund's own column is then its price alone.",
);
pub const UNITS: Key =
    Key { help: "The units of returns and yields, where the layout and the headings do not say.", ..keys::UNITS };
pub const UNITS_OF: Key = Key::open_choice("units.<series>", UNITS.choices, "The same for one series.");
pub const START: Key = Key::new("start", "", "The level at which each index starts, where the files have no step 0.");
pub const START_OF: Key =
    Key::new("start.<series>", "", "The same for one index, or today's value of a yield, as the file would hold it.");
pub const STEP_ZERO: Key = Key::open_choice(
    "step_zero",
    &["start", "first_step"],
    "Where step 0 has returns: whether it is the start, so that they are past, or the first step of the projection.",
);
pub const ECONOMY: Key = Key::new("economy", "", "The economy to import, where the files hold several, such as EUR.");
pub const VALUATION_DATE: Key =
    Key::new("valuation_date", "", "The date of step 0, where the files have dates for steps.");
pub const UNEVEN: Key = Key::flag("uneven", "Says that no step is missing, though the steps differ in length.");
pub const INTERPOLATE: Key = Key::flag(
    "interpolate",
    "Fills in the steps between those of the files: an index at a steady rate of growth, and anything else along a line.",
);
pub const SCENARIOS: Key =
    Key::new("scenarios", "", "The number of scenarios that the files must hold. Their numbers may then have gaps.");
pub const ANTITHETIC: Key =
    Key::flag("antithetic", "Says that the scenarios come in antithetic pairs, which standard errors then respect.");
pub const COUPONS: Key = Key::new(
    "coupons_per_year",
    "",
    "The coupons of par yields, so that a set with no deflator or cash can discount on its shortest.",
);
pub const IGNORE: Key = Key::new(
    "ignore",
    "",
    "Columns, files or sheets to leave out, separated by commas. unmapped leaves out all that the options do not name.",
);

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
    ]
}
