//! A price history with the rates and dividend yields that turn it into forwards (section 3.3, equation 4):
//!
//! ```text
//! F(t, s) = S(t) exp((y(t, s) - dividend_yield(t)) s)
//! ```

use super::levels::Levels;
use esgkit_core::market::Curve;
use esgkit_core::market::curves::{self, Curves};
use esgkit_numerics::Result;
use esgkit_numerics::check::{self, show};
use esgkit_numerics::stats::sample;
use esgkit_table::{Cell, Frame, HIGHEST_YIELD, Key, Options, Series};
use std::ops::Range;

const RATE: Key = Key::new("rate", "").about("volatility history");
const DIVIDEND_YIELD: Key = Key::new("dividend_yield", "").about("volatility history");

/// The options of every function that reads a [`History`].
pub fn options() -> Vec<&'static Key> {
    [&[&RATE, &DIVIDEND_YIELD], curves::OPTIONS].concat()
}

/// What the user gave.
pub struct Inputs {
    pub prices: Frame,
    pub curves: Option<Curves>,
    rate: Option<Given<Curve>>,
    dividend_yield: Option<Given<f64>>,
}

/// A constant, or the name of a column of the prices' frame.
enum Given<T> {
    Constant(T),
    Column(String),
}

impl Inputs {
    pub fn from_options(prices: Frame, curves: Option<Curves>, options: &Options) -> Result<Self> {
        let is_name = |text: &str| !text.contains(':') && text.parse::<f64>().is_err();
        let rate = match options.text(&RATE) {
            Some(name) if is_name(name) => Some(Given::Column(name.into())),
            rate => rate.map(|rate| Curve::parse("option rate", rate)).transpose()?.map(Given::Constant),
        };
        let dividend_yield = match options.text(&DIVIDEND_YIELD) {
            Some(name) if is_name(name) => Some(Given::Column(name.into())),
            Some(_) => Some(Given::Constant(check::rate("option dividend_yield", options.number(&DIVIDEND_YIELD)?)?)),
            None => None,
        };
        Ok(Self { prices, curves, rate, dividend_yield })
    }
}

/// Time is counted in periods from the first price.
pub struct History {
    /// The rows of the frame that it covers.
    pub rows: Range<usize>,
    /// Those rows' prices as they were given, unless returns were.
    prices: Option<Vec<f64>>,
    pub log_prices: Vec<f64>,
    pub periods_per_year: f64,
    rates: Option<Rates>,
}

struct Rates {
    curves: Vec<Curve>,
    /// Which curve holds at each price.
    in_force: Vec<usize>,
    yields: Vec<f64>,
}

impl History {
    /// Prices that are their own forwards.
    pub fn of_forwards(log_prices: Vec<f64>, periods_per_year: f64) -> Self {
        Self { rows: 0..log_prices.len(), prices: None, log_prices, periods_per_year, rates: None }
    }

    pub fn read(inputs: &Inputs) -> Result<Self> {
        Self::of_levels(inputs, Levels::read(&inputs.prices)?)
    }

    /// Of positive prices from one column.
    pub fn of_series(inputs: &Inputs, prices: Series) -> Result<Self> {
        Self::of_levels(inputs, Levels::of_prices(&inputs.prices, prices)?)
    }

    /// The levels are kept for as long as there are curves.
    fn of_levels(inputs: &Inputs, Levels { logs, prices, periods_per_year }: Levels) -> Result<Self> {
        let mut rows = logs.rows();
        let given = match (&inputs.curves, &inputs.rate) {
            (Some(_), Some(_)) => fail!(Argument, "give either curves or the option rate, not both"),
            (Some(curves), None) => Some(aligned(inputs, curves, &mut rows).map_err(|error| error.within("curves"))?),
            (None, Some(rate)) => Some(from_option(inputs, rate, &rows)?),
            (None, None) if inputs.dividend_yield.is_some() => Some((vec![Curve::flat(0.0)?], vec![0; rows.len()])),
            (None, None) => None,
        };
        let kept = |series: &Series| series.values[rows.start - series.first_row..][..rows.len()].to_vec();
        let (mut log_prices, prices) = (kept(&logs), prices.as_ref().map(kept));
        ensure!(rows.len() > 1, Data, "too few observations: a volatility needs at least 2 prices");
        let rates = given.map(|(curves, in_force)| {
            Ok(Rates { curves, in_force, yields: yields(inputs, &rows, prices.as_deref())? })
        });
        let mut rates = rates.transpose()?;
        inputs.prices.notes.settled()?;
        // The level before the first return has no row, so it takes that return's rates.
        if prices.is_none() && rows.start == logs.first_row {
            log_prices.insert(0, 0.0);
            if let Some(Rates { in_force, yields, .. }) = &mut rates {
                in_force.insert(0, in_force[0]);
                yields.insert(0, yields[0]);
            }
        }
        Ok(Self { rows, prices, log_prices, periods_per_year, rates })
    }

    /// The time of the first row: 1 if an index was compounded from the period before it.
    pub fn first_time(&self) -> usize {
        self.log_prices.len() - self.rows.len()
    }

    /// A time's date or position in the frame, for a result.
    pub fn label(&self, data: &Frame, time: usize) -> Cell {
        time.checked_sub(self.first_time()).map_or(Cell::Missing, |since| data.label(self.rows.start + since))
    }

    pub fn price(&self, time: usize) -> f64 {
        self.prices.as_ref().map_or_else(|| libm::exp(self.log_prices[time]), |prices| prices[time])
    }

    pub fn has_rates(&self) -> bool {
        self.rates.is_some()
    }

    /// The same prices without their rates.
    pub fn spot(&self) -> Self {
        Self::of_forwards(self.log_prices.clone(), self.periods_per_year)
    }

    pub fn returns(&self) -> usize {
        self.log_prices.len() - 1
    }

    pub fn years(&self, periods: usize) -> f64 {
        periods as f64 / self.periods_per_year
    }

    /// The whole number of periods nearest to a term.
    pub fn periods(&self, term: f64) -> Result<usize> {
        let length = (term * self.periods_per_year).round() as usize;
        ensure!(length > 0, Argument, "a term of {} years is shorter than one period of the prices", show(term));
        Ok(length)
    }

    /// The periods in a term, of which the history must hold this many windows.
    pub fn length(&self, term: f64, windows: usize) -> Result<usize> {
        let length = self.periods(term)?;
        let (needed, available) = (length.saturating_add(windows - 1), self.returns());
        ensure!(
            needed <= available,
            Data,
            "a term of {} years needs {needed} returns, but the prices give only {available}",
            show(term)
        );
        Ok(length)
    }

    /// How many windows of this length the history holds without overlap.
    pub fn independent_windows(&self, length: usize) -> f64 {
        self.returns() as f64 / length as f64
    }

    /// The zero rate for a term, and the dividend yield, at the last price.
    pub fn latest_rates(&self, years: f64) -> (f64, f64) {
        let last = self.returns();
        let latest = |rates: &Rates| (rates.curves[rates.in_force[last]].growth(years) / years, rates.yields[last]);
        self.rates.as_ref().map_or((0.0, 0.0), latest)
    }

    /// The log of the forward over the spot.
    pub fn carry(&self, time: usize, periods_left: usize) -> f64 {
        let years = self.years(periods_left);
        let carry = |rates: &Rates| rates.curves[rates.in_force[time]].growth(years) - rates.yields[time] * years;
        self.rates.as_ref().map_or(0.0, carry)
    }

    /// What the dividends take from [`History::carry`].
    pub fn paid_out(&self, time: usize, periods_left: usize) -> f64 {
        self.rates.as_ref().map_or(0.0, |rates| rates.yields[time] * self.years(periods_left))
    }

    pub fn log_forward(&self, time: usize, periods_left: usize) -> f64 {
        self.log_prices[time] + self.carry(time, periods_left)
    }

    /// The overlapping log returns of the constant-term forward, over its own term (equation 16).
    pub fn constant_term_returns(&self, length: usize) -> Vec<f64> {
        let forwards: Vec<f64> = (0..=self.returns()).map(|time| self.log_forward(time, length)).collect();
        forwards[length..].iter().zip(&forwards).map(|(end, start)| end - start).collect()
    }
}

/// The curves, and which is in force in each row. Rows before the first curve or after the last are dropped.
fn aligned(inputs: &Inputs, given: &Curves, rows: &mut Range<usize>) -> Result<(Vec<Curve>, Vec<usize>)> {
    let data = &inputs.prices;
    let curves = given.curves.clone();
    if curves.len() == 1 {
        return Ok((curves, vec![0; rows.len()]));
    }
    let Some((dates, issued)) = data.dates().zip(given.dates.as_deref()) else {
        let (count, needed) = (curves.len(), data.rows());
        ensure!(count == needed, Data, "there are {count} curves for {needed} prices; give one for each, or date both");
        return Ok((curves, rows.clone().collect()));
    };
    ensure!(issued.is_sorted_by(|a, b| a < b), Data, "each curve needs a date of its own, oldest first");
    let (first, last) = (issued[0], issued[issued.len() - 1]);
    let start = rows.start.max(dates.partition_point(|&date| !first.is_by(date)));
    let covered = start..rows.end.min(dates.partition_point(|date| date.is_by(last)));
    ensure!(covered.len() > 1, Data, "they run from {first} to {last}, which does not overlap the prices");
    if covered != *rows {
        let (from, to) = (dates[covered.start], dates[covered.end - 1]);
        ensure!(
            2 * covered.len() >= rows.len(),
            Data,
            "only {} of the {} prices have a curve; add curves, or give from={from};to={to}",
            covered.len(),
            rows.len()
        );
        data.notes.add(format!("used the {} prices that have a curve, {from} to {to}", covered.len()));
    }
    *rows = covered;
    let latest = |row: usize| {
        let index = issued.partition_point(|date| date.is_by(dates[row])) - 1;
        let is_fresh = dates[row].in_years() - issued[index].in_years() < 1.1;
        ensure!(is_fresh, Data, "there is none in the year before {} of the prices; fill the gap", data.place(row));
        Ok(index)
    };
    Ok((curves, rows.clone().map(latest).collect::<Result<_>>()?))
}

fn from_option(inputs: &Inputs, rate: &Given<Curve>, rows: &Range<usize>) -> Result<(Vec<Curve>, Vec<usize>)> {
    match rate {
        Given::Constant(curve) => Ok((vec![curve.clone()], vec![0; rows.len()])),
        Given::Column(name) => {
            let curves = rate_column(inputs, name, rows)?.into_iter().map(Curve::flat).collect::<Result<_>>()?;
            Ok((curves, (0..rows.len()).collect()))
        }
    }
}

/// A column's numbers in these rows, which it must fill.
fn numbers(data: &Frame, name: &str, rows: &Range<usize>) -> Result<Series> {
    let part = data.slice(rows.clone());
    let column = part.require(&[&name.to_lowercase().replace(' ', "_")])?;
    data.notes.add(format!("read {} for the forwards", column.title()));
    Ok(Series { first_row: rows.start, values: part.complete(column)?.values })
}

fn rate_column(inputs: &Inputs, name: &str, rows: &Range<usize>) -> Result<Vec<f64>> {
    let data = &inputs.prices;
    let column = data.require(&[&name.to_lowercase().replace(' ', "_")])?;
    let rates = data.decimal_rates(column, numbers(data, name, rows)?)?.values;
    let checked = |(row, rate)| check::rate(&column.title(), rate).map_err(|error| error.within(data.place(row)));
    rows.clone().zip(rates).map(checked).collect()
}

fn yields(inputs: &Inputs, rows: &Range<usize>, prices: Option<&[f64]>) -> Result<Vec<f64>> {
    let data = &inputs.prices;
    let of_column = |name: &str| {
        let yields = rate_column(inputs, name, rows)?;
        data.confirm_dividend_yield(data.require(&[&name.to_lowercase().replace(' ', "_")])?, sample::mean(&yields))?;
        Ok(yields)
    };
    let yields = match &inputs.dividend_yield {
        Some(Given::Column(name)) => of_column(name),
        Some(Given::Constant(value)) => Ok(vec![*value; rows.len()]),
        None if data.find(&["dividend_yield"]).is_some() => of_column("dividend_yield"),
        None if data.find(&["dividends_12m"]).is_some() => {
            let Some(prices) = prices else {
                fail!(
                    Data,
                    "dividends_12m gives a yield only beside prices; give the option dividend_yield, or 0 for total returns"
                )
            };
            let continuous = |((row, paid), price): ((usize, f64), &f64)| {
                ensure!(
                    (0.0..*price).contains(&paid),
                    Data,
                    "{}: dividends_12m must lie from 0 to the price",
                    data.place(row)
                );
                Ok(libm::log1p(paid / price))
            };
            rows.clone().zip(numbers(data, "dividends_12m", rows)?.values).zip(prices).map(continuous).collect()
        }
        None => Ok(vec![0.0; rows.len()]),
    }?;
    let mean = sample::mean(&yields);
    if mean > HIGHEST_YIELD {
        data.notes.warn(format!(
            "the dividend yield averages {:.0}% a year; it is a decimal, so 0.005 is 0.5%",
            100.0 * mean
        ));
    }
    Ok(yields)
}
