//! Heston's stochastic volatility, under the risk-neutral measure and with time in years:
//!
//! ```text
//! dS / S = (rate - dividend_yield) dt + sqrt(v) dW1
//! dv     = kappa (theta - v) dt + eta sqrt(v) dW2,    corr(dW1, dW2) = rho,    v(0) = v0
//! ```

mod contour;
mod fit;
mod simulate;
mod smile;
mod transform;

pub use fit::calibrate;

use super::black_scholes::Contract;
use super::process::{Process, Setup};
use super::{Dynamics, Family, Spec};
use crate::data::{Cell, Options};
use crate::error::Result;

const PARAMETERS: [&str; 5] = ["v0", "kappa", "theta", "eta", "rho"];

pub static HESTON: Family = Family {
    name: "heston",
    summary: "Heston's stochastic volatility, calibrated to option quotes",
    periods_per_year: 12.0,
    settings: &[],
    parameters: |_| PARAMETERS.to_vec(),
    state: &[],
    reports: &["sse", "rmse", "feller", "feller_margin"],
    presets: &[],
    build: |spec| Ok(Box::new(Heston::from_spec(spec)?)),
    fit: fit::fit,
    fit_options: &[&fit::OBJECTIVE, &super::returns::LONG_RUN],
    simulation_options: &[],
};

#[derive(Clone, Copy, Debug)]
struct Heston {
    v0: f64,
    kappa: f64,
    theta: f64,
    eta: f64,
    rho: f64,
    periods_per_year: f64,
}

/// An option's undiscounted value on a forward of 1, then its derivatives by the five parameters.
type Valuation = [f64; 6];

impl Heston {
    fn new([v0, kappa, theta, eta, rho]: [f64; 5], periods_per_year: f64) -> Self {
        Self { v0, kappa, theta, eta, rho, periods_per_year }
    }

    fn from_spec(spec: &Spec) -> Result<Self> {
        let variance = |name| {
            spec.checked(name, "be a variance from 0 to 25 (0.04 for 20% volatility)", |v| (0.0..=25.0).contains(&v))
        };
        let values = [
            variance("v0")?,
            spec.checked("kappa", "lie from 1e-8 to 1000", |kappa| (1e-8..=1e3).contains(&kappa))?,
            variance("theta")?,
            spec.checked("eta", "lie from 0 to 100", |eta| (0.0..=100.0).contains(&eta))?,
            spec.checked("rho", "lie from -1 to 1", |rho| rho.abs() <= 1.0)?,
        ];
        Ok(Self::new(values, spec.periods_per_year))
    }

    /// The expected mean of the variance over a term.
    fn mean_variance(&self, years: f64) -> f64 {
        let reversion = self.kappa * years;
        let kept = if reversion > 0.0 { -libm::expm1(-reversion) / reversion } else { 1.0 };
        self.v0 * kept + self.theta * (1.0 - kept)
    }

    /// The annual variance of the log return: the mean over the term of `E[v] (1 - rho g + g^2 / 4)`, where `g` is what
    /// a shock adds to the variance that is still to come. The tanh-sinh rule spares the closed form's cancellation.
    fn log_variance(&self, years: f64) -> f64 {
        let node = |index: i32| {
            let t = f64::from(index) / 32.0;
            let odds = libm::exp(3.0 * libm::sinh(t));
            let (gone, left) = (odds / (1.0 + odds), 1.0 / (1.0 + odds));
            let expected = self.theta + (self.v0 - self.theta) * libm::exp(-self.kappa * years * gone);
            let g = -self.eta * libm::expm1(-self.kappa * years * left) / self.kappa;
            expected * (1.0 - self.rho * g + 0.25 * g * g) * gone * left * 3.0 * libm::cosh(t) / 32.0
        };
        (-104..=104).map(node).sum()
    }

    /// Feller's condition, which keeps the variance off zero, holds if `2 kappa theta - eta^2` is not negative.
    fn feller(&self) -> [(String, Cell); 2] {
        let margin = 2.0 * self.kappa * self.theta - self.eta * self.eta;
        [("feller".into(), usize::from(margin >= 0.0).into()), ("feller_margin".into(), margin.into())]
    }
}

impl Dynamics for Heston {
    fn process(&self, setup: &Setup) -> Result<Box<dyn Process>> {
        simulate::process(self, setup)
    }

    fn term_structure(&self, periods: &[f64], _: &Options) -> Result<Vec<f64>> {
        Ok(periods
            .iter()
            .map(|count| self.log_variance(count / self.periods_per_year) / self.periods_per_year)
            .collect())
    }

    fn properties(&self, _: f64) -> Vec<(String, Cell)> {
        [("long_run_volatility".into(), self.theta.sqrt().into())].into_iter().chain(self.feller()).collect()
    }

    fn price(&self, contract: &Contract, _: f64, _: &Options) -> Result<f64> {
        let Contract { right, strike, years, forward, discount, .. } = *contract;
        let unreachable = || error!(NoSolution, "the price's integral does not converge; check the parameters' units");
        let [time_value, ..] = contour::value::<false>(self, years, strike / forward).ok_or_else(unreachable)?;
        Ok(discount * ((right.sign() * (forward - strike)).max(0.0) + forward * time_value))
    }
}
