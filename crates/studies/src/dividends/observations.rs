//! Returns beside the yields that were known when they began.

use esgkit_numerics::Result;
use esgkit_table::{Column, Frame, Key, Options, Series};

pub const TRAINING: Key = Key::choice("training", &["finished", "all"]);

pub(super) const YIELD_NAMES: [&str; 2] = ["yield", "dividend_yield"];
pub(super) const RETURN_NAMES: [&str; 4] = ["return", "log_return", "real_return", "simple_return"];

/// The column of returns: the one that the user chose, the only one, or one with a usual name.
pub(super) fn return_column(data: &Frame) -> Result<&Column> {
    if data.names_a_column() || data.columns().len() == 1 { data.chosen(&[]) } else { data.require(&RETURN_NAMES) }
}

/// Which overlapping returns a forecast learns from.
#[derive(Clone, Copy, PartialEq)]
pub enum Training {
    Finished,
    All,
}

impl Training {
    pub fn from_options(options: &Options) -> Result<Self> {
        Ok(if options.choice(&TRAINING)? == "finished" { Self::Finished } else { Self::All })
    }
}

/// Whether a model can pass over missing values.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Gaps {
    Allowed,
    Refused,
}

impl Gaps {
    /// A column from its first number to its last.
    pub(super) fn read(self, data: &Frame, column: &Column) -> Result<Series> {
        let values = data.with_gaps(column)?;
        let known = |value: &f64| !value.is_nan();
        match (self, values.iter().position(known).zip(values.iter().rposition(known))) {
            (Gaps::Allowed, Some((first, last))) if !values[first..last].iter().all(known) => {
                let values = values[first..=last].to_vec();
                let missing = values.iter().filter(|value| value.is_nan()).count();
                data.notes.add(format!("read {}: {} rows, {missing} of them missing", column.title(), values.len()));
                Ok(Series { first_row: first, values })
            }
            (Gaps::Allowed, _) => data.span(column),
            (Gaps::Refused, _) => data.single(column),
        }
    }
}

/// The newest yield, whose return is still to come.
#[derive(Clone, Copy)]
pub struct Latest {
    pub dividend_yield: f64,
    /// How many observations after the last that return would stand.
    pub lead: usize,
}

#[derive(Clone)]
pub struct Observations {
    /// Log returns in decimals, with NaN for gaps.
    pub returns: Vec<f64>,
    /// The yields are in the units of the data, so a slope is per unit of whatever the user gave.
    pub yields: Option<Vec<f64>>,
    /// The row of the frame that labels each observation.
    pub rows: Vec<usize>,
    /// A return shares periods with the `overlap - 1` before it.
    pub overlap: usize,
    /// Observations a year, unless they are rows of returns with no dates.
    pub periods_per_year: Option<f64>,
    pub latest: Option<Latest>,
}

impl Observations {
    #[expect(clippy::len_without_is_empty, reason = "there is always one")]
    pub fn len(&self) -> usize {
        self.returns.len()
    }

    pub fn required_yields(&self) -> Result<&[f64]> {
        self.yields.as_deref().ok_or_else(|| {
            error!(
                Data,
                "the data have no column \"yield\" or \"dividend_yield\"; add it, or name it with the option column.yield=NAME"
            )
        })
    }

    pub fn required_frequency(&self) -> Result<f64> {
        self.periods_per_year.ok_or_else(|| error!(Data, "the data have no dates; give the option periods_per_year"))
    }

    /// How many observations back the newest one lies that a forecast may learn from.
    pub fn lag(&self, training: Training) -> usize {
        if training == Training::Finished { self.overlap } else { 1 }
    }
}
