//! A lognormal fund with annual parameters, whose volatility `v` may differ by term:
//!
//! ```text
//! dS / S = (interest + risk_premium) dt + v(t) dW
//! ```
//!
//! `S` is the total-return index. The series `price` also loses the dividend yield.

use super::index::{self, FIRST_EXTRA, Growth, REAL_WORLD};
use esgkit_core::market::black::{self, Contract};
use esgkit_core::model::drivers::{self, Drivers};
use esgkit_core::model::economy::Part;
use esgkit_core::model::process::{Position, Process, Setup};
use esgkit_core::model::tile::Tile;
use esgkit_core::model::{
    Abilities, Family, InitialState, Name, Parameter, Priced, Simulated, Spec, Unit, VolatilityByTerm,
};
use esgkit_numerics::lanes::{Backend, dispatch};
use esgkit_numerics::random::Shock;
use esgkit_numerics::{Result, check};
use std::sync::Arc;

const SIGMA: Parameter = Parameter::new("sigma", Unit::Decimal, 0.0, 0.8).optional();
const DIVIDEND_YIELD: Parameter = Parameter::new("dividend_yield", Unit::Decimal, 0.0, 0.15).optional();
const PRICE: usize = FIRST_EXTRA;

pub static LOGNORMAL: Family = Family {
    name: "lognormal",
    summary: "A fund with an annual volatility, constant or by term",
    parameters: |_| [&[SIGMA, SIGMA.named("sigma.<term>"), DIVIDEND_YIELD], REAL_WORLD.as_slice()].concat(),
    is_continuous: true,
    reports: &["quote"],
    build,
    ..Family::PLAIN
};

fn build(spec: &Spec) -> Result<Abilities> {
    let volatility = spec.volatility("sigma", 5.0)?;
    let model = Arc::new(Lognormal {
        drivers: Drivers::single(volatility.clone()),
        dividend_yield: check::rate("dividend_yield", spec.optional("dividend_yield").unwrap_or(0.0))?,
        growth: Growth::of(spec)?,
        periods_per_year: spec.periods_per_year,
    });
    let part = Part::returns(model.drivers.clone()).lognormal(volatility);
    Ok(Abilities { priced: Ok(model.clone()), volatility_by_term: Ok(model.clone()), ..Abilities::fund(model, part) })
}

struct Lognormal {
    drivers: Drivers,
    dividend_yield: f64,
    growth: Growth,
    periods_per_year: f64,
}

impl Lognormal {
    fn variance(&self, from: f64, length: f64) -> f64 {
        let kernels = &self.drivers.driven[0].kernels;
        drivers::covariance(kernels, kernels, &self.drivers.correlations, from, length)
    }
}

impl Simulated for Lognormal {
    fn process(&self, setup: &Setup) -> Result<Box<dyn Process>> {
        let deviations = (0..setup.steps).map(|step| self.variance(setup.time(step), setup.time(1)).sqrt()).collect();
        Ok(index::indexed(Returns { deviations, step_yield: self.dividend_yield * setup.time(1) }, self.growth, setup))
    }

    fn restart(&self, spec: &mut Spec, position: &Position) -> Result<()> {
        spec.age_volatility("sigma", position.years());
        Ok(())
    }
}

impl Priced for Lognormal {
    fn price(&self, contract: &Contract, _: f64, _: &InitialState) -> Result<f64> {
        let Contract { right, strike, years, forward, discount, .. } = *contract;
        Ok(discount * black::value(right, forward, strike, self.variance(0.0, years).sqrt()))
    }
}

impl VolatilityByTerm for Lognormal {
    fn variances_to(&self, periods: &[f64], _: &InitialState) -> Result<Vec<f64>> {
        Ok(periods.iter().map(|count| self.variance(0.0, count / self.periods_per_year) / count).collect())
    }
}

/// The state is the price.
struct Returns {
    deviations: Vec<f64>,
    /// The dividend yield over one step.
    step_yield: f64,
}

impl Process for Returns {
    fn series(&self) -> Vec<Name> {
        vec!["price".into()]
    }

    fn starting_value(&self, _: usize) -> Option<f64> {
        Some(1.0)
    }

    fn shocks(&self) -> Vec<Shock> {
        vec![Shock::Normal]
    }

    fn start(&self) -> Vec<f64> {
        vec![1.0]
    }

    fn advance(&self, tile: &mut Tile) {
        dispatch!(tile.isa, simd => self.steps(simd, tile));
    }
}

impl Returns {
    #[inline(always)]
    fn steps<S: Backend>(&self, simd: S, tile: &mut Tile) {
        for (step, &deviation) in self.deviations[tile.first_step..][..tile.steps].iter().enumerate() {
            let excess = tile.shock(simd, 0, step).mul_add(deviation, -0.5 * deviation * deviation);
            index::record(tile, step, excess);
            if tile.wanted[PRICE] {
                let price = tile.state(simd, 0) * (excess + tile.drift(simd, step) - self.step_yield).exp_of_rate();
                tile.set_state(0, price);
                tile.set_value(PRICE, step, price);
            }
        }
    }
}
