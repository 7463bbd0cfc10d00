//! Returns beside the yields that were known when they began: given as rows, or made from prices.

use super::History;
use crate::data::{Column, Frame, Key, Options, Series, keys};
use crate::error::Result;
use crate::numerics::check::show;
use crate::numerics::limits;

pub const HORIZON: Key =
    Key::new("horizon", "1", "For prices and yields: the periods that each return covers, such as 48 months.");
pub const OVERLAP: Key = Key::new(
    "overlap",
    "1",
    "For rows of returns: how many rows each return spans, such as 4 for four-year returns taken every year.",
);
pub const TRAINING: Key = Key::choice(
    "training",
    &["finished", "all"],
    "Which overlapping returns a forecast learns from: those that had finished, or all that had begun, as in Blanchard's thesis.",
);

const RETURN_NAMES: [&str; 3] = ["return", "log_return", "real_return"];
pub(super) const YIELD_NAMES: [&str; 2] = ["yield", "dividend_yield"];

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
    /// In the units of the data: a slope is per unit of whatever the user gave.
    pub yields: Option<Vec<f64>>,
    /// The row of the frame that each is labelled by.
    pub rows: Vec<usize>,
    /// A return shares periods with the `overlap - 1` before it.
    pub overlap: usize,
    /// Observations a year.
    pub periods_per_year: f64,
    pub latest: Option<Latest>,
}

impl Observations {
    pub fn read(data: &Frame, options: &Options, gaps: Gaps) -> Result<Self> {
        let has_prices = match options.optional_choice(&keys::INPUT)? {
            Some(input) => input == "prices",
            None => data.find(&RETURN_NAMES).is_none() && History::is_in(data),
        };
        let observations = match has_prices {
            true => History::read(data, options, gaps)?.observations(options.count(&HORIZON)?, options)?,
            false => Self::from_rows(data, options, gaps)?,
        };
        for (name, values) in [("returns", Some(&observations.returns)), ("yields", observations.yields.as_ref())] {
            let largest = values.into_iter().flatten().fold(0.0, |largest: f64, value| largest.max(value.abs()));
            let is_usable = largest == 0.0 || (1e-12..1e12).contains(&largest);
            ensure!(is_usable, Data, "the largest of the {name} is {}; check their units", show(largest));
        }
        Ok(observations)
    }

    fn from_rows(data: &Frame, options: &Options, gaps: Gaps) -> Result<Self> {
        let width = data.columns().len();
        ensure!(
            width <= 2 || data.columns().iter().any(|column| !column.name.is_empty()),
            Data,
            "the data have {width} columns and no header; give returns and yields, or prices, yields and cpi with \
             the option input=prices"
        );
        let data = data.or_named(&["return", "yield"]);
        let column = match options.has(&keys::COLUMN) || width == 1 {
            true => data.chosen(options, &[])?,
            false => data.require(&RETURN_NAMES)?,
        };
        let returns = log_returns(&data, column, options, gaps)?;
        let yields = data.find(&YIELD_NAMES).map(|column| gaps.read(&data, column)).transpose()?;
        let both = yields.as_ref().map_or(returns.rows(), Series::rows);
        let rows: Vec<usize> = returns.rows().filter(|row| both.contains(row)).collect();
        let Some(&last) = rows.last() else { fail!(Data, "no row has both a return and a yield") };
        let overlap = limits::OVERLAP.check(options.count(&OVERLAP)?)?;
        let latest = yields.as_ref().and_then(|yields| {
            let lead = yields.rows().end - 1 - last;
            let dividend_yield = yields.at(last + lead).filter(|_| lead > 0)?;
            Some(Latest { dividend_yield, lead: lead.max(overlap) })
        });
        let pick = |series: &Series| rows.iter().filter_map(|&row| series.at(row)).collect();
        Ok(Self {
            returns: pick(&returns),
            yields: yields.as_ref().map(pick),
            periods_per_year: data.periods_per_year(options, 12.0)?,
            rows,
            overlap,
            latest,
        })
    }

    pub fn len(&self) -> usize {
        self.returns.len()
    }

    pub fn required_yields(&self) -> Result<&[f64]> {
        self.yields.as_deref().ok_or_else(|| {
            error!(
                Data,
                "the data have no column \"yield\" or \"dividend_yield\"; add it, or name it with the option columns"
            )
        })
    }

    /// How many observations back the newest one lies that a forecast may learn from.
    pub fn lag(&self, options: &Options) -> Result<usize> {
        Ok(if options.choice(&TRAINING)? == "finished" { self.overlap } else { 1 })
    }
}

fn log_returns(data: &Frame, column: &Column, options: &Options, gaps: Gaps) -> Result<Series> {
    let (mut series, input) = (gaps.read(data, column)?, options.optional_choice(&keys::INPUT)?);
    let unit = data.stated_unit(column, options)?.unwrap_or(1.0);
    let are_levels = series.values.iter().all(|value| value.is_nan() || value * unit > 5.0);
    ensure!(input.is_some() || !are_levels, Data, "{} looks like prices; give the option input=prices", column.title());
    for (row, value) in series.rows().zip(&mut series.values) {
        *value *= unit;
        if input == Some("simple_returns") && !value.is_nan() {
            ensure!(*value > -1.0, Data, "{} is a loss of 100% or more; check the option units", data.place(row));
            *value = libm::log1p(*value);
        }
    }
    Ok(series)
}
