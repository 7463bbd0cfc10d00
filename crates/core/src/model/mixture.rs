//! A mixture of lognormals: the exact distribution of an index, given that of the time it spends in each regime.

use crate::market::black::{self, Contract, Right};
use esgkit_numerics::{Result, check, limits, normal, roots};
use libm::{exp, log};

/// One lognormal, by the mean and standard deviation of its logarithm.
#[derive(Clone, Copy)]
pub struct Component {
    pub weight: f64,
    pub mean: f64,
    pub deviation: f64,
}

impl Component {
    /// The standard score of `ln x`, also when the component is a single point.
    fn score(&self, log_x: f64) -> f64 {
        if self.deviation == 0.0 && log_x == self.mean { f64::INFINITY } else { (log_x - self.mean) / self.deviation }
    }
}

pub struct Mixture(pub Vec<Component>);

impl Mixture {
    /// Pools some distributions, giving each the same weight.
    pub fn pooled(parts: &[Mixture]) -> Result<Self> {
        let mut components = limits::reserved(parts.iter().map(|part| part.0.len()).sum())?;
        let share = |component: &Component| Component { weight: component.weight / parts.len() as f64, ..*component };
        components.extend(parts.iter().flat_map(|part| &part.0).map(share));
        Ok(Self(components))
    }

    fn expect(&self, given_component: impl Fn(&Component) -> f64) -> f64 {
        self.0.iter().map(|component| component.weight * given_component(component)).sum()
    }

    /// The distribution function of the index, which is Hardy's equation 7.
    pub fn cdf(&self, x: f64) -> f64 {
        if x <= 0.0 { 0.0 } else { self.log_cdf(log(x)).clamp(0.0, 1.0) }
    }

    fn log_cdf(&self, log_x: f64) -> f64 {
        self.expect(|component| normal::cdf(component.score(log_x)))
    }

    /// The density of the index, which is Hardy's equation 8 with the factor `1 / (x sigma)` that it lacks.
    pub fn density(&self, x: f64) -> Result<f64> {
        ensure!(
            self.0.iter().all(|c| c.deviation > 0.0),
            NoSolution,
            "the index has no density where its volatility or horizon is 0"
        );
        Ok(if x <= 0.0 { 0.0 } else { self.expect(|c| normal::density(c.score(log(x))) / c.deviation) / x })
    }

    pub fn quantile(&self, probability: f64) -> Result<f64> {
        // The mixture's quantile lies between those of its components.
        let z = normal::quantile(check::level("probability", probability)?);
        let own = self.0.iter().map(|component| component.mean + z * component.deviation);
        let (low, high) = own.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), x| (low.min(x), high.max(x)));
        if low == high {
            return Ok(exp(low));
        }
        let excess = |log_x: f64| match probability < 0.5 {
            true => self.log_cdf(log_x) - probability,
            false => 1.0 - probability - self.expect(|component| normal::cdf(-component.score(log_x))),
        };
        roots::between("quantile", low - 1e-6, high + 1e-6, excess).map(exp)
    }

    /// `E[max(x - S, 0)]`.
    pub fn shortfall(&self, x: f64) -> f64 {
        self.expect(|c| black::value(Right::Put, exp(c.mean + 0.5 * c.deviation * c.deviation), x, c.deviation))
    }

    /// The mean, standard deviation, skewness and kurtosis of the index, and then of its logarithm.
    pub fn moments(&self) -> [[f64; 4]; 2] {
        // Each component's mean and its own second, third and fourth central moments.
        let lognormal = |c: &Component| {
            let mean = exp(c.mean + 0.5 * c.deviation * c.deviation);
            let u = libm::expm1(c.deviation * c.deviation);
            let variance = mean * mean * u;
            let kurtosis = 3.0 + u * (16.0 + u * (15.0 + u * (6.0 + u)));
            [mean, variance, variance * mean * u * (u + 3.0), variance * variance * kurtosis]
        };
        let normal = |c: &Component| [c.mean, c.deviation * c.deviation, 0.0, 3.0 * libm::pow(c.deviation, 4.0)];
        [lognormal, normal].map(|own: fn(&Component) -> [f64; 4]| {
            let mean = self.expect(|component| own(component)[0]);
            let central = |power: usize| {
                self.expect(|component| {
                    let [centre, m2, m3, m4] = own(component);
                    let d = centre - mean;
                    [m2 + d * d, m3 + d * (3.0 * m2 + d * d), m4 + d * (4.0 * m3 + d * (6.0 * m2 + d * d))][power - 2]
                })
            };
            let variance = central(2);
            [mean, variance.sqrt(), central(3) / (variance * variance.sqrt()), central(4) / (variance * variance)]
        })
    }

    /// The mean of the index.
    pub fn mean(&self) -> f64 {
        let [[mean, ..], _] = self.moments();
        mean
    }

    /// The standard deviation of the index.
    pub fn std_dev(&self) -> f64 {
        let [[_, std_dev, ..], _] = self.moments();
        std_dev
    }

    /// The derivative of [`Mixture::price`] by the spot.
    pub fn delta(&self, contract: &Contract) -> f64 {
        let sign = contract.right.sign();
        let log_moneyness = log(contract.forward / contract.strike);
        let d1 =
            |c: &Component| if log_moneyness == 0.0 { 0.0 } else { log_moneyness / c.deviation } + 0.5 * c.deviation;
        sign * contract.discount * contract.forward / contract.spot
            * self.expect(|component| normal::cdf(sign * d1(component)))
    }

    /// Prices an option as in Hardy's section 7: each regime drifts at the risk-free rate, and the transitions stay as
    /// they are.
    pub fn price(&self, contract: &Contract) -> f64 {
        let Contract { right, forward, strike, discount, .. } = *contract;
        discount * self.expect(|component| black::value(right, forward, strike, component.deviation))
    }
}

/// The exact distribution of an index that starts at 1, whether or not it is a mixture of lognormals.
pub trait Law {
    fn cdf(&self, x: f64) -> f64;
    fn density(&self, x: f64) -> Result<f64>;
    fn quantile(&self, probability: f64) -> Result<f64>;
    /// `E[max(x - S, 0)]`.
    fn shortfall(&self, x: f64) -> f64;
    /// The mean, standard deviation, skewness and kurtosis of the index, and then of its logarithm, where they exist.
    fn moments(&self) -> Result<[[Option<f64>; 4]; 2]>;
}

impl Law for Mixture {
    fn cdf(&self, x: f64) -> f64 {
        self.cdf(x)
    }

    fn density(&self, x: f64) -> Result<f64> {
        self.density(x)
    }

    fn quantile(&self, probability: f64) -> Result<f64> {
        self.quantile(probability)
    }

    fn shortfall(&self, x: f64) -> f64 {
        self.shortfall(x)
    }

    fn moments(&self) -> Result<[[Option<f64>; 4]; 2]> {
        Ok(self.moments().map(|[mean, deviation, skewness, kurtosis]| {
            let shape = |value: f64| (deviation > 0.0).then_some(value);
            [Some(mean), Some(deviation), shape(skewness), shape(kurtosis)]
        }))
    }
}
