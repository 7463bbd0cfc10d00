//! The GARCH family: Hardy's section 5.1, and section 4 of the volatility paper.
//!
//! ```text
//! y(t) = mu + a (y(t-1) - mu) + s(t) z(t),     e = y(t-1) - mu,     s' = s(t-1)
//!
//! arch, garch, gjr    s^2     = omega + (alpha + gamma [e < 0]) e^2 + beta s'^2
//! ngarch, aparch      s^delta = omega + alpha (|e| - gamma e)^delta + beta s'^delta
//! egarch              ln s^2  = omega + alpha (|e / s'| - sqrt(2 / pi)) + gamma e / s' + beta ln s'^2
//! ```
//!
//! `z` is normal, or Student's t with `nu` degrees of freedom scaled to variance 1. A model that lacks a parameter has
//! it at 0, or `delta` at 2. The left-hand side is called the level here.

mod families;
mod fit;
mod forecast;
mod likelihood;
mod simulate;

pub use families::{APARCH, AR_ARCH, AR_GARCH, ARCH, DIST, EGARCH, GARCH, GJR, NGARCH};

use super::process::{Process, Setup, starts_from_data};
use super::{Dynamics, Filtered};
use crate::data::{Cell, Options};
use crate::error::Result;
use crate::numerics::normal::{self, LN_SQRT_TAU};
use crate::numerics::student;
use crate::stats::sample;
use libm::{exp, log, pow};

/// `E|z|` for a normal `z`.
const MEAN_ABSOLUTE: f64 = 0.797_884_560_802_865_4;

/// What the recursion is linear in.
#[derive(Clone, Copy, PartialEq)]
enum Form {
    Square,
    Power,
    Log,
}

#[derive(Clone, Copy)]
pub struct Garch {
    form: Form,
    mu: f64,
    a: f64,
    omega: f64,
    alpha: f64,
    beta: f64,
    gamma: f64,
    delta: f64,
    nu: Option<f64>,
    /// The variance of the period after the data, and the last return.
    end_of_data: Option<(f64, f64)>,
}

impl Garch {
    fn level_of(&self, variance: f64) -> f64 {
        match self.form {
            Form::Square => variance,
            Form::Power => pow(variance, 0.5 * self.delta),
            Form::Log => log(variance),
        }
    }

    fn variance_at(&self, level: f64) -> f64 {
        match self.form {
            Form::Square => level,
            Form::Power => pow(level, 2.0 / self.delta),
            Form::Log => exp(level),
        }
    }

    /// The next level, after a return that lay `e` from `mu`.
    fn next_level(&self, level: f64, e: f64) -> f64 {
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
    fn variances(&self, returns: &[f64]) -> Vec<f64> {
        let offset = sample::mean(returns) - self.mu;
        let mean_square = sample::variance(returns) + offset * offset;
        let (before, shock) = (self.level_of(mean_square), mean_square.sqrt());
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

    fn log_density(&self, z: f64) -> f64 {
        self.nu.map_or(-0.5 * z * z - LN_SQRT_TAU, |nu| {
            student::log_constant(nu) - 0.5 * (nu + 1.0) * libm::log1p(z * z / (nu - 2.0))
        })
    }

    /// The first period's level, and the last deviation from `mu` with its mean square.
    fn opening(&self, from_data: bool) -> Result<(f64, f64, f64)> {
        if from_data {
            let (variance, last) = self
                .end_of_data
                .ok_or_else(|| error!(Model, "start=data needs a fitted model, or the entry state.variance"))?;
            return Ok((self.level_of(variance), last - self.mu, (last - self.mu) * (last - self.mu)));
        }
        let level = self.long_run_level().ok_or_else(|| {
            error!(Model, "the variance is not stationary (persistence {:.4}), so it has no long-run level; start from data or give state.variance", self.persistence())
        })?;
        Ok((level, 0.0, self.variance_at(level) / (1.0 - self.a * self.a)))
    }
}

impl Dynamics for Garch {
    fn process(&self, setup: &Setup) -> Result<Box<dyn Process>> {
        simulate::process(self, setup)
    }

    fn filter(&self, returns: &[f64]) -> Result<Filtered> {
        let mut variances = self.variances(returns);
        variances.pop();
        let previous = std::iter::once(sample::mean(returns)).chain(returns.iter().copied());
        let shocks =
            returns.iter().zip(previous).map(|(observed, previous)| observed - self.mu - self.a * (previous - self.mu));
        let standard: Vec<f64> = shocks.zip(&variances).map(|(shock, variance)| shock / variance.sqrt()).collect();
        let loglik =
            standard.iter().zip(&variances).map(|(&z, &variance)| self.log_density(z) - 0.5 * log(variance)).sum();
        let as_normal = |&z: &f64| {
            self.nu.map_or(z, |nu| -z.signum() * normal::quantile(student::lower_tail(-z.abs(), nu).max(1e-300)))
        };
        Ok(Filtered { loglik, variances, residuals: standard.iter().map(as_normal).collect(), regimes: Vec::new() })
    }

    fn term_structure(&self, periods: &[f64], options: &Options) -> Result<Vec<f64>> {
        self.mean_variances(periods, starts_from_data(options, self.end_of_data.is_some())?)
    }

    fn properties(&self, periods_per_year: f64) -> Vec<(String, Cell)> {
        self.describe(periods_per_year)
    }
}
