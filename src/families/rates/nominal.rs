//! The parameters of `hull-white` and `g2`, and what they give.

use super::gaussian::{Gaussian, Pair, dot};
use super::simulate::Rates;
use crate::error::Result;
use crate::market::Curve;
use crate::model::drivers::Drivers;
use crate::model::process::{Measure, Process, Setup};
use crate::model::{Dynamics, Mixer, Parameter, Spec, Unit};

pub const SPEED: Parameter = Parameter::any("a");
pub const SIGMA: Parameter = Parameter::new("sigma", Unit::Decimal, 0.0, 0.05);
pub const CURVE: Parameter = Parameter::new("curve.<term>", Unit::Decimal, -0.03, 0.25);
pub const TERM_PREMIUM: Parameter = Parameter::new("term_premium", Unit::Decimal, -0.02, 0.04).optional();

/// The term of the zero-coupon bond whose expected return over cash is the term premium.
const PREMIUM_TERM: f64 = 10.0;
pub const MOST_SIGMA: f64 = 0.5;

pub fn speed(spec: &Spec, name: &str) -> Result<f64> {
    spec.checked(name, "lie from 0 to 100", |speed| (0.0..=100.0).contains(&speed))
}

pub fn correlation(spec: &Spec) -> Result<f64> {
    spec.checked("rho", "lie from -1 to 1", |rho| rho.abs() <= 1.0)
}

/// What the real world takes off each factor's drift: the least change of measure that pays the term premium.
pub fn real_world_pull(rates: &Gaussian, premium: f64) -> Result<Pair> {
    if premium == 0.0 {
        return Ok([0.0; 2]);
    }
    let loadings = rates.loadings(PREMIUM_TERM);
    let volatility = |factor: usize| rates.integral().get(factor).map_or(0.0, |kernel| kernel.scale.at(0.0));
    let rho = rates.drivers.correlations.get((0, 1)).copied().unwrap_or(0.0);
    let exposure = [0, 1].map(|factor| volatility(factor) * loadings[factor]);
    let with_bond = [0, 1].map(|factor| volatility(factor) * (exposure[factor] + rho * exposure[1 - factor]));
    let variance = dot(with_bond, loadings);
    ensure!(
        variance > 1e-16,
        Model,
        "a term_premium on bonds that have no volatility would be an arbitrage; leave it out"
    );
    Ok(with_bond.map(|covariance| premium * covariance / variance))
}

pub struct Nominal {
    pub gaussian: Gaussian,
    real_world_pull: Pair,
}

impl Nominal {
    pub fn new(spec: &Spec) -> Result<Self> {
        let mut factors = vec![(speed(spec, "a")?, spec.volatility("sigma", MOST_SIGMA)?)];
        let mut rho = 0.0;
        if spec.optional("b").is_some() {
            factors.push((speed(spec, "b")?, spec.volatility("eta", MOST_SIGMA)?));
            rho = correlation(spec)?;
        }
        let gaussian = Gaussian::new(Curve::new(spec.by_term("curve."))?, &factors, rho);
        Ok(Self {
            real_world_pull: real_world_pull(&gaussian, spec.optional(TERM_PREMIUM.name).unwrap_or(0.0))?,
            gaussian,
        })
    }
}

impl Dynamics for Nominal {
    fn process(&self, setup: &Setup) -> Result<Box<dyn Process>> {
        let pull = if setup.economy == Some(Measure::RiskNeutral) { [0.0; 2] } else { self.real_world_pull };
        let rates = Box::new(Rates::new(&self.gaussian, pull, setup)?);
        let Drivers { driven, correlations, .. } = &self.gaussian.drivers;
        // An economy mixes the shocks of all its parts together.
        Ok(if setup.economy.is_some() { rates } else { Mixer::new(driven, correlations, setup)?.before(rates) })
    }

    fn drivers(&self) -> Option<Drivers> {
        Some(self.gaussian.drivers.clone())
    }

    fn measure(&self) -> Option<Measure> {
        Some(if self.real_world_pull == [0.0; 2] { Measure::RiskNeutral } else { Measure::RealWorld })
    }
}
