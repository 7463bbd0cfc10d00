//! An exchange rate, as base money for one foreign unit, with a volatility `v` that may differ by term:
//!
//! ```text
//! dX / X = (base interest - foreign interest + risk_premium) dt + v(t) dW
//! ```
//!
//! The premium applies in the real world alone. `conversion.rs` turns foreign funds into base money.

pub(crate) mod conversion;

use esgkit_core::market::Stepwise;
use esgkit_core::model::drivers::{self, Drivers};
use esgkit_core::model::economy::{ExchangeRate, Need, Offer, Part, Supplied};
use esgkit_core::model::process::{Position, Process, Setup};
use esgkit_core::model::rates::INTEREST;
use esgkit_core::model::tile::Tile;
use esgkit_core::model::{Abilities, Family, Name, Parameter, Simulated, Spec, Unit};
use esgkit_numerics::lanes::{Backend, dispatch};
use esgkit_numerics::random::Shock;
use esgkit_numerics::{Result, check};
use std::sync::Arc;

pub(crate) const SPOT: &str = "spot";
/// The spot over what it was before a stress. A book of policies applies it to its foreign funds.
pub(crate) const REVALUATION: Parameter = Parameter::any("revaluation").optional();
const SIGMA: Parameter = Parameter::new("sigma", Unit::Decimal, 0.0, 0.5).optional();

pub static FX: Family = Family {
    name: "fx",
    summary: "A lognormal exchange rate over two currencies' interest rates, as a part of an economy",
    parameters: |_| {
        let premium = Parameter::new("risk_premium", Unit::Decimal, -0.1, 0.1).optional();
        vec![Parameter::any(SPOT), SIGMA, SIGMA.named("sigma.<term>"), premium, REVALUATION]
    },
    is_continuous: true,
    reports: &["quote"],
    build,
    ..Family::PLAIN
};

fn build(spec: &Spec) -> Result<Abilities> {
    let positive = |name: &str| spec.checked(name, "lie from 1e-12 to 1e12", |value| (1e-12..=1e12).contains(&value));
    let rate = ExchangeRate {
        spot: positive(SPOT)?,
        volatility: spec.volatility("sigma", 5.0)?,
        revaluation: spec.optional(REVALUATION.name).map_or(Ok(1.0), |_| positive(REVALUATION.name))?,
    };
    let model = Fx {
        spot: rate.spot,
        volatility: rate.volatility.clone(),
        risk_premium: check::rate("risk_premium", spec.optional("risk_premium").unwrap_or(0.0))?,
    };
    let volatility = rate.volatility.clone();
    let drivers = Some(Drivers::single(volatility.clone()));
    let part = Part { drivers, ..Part::following(Offer::ExchangeRate(rate), vec![Need::Rates, Need::BaseRates]) };
    Ok(Abilities::fund(Arc::new(model), part.lognormal(volatility)))
}

struct Fx {
    spot: f64,
    volatility: Stepwise,
    risk_premium: f64,
}

impl Simulated for Fx {
    fn process(&self, setup: &Setup) -> Result<Box<dyn Process>> {
        let Some(Supplied { rates: Some(foreign), base_rates: Some(base), .. }) = setup.economy else {
            fail!(Internal, "an exchange rate was given no interest rates")
        };
        let Drivers { driven, correlations, .. } = Drivers::single(self.volatility.clone());
        let kernels = &driven[0].kernels;
        let deviation =
            |step| drivers::covariance(kernels, kernels, &correlations, setup.time(step), setup.time(1)).sqrt();
        Ok(Box::new(FxProcess {
            spot: self.spot,
            deviations: (0..setup.steps).map(deviation).collect(),
            premium: if setup.is_risk_neutral { 0.0 } else { self.risk_premium * setup.time(1) },
            base_interest: base.first_series + INTEREST,
            foreign_interest: foreign.first_series + INTEREST,
        }))
    }

    fn restart(&self, spec: &mut Spec, position: &Position) -> Result<()> {
        spec.set(SPOT, position.state[0]);
        spec.age_volatility("sigma", position.years());
        spec.params.retain(|(name, _)| *name != REVALUATION.name);
        Ok(())
    }
}

/// The state is the exchange rate.
struct FxProcess {
    spot: f64,
    deviations: Vec<f64>,
    /// The risk premium of one step.
    premium: f64,
    base_interest: usize,
    foreign_interest: usize,
}

impl FxProcess {
    #[inline(always)]
    fn steps<S: Backend>(&self, simd: S, tile: &mut Tile) {
        let mut rate = tile.state(simd, 0);
        for (step, &deviation) in self.deviations[tile.first_step..][..tile.steps].iter().enumerate() {
            let parity = tile.earlier(simd, self.base_interest, step) - tile.earlier(simd, self.foreign_interest, step);
            let surprise = tile.shock(simd, 0, step).mul_add(deviation, self.premium - 0.5 * deviation * deviation);
            rate = rate * (parity + surprise).exp_of_rate();
            tile.set_value(0, step, rate);
        }
        tile.set_state(0, rate);
    }
}

impl Process for FxProcess {
    fn series(&self) -> Vec<Name> {
        vec!["index".into()]
    }

    fn starting_value(&self, _: usize) -> Option<f64> {
        Some(self.spot)
    }

    fn inputs(&self) -> Vec<usize> {
        vec![self.base_interest, self.foreign_interest]
    }

    fn shocks(&self) -> Vec<Shock> {
        vec![Shock::Normal]
    }

    fn start(&self) -> Vec<f64> {
        vec![self.spot]
    }

    fn advance(&self, tile: &mut Tile) {
        dispatch!(tile.isa, simd => self.steps(simd, tile));
    }
}
