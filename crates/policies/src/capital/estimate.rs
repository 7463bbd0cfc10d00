//! The capital at a level, with its error and the verdict of its validation.

use super::years::{Request, Years};
use esgkit_core::scenarios::nested::SCRAMBLE;
use esgkit_numerics::Result;
use esgkit_numerics::lanes::WIDTH;
use esgkit_numerics::proxy::Proxy;
use esgkit_numerics::stats::sample::{mean, variance};
use esgkit_numerics::stats::student;
use esgkit_numerics::stats::tail::{Draws, Estimated, Sorted};

/// The number of real-world years over which a proxy's quantile is taken.
const YEARS: usize = 16 * SCRAMBLE;
const MIN_POINTS: usize = 200;
/// The confidence with which a validation must show an error.
const CONFIDENCE: f64 = 0.999;
/// The share of the loss's distance from its median by which a proxy may be off on average.
const MAX_BIAS: f64 = 0.02;
/// The share of that distance by which a proxy may be off from point to point, which leaves its quantile about 7%
/// short.
const MAX_SCATTER: f64 = 0.15;

/// The proxy less the book's value, on points near the quantile that the fit did not see.
pub struct Validation {
    pub bias: Estimated,
    /// The standard deviation from point to point, beyond the noise of those values, where that is known.
    pub scatter: Option<f64>,
    pub passes: bool,
}

pub struct Capital {
    pub level: f64,
    pub loss: Estimated,
    pub tail_mean: Estimated,
    pub value: Estimated,
    pub validation: Option<Validation>,
}

/// The standard errors that a proxy adds to the loss and to the mean beyond it.
#[derive(Clone, Copy, Default)]
pub struct ProxyErrors {
    loss: f64,
    tail_mean: f64,
}

impl Capital {
    pub(super) fn of(losses: &Sorted, level: f64, value: Estimated, errors: ProxyErrors) -> Result<Self> {
        let with_errors = |own: Estimated, error: f64| Estimated {
            value: own.value,
            std_error: libm::hypot(own.std_error, libm::hypot(error, value.std_error)),
        };
        let loss = with_errors(losses.quantile(level)?, errors.loss);
        let tail_mean = with_errors(losses.cte(level)?, errors.tail_mean);
        Ok(Self { level, loss, tail_mean, value, validation: None })
    }
}

/// A proxy, with its loss in each of many real-world years.
pub struct Fitted {
    pub proxy: Proxy,
    pub years: Years,
    pub losses: Vec<f64>,
    /// The years' numbers, by rising loss.
    order: Vec<usize>,
    value: Estimated,
}

impl Fitted {
    /// Fits a proxy. `means` are some points' numbers in the design, with their values as their own cash discounts
    /// them.
    pub fn new(
        request: &Request,
        indices: &[String],
        design: &Years,
        means: &[(usize, f64)],
        value: Estimated,
    ) -> Result<Self> {
        ensure!(
            means.len() >= MIN_POINTS,
            Data,
            "a proxy needs at least {MIN_POINTS} points to be fitted to, not {}",
            means.len()
        );
        let point =
            |&(number, mean): &(usize, f64)| (design.factors(number), design.scales[number] * mean - value.value);
        let (points, losses): (Vec<&[f64]>, Vec<f64>) = means.iter().map(point).unzip();
        let proxy = Proxy::fit(&points, &losses)?;
        let years = Years::real_world(request, indices, YEARS)?;
        let (factors, terms) = proxy.size();
        request.notes.add(format!(
            "fitted {terms} terms in {factors} risk factors to {} points, and took {YEARS} real-world years",
            means.len()
        ));
        let losses: Vec<f64> = (0..YEARS).map(|number| proxy.at(years.factors(number))).collect();
        let mut order: Vec<usize> = (0..YEARS).collect();
        order.sort_by(|&a, &b| losses[a].total_cmp(&losses[b]));
        Ok(Self { proxy, years, losses, order, value })
    }

    /// The numbers of so many years around a quantile.
    pub fn near(&self, level: f64, count: usize) -> Vec<usize> {
        self.order[((level * YEARS as f64) as usize).saturating_sub(count / 2).min(YEARS - count)..][..count].to_vec()
    }

    /// The capital at a level. `errors` are those of a validation, whose own values have a mean squared error of
    /// `noise`.
    pub fn capital(&self, level: f64, errors: &[f64], noise: Option<f64>) -> Result<Capital> {
        let error_over = |numbers: &[usize]| {
            let points: Vec<&[f64]> = numbers.iter().map(|&number| self.years.factors(number)).collect();
            self.proxy.error_of_mean(&points, WIDTH)
        };
        let proxy_errors = ProxyErrors {
            loss: error_over(&self.near(level, 256)),
            tail_mean: error_over(&self.order[(level * YEARS as f64) as usize..]),
        };
        let draws = Draws::grouped(self.losses.as_slice().into(), SCRAMBLE, Vec::new())?;
        let capital = Capital::of(&draws.sorted()?, level, self.value, proxy_errors)?;
        let at = |level: f64| self.losses[self.near(level, 1)[0]];
        let size = at(level.max(0.995)) - at(0.5);
        let count = errors.len() as f64;
        let bias = Estimated { value: mean(errors), std_error: (variance(errors) / count).sqrt() };
        let limit = student::multiplier(CONFIDENCE, count - 1.0)?;
        let excess = noise.map(|noise| (variance(errors) - noise).max(0.0));
        let is_scattered = |(excess, noise): (f64, f64)| {
            excess.sqrt() > MAX_SCATTER * size
                && excess > limit * noise * (2.0 / (count - 1.0)).sqrt() + 1e-12 * size * size
        };
        let is_biased = bias.value.abs()
            > (MAX_BIAS * size).max(limit * libm::hypot(bias.std_error, proxy_errors.loss))
                + 1e-9 * self.value.value.abs();
        let passes = !is_biased && !excess.zip(noise).is_some_and(is_scattered);
        Ok(Capital { validation: Some(Validation { bias, scatter: excess.map(f64::sqrt), passes }), ..capital })
    }
}
