//! Observations from a table: given as rows of returns, or made from prices.

use super::observations::{Latest, YIELD_NAMES};
use super::{Gaps, History, Observations, Sampling};
use crate::data::{Column, Frame, Key, Options, Series};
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

const RETURN_NAMES: [&str; 3] = ["return", "log_return", "real_return"];

impl Observations {
    pub fn from_options(data: &Frame, options: &Options, gaps: Gaps) -> Result<Self> {
        let has_prices = match data.stated_input()? {
            Some(input) => input == "prices",
            None => data.find(&RETURN_NAMES).is_none() && History::is_in(data),
        };
        let observations = match has_prices {
            true => {
                History::read(data, &Sampling::from_options(options)?, gaps)?.observations(options.count(&HORIZON)?)?
            }
            false => Self::from_rows(data, options.count(&OVERLAP)?, gaps)?,
        };
        for (name, values) in [("returns", Some(&observations.returns)), ("yields", observations.yields.as_ref())] {
            let largest = values.into_iter().flatten().fold(0.0, |largest: f64, value| largest.max(value.abs()));
            let is_usable = largest == 0.0 || (1e-12..1e12).contains(&largest);
            ensure!(is_usable, Data, "the largest of the {name} is {}; check their units", show(largest));
        }
        Ok(observations)
    }

    fn from_rows(data: &Frame, overlap: usize, gaps: Gaps) -> Result<Self> {
        let width = data.columns().len();
        ensure!(
            width <= 2 || data.columns().iter().any(|column| !column.name.is_empty()),
            Data,
            "the data have {width} columns and no header; give returns and yields, or prices, yields and cpi with \
             the option input=prices"
        );
        let data = data.or_named(&["return", "yield"]);
        let column = match data.names_a_column() || width == 1 {
            true => data.chosen(&[])?,
            false => data.require(&RETURN_NAMES)?,
        };
        let returns = log_returns(&data, column, gaps)?;
        let yields = data.find(&YIELD_NAMES).map(|column| gaps.read(&data, column)).transpose()?;
        let both = yields.as_ref().map_or(returns.rows(), Series::rows);
        let rows: Vec<usize> = returns.rows().filter(|row| both.contains(row)).collect();
        let Some(&last) = rows.last() else { fail!(Data, "no row has both a return and a yield") };
        let overlap = limits::OVERLAP.check(overlap)?;
        let latest = yields.as_ref().and_then(|yields| {
            let lead = yields.rows().end - 1 - last;
            let dividend_yield = yields.at(last + lead).filter(|_| lead > 0)?;
            Some(Latest { dividend_yield, lead: lead.max(overlap) })
        });
        let pick = |series: &Series| rows.iter().filter_map(|&row| series.at(row)).collect();
        Ok(Self {
            returns: pick(&returns),
            yields: yields.as_ref().map(pick),
            periods_per_year: data.periods_per_year(12.0)?,
            rows,
            overlap,
            latest,
        })
    }
}

fn log_returns(data: &Frame, column: &Column, gaps: Gaps) -> Result<Series> {
    let (mut series, input) = (gaps.read(data, column)?, data.stated_input()?);
    let unit = data.stated_unit(column)?.unwrap_or(1.0);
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
