//! The parameters of `hull-white` and `g2`, and what they give.

use super::drift::{self, Drift};
use super::gaussian::{Gaussian, Pair};
use super::simulate::Rates;
use esgkit_core::market::{Curve, coupons_per_year, extrapolation};
use esgkit_core::model::drivers::Drivers;
use esgkit_core::model::process::{Measure, Process, Setup};
use esgkit_core::model::{Dynamics, Mixer, Parameter, Spec, Unit};
use esgkit_numerics::Result;

pub const SPEED: Parameter = Parameter::any("a");
pub const SIGMA: Parameter = Parameter::new("sigma", Unit::Decimal, 0.0, 0.05);
pub const CURVE: Parameter = Parameter::new("curve.<term>", Unit::Decimal, -0.03, 0.25);
pub const TERM_PREMIUM: Parameter = Parameter::new("term_premium", Unit::Decimal, -0.02, 0.04).optional();
pub const COUPONS: Parameter = Parameter::any("coupons_per_year").optional();
pub const EXTRAPOLATE_FROM: Parameter = Parameter::any(extrapolation::EXTRAPOLATE_FROM.name).optional();

pub const MOST_SIGMA: f64 = 0.5;

pub fn speed(spec: &Spec, name: &str) -> Result<f64> {
    spec.checked(name, "lie from 0 to 100", |speed| (0.0..=100.0).contains(&speed))
}

pub fn correlation(spec: &Spec) -> Result<f64> {
    spec.checked("rho", "lie from -1 to 1", |rho| rho.abs() <= 1.0)
}

pub struct Nominal {
    pub gaussian: Gaussian,
    premium_pull: Pair,
}

impl Nominal {
    pub fn new(spec: &Spec) -> Result<Self> {
        let mut factors = vec![(speed(spec, "a")?, spec.volatility("sigma", MOST_SIGMA)?)];
        let mut rho = 0.0;
        if spec.optional("b").is_some() {
            factors.push((speed(spec, "b")?, spec.volatility("eta", MOST_SIGMA)?));
            rho = correlation(spec)?;
        }
        let gaussian = Gaussian {
            coupons_per_year: coupons_per_year(COUPONS.name, spec.optional(COUPONS.name).unwrap_or(1.0))?,
            term_premium: spec.optional(TERM_PREMIUM.name),
            ..Gaussian::new(Curve::new(spec.by_term("curve."))?, &factors, rho)
        };
        Ok(Self { premium_pull: drift::premium_pull(&gaussian, gaussian.term_premium.unwrap_or(0.0))?, gaussian })
    }
}

impl Dynamics for Nominal {
    fn process(&self, setup: &Setup) -> Result<Box<dyn Process>> {
        let drift = match (setup.economy, self.gaussian.term_premium) {
            (Some(Measure::RiskNeutral), _) => Drift::RISK_NEUTRAL,
            (Some(Measure::RealWorld), None) => Drift::Forwards,
            _ => Drift::Pulled(self.premium_pull),
        };
        let rates = Box::new(Rates::new(&self.gaussian, drift, setup)?);
        let Drivers { driven, correlations, .. } = &self.gaussian.drivers;
        // An economy mixes the shocks of all its parts together.
        Ok(if setup.economy.is_some() { rates } else { Mixer::new(driven, correlations, setup)?.before(rates) })
    }

    fn drivers(&self) -> Option<Drivers> {
        Some(self.gaussian.drivers.clone())
    }

    fn measure(&self) -> Option<Measure> {
        Some(if self.premium_pull == [0.0; 2] { Measure::RiskNeutral } else { Measure::RealWorld })
    }
}
