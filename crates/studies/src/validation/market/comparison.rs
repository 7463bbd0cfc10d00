//! How far the mean of some scenarios may lie from the model's value through sampling error alone.
//!
//! Student's limit holds for a normal mean. A deflated fund is far from normal at long terms: most sets lack its rare
//! large values, and so have both a low mean and a low standard error, while the others owe much to one scenario. So
//! with `t` Student's multiplier and `g` the skewness of the mean, the limit is
//!
//! ```text
//! (t + g (2 t^2 + 1) / 6) std_error + (the largest difference of a scenario from the mean) / scenarios
//! ```
//!
//! The term in `g` is the Cornish-Fisher correction to the quantiles of a Studentised mean.

use super::Observed;
use super::checks::{Quantity, Statistic};
use esgkit_numerics::Result;
use esgkit_numerics::stats::tail::{Draws, Estimated};
use esgkit_numerics::stats::{sample, student};

/// An option that pays in fewer scenarios than this has no standard error to rely on.
const MIN_PAYING: usize = 30;

/// The mean of a statistic over some scenarios, with what its limits need.
#[derive(Clone, Copy)]
pub struct Sample {
    pub mean: Estimated,
    /// The standard error that the limits use, which is never less than the one that is shown.
    error: f64,
    dof: f64,
    count: usize,
    /// The skewness of the mean, without its sign.
    skewness: f64,
    /// The largest amount that one scenario adds to the mean or takes from it.
    largest_share: f64,
    is_rarely_paid: bool,
}

impl Sample {
    /// Measures a statistic on some scenarios, or gives `None` if they lack a reading.
    pub fn of(observed: &Observed, statistic: &Statistic, quantity: &Quantity) -> Result<Option<Self>> {
        let values = match statistic {
            Statistic::Mean(payoff) => observed.each(payoff),
            Statistic::Correlation([first, second]) => observed
                .each(first)
                .zip(observed.each(second))
                .map(|(first, second)| influences(observed, first, second)),
        };
        values.map(|values| Self::new(observed, values, quantity)).transpose()
    }

    fn new(observed: &Observed, values: Vec<f64>, quantity: &Quantity) -> Result<Self> {
        let own = observed.without_spares(&values);
        let count = own.len();
        let centre = sample::mean(own);
        let largest_share = own.iter().map(|value| (value - centre).abs()).fold(0.0, f64::max) / count as f64;
        let is_rarely_paid = quantity.is_option() && values.iter().filter(|&&value| value != 0.0).count() < MIN_PAYING;
        let unseen = if matches!(quantity, Quantity::Martingale) { lognormal_skewness(own) } else { 0.0 };
        // Antithetic pairs that the user did not declare would make some errors seem too small.
        let if_paired = Draws::new(own, true).ok().filter(|_| observed.group() == 1);
        let paired_error = if_paired.map_or(0.0, |pairs| pairs.mean_of(|value| value).std_error);
        let draws = observed.draws(values)?;
        let mean = draws.mean_of(|value| value);
        let groups: Vec<f64> = draws.whole_groups().map(sample::mean).collect();
        Ok(Self {
            mean,
            error: mean.std_error.max(paired_error),
            dof: draws.dof(),
            count,
            skewness: (skewness(&groups).abs() / (groups.len() as f64).sqrt()).max(unseen / (count as f64).sqrt()),
            largest_share,
            is_rarely_paid,
        })
    }

    /// Keeps the mean, and takes the sampling error of other scenarios that were drawn in the same way.
    pub fn with_error_of(self, other: Self) -> Self {
        Self { mean: Estimated { value: self.mean.value, ..other.mean }, largest_share: self.largest_share, ..other }
    }

    /// The standard error, given the true mean `expected`, which bounds the variance of a payoff from 0 to 1.
    fn error(&self, expected: f64) -> f64 {
        let bound = if self.is_rarely_paid { (expected.max(0.0) / self.count as f64).sqrt() } else { 0.0 };
        self.error.max(bound)
    }

    /// Half the width of the mean's confidence interval.
    pub fn margin(&self, confidence: f64, expected: f64) -> Result<f64> {
        Ok(student::multiplier(confidence, self.dof)? * self.error(expected))
    }

    /// The distance from the true mean that is exceeded no more often than the confidence allows.
    pub fn limit(&self, confidence: f64, expected: f64) -> Result<f64> {
        let t = student::multiplier(confidence, self.dof)?;
        Ok((t + self.skewness * (2.0 * t * t + 1.0) / 6.0) * self.error(expected) + self.largest_share)
    }
}

fn skewness(values: &[f64]) -> f64 {
    let centre = sample::mean(values);
    let deviation = sample::std_dev(values);
    let cubed =
        |value: &f64| (value - centre) / deviation * ((value - centre) / deviation) * ((value - centre) / deviation);
    if deviation > 0.0 { values.iter().map(cubed).sum::<f64>() / values.len() as f64 } else { 0.0 }
}

/// The skewness of a lognormal variable whose logarithm has the upper half of theirs. A sample's own is far lower.
fn lognormal_skewness(values: &[f64]) -> f64 {
    const MAX_VARIANCE: f64 = 100.0;
    let logs: Vec<f64> = values.iter().map(|value| libm::log(value.max(f64::MIN_POSITIVE))).collect();
    let centre = sample::mean(&logs);
    let above: f64 = logs.iter().filter(|&&log| log > centre).map(|log| (log - centre) * (log - centre)).sum();
    let spread = libm::expm1((2.0 * above / logs.len() as f64).min(MAX_VARIANCE));
    (spread + 3.0) * spread.sqrt()
}

/// Values whose mean is the sample's correlation, and whose spread gives its standard error.
fn influences(observed: &Observed, first: Vec<f64>, second: Vec<f64>) -> Vec<f64> {
    let [first, second] = [first, second].map(|values| {
        let mean = sample::mean(observed.without_spares(&values));
        let deviation = sample::variance(observed.without_spares(&values)).sqrt();
        values.iter().map(|value| if deviation == 0.0 { 0.0 } else { (value - mean) / deviation }).collect::<Vec<f64>>()
    });
    let products: Vec<f64> = first.iter().zip(&second).map(|(u, v)| u * v).collect();
    let correlation = sample::mean(observed.without_spares(&products));
    first.iter().zip(&second).map(|(u, v)| u * v - correlation * (0.5 * (u * u + v * v) - 1.0)).collect()
}
