//! From prices, dividends and a price index to returns over a horizon (definitions 2.1 to 2.4):
//!
//! ```text
//! return(t, T) = ln((P(t + T) + D(t + 1) + ... + D(t + T)) / P(t)) - ln(CPI(t + T) / CPI(t))
//! ```

use super::observations::{Gaps, Latest, Observations, RETURN_NAMES, YIELD_NAMES, return_column};
use esgkit_numerics::check::show;
use esgkit_numerics::stats::sample;
use esgkit_numerics::{Result, limits};
use esgkit_table::{Column, Frame, HIGHEST_YIELD, Key, Options, Series, keys};
use std::ops::Range;

pub const RETURNS: Key = Key::open_choice("returns", &["real", "nominal"]);
pub const STEP: Key = Key::new("step", "").about("dividends history");

const PRICE_NAMES: [&str; 4] = ["close", "price", "share_price", "index"];
/// Web sites give a close these names, which take no portfolio's prefix.
const QUOTE_NAMES: [&str; 3] = ["close_last", "px_last", "last"];

/// How prices become returns, where the user does not leave it to the data.
pub struct Sampling {
    is_real: Option<bool>,
    step: Option<usize>,
}

impl Sampling {
    pub fn from_options(options: &Options) -> Result<Self> {
        let is_real = options.optional_choice(&RETURNS)?.map(|kind| kind == "real");
        Ok(Self { is_real, step: options.optional_count(&STEP)? })
    }
}

/// One portfolio. Each series has a value, or NaN, for every row of the frame.
pub struct History {
    pub portfolio: String,
    pub periods_per_year: f64,
    /// The rows from the first to the last that have all that a return needs.
    rows: Range<usize>,
    prices: Vec<f64>,
    dividends: Vec<f64>,
    cpi: Option<Vec<f64>>,
    /// The dividend yields are in the units of the data.
    yields: Option<Vec<f64>>,
    /// What turns those yields into decimals.
    pub yield_unit: f64,
    /// The place of the frame's first row within its year, from 0, if the dates tell.
    first_period: Option<usize>,
    step: Option<usize>,
}

fn find<'a>(data: &'a Frame, prefix: &str, names: &[&str]) -> Option<&'a Column> {
    names.iter().find_map(|name| data.find(&[&format!("{prefix}{name}")]))
}

fn first_period(data: &Frame, periods_per_year: f64) -> Option<usize> {
    let month = data.dates().map(|dates| dates[0].month as usize).filter(|&month| month > 0);
    let divides_year = [2.0, 4.0, 12.0].contains(&periods_per_year);
    month.filter(|_| divides_year).map(|month| (month - 1) * periods_per_year as usize / 12)
}

/// Warns of cash dividends whose mean annual yield is hard to believe, alone or beside that of a column of yields.
fn warn_of_dividends(data: &Frame, portfolio: &str, paid: f64, stated: f64) {
    if paid > HIGHEST_YIELD || (stated > 0.0 && paid > 3.0 * stated) {
        data.notes.warn(format!(
            "the dividends of {portfolio} come to a yield of {:.0}% a year; check their units, and the option dividends",
            100.0 * paid
        ));
    }
}

/// The yield in each row from the dividends of the last year, with NaN until a year has passed.
fn trailing_yields(dividends: &[f64], prices: &[f64], periods_per_year: f64) -> Vec<f64> {
    let year = (periods_per_year.round() as usize).clamp(1, 366);
    let trailing = |row: usize| {
        (row + 1).checked_sub(year).map_or(f64::NAN, |from| dividends[from..=row].iter().sum::<f64>() / prices[row])
    };
    (0..prices.len()).map(trailing).collect()
}

/// Asks about a column that looks like the dividends of a portfolio for which none were read.
fn ask_about_dividends(data: &Frame, prefix: &str, portfolio: &str) {
    let is_of_dividends = |column: &&Column| column.name.strip_prefix(prefix).is_some_and(|it| it.starts_with("div"));
    if let Some(Column { name, .. }) = data.columns().iter().find(is_of_dividends) {
        data.notes.ask(format!(
            "say what column \"{name}\" holds: give column.{prefix}dividend={name} for cash, \
             column.{prefix}yield={name} for a yield, or ignore={name} to leave the dividends of {portfolio} out"
        ));
    }
}

/// What turns a column of dividend yields into decimals.
fn yield_unit(data: &Frame, column: &Column, yields: &Series) -> Result<f64> {
    let decimals = data.decimal_rates(column, yields.clone())?.values;
    let known: Vec<f64> = decimals.into_iter().filter(|value| !value.is_nan()).collect();
    data.confirm_dividend_yield(column, sample::mean(&known))?;
    Ok(data.stated_unit(column)?.unwrap_or(1.0))
}

impl History {
    /// Whether the data hold prices under a usual name.
    pub(super) fn is_in(data: &Frame) -> bool {
        data.find(&PRICE_NAMES).or(data.find(&QUOTE_NAMES)).is_some()
    }

    /// Whether the user says that the chosen column holds returns, or the data have those and no prices.
    fn has_returns(data: &Frame) -> Result<bool> {
        Ok(match data.stated_input()? {
            Some(input) => input.ends_with("returns"),
            None if data.names_a_column() => RETURN_NAMES.contains(&data.chosen(&[])?.name.as_str()),
            None => !Self::is_in(data) && data.find(&RETURN_NAMES).is_some(),
        })
    }

    /// The only portfolio, or the one whose prices the option `column` names.
    pub fn read(data: &Frame, sampling: &Sampling, gaps: Gaps) -> Result<Self> {
        if Self::has_returns(data)? {
            return Self::of_returns(data, sampling, gaps);
        }
        let data = data.or_named(&["price", "yield", "cpi"]);
        let prices = match data.names_a_column() || data.columns().len() == 1 {
            true => data.chosen(&[])?,
            false => data.require(&PRICE_NAMES).or_else(|error| data.find(&QUOTE_NAMES).ok_or(error))?,
        };
        Self::of(&data, prices, Self::prefix(&prices.name).unwrap_or_default(), sampling, gaps)
    }

    /// Every portfolio: `oil_price` goes with `oil_yield`, and all share `cpi`.
    pub fn read_all(data: &Frame, sampling: &Sampling) -> Result<Vec<Self>> {
        let portfolios = data.columns().iter().filter_map(|column| Some((column, Self::prefix(&column.name)?)));
        let portfolios: Vec<_> = portfolios.filter(|(column, _)| !column.name.ends_with("price_index")).collect();
        if portfolios.iter().all(|(_, prefix)| prefix.is_empty()) || data.names_a_column() || Self::has_returns(data)? {
            return Ok(vec![Self::read(data, sampling, Gaps::Refused)?]);
        }
        portfolios.into_iter().map(|(prices, prefix)| Self::of(data, prices, prefix, sampling, Gaps::Refused)).collect()
    }

    /// Gives the portfolio's prefix in the name of its prices: `oil_` for `oil_price`, and an empty one for `price`.
    fn prefix(name: &str) -> Option<&str> {
        let stems = PRICE_NAMES.iter().filter_map(|usual| name.strip_suffix(usual));
        stems.filter(|stem| stem.is_empty() || stem.ends_with('_')).min_by_key(|stem| stem.len())
    }

    fn of(data: &Frame, prices: &Column, prefix: &str, sampling: &Sampling, gaps: Gaps) -> Result<Self> {
        let periods_per_year = data.periods_per_year()?;
        let mut rows = 0..data.rows();
        let mut read = |column: &Column| -> Result<Series> {
            let series = gaps.read(data, column)?;
            rows = rows.start.max(series.first_row)..rows.end.min(series.rows().end);
            Ok(series)
        };
        let by_row =
            |series: Series| (0..data.rows()).map(|row| series.at(row).unwrap_or(f64::NAN)).collect::<Vec<_>>();
        let mut levels = |column: &Column| data.positive(column, read(column)?).map(by_row);
        let portfolio = if prefix.is_empty() { &prices.name } else { prefix.trim_end_matches('_') }.to_owned();
        let prices = levels(prices)?;
        let cpi = match sampling.is_real {
            Some(false) => None,
            Some(true) => Some(data.require(&["cpi"])?),
            None => data.find(&["cpi"]),
        };
        let cpi = cpi.map(levels).transpose()?;
        let mut incomes = |column: &Column| -> Result<Series> {
            let series = read(column)?;
            if let Some((row, value)) = series.rows().zip(&series.values).find(|(_, value)| **value < 0.0) {
                fail!(Data, "{} of {} is {}, but cannot be below 0", data.place(row), column.title(), show(*value));
            }
            Ok(series)
        };
        let paid = find(data, prefix, &["dividend"]).inspect(|column| data.confirm_dividends(column, periods_per_year));
        let paid = paid.map(&mut incomes).transpose()?.map(by_row);
        let mut yields = None;
        let mut yield_unit = 1.0;
        if let Some(column) = find(data, prefix, &YIELD_NAMES) {
            let series = incomes(column)?;
            yield_unit = self::yield_unit(data, column, &series)?;
            yields = Some(by_row(series));
        } else if let Some(paid) = &paid {
            let from_dividends = trailing_yields(paid, &prices, periods_per_year);
            rows.start = rows.start.max(from_dividends.iter().position(|value| !value.is_nan()).unwrap_or(rows.end));
            yields = Some(from_dividends);
        }
        ensure!(rows.len() > 1, Data, "the prices, yields and cpi of {portfolio} share fewer than two rows");
        let implied =
            |row: usize| yields.as_ref().map_or(0.0, |y| prices[row] * y[row] * yield_unit / periods_per_year);
        let of_yields: Vec<f64> = (0..data.rows()).map(implied).collect();
        let mean_yield = |dividends: &[f64]| {
            let yields = rows.clone().map(|row| dividends[row] / prices[row] * periods_per_year);
            sample::mean(&yields.filter(|value| !value.is_nan()).collect::<Vec<_>>())
        };
        paid.iter().for_each(|paid| warn_of_dividends(data, &portfolio, mean_yield(paid), mean_yield(&of_yields)));
        let dividends = paid.unwrap_or(of_yields);
        if yields.is_none() {
            ask_about_dividends(data, prefix, &portfolio);
        }
        data.notes.settled()?;
        let kind = if cpi.is_some() { "real" } else { "nominal" };
        data.notes.add(format!("returns are {kind}, {} dividends", if yields.is_some() { "with" } else { "without" }));
        Ok(Self {
            portfolio,
            periods_per_year,
            rows,
            prices,
            dividends,
            cpi,
            yields,
            yield_unit,
            first_period: first_period(data, periods_per_year),
            step: sampling.step,
        })
    }

    /// Compounds total returns of one period, each of which stands beside the yield at its start.
    pub(super) fn of_returns(data: &Frame, sampling: &Sampling, gaps: Gaps) -> Result<Self> {
        ensure!(sampling.is_real.is_none(), Argument, "option returns is for prices; returns are taken as they are");
        let data = &data.or_named(&["return", "yield"]);
        let column = return_column(data)?;
        // An index cannot be compounded across a gap.
        let returns = data.log_returns(column, data.single(column)?, 1)?;
        let periods_per_year = data.periods_per_year()?;
        let yields = data.find(&YIELD_NAMES).map(|column| Ok((column, gaps.read(data, column)?))).transpose()?;
        let yield_unit = yields.as_ref().map_or(Ok(1.0), |(column, yields)| yield_unit(data, column, yields))?;
        data.notes.settled()?;
        ensure!(
            data.find(&["overlap"])
                .is_none_or(|column| data.span(column).is_ok_and(|rows| rows.values.iter().all(|&it| it == 1.0))),
            Data,
            "returns that overlap cannot be added up to a horizon; give the prices that they were made from"
        );
        let index = [vec![1.0], returns.compounded().values].concat();
        ensure!(
            index.iter().all(|level| level.is_normal()),
            Data,
            "the returns are too large to compound; for per cent give units=percent"
        );
        let index = Series { first_row: returns.first_row, values: index };
        let by_row = |series: &Series| (0..=data.rows()).map(|row| series.at(row).unwrap_or(f64::NAN)).collect();
        let mut rows = index.rows();
        if let Some((_, series)) = &yields {
            rows = rows.start.max(series.first_row)..rows.end.min(series.rows().end + 1);
        }
        let yields = yields.map(|(_, series)| by_row(&series));
        ensure!(rows.len() > 1, Data, "no row has both a return and a yield");
        data.notes.add("each return is taken to start in its row and to include dividends".into());
        Ok(Self {
            portfolio: column.name.clone(),
            periods_per_year,
            rows,
            prices: by_row(&index),
            dividends: vec![0.0; data.rows() + 1],
            cpi: None,
            yields,
            yield_unit,
            first_period: first_period(data, periods_per_year),
            step: sampling.step,
        })
    }

    /// Returns over `horizon` periods, each beside the yield at its start.
    pub fn observations(&self, horizon: usize) -> Result<Observations> {
        ensure!(horizon > 0, Argument, "a horizon must be 1 period or more");
        let year = (self.periods_per_year.round() as usize).max(1);
        let step = self.step.unwrap_or(horizon.min(year));
        let overlap = limits::OVERLAP.check(horizon.div_ceil(step))?;
        // Quarters start from a quarter's last month, and years from December.
        let cycle = if step.is_multiple_of(year) { year } else { step };
        let ends_cycle = |row: &usize| match self.first_period {
            Some(first) if year.is_multiple_of(cycle) => (first + row + 1).is_multiple_of(cycle),
            _ => true,
        };
        let first = self.rows.clone().find(ends_cycle).unwrap_or(self.rows.end);
        let rows: Vec<usize> = (first..self.rows.end.saturating_sub(horizon)).step_by(step).collect();
        let Some(&last) = rows.last() else {
            fail!(Data, "too few observations: {} rows hold no return over {horizon} periods", self.rows.len());
        };
        let over_horizon = |&start: &usize| {
            let end = start + horizon;
            let proceeds = self.prices[end] + self.dividends[start + 1..=end].iter().sum::<f64>();
            let inflation = self.cpi.as_ref().map_or(0.0, |cpi| libm::log(cpi[end] / cpi[start]));
            libm::log(proceeds / self.prices[start]) - inflation
        };
        let latest = self.yields.as_ref().and_then(|yields| {
            let row = yields.iter().rposition(|value| !value.is_nan())?;
            Some(Latest { dividend_yield: yields[row], lead: row.saturating_sub(last).div_ceil(step).max(overlap) })
        });
        Ok(Observations {
            returns: rows.iter().map(over_horizon).collect(),
            yields: self.yields.as_ref().map(|yields| rows.iter().map(|&row| yields[row]).collect()),
            rows,
            overlap,
            periods_per_year: Some(keys::periods_per_year(self.periods_per_year / step as f64)?),
            latest,
        })
    }
}
