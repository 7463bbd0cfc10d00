//! The recursion for the variance, written plainly.

use esgkit_core::model::InitialState;
use esgkit_numerics::normal::LN_SQRT_TAU;
use esgkit_numerics::stats::sample;
use esgkit_numerics::{Result, student};
use libm::{exp, log, pow};

/// `E|z|` for a normal `z`.
pub const MEAN_ABSOLUTE: f64 = 0.797_884_560_802_865_4;

/// What the recursion is linear in.
#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    Square,
    Power,
    Log,
}

/// Where the recursion stood at the end of the data.
#[derive(Clone, Copy)]
pub struct EndOfData {
    /// The variance of the period after the data.
    pub variance: f64,
    pub last_return: f64,
}

/// Where a projection starts.
pub struct FirstPeriod {
    /// The first period's level.
    pub level: f64,
    /// The last return's deviation from `mu`.
    pub deviation: f64,
    /// The expected square of that deviation.
    pub mean_square: f64,
}

#[derive(Clone, Copy)]
pub struct Garch {
    pub(super) form: Form,
    pub(super) mu: f64,
    pub(super) a: f64,
    pub(super) omega: f64,
    pub(super) alpha: f64,
    pub(super) beta: f64,
    pub(super) gamma: f64,
    pub(super) delta: f64,
    pub(super) nu: Option<f64>,
    pub(super) end_of_data: Option<EndOfData>,
    /// The mean log return of real-world projections, where that is not `mu`.
    pub(super) growth: Option<f64>,
    /// The annual volatility of the data, which a fit records if its own long-run level is nowhere near that.
    pub(super) data_volatility: Option<f64>,
    pub(super) periods_per_year: f64,
}

impl Garch {
    pub(super) fn level_of(&self, variance: f64) -> f64 {
        match self.form {
            Form::Square => variance,
            Form::Power => pow(variance, 0.5 * self.delta),
            Form::Log => log(variance),
        }
    }

    pub(super) fn variance_at(&self, level: f64) -> f64 {
        match self.form {
            Form::Square => level,
            Form::Power => pow(level, 2.0 / self.delta),
            Form::Log => exp(level),
        }
    }

    /// The next level, after a return that lay `e` from `mu`.
    pub(super) fn next_level(&self, level: f64, e: f64) -> f64 {
        let news = match self.form {
            Form::Square => (self.alpha + if e < 0.0 { self.gamma } else { 0.0 }) * e * e,
            Form::Power => self.alpha * pow(e.abs() - self.gamma * e, self.delta),
            Form::Log => {
                let z = e * exp(-0.5 * level);
                self.alpha * (z.abs() - MEAN_ABSOLUTE) + self.gamma * z
            }
        };
        self.omega + news + self.beta * level
    }

    /// The variance of each period and of the one after, written plainly: the check on the fast likelihood.
    ///
    /// Before the data, the variance and the squared shock are both the mean squared residual, with either sign alike.
    pub(super) fn variances(&self, returns: &[f64]) -> Vec<f64> {
        let offset = sample::mean(returns) - self.mu;
        let mean_square = sample::variance(returns) + offset * offset;
        let before = self.level_of(mean_square);
        let shock = mean_square.sqrt();
        let mut level = match self.form {
            Form::Log => self.omega + self.beta * before,
            _ => 0.5 * (self.next_level(before, shock) + self.next_level(before, -shock)),
        };
        let mut variances = vec![self.variance_at(level)];
        for observed in returns {
            level = self.next_level(level, observed - self.mu);
            variances.push(self.variance_at(level));
        }
        variances
    }

    pub(super) fn log_density(&self, z: f64) -> f64 {
        self.nu.map_or(-0.5 * z * z - LN_SQRT_TAU, |nu| {
            student::log_constant(nu) - 0.5 * (nu + 1.0) * libm::log1p(z * z / (nu - 2.0))
        })
    }

    /// Starts from the end of the data if that is asked for, and otherwise from the long-run level.
    pub(super) fn first_period(&self, initial_state: &InitialState) -> Result<FirstPeriod> {
        if initial_state.is_from_data(self.end_of_data.is_some()) {
            let EndOfData { variance, last_return } = self
                .end_of_data
                .ok_or_else(|| error!(Model, "start=data needs a fitted model, or the entry state.variance"))?;
            let deviation = last_return - self.mu;
            return Ok(FirstPeriod { level: self.level_of(variance), deviation, mean_square: deviation * deviation });
        }
        let remedy = if self.end_of_data.is_some() { "give start=data" } else { "give the entry state.variance" };
        let level =
            self.long_run_level().ok_or_else(|| error!(Model, "{}; {remedy}", self.not_stationary_message()))?;
        Ok(FirstPeriod { level, deviation: 0.0, mean_square: self.variance_at(level) / (1.0 - self.a * self.a) })
    }
}
