//! The parameters, and the moments that follow from them.

use crate::data::Cell;
use crate::error::Result;
use crate::families::equity::index::Growth;
use crate::model::{Parameter, Spec, Unit};

pub const PARAMETERS: [Parameter; 5] = [
    Parameter::new("v0", Unit::Variance, 0.0, 0.64),
    Parameter::any("kappa"),
    Parameter::new("theta", Unit::Variance, 0.0, 0.36),
    Parameter::new("eta", Unit::Number, 0.0, 10.0),
    Parameter::any("rho"),
];

#[derive(Clone, Copy, Debug)]
pub struct Heston {
    pub v0: f64,
    pub kappa: f64,
    pub theta: f64,
    pub eta: f64,
    pub rho: f64,
    pub periods_per_year: f64,
    pub growth: Growth,
}

/// An option's undiscounted value on a forward of 1, then its derivatives by the five parameters.
pub type Valuation = [f64; 6];

impl Heston {
    pub fn new([v0, kappa, theta, eta, rho]: [f64; 5], periods_per_year: f64) -> Self {
        Self { v0, kappa, theta, eta, rho, periods_per_year, growth: Growth::Unstated }
    }

    pub fn from_spec(spec: &Spec) -> Result<Self> {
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
        Ok(Self { growth: Growth::of(spec)?, ..Self::new(values, spec.periods_per_year) })
    }

    /// The expected mean of the variance over a term.
    pub fn mean_variance(&self, years: f64) -> f64 {
        let reversion = self.kappa * years;
        let kept = if reversion > 0.0 { -libm::expm1(-reversion) / reversion } else { 1.0 };
        self.v0 * kept + self.theta * (1.0 - kept)
    }

    /// The annual variance of the log return: the mean over the term of `E[v] (1 - rho g + g^2 / 4)`, where `g` is what
    /// a shock adds to the variance that is still to come. The tanh-sinh rule spares the closed form's cancellation.
    pub fn log_variance(&self, years: f64) -> f64 {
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
    pub fn feller(&self) -> [(String, Cell); 2] {
        let margin = 2.0 * self.kappa * self.theta - self.eta * self.eta;
        [("feller".into(), usize::from(margin >= 0.0).into()), ("feller_margin".into(), margin.into())]
    }
}
