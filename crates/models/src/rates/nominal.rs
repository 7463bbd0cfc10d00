//! The parameters of `hull-white` and `g2`, and what they give.

use super::drift::{self, Drift};
use super::gaussian::{Gaussian, Pair};
use super::restart;
use super::rolling::{self, Sources};
use super::simulate::{FACTOR_SLOTS, FACTORS, Rates};
use super::target::Target;
use crate::parameters::within;
use esgkit_core::market::black::Right;
use esgkit_core::market::swap::Swap;
use esgkit_core::market::{Curve, coupons_per_year, extrapolation};
use esgkit_core::model::drivers::{Driven, Drivers, Kernel};
use esgkit_core::model::economy::{NormalSeries, Offer, Part};
use esgkit_core::model::process::{Measure, Position, Process, Setup};
use esgkit_core::model::rates::{BondExposure, BondHolding, Departure, InterestRates, NormalRates};
use esgkit_core::model::{Abilities, Mixer, Parameter, Simulated, Spec, Unit};
use esgkit_numerics::{Result, check};
use std::sync::Arc;

pub const SPEED: Parameter = Parameter::any("a");
pub const SIGMA: Parameter = Parameter::new("sigma", Unit::Decimal, 0.0, 0.05);
pub const CURVE: Parameter = Parameter::new("curve.<term>", Unit::Decimal, -0.03, 0.25);
pub const TERM_PREMIUM: Parameter = Parameter::new("term_premium", Unit::Decimal, -0.02, 0.04).optional();
pub const COUPONS: Parameter = Parameter::any("coupons_per_year").optional();
pub const EXTRAPOLATE_FROM: Parameter = Parameter::any(extrapolation::EXTRAPOLATE_FROM.name).optional();
/// The longest term that the curve may value unaided, where a restart has carried it beyond the market's.
pub const CURVE_REACH: Parameter = Parameter::any("curve_reach").optional();

pub const MAX_SIGMA: f64 = 0.5;
pub const HAS_OWN_RATES: &str = "has interest rates of its own, so the option rate has no effect; leave it out";

pub fn speed(spec: &Spec, name: &str) -> Result<f64> {
    within(spec, name, 0.0, 100.0)
}

pub fn correlation(spec: &Spec) -> Result<f64> {
    within(spec, "rho", -1.0, 1.0)
}

/// The frequency of the fixed legs of a model's swaps and par yields.
pub fn coupons(spec: &Spec) -> Result<f64> {
    coupons_per_year(COUPONS.name, spec.optional(COUPONS.name).unwrap_or(1.0))
}

pub fn check_reach(spec: &Spec) -> Result<()> {
    let check = |_| spec.checked(CURVE_REACH.name, "be 0 or more years", |reach| reach >= 0.0).map(drop);
    spec.optional(CURVE_REACH.name).map_or(Ok(()), check)
}

struct Nominal {
    gaussian: Gaussian,
    premium_pull: Pair,
    target: Option<Target>,
}

impl Nominal {
    fn new(spec: &Spec) -> Result<Self> {
        check_reach(spec)?;
        let mut factors = vec![(speed(spec, "a")?, spec.volatility("sigma", MAX_SIGMA)?)];
        let mut rho = 0.0;
        if spec.optional("b").is_some() {
            factors.push((speed(spec, "b")?, spec.volatility("eta", MAX_SIGMA)?));
            rho = correlation(spec)?;
        }
        let gaussian = Gaussian {
            coupons_per_year: coupons(spec)?,
            term_premium: spec.optional(TERM_PREMIUM.name),
            ..Gaussian::new(Curve::new(spec.by_term("curve."))?, &factors, rho)
        };
        let premium_pull = drift::premium_pull(&gaussian, gaussian.term_premium.unwrap_or(0.0))?;
        Ok(Self { premium_pull, target: Target::of(spec, &gaussian.curve)?, gaussian })
    }
}

pub fn build(spec: &Spec) -> Result<Abilities> {
    let model = Arc::new(Nominal::new(spec)?);
    let Gaussian { drivers, speeds, .. } = &model.gaussian;
    let factor = |(name, driven): (&str, &Driven)| NormalSeries {
        series: name.into(),
        is_index: false,
        kernels: driven.kernels.clone(),
    };
    let part = Part {
        offers: Offer::Rates(model.clone()),
        needs: Vec::new(),
        drivers: Some(drivers.clone()),
        normal_series: ["x", "y"].into_iter().zip(&drivers.driven).take(speeds.len()).map(factor).collect(),
    };
    let is_risk_neutral = model.premium_pull == [0.0; 2] && model.target.is_none();
    Ok(Abilities {
        part: Some(part),
        measure: Some(if is_risk_neutral { Measure::RiskNeutral } else { Measure::RealWorld }),
        risk_neutral_form: Err(HAS_OWN_RATES.into()),
        ..Abilities::simulating(model)
    })
}

impl Simulated for Nominal {
    fn process(&self, setup: &Setup) -> Result<Box<dyn Process>> {
        let drift = match (&self.target, setup.economy, self.gaussian.term_premium) {
            _ if setup.is_risk_neutral => Drift::RISK_NEUTRAL,
            (Some(target), ..) => Drift::Departing {
                factor: self.gaussian.slowest_factor(),
                departures: self.gaussian.departures(target, setup),
            },
            (None, Some(_), None) => Drift::Forwards,
            _ => Drift::Pulled(self.premium_pull),
        };
        let rates = Box::new(Rates::new(&self.gaussian, drift, setup)?);
        let Drivers { driven, correlations, .. } = &self.gaussian.drivers;
        // An economy mixes the shocks of all its parts together.
        Ok(if setup.economy.is_some() { rates } else { Mixer::new(driven, correlations, setup)?.before(rates) })
    }

    fn restart(&self, spec: &mut Spec, position: &Position) -> Result<()> {
        let years = position.years();
        let curve = self.gaussian.curve_after(years, position.state)?;
        restart::move_curve(spec, &self.gaussian.curve, &curve, years);
        spec.age_volatility("sigma", years);
        if let Some(target) = &self.target {
            let factors = FACTOR_SLOTS.map(|slot| position.state[slot]);
            target.restart(spec, years, &curve, self.gaussian.surprise(target, years, factors));
        }
        Ok(())
    }
}

impl InterestRates for Nominal {
    fn curve(&self) -> &Curve {
        &self.gaussian.curve
    }

    fn coupons_per_year(&self) -> f64 {
        self.gaussian.coupons_per_year
    }

    fn term_premium(&self) -> Option<f64> {
        self.gaussian.term_premium
    }

    fn departures(&self, setup: &Setup) -> Option<Vec<Departure>> {
        self.target.as_ref().map(|target| self.gaussian.departures(target, setup))
    }

    fn yield_loadings(&self, term: f64) -> Vec<f64> {
        let kernels = self.gaussian.integral();
        // Rates that do not move still have a direction in which they would.
        let is_still = kernels.len() == 1 || kernels.iter().all(|kernel| kernel.scale.at(0.0) == 0.0);
        let volatilities = kernels.iter().map(|kernel| if is_still { 1.0 } else { kernel.scale.at(0.0) });
        volatilities.zip(self.gaussian.loadings(term)).map(|(volatility, loading)| volatility * loading).collect()
    }

    /// A call on the rate is a put on the fixed leg.
    fn swaption(&self, right: Right, swap: &Swap, strike: f64) -> Result<f64> {
        self.gaussian.option_on_bond(
            right.opposite(),
            swap.expiry,
            &swap.fixed_leg(check::rate("strike", strike)?),
            1.0,
        )
    }

    fn normal(&self) -> Option<&dyn NormalRates> {
        Some(&self.gaussian)
    }
}

impl NormalRates for Gaussian {
    fn bond_fund(&self, holding: &BondHolding, first_series: usize, setup: &Setup) -> Result<Box<dyn Process>> {
        let sources = Sources { factors: FACTORS.map(|series| first_series + series), cpi: None };
        rolling::process(self, holding, sources, setup)
    }

    fn bond_option(&self, right: Right, expiry: f64, bond: &[(f64, f64)], strike: f64) -> Result<f64> {
        self.option_on_bond(right, expiry, bond, strike)
    }

    fn yield_option(&self, right: Right, expiry: f64, tenor: f64, strike: f64) -> f64 {
        self.option_on_yield(right, expiry, tenor, strike)
    }

    fn interest_kernels(&self) -> &[Kernel] {
        self.integral()
    }

    fn bond_kernels(&self, term: f64) -> Vec<Kernel> {
        let factors = self.drivers.driven.iter().take(self.speeds.len()).map(|factor| &factor.kernels[0]);
        factors.zip(self.loadings(term)).map(|(kernel, loading)| kernel.times(-loading)).collect()
    }

    fn exposures(&self, time: f64, terms: &[f64]) -> Vec<BondExposure> {
        let moments = self.moments(0.0, time);
        let exposure = |&term: &f64| {
            let loadings = self.loadings(term);
            let log_price = self.log_bond(time, &moments, term, loadings);
            BondExposure { log_price, loadings: loadings[..self.speeds.len()].into() }
        };
        terms.iter().map(exposure).collect()
    }
}
