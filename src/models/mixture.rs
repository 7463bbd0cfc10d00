//! A mixture of lognormals: the exact law of an index, given the law of the time it spends in each regime.

use super::black_scholes::{self, Contract};
use crate::numerics::normal;
use libm::log;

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
    fn expect(&self, given_component: impl Fn(&Component) -> f64) -> f64 {
        self.0.iter().map(|component| component.weight * given_component(component)).sum()
    }

    /// Hardy's equation 7.
    pub fn cdf(&self, x: f64) -> f64 {
        if x <= 0.0 { 0.0 } else { self.log_cdf(log(x)).clamp(0.0, 1.0) }
    }

    fn log_cdf(&self, log_x: f64) -> f64 {
        self.expect(|component| normal::cdf(component.score(log_x)))
    }

    /// Hardy's section 7: each regime drifts at the risk-free rate, and the transitions stay as they are.
    pub fn price(&self, contract: &Contract) -> f64 {
        let Contract { right, forward, strike, discount, .. } = *contract;
        discount * self.expect(|component| black_scholes::value(right, forward, strike, component.deviation))
    }
}
