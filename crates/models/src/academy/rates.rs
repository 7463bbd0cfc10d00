//! The rate model. `L` is the log of the 20-year yield, `s` its excess over the 1-year yield, and a prime marks last month.
//!
//! ```text
//! v = v' + beta3 (ln tau3 - v') + sigma3 n3
//! L = clamp(L' + beta1 (ln M - L') + psi (tau2 - s'), ln long_min, ln long_max) + exp(v) n1
//! s = s' + beta2 (tau2 - s') + phi (L' - ln M) + sigma2 exp(L') (rho12 n1 + sqrt(1 - rho12^2) n2)
//! ```
//!
//! The rule of 2014 clamps `L'` instead, wherever a drift uses it. Other terms lie on a Nelson-Siegel curve through the
//! two yields, and the starting curve's misfit fades over the first year.

use super::parameters::{Airg, LONG, Rates, SHORT, TERMS};
use crate::nelson_siegel::short_weight;
use esgkit_core::model::tile::Tile;
use esgkit_numerics::lanes::{Backend, Pack};
use libm::log;

/// The slots of the state, which come first, and the channels of `n1`, `n2` and `n3`.
pub const SLOTS: usize = 4;
pub const CHANNELS: usize = 3;
pub const SPREAD_SLOT: usize = 2;
pub const VOLATILITY_SLOT: usize = 3;

const FADE_MONTHS: usize = 12;
const MIN_YIELD: f64 = 0.0001;

pub struct Factors {
    rates: Rates,
    bounds_come_first: bool,
    log_target: f64,
    log_min: f64,
    log_max: f64,
    log_usual_volatility: f64,
    pub start: [f64; SLOTS],
}

impl Factors {
    pub fn new(model: &Airg) -> Self {
        let rates = model.rates;
        let long = model.curve[LONG];
        Self {
            rates,
            bounds_come_first: model.bounds_come_first,
            log_target: log(model.mean_reversion_point),
            log_min: log(rates.long_min),
            log_max: log(rates.long_max),
            log_usual_volatility: log(rates.tau3),
            start: [log(long), long, model.spread.unwrap_or(long - model.curve[SHORT]), log(rates.vol_0)],
        }
    }

    /// Writes the floored 20-year yield to the series `first`, and to the next what the floored 1-year yield adds to it.
    #[inline(always)]
    pub fn steps<S: Backend>(&self, simd: S, first: usize, tile: &mut Tile) {
        let Rates { beta1, psi, tau2, beta2, phi, sigma2, beta3, sigma3, rho12, short_min, .. } = self.rates;
        let Self { log_min, log_max, .. } = *self;
        let own_share = (1.0 - rho12 * rho12).sqrt();
        let mut log_long = tile.state(simd, 0);
        let mut long = tile.state(simd, 1);
        let mut spread = tile.state(simd, SPREAD_SLOT);
        let mut log_volatility = tile.state(simd, VOLATILITY_SLOT);
        for step in 0..tile.steps {
            let pulled = (self.log_usual_volatility - log_volatility).mul_add(beta3, log_volatility);
            log_volatility = tile.shock(simd, 2, step).mul_add(sigma3, pulled);
            let level = if self.bounds_come_first { log_long.at_least(log_min).at_most(log_max) } else { log_long };
            let shortfall = self.log_target - level;
            let flatness = tau2 - spread;
            let drifted = flatness.mul_add(psi, shortfall.mul_add(beta1, level));
            let drifted = if self.bounds_come_first { drifted } else { drifted.at_least(log_min).at_most(log_max) };
            let shock = tile.shock(simd, 0, step);
            let spread_shock = tile.shock(simd, 1, step).mul_add(own_share, shock * rho12);
            spread = (long * sigma2).mul_add(spread_shock, shortfall.mul_add(-phi, flatness.mul_add(beta2, spread)));
            log_long = log_volatility.exp().mul_add(shock, drifted);
            long = log_long.exp();
            let floored = long.at_least(MIN_YIELD);
            tile.set_value(first, step, floored);
            tile.set_value(first + 1, step, (long - spread).at_least(short_min) - floored);
        }
        for (slot, value) in [log_long, long, spread, log_volatility].into_iter().enumerate() {
            tile.set_state(slot, value);
        }
    }
}

/// One point of the curve.
pub struct Yield {
    /// The weight of the 1-year yield.
    weight: f64,
    misfit: f64,
    /// The months until the misfit has faded.
    fade_months: usize,
    pub start: f64,
}

impl Yield {
    /// The term must lie within the [`TERMS`]. Between two of them, the misfit is interpolated.
    pub fn new(model: &Airg, term: f64) -> Self {
        let curve = &model.curve;
        let fade_months = FADE_MONTHS.saturating_sub(model.months);
        let fitted = |term: f64| curve[LONG] + short_weight(term) * (curve[SHORT] - curve[LONG]);
        let misfit = |place: usize| curve[place] - fitted(TERMS[place]);
        let next = TERMS.partition_point(|&known| known < term);
        if TERMS[next] == term {
            return Self { weight: short_weight(term), misfit: misfit(next), fade_months, start: curve[next] };
        }
        let share = (term - TERMS[next - 1]) / (TERMS[next] - TERMS[next - 1]);
        let misfit = misfit(next - 1) + share * (misfit(next) - misfit(next - 1));
        Self { weight: short_weight(term), misfit, fade_months, start: fitted(term) + misfit }
    }

    /// The yield follows from the two series that [`Factors::steps`] wrote.
    #[inline(always)]
    pub fn at<S: Backend>(&self, simd: S, factors: usize, tile: &Tile, step: usize) -> Pack<S> {
        let left = self.fade_months.saturating_sub(tile.first_step + step + 1) as f64 / self.fade_months.max(1) as f64;
        let level = tile.value(simd, factors, step) + left * self.misfit;
        tile.value(simd, factors + 1, step).mul_add(self.weight, level).at_least(MIN_YIELD)
    }
}
