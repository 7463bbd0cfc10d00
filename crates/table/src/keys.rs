//! Options that many functions share.

use super::{Key, Options, Tracked, quoted};
use esgkit_numerics::lanes::Isa;
use esgkit_numerics::{Result, check, limits, parallel};

pub const THREADS: Key =
    Key::new("threads", "0", "The most threads to use; 0 is every core. Results do not depend on it.");
pub const SIMD: Key = Key::choice(
    "simd",
    &["auto", "avx512", "avx2", "portable"],
    "Forces an instruction set. Results do not depend on it.",
);
pub const CONFIDENCE: Key = Key::new("confidence", "0.95", "The probability between the lower and upper limits.");
pub const SEED: Key = Key::new("seed", "1", "The seed of the random stream.");
pub const PERIODS_PER_YEAR: Key = Key::new(
    "periods_per_year",
    "",
    "Observations a year. Without it the dates decide, and data without dates give nothing that is in years.",
);
pub const COLUMN: Key = Key::new("column", "", "The column to use, by name.");
pub const COLUMNS: Key = Key::new("columns", "", "Names for the data's columns in order, separated by commas.");
pub const INPUT: Key = Key::open_choice(
    "input",
    &["log_returns", "simple_returns", "prices", "log_prices"],
    "What the column holds, where its name does not say.",
);
pub const UNITS: Key = Key::open_choice(
    "units",
    &["decimal", "percent", "basis_points"],
    "The units of returns, rates and yields, where the column's name does not say.",
);
pub const FROM: Key = Key::new("from", "", "The first year, month or day to use, such as 1956-02.");
pub const TO: Key = Key::new("to", "", "The last year, month or day to use.");
pub const RENAME: Key = Key::new(
    "column.<name>",
    "",
    "The column of the data that serves as <name>, such as column.long_rate=DGS30. column.date names the dates, or is none.",
);
pub const FREQUENCY: Key = Key::open_choice(
    "frequency",
    &["monthly", "quarterly", "annual", "daily", "weekly"],
    "Resamples dated data: prices and rates are taken at the end of each period, and returns are compounded.",
);
pub const MONTH: Key =
    Key::new("month", "", "The month in which a resampled year ends, such as 6 for June. Without it, December.");
pub const GAPS: Key = Key::choice(
    "gaps",
    &["refuse", "skip", "hold"],
    "Whether a missing value or period inside a series is an error, is left out, or holds the value before it when resampled. Holidays in daily data are always left out.",
);
pub const MISSING: Key =
    Key::new("missing", "", "Further marks for a missing value, separated by commas, such as -99.99; or none.");
pub const DATE_ORDER: Key = Key::open_choice(
    "date_order",
    &["day_first", "month_first", "year_first"],
    "How to read a date such as 01/02/03, where the data do not show it.",
);
pub const DATE_SYSTEM: Key = Key::open_choice(
    "date_system",
    &["1900", "1904"],
    "The year from which a sheet's day numbers count. Without it, that of the workbook, or else 1900.",
);
pub const DECIMAL: Key = Key::open_choice(
    "decimal",
    &["point", "comma"],
    "The decimal mark of a number such as 1,234, where the data do not show it.",
);
pub const TABLE_NUMBER: Key = Key::new("table_number", "", "Which table to read, from 1, where the data hold several.");
pub const COLUMN_UNITS: Key = Key::open_choice(
    "units.<column>",
    UNITS.choices,
    "The units of one column, such as units.long_rate=percent, where a table mixes them.",
);
pub const DIVIDENDS: Key = Key::open_choice(
    "dividends",
    &["per_period", "annual_rate"],
    "Whether a column of dividends holds what was paid in each period, or a whole year's worth in every row.",
);
pub const CELLS: Key = Key::new("cells", "", "The part of the file or range to read, such as B5:F200, B:F or 5:200.");
pub const HEADER_ROWS: Key =
    Key::new("header_rows", "", "The row that holds the names, or the rows to join into names, such as 5:8; or none.");
pub const ORIENTATION: Key = Key::choice(
    "orientation",
    &["auto", "down", "across"],
    "Whether time runs only down the rows, or also across the columns, where the header does not show it.",
);
pub const WHERE: Key =
    Key::new("where.<column>", "", "Keeps the rows with this value in that column, such as where.geo=Canada.");
pub const SPREAD_BY: Key = Key::new(
    "spread_by",
    "",
    "The columns of labels in a long table, separated by commas. Each of their series becomes a column.",
);
pub const VALUATION_DATE: Key =
    Key::new("valuation_date", "", "The day of an option chain's quotes, which turns its expiry dates into years.");
pub const CONSTANT: Key =
    Key::new("constant.<name>", "", "Adds a column with one value in every row, such as constant.spot=4500.");
pub const IGNORE: Key = Key::new("ignore", "", "Columns to leave out, separated by commas.");

/// The options of every function that reads data.
pub const DATA: &[&Key] = &[
    &COLUMN,
    &RENAME,
    &COLUMNS,
    &INPUT,
    &UNITS,
    &PERIODS_PER_YEAR,
    &FROM,
    &TO,
    &FREQUENCY,
    &MONTH,
    &GAPS,
    &MISSING,
    &DATE_ORDER,
    &DECIMAL,
    &TABLE_NUMBER,
    &COLUMN_UNITS,
    &DIVIDENDS,
    &CELLS,
    &HEADER_ROWS,
    &ORIENTATION,
    &WHERE,
    &SPREAD_BY,
    &VALUATION_DATE,
    &CONSTANT,
    &DATE_SYSTEM,
    &IGNORE,
];
/// The options of every function that can use threads and lanes.
pub const HARDWARE: &[&Key] = &[&THREADS, &SIMD];

/// The threads and the instruction set that a call may use.
#[derive(Clone)]
pub struct Hardware {
    pub threads: usize,
    isa: Tracked<Isa>,
}

impl Hardware {
    pub fn from_options(options: &Options) -> Result<Self> {
        Ok(Self { threads: threads(options)?, isa: options.tracked(isa)? })
    }

    pub fn isa(&self) -> Isa {
        *self.isa.get()
    }
}

pub fn threads(options: &Options) -> Result<usize> {
    match limits::THREADS.check(check::whole("option threads", options.number(&THREADS)?)?)? {
        0 => Ok(parallel::available_threads()),
        threads => Ok(threads),
    }
}

pub fn isa(options: &Options) -> Result<Isa> {
    Isa::named(options.choice(&SIMD)?)
}

pub fn confidence(options: &Options) -> Result<f64> {
    check::level("option confidence", options.number(&CONFIDENCE)?)
}

pub fn seed(options: &Options) -> Result<u64> {
    whole_u64("option seed", options.text(&SEED).unwrap_or_default())
}

/// A seed or scenario number, which may be too large for a double to hold exactly.
pub fn whole_u64(name: &str, text: &str) -> Result<u64> {
    let exact = |value: &f64| value.fract() == 0.0 && (0.0..=9_007_199_254_740_992.0).contains(value);
    let value =
        text.trim().parse().ok().or_else(|| text.trim().parse().ok().filter(exact).map(|value: f64| value as u64));
    value.ok_or_else(|| {
        error!(
            Argument,
            "{name} must be a whole number from 0 to 2^64 - 1, as text if above 2^53, not {}",
            quoted(text)
        )
    })
}

/// Checks a number of periods a year.
pub fn periods_per_year(value: f64) -> Result<f64> {
    let usable = (0.01..=1e6).contains(&value);
    ensure!(usable, Argument, "periods_per_year must lie between 0.01 and 1000000, not {}", check::show(value));
    Ok(value)
}
