//! A price history with the rates and dividend yields that turn it into forwards (section 3.3, equation 4):
//!
//! ```text
//! F(t, s) = S(t) exp((y(t, s) - dividend_yield(t)) s)
//! ```

mod rates;

use super::levels::Levels;
use esgkit_core::market::Curve;
use esgkit_core::market::curves::{self, Curves};
use esgkit_numerics::Result;
use esgkit_numerics::check::{self, show};
use esgkit_table::{Cell, Frame, Key, Options, Series};
use rates::{CurvesInForce, Rates};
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

/// A history of prices, in which time is counted in periods from the first.
pub struct History {
    /// The rows of the frame that it covers.
    pub rows: Range<usize>,
    /// The prices in those rows as they were given. There are none if returns were given.
    prices: Option<Vec<f64>>,
    pub log_prices: Vec<f64>,
    pub periods_per_year: f64,
    rates: Option<Rates>,
}

impl History {
    /// Prices that are their own forwards.
    pub fn of_forwards(log_prices: Vec<f64>, periods_per_year: f64) -> Self {
        Self { rows: 0..log_prices.len(), prices: None, log_prices, periods_per_year, rates: None }
    }

    pub fn read(inputs: &Inputs) -> Result<Self> {
        Self::of_levels(inputs, Levels::read(&inputs.prices)?)
    }

    /// Makes the history of one column's positive prices.
    pub fn of_series(inputs: &Inputs, prices: Series) -> Result<Self> {
        Self::of_levels(inputs, Levels::of_prices(&inputs.prices, prices)?)
    }

    /// Joins the levels to their rates, and keeps them for as long as there are curves.
    fn of_levels(inputs: &Inputs, Levels { logs, prices, periods_per_year }: Levels) -> Result<Self> {
        let mut rows = logs.rows();
        let curves = CurvesInForce::read(inputs, &mut rows)?;
        let kept = |series: &Series| series.values[rows.start - series.first_row..][..rows.len()].to_vec();
        let mut log_prices = kept(&logs);
        let prices = prices.as_ref().map(kept);
        ensure!(rows.len() > 1, Data, "too few observations: a volatility needs at least 2 prices");
        let mut rates = curves.map(|curves| Rates::new(curves, inputs, &rows, prices.as_deref())).transpose()?;
        inputs.prices.notes.settled()?;
        // The level before the first return has no row, so it takes that return's rates.
        if prices.is_none() && rows.start == logs.first_row {
            log_prices.insert(0, 0.0);
            rates.iter_mut().for_each(Rates::repeat_first);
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

    /// Gives the history of the prices without their rates.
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
        let needed = length.saturating_add(windows - 1);
        let available = self.returns();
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
        let latest = |rates: &Rates| (rates.curve(last).growth(years) / years, rates.yields[last]);
        self.rates.as_ref().map_or((0.0, 0.0), latest)
    }

    /// The log of the forward over the spot.
    pub fn carry(&self, time: usize, periods_left: usize) -> f64 {
        let years = self.years(periods_left);
        let carry = |rates: &Rates| rates.curve(time).growth(years) - rates.yields[time] * years;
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
