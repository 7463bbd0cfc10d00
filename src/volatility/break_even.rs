//! Dupire's break-even volatility (section 7, equation 26): the volatility at which delta-hedging made no profit.
//!
//! With `v` the variance, `tau` the term left and `x = ln(S / K)` at the start of an interval whose log return is `r`,
//!
//! ```text
//! profit(v) = sum of w (r^2 - v dt),    w = exp(-d2^2 / 2) / sqrt(tau),    d2 = (x - v tau / 2) / sqrt(v tau)
//! ```
//!
//! over every interval of every window. `w` is proportional to gamma times the squared price.

use super::Grid;
use crate::data::{Frame, Key, Options, keys};
use crate::error::Result;
use crate::numerics::check::show;
use crate::numerics::lanes::{Backend, Isa, Pack, WIDTH, dispatch};
use crate::numerics::{parallel, progress};
use libm::log;

const STEP: Key = Key::new("step", "21", "The number of prices from the start of one window to the start of the next.");

pub fn options() -> Vec<&'static Key> {
    [&[&STEP], keys::DATA, keys::HARDWARE].concat()
}

pub fn surface(data: &Frame, grid: &Grid, options: &Options) -> Result<Vec<Option<f64>>> {
    let periods_per_year = data.periods_per_year(options, 252.0)?;
    let (step, threads, isa) = (options.count(&STEP)?, keys::threads(options)?, keys::isa(options)?);
    let history = History::new(&data.prices(options)?.values);
    let windows = |&term: &f64| Windows::new(&history, term, periods_per_year, step);
    let terms = grid.terms.iter().map(windows).collect::<Result<Vec<_>>>()?;
    parallel::map(threads, grid.cells(), |cell| {
        let (windows, moneyness) = (&terms[cell / grid.moneyness.len()], grid.moneyness[cell % grid.moneyness.len()]);
        Ok(windows.solve(isa, log(moneyness))?.map(|variance| (variance * periods_per_year).sqrt()))
    })
}

/// Padded by a row of lanes, so that a window's last load stays inside.
struct History {
    log_prices: Vec<f64>,
    squared_returns: Vec<f64>,
    returns: usize,
}

impl History {
    fn new(prices: &[f64]) -> Self {
        let mut log_prices: Vec<f64> = prices.iter().map(|&price| log(price)).collect();
        let mut squared_returns: Vec<f64> =
            log_prices.windows(2).map(|pair| (pair[1] - pair[0]) * (pair[1] - pair[0])).collect();
        let returns = squared_returns.len();
        log_prices.resize(returns + WIDTH, 0.0);
        squared_returns.resize(returns + WIDTH, 0.0);
        Self { log_prices, squared_returns, returns }
    }
}

/// The windows of one term. Time is counted in periods.
struct Windows<'a> {
    history: &'a History,
    length: usize,
    step: usize,
}

impl<'a> Windows<'a> {
    fn new(history: &'a History, term: f64, periods_per_year: f64, step: usize) -> Result<Self> {
        let length = (term * periods_per_year).round() as usize;
        ensure!(length > 0, Argument, "a term of {} years is shorter than one period of the prices", show(term));
        let available = history.returns;
        ensure!(
            length <= available,
            Data,
            "a term of {} years needs {length} returns, but the prices give only {available}",
            show(term)
        );
        Ok(Self { history, length, step })
    }

    fn starts(&self) -> impl ExactSizeIterator<Item = usize> {
        (0..self.history.returns - self.length + 1).step_by(self.step)
    }

    /// The variance per period that zeroes the profit, or `None` if the prices never came near the strike.
    fn solve(&self, isa: Isa, log_strike: f64) -> Result<Option<f64>> {
        let squares = |start: usize| self.history.squared_returns[start..][..self.length].iter().sum::<f64>();
        let mut variance = self.starts().map(squares).sum::<f64>() / (self.starts().len() * self.length) as f64;
        ensure!(variance > 0.0, Data, "the prices never move, so they have no volatility");
        for _ in 0..500 {
            progress::report(0.0)?;
            let [weight, weighted, weight_slope, weighted_slope] =
                dispatch!(isa, simd => self.sums(simd, log_strike, variance));
            let target = weighted / weight;
            if weight < 1e-280 || target <= 0.0 {
                return Ok(None);
            }
            // Newton's method on `variance = target(variance)`, where it agrees in direction with plain iteration.
            let slope = (weighted_slope - target * weight_slope) / weight;
            let is_near = slope < 0.9 && (target - variance).abs() < 0.25 * variance * (1.0 - slope);
            let change = if is_near { (target - variance) / (1.0 - slope) } else { target - variance };
            variance += change;
            if change.abs() < if is_near { 1e-5 } else { 1e-12 } * variance {
                return Ok(Some(variance));
            }
        }
        Ok(None)
    }

    /// The sums of `w` and `w r^2`, and their derivatives by the variance.
    #[inline(always)]
    fn sums<S: Backend>(&self, simd: S, log_strike: f64, variance: f64) -> [f64; 4] {
        let zero = Pack::splat(simd, 0.0);
        let lane_numbers = Pack::load(simd, &std::array::from_fn::<f64, WIDTH, _>(|lane| lane as f64));
        let mut totals = [0.0; 4];
        // The term left is the same in every window, so the intervals are the outer loop.
        for offset in (0..self.length).step_by(WIDTH) {
            let left = (self.length - offset) as f64 - lane_numbers;
            let (half_variance, scale) = (left * (0.5 * variance), (0.5 / variance) / left.at_least(1.0));
            let mut sums = [zero; 4];
            for start in self.starts() {
                let log_prices = Pack::load(simd, &self.history.log_prices[start + offset..]);
                let squares = Pack::load(simd, &self.history.squared_returns[start + offset..]);
                let x = log_prices - (self.history.log_prices[start] + log_strike);
                let scaled_d2 = (x - half_variance) * scale;
                let weight = (scaled_d2 * (half_variance - x)).exp();
                let slope = weight * scaled_d2 * (x + half_variance);
                sums = [
                    sums[0] + weight,
                    weight.mul_add(squares, sums[1]),
                    sums[2] + slope,
                    slope.mul_add(squares, sums[3]),
                ];
            }
            let root = 1.0 / left.at_least(1.0).sqrt();
            for (total, sum) in totals.iter_mut().zip(sums) {
                *total += left.above(0.0).select(sum * root, 0.0).sum();
            }
        }
        [totals[0], totals[1], totals[2] / variance, totals[3] / variance]
    }
}
