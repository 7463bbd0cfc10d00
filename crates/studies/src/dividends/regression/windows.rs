//! Regressions on a moving window: rolling estimates (section 2.3.5) and forecasts out of sample (2.3.4).

use super::{Line, Regression};
use crate::dividends::Observations;
use esgkit_numerics::stats::sample::variance;
use esgkit_numerics::stats::student::Student;
use esgkit_numerics::{Result, limits, progress};

/// The fit to one window.
pub struct Window {
    /// The place of the window's last observation.
    pub last: usize,
    pub model: Regression,
    pub sigma_error: f64,
    pub r2: f64,
}

/// Fits to `length` observations at a time, among the first `count`, moving on by `shift`.
fn slide(data: &Observations, count: usize, length: usize, shift: usize, overlap: usize) -> Result<Vec<Window>> {
    ensure!(length >= 3, Argument, "a window must hold at least 3 observations, not {length}");
    ensure!(length <= count, Data, "too few observations: {} do not allow a window of {length}", data.len());
    let yields = data.required_yields()?;
    let starts = (0..count - length + 1).step_by(shift);
    limits::YIELD_WORK.check_product(&[starts.len(), length, overlap + 4])?;
    let fit = |start: usize| {
        progress::report(start as f64 / (count - length + 1) as f64)?;
        let rows = start..start + length;
        let line = Line::fit(&data.returns[rows.clone()], &yields[rows.clone()])
            .map_err(|error| error.within(format!("observations {} to {}", start + 1, rows.end)))?;
        let model = line.with_uncertainty(overlap)?;
        let sigma_error = line.sigma_error(overlap);
        Ok(Window { last: rows.end - 1, model, sigma_error, r2: line.r2 })
    };
    starts.map(fit).collect()
}

pub fn rolling(data: &Observations, length: usize, shift: usize) -> Result<Vec<Window>> {
    slide(data, data.len(), length, shift, data.overlap)
}

/// Forecasts of the last observations, each from a window that ends `lag` observations before it.
pub struct Backtest {
    /// The first observation that has a forecast.
    pub first: usize,
    pub forecasts: Vec<Student>,
}

impl Backtest {
    pub fn run(data: &Observations, length: usize, lag: usize) -> Result<Self> {
        let windows = slide(data, data.len().saturating_sub(lag), length, 1, lag)?;
        let yields = data.required_yields()?;
        let forecasts = windows.iter().map(|window| window.model.forecast(yields[window.last + lag])).collect();
        Ok(Self { first: length - 1 + lag, forecasts })
    }

    /// R squared out of sample, against the mean of the returns that were forecast.
    pub fn r2(&self, returns: &[f64]) -> Result<f64> {
        let later = &returns[self.first..];
        let total = variance(later) * later.len() as f64;
        ensure!(total > 0.0, Data, "too few observations follow the first window for an R squared; shorten the window");
        let errors = later.iter().zip(&self.forecasts).map(|(actual, forecast)| actual - forecast.mean);
        Ok(1.0 - errors.map(|error| error * error).sum::<f64>() / total)
    }
}
