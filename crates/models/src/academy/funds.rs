//! The funds. With `w` an equity fund's volatility, and `i` the yield that a bond fund follows:
//!
//! ```text
//! w = clamp(min(w'^(1 - phi) tau^phi, sigma_soft_max) exp(sigma_v z), sigma_min, sigma_max)
//! equity log return = (a + b w + c w^2) / 12 + w z / sqrt(12)
//! bond return       = 0.08333 (i' + spread) + duration (i' - i) + sigma sqrt(i') z
//! ```
//!
//! Each kernel writes a month's growth factors, which the blends mix before all are compounded.

use super::parameters::{Bond, CORRELATIONS, Equity};
use esgkit_core::model::tile::Tile;
use esgkit_numerics::lanes::Backend;
use esgkit_numerics::stats::correlation::lower_factor;
use libm::log;
use nalgebra::DMatrix;

pub const CHANNELS: usize = CORRELATIONS.len();

/// The workbook's own twelfth.
const MONTH: f64 = 0.08333;

/// Where a fund's series, first channel and state are in the tile.
#[derive(Clone, Copy)]
pub struct FundPlace {
    pub series: usize,
    pub channel: usize,
    pub slot: usize,
}

/// The lower Cholesky factor of the funds' correlations.
pub struct Correlations([[f64; CHANNELS]; CHANNELS]);

impl Correlations {
    pub fn published() -> Self {
        let factor = lower_factor(&DMatrix::from_fn(CHANNELS, CHANNELS, |i, j| CORRELATIONS[i.max(j)][i.min(j)]));
        Self(std::array::from_fn(|i| std::array::from_fn(|j| factor[(i, j)])))
    }

    /// Mixes the first `count` channels from `first` in place: the last first, as each is made of those before it.
    #[inline(always)]
    pub fn correlate<S: Backend>(&self, simd: S, first: usize, count: usize, tile: &mut Tile) {
        for step in 0..tile.steps {
            for (i, weights) in self.0[..count].iter().enumerate().skip(1).rev() {
                let mut sum = tile.shock(simd, first, step) * weights[0];
                for (j, &weight) in weights[..=i].iter().enumerate().skip(1) {
                    sum = tile.shock(simd, first + j, step).mul_add(weight, sum);
                }
                sum.store(&mut tile.shocks[first + i][step]);
            }
        }
    }
}

/// An equity fund. Its volatilities are all held as logarithms.
pub struct EquityFund {
    equity: Equity,
    pull: f64,
    log_min: f64,
    log_soft_max: f64,
    log_max: f64,
    test_growth: f64,
    pub start: f64,
}

impl EquityFund {
    pub fn new(equity: Equity) -> Self {
        Self {
            equity,
            pull: equity.phi * log(equity.tau),
            log_min: log(equity.sigma_min),
            log_soft_max: log(equity.sigma_soft_max),
            log_max: log(equity.sigma_max),
            test_growth: libm::pow(1.0 + equity.test_median_return, 1.0 / 12.0),
            start: log(equity.sigma_0),
        }
    }

    #[inline(always)]
    pub fn steps<S: Backend>(&self, simd: S, place: FundPlace, tile: &mut Tile) {
        let Equity { phi, sigma_v, a, b, c, .. } = self.equity;
        let Self { log_min, log_soft_max, log_max, .. } = *self;
        let mut log_volatility = tile.state(simd, place.slot);
        for step in 0..tile.steps {
            let pulled = log_volatility.mul_add(1.0 - phi, self.pull).at_most(log_soft_max);
            log_volatility =
                tile.shock(simd, place.channel, step).mul_add(sigma_v, pulled).at_least(log_min).at_most(log_max);
            let volatility = log_volatility.exp();
            let slope = tile.shock(simd, place.channel + 1, step).mul_add(1.0 / 12f64.sqrt(), b / 12.0);
            let log_return = volatility.mul_add(c / 12.0, slope).mul_add(volatility, a / 12.0);
            tile.set_value(place.series, step, log_return.exp_of_rate());
        }
        tile.set_state(place.slot, log_volatility);
    }

    /// In the exclusion tests the return is simple, and its volatility constant.
    #[inline(always)]
    pub fn test_steps<S: Backend>(&self, simd: S, place: FundPlace, tile: &mut Tile) {
        for step in 0..tile.steps {
            let shock = tile.shock(simd, place.channel + 1, step);
            tile.set_value(
                place.series,
                step,
                shock.mul_add(self.equity.test_volatility / 12f64.sqrt(), self.test_growth),
            );
        }
    }
}

impl Bond {
    /// Its state is last month's value of the series `followed`.
    #[inline(always)]
    pub fn steps<S: Backend>(&self, simd: S, place: FundPlace, followed: usize, tile: &mut Tile) {
        let mut before = tile.state(simd, place.slot);
        for step in 0..tile.steps {
            let now = tile.value(simd, followed, step);
            let certain = (before - now).mul_add(self.duration, (before + self.spread).mul_add(MONTH, 1.0));
            let growth = (before.sqrt() * self.sigma).mul_add(tile.shock(simd, place.channel, step), certain);
            tile.set_value(place.series, step, growth);
            before = now;
        }
        tile.set_state(place.slot, before);
    }
}

/// A fund that returns each month to fixed weights in two others.
#[derive(Clone, Copy)]
pub struct Blend {
    pub series: usize,
    /// The series and the weight of each fund that it holds.
    pub holdings: [(usize, f64); 2],
}

#[inline(always)]
pub fn blend<S: Backend>(simd: S, blend: Blend, tile: &mut Tile) {
    let Blend { series, holdings: [(first, share), (second, rest)] } = blend;
    for step in 0..tile.steps {
        tile.set_value(
            series,
            step,
            tile.value(simd, first, step).mul_add(share, tile.value(simd, second, step) * rest),
        );
    }
}

/// Turns a series of growth factors into its index, which `slot` carries.
#[inline(always)]
pub fn compound<S: Backend>(simd: S, series: usize, slot: usize, tile: &mut Tile) {
    let mut index = tile.state(simd, slot);
    for step in 0..tile.steps {
        index = index * tile.value(simd, series, step);
        tile.set_value(series, step, index);
    }
    tile.set_state(slot, index);
}
