//! The GARCH recursions across scenarios. Channel 0 is the innovation.
//!
//! Risk-neutral scenarios follow Duan, *The GARCH option pricing model*: each return keeps its conditional variance and
//! earns the market's drift, and the variance responds to that return's distance from `mu`, as it does in the real world.

use super::recursion::{FirstPeriod, Form, Garch, MEAN_ABSOLUTE};
use crate::equity::index::{self, FIRST_EXTRA, Growth};
use esgkit_core::model::Name;
use esgkit_core::model::process::{Process, Setup, Tails};
use esgkit_core::model::tile::Tile;
use esgkit_numerics::Result;
use esgkit_numerics::lanes::{Backend, dispatch};
use esgkit_numerics::random::Shock;

const VOLATILITY: usize = FIRST_EXTRA;
/// A risk-neutral return falls by half its variance, which feeds the variance. Beyond this it could run away.
const MAX_VARIANCE: f64 = 1.0;

pub fn process(model: &Garch, setup: &Setup) -> Result<Box<dyn Process>> {
    let is_risk_neutral = setup.is_risk_neutral;
    let FirstPeriod { level, deviation, .. } = model.first_period(setup.initial_state)?;
    model.check_horizon(setup.steps as f64)?;
    if let Some(warning) = model.simulation_warning() {
        setup.notes.warn(warning);
    }
    let recursion = Recursion {
        model: *model,
        start: [level, deviation],
        annualiser: setup.periods_per_year.sqrt(),
        t_from_normals: model.nu.filter(|_| setup.economy.is_some()),
        highest_level: is_risk_neutral.then(|| model.level_of(MAX_VARIANCE)),
    };
    Ok(if is_risk_neutral { index::indexed(recursion, Growth::Own, setup) } else { index::real_world(recursion) })
}

/// The state is the next period's level, and the last return's deviation from `mu`.
struct Recursion {
    model: Garch,
    start: [f64; 2],
    annualiser: f64,
    /// The degrees of freedom, where the innovation must be correlated with other shocks.
    t_from_normals: Option<f64>,
    /// The cap on the level, which only risk-neutral scenarios have.
    highest_level: Option<f64>,
}

impl Process for Recursion {
    fn series(&self) -> Vec<Name> {
        vec!["volatility".into()]
    }

    fn shocks(&self) -> Vec<Shock> {
        match self.t_from_normals {
            Some(_) => vec![Shock::Normal; 2],
            None => vec![self.model.nu.map_or(Shock::Normal, |nu| Shock::StudentT { nu })],
        }
    }

    fn tails(&self, series: usize) -> Tails {
        let Some(nu) = self.model.nu else { return Tails::THIN };
        index::tails_from(if self.model.has_exponential_of_t() { 0.0 } else { nu }, series)
    }

    fn start(&self) -> Vec<f64> {
        self.start.into()
    }

    fn advance(&self, tile: &mut Tile) {
        if let Some(nu) = self.t_from_normals {
            dispatch!(tile.isa, simd => widen_to_t(simd, nu, tile));
        }
        dispatch!(tile.isa, simd => self.steps(simd, tile));
    }
}

/// Keeps the angle of the normals in channels 0 and 1, and gives their radius that of Bailey's transform.
#[inline(always)]
fn widen_to_t<S: Backend>(simd: S, nu: f64, tile: &mut Tile) {
    for step in 0..tile.steps {
        let x = tile.shock(simd, 0, step);
        let y = tile.shock(simd, 1, step);
        let square = x.mul_add(x, y * y).at_least(1e-6);
        let stretch = ((square * (1.0 / nu)).exp() - 1.0) * (nu - 2.0) / square;
        (x * stretch.sqrt()).store(&mut tile.shocks[0][step]);
    }
}

impl Recursion {
    #[inline(always)]
    fn steps<S: Backend>(&self, simd: S, tile: &mut Tile) {
        let Garch { form, mu, a, omega, alpha, beta, gamma, delta, .. } = self.model;
        let growth = self.model.growth.unwrap_or(mu);
        let mut level = tile.state(simd, 0);
        let mut e = tile.state(simd, 1);
        for step in 0..tile.steps {
            let mut z = tile.shock(simd, 0, step);
            if let Some(highest) = self.highest_level {
                level = level.at_most(highest);
            }
            let deviation = match form {
                Form::Square => level.sqrt(),
                // The lanes' logarithm would hide an overflow, so the zero product carries it on.
                Form::Power => level.mul_add(0.0, (level.ln() * (1.0 / delta)).exp()),
                Form::Log => (level * 0.5).exp(),
            };
            if self.highest_level.is_some() {
                let excess = deviation.mul_add(-0.5, z) * deviation;
                index::record(tile, step, excess);
                e = excess + tile.drift(simd, step) - mu;
                if form == Form::Log {
                    z = e / deviation;
                }
            } else {
                e = deviation.mul_add(z, e * a);
                index::record(tile, step, e + growth);
            }
            tile.set_value(VOLATILITY, step, deviation * self.annualiser);
            let news = match form {
                Form::Square => e.below(0.0).select(alpha + gamma, alpha) * (e * e),
                Form::Power => (e.mul_add(-gamma, e.abs()).at_least(f64::MIN_POSITIVE).ln() * delta).exp() * alpha,
                Form::Log => z.mul_add(gamma, (z.abs() - MEAN_ABSOLUTE) * alpha),
            };
            level = level.mul_add(beta, news + omega);
        }
        tile.set_state(0, level);
        tile.set_state(1, e);
    }
}
