//! Stable returns by the method of Chambers, Mallows and Stuck. Channel 0 gives the angle, and channel 1 the exponential.

use super::law::Stable;
use crate::equity::index::{self, Growth};
use esgkit_core::model::Name;
use esgkit_core::model::process::{Process, Setup, Tails};
use esgkit_core::model::tile::Tile;
use esgkit_numerics::lanes::{Backend, Pack, dispatch};
use esgkit_numerics::random::Shock;
use libm::{atan, cos, pow, tan};
use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_2};

pub fn process(model: &Stable, setup: &Setup) -> Box<dyn Process> {
    let Stable { alpha, beta, scale, location } =
        model.with_unit_mean().filter(|_| setup.is_risk_neutral).unwrap_or(*model);
    let tilt = -atan(beta * tan(FRAC_PI_2 * (2.0 - alpha)));
    let has_mean = model.with_unit_mean().is_some();
    let returns =
        Returns { alpha, tilt: tilt / FRAC_PI_2, scale: scale * pow(cos(tilt), -1.0 / alpha), location, has_mean };
    index::indexed(returns, Growth::Own, setup)
}

/// Angles are in quarter-turns.
struct Returns {
    alpha: f64,
    tilt: f64,
    scale: f64,
    location: f64,
    /// Whether the right tail is thin, so that the index has every moment.
    has_mean: bool,
}

impl Process for Returns {
    fn series(&self) -> Vec<Name> {
        Vec::new()
    }

    fn tails(&self, series: usize) -> Tails {
        if self.alpha == 2.0 {
            Tails::THIN
        } else if self.has_mean && series == index::INDEX {
            Tails { moves: self.alpha, ..Tails::THIN }
        } else {
            index::tails_from(self.alpha, series)
        }
    }

    fn shocks(&self) -> Vec<Shock> {
        vec![Shock::Uniform; 2]
    }

    fn start(&self) -> Vec<f64> {
        Vec::new()
    }

    fn advance(&self, tile: &mut Tile) {
        dispatch!(tile.isa, simd => self.steps(simd, tile));
    }
}

/// The cosine of up to a quarter-turn either way.
#[inline(always)]
fn cosine<S: Backend>(angle: Pack<S>) -> Pack<S> {
    (angle.abs() - 0.5).quadrant().0 * FRAC_1_SQRT_2
}

impl Returns {
    #[inline(always)]
    fn steps<S: Backend>(&self, simd: S, tile: &mut Tile) {
        for step in 0..tile.steps {
            let angle = tile.shock(simd, 0, step).mul_add(2.0, -1.0);
            let exponential = -tile.shock(simd, 1, step).ln();
            let turned = angle.mul_add(self.alpha, self.tilt);
            let sine = cosine(turned.abs() - 1.0) * turned.below(0.0).select(-1.0, 1.0);
            let ratio = exponential / cosine(angle - turned).at_least(1e-300);
            let log_size = ratio.ln().mul_add(self.alpha - 1.0, -cosine(angle).ln()) * (1.0 / self.alpha);
            index::record(tile, step, (sine * log_size.exp()).mul_add(self.scale, self.location));
        }
    }
}
