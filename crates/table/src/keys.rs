//! Options that many functions share.

use super::numerals::DecimalMark;
use super::{Date, Key, Options, Tracked, quoted, spelling};
use esgkit_numerics::lanes::Isa;
use esgkit_numerics::{Result, check, limits, parallel};

pub const THREADS: Key = Key::new("threads", "0");
const SIMD: Key = Key::choice("simd", &["auto", "avx512", "avx2", "portable"]);
pub const CONFIDENCE: Key = Key::new("confidence", "0.95");
pub const SEED: Key = Key::new("seed", "1");
pub const PERIODS_PER_YEAR: Key = Key::new("periods_per_year", "");
pub const COLUMN: Key = Key::new("column", "");
pub const COLUMNS: Key = Key::new("columns", "");
pub const INPUT: Key = Key::open_choice("input", &["log_returns", "simple_returns", "prices", "log_prices"]);
pub const UNITS: Key = Key::open_choice("units", &["decimal", "percent", "basis_points"]);
pub const FROM: Key = Key::new("from", "");
pub const TO: Key = Key::new("to", "");
pub const RENAME: Key = Key::new("column.<name>", "");
pub const FREQUENCY: Key = Key::open_choice("frequency", &["monthly", "quarterly", "annual", "daily", "weekly"]);
pub const MONTH: Key = Key::new("month", "");
pub const GAPS: Key = Key::choice("gaps", &["refuse", "skip", "hold"]);
pub const MISSING: Key = Key::new("missing", "");
pub const DATE_ORDER: Key = Key::open_choice("date_order", &["day_first", "month_first", "year_first"]);
pub const UNKNOWN_DATE_SYSTEM: &str = "the dates are day numbers of another workbook; give date_system=1900, or date_system=1904 if that workbook counts from then";
pub const DATE_SYSTEM: Key = Key::open_choice("date_system", &["1900", "1904", "unknown"]);
pub const DECIMAL: Key = Key::open_choice("decimal", &["point", "comma"]);
pub const TABLE_NUMBER: Key = Key::new("table_number", "");
pub(crate) const COLUMN_UNITS: Key = Key::open_choice("units.<column>", UNITS.choices);
pub const DIVIDENDS: Key = Key::open_choice("dividends", &["per_period", "annual_rate"]);
pub const CELLS: Key = Key::new("cells", "");
pub const HEADER_ROWS: Key = Key::new("header_rows", "");
pub const ORIENTATION: Key = Key::choice("orientation", &["auto", "down", "across"]);
pub const WHERE: Key = Key::new("where.<column>", "");
pub const SPREAD_BY: Key = Key::new("spread_by", "");
pub const VALUATION_DATE: Key = Key::new("valuation_date", "");
pub(crate) const CONSTANT: Key = Key::new("constant.<name>", "");
pub const IGNORE: Key = Key::new("ignore", "");
pub(crate) const CODE: Key = Key::new("code.<column>.<code>", "");
pub const MAPPING: Key = Key::new("mapping", "");

/// The data options, which every table takes under its own name, and a function's main data take bare.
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
    &CODE,
    &MAPPING,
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

/// The option `decimal`, if it was given.
pub fn decimal_mark(options: &Options) -> Result<Option<DecimalMark>> {
    Ok(options
        .optional_choice(&DECIMAL)?
        .map(|mark| if mark == "point" { DecimalMark::Point } else { DecimalMark::Comma }))
}

/// Whether the options ask for data to be resampled.
pub fn resamples(options: &Options) -> bool {
    options.has(&FREQUENCY) || options.has(&MONTH)
}

/// Checks a number of periods a year.
pub fn periods_per_year(value: f64) -> Result<f64> {
    let usable = (0.01..=1e6).contains(&value);
    ensure!(usable, Argument, "periods_per_year must lie between 0.01 and 1000000, not {}", check::show(value));
    Ok(value)
}

/// The option `periods_per_year`, if it was given.
pub fn stated_periods_per_year(options: &Options) -> Result<Option<f64>> {
    options.optional_number(&PERIODS_PER_YEAR)?.map(periods_per_year).transpose()
}

/// The option `valuation_date`, if it was given.
pub fn valuation_date(options: &Options) -> Result<Option<Date>> {
    let day = |text: &str| {
        let day = spelling::unambiguous(text).filter(|date| date.day > 0);
        day.ok_or_else(|| error!(Argument, "option valuation_date must be like 1987-10-19, not {}", quoted(text)))
    };
    options.text(&VALUATION_DATE).map(day).transpose()
}
