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
pub struct Seat {
    pub series: usize,
    pub channel: usize,
    pub slot: usize,
}

/// The lower Cholesky factor of the funds' correlations.
pub struct Factor([[f64; CHANNELS]; CHANNELS]);

impl Factor {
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

/// An equity fund, with its volatility in logarithms.
pub struct Shares {
    equity: Equity,
    pull: f64,
    /// The least, the soft most and the most.
    bounds: [f64; 3],
    test_growth: f64,
    pub start: f64,
}

impl Shares {
    pub fn new(equity: Equity) -> Self {
        Self {
            equity,
            pull: equity.phi * log(equity.tau),
            bounds: [equity.sigma_min, equity.sigma_soft_max, equity.sigma_max].map(log),
            test_growth: libm::pow(1.0 + equity.test_median_return, 1.0 / 12.0),
            start: log(equity.sigma_0),
        }
    }

    #[inline(always)]
    pub fn steps<S: Backend>(&self, simd: S, seat: Seat, tile: &mut Tile) {
        let (Equity { phi, sigma_v, a, b, c, .. }, [least, soft_most, most]) = (self.equity, self.bounds);
        let mut log_volatility = tile.state(simd, seat.slot);
        for step in 0..tile.steps {
            let pulled = log_volatility.mul_add(1.0 - phi, self.pull).at_most(soft_most);
            log_volatility =
                tile.shock(simd, seat.channel, step).mul_add(sigma_v, pulled).at_least(least).at_most(most);
            let volatility = log_volatility.exp();
            let slope = tile.shock(simd, seat.channel + 1, step).mul_add(1.0 / 12f64.sqrt(), b / 12.0);
            let log_return = volatility.mul_add(c / 12.0, slope).mul_add(volatility, a / 12.0);
            tile.set_value(seat.series, step, log_return.exp_of_rate());
        }
        tile.set_state(seat.slot, log_volatility);
    }

    /// In the exclusion tests the return is simple, and its volatility constant.
    #[inline(always)]
    pub fn test_steps<S: Backend>(&self, simd: S, seat: Seat, tile: &mut Tile) {
        for step in 0..tile.steps {
            let shock = tile.shock(simd, seat.channel + 1, step);
            tile.set_value(
                seat.series,
                step,
                shock.mul_add(self.equity.test_volatility / 12f64.sqrt(), self.test_growth),
            );
        }
    }
}

impl Bond {
    /// Its state is last month's value of the series `followed`.
    #[inline(always)]
    pub fn steps<S: Backend>(&self, simd: S, seat: Seat, followed: usize, tile: &mut Tile) {
        let mut before = tile.state(simd, seat.slot);
        for step in 0..tile.steps {
            let now = tile.value(simd, followed, step);
            let certain = (before - now).mul_add(self.duration, (before + self.spread).mul_add(MONTH, 1.0));
            let growth = (before.sqrt() * self.sigma).mul_add(tile.shock(simd, seat.channel, step), certain);
            tile.set_value(seat.series, step, growth);
            before = now;
        }
        tile.set_state(seat.slot, before);
    }
}

#[inline(always)]
pub fn blend<S: Backend>(simd: S, series: usize, [(first, share), (second, rest)]: [(usize, f64); 2], tile: &mut Tile) {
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
