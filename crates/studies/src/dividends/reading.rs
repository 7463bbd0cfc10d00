//! Observations from a table: given as rows of returns, or made from prices.

use super::observations::{Latest, RETURN_NAMES, YIELD_NAMES, return_column};
use super::{Gaps, History, Observations, Sampling};
use esgkit_numerics::check::{self, show};
use esgkit_numerics::{Result, limits};
use esgkit_table::{Frame, Key, Options, Series};

pub const HORIZON: Key = Key::new("horizon", "1");
pub const OVERLAP: Key = Key::new("overlap", "1");

/// How many rows each return spans, as the option or a column of that name says.
fn overlap_from_options(data: &Frame, options: &Options) -> Result<usize> {
    let Some(column) = data.find(&[OVERLAP.name]).filter(|_| !options.has(&OVERLAP)) else {
        return options.count(&OVERLAP);
    };
    let values = data.span(column)?.values;
    ensure!(values.iter().all(|&value| value == values[0]), Data, "{} must be the same in every row", column.title());
    check::whole("the overlap", check::positive("the overlap", values[0])?)
}

impl Observations {
    pub fn from_options(data: &Frame, options: &Options, gaps: Gaps) -> Result<Self> {
        let has_prices = match data.stated_input()? {
            Some(input) => !input.ends_with("returns"),
            None => data.find(&RETURN_NAMES).is_none() && History::is_in(data),
        };
        let observations = if has_prices || options.has(&HORIZON) {
            let read = if has_prices { History::read } else { History::of_returns };
            read(data, &Sampling::from_options(options)?, gaps)?.observations(options.count(&HORIZON)?)?
        } else {
            Self::from_rows(data, overlap_from_options(data, options)?, gaps)?
        };
        data.notes.settled()?;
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
        let column = return_column(&data)?;
        let returns = data.log_returns(column, gaps.read(&data, column)?, overlap)?;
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
            periods_per_year: data.known_periods_per_year()?,
            rows,
            overlap,
            latest,
        })
    }
}
