//! The profit of one option that is delta-hedged through one window, on a forward that starts at 1.
//!
//! Time is counted in periods. With `v` the variance, `tau` the term left and `x = ln(F / K)` at the start of an
//! interval whose log return is `r`,
//!
//! ```text
//! gamma (equation 26):  sum of w (v - r^2),    w = exp(-d2^2 / 2) / sqrt(tau),    d2 = (x - v tau / 2) / sqrt(v tau)
//! hedge:                premium - payoff + sum of delta (F' - F)
//! ```
//!
//! `w` is proportional to gamma times the squared forward.

use super::History;
use esgkit_core::market::black::{self, Right};
use esgkit_numerics::lanes::{self, Backend, Pack, WIDTH};
use esgkit_numerics::normal;
use std::f64::consts::LOG2_E;

/// Hart's rational function (his number 5666) for the normal tail over `exp(-z^2 / 2)`, highest power first.
const TAIL_NUMERATOR: [f64; 7] = [
    0.0352624965998911,
    0.700383064443688,
    6.37396220353165,
    33.912866078383,
    112.079291497871,
    221.213596169931,
    220.206867912376,
];
const TAIL_DENOMINATOR: [f64; 8] = [
    0.0883883476483184,
    1.75566716318264,
    16.064177579207,
    86.7807322029461,
    296.564248779674,
    637.333633378831,
    793.826512519948,
    440.413735824752,
];

/// A Chebyshev fit to `2^r` for `|r| <= 1/2`, good to 2e-14, highest power first.
const POWER_OF_TWO: [f64; 10] = [
    1.0212097549811005e-7,
    1.3259945262689143e-6,
    1.5252640059770786e-5,
    0.00015403432339553542,
    0.001333355825801874,
    0.009618129195951041,
    0.05550410866428854,
    0.24022650695631514,
    0.6931471805599526,
    1.000000000000014,
];
/// Distances beyond this many standard deviations are not told apart. Some processors are very slow with numbers too
/// small to be normal.
const MAX_DEVIATIONS: f64 = 36.0;

/// `exp(-square / (2 variance))` within [`MAX_DEVIATIONS`], in half the steps of the general exponential.
#[inline(always)]
fn gaussian<S: Backend>(square: Pack<S>, variance: f64) -> Pack<S> {
    // Adding this leaves the nearest whole power in the low bits, biased as a double's exponent is.
    const ROUNDER: f64 = lanes::ROUNDER + 1023.0;
    let scale = -0.5 * LOG2_E / variance;
    let whole = square.mul_add(scale, ROUNDER);
    square.mul_add(scale, ROUNDER - whole).polynomial(&POWER_OF_TWO) * (whole.bits() << 52).as_doubles()
}

/// `w`, and twice its derivative by the log of the variance.
#[inline(always)]
pub fn gamma_weight<S: Backend>(x: Pack<S>, left: Pack<S>, over_root: Pack<S>, variance: f64) -> (Pack<S>, Pack<S>) {
    let centred = left.mul_add(-0.5 * variance, x);
    let scaled = centred * over_root;
    let square = (scaled * scaled).at_most(MAX_DEVIATIONS * MAX_DEVIATIONS * variance);
    let weight = gaussian(square, variance) * over_root;
    (weight, weight * square.mul_add(1.0 / variance, centred))
}

#[derive(Clone, Copy, PartialEq)]
pub enum Profit {
    Gamma,
    Hedge,
}

/// What [`Window::sums`] gives. Those of many windows are added together.
pub type Sums = [f64; 4];

impl Profit {
    /// The variance that would zero the profit if the hedge stayed as it is, and its derivative by the variance.
    pub fn target(self, variance: f64, sums: Sums) -> Option<(f64, f64)> {
        let (target, slope) = match (self, sums) {
            (Profit::Gamma, [weight, weighted, weight_slope, weighted_slope]) if weight > 1e-250 => {
                let target = weighted / weight;
                (target, (weighted_slope - target * weight_slope) / (weight * variance))
            }
            (Profit::Hedge, [profit, vega, hedge_slope, _]) if vega > 1e-250 => {
                (variance - profit / vega, -hedge_slope / vega)
            }
            _ => return None,
        };
        (target.is_finite() && slope.is_finite()).then_some((target, slope))
    }
}

/// The floating-term forward through one window. Each list is padded to whole rows of lanes.
pub struct Window {
    length: usize,
    profit: Profit,
    log_forwards: Vec<f64>,
    /// Each interval's squared log return, or for the hedge its change in the forward.
    moves: Vec<f64>,
    left: Vec<f64>,
    /// `1 / sqrt(tau)`, and 0 in the padding.
    over_root: Vec<f64>,
}

impl Window {
    pub fn new(length: usize, profit: Profit) -> Self {
        let padded = length.next_multiple_of(WIDTH);
        let left: Vec<f64> = (0..padded).map(|i| length.saturating_sub(i) as f64).collect();
        let over_root = left.iter().map(|&left| if left > 0.0 { 1.0 / left.sqrt() } else { 0.0 }).collect();
        Self { length, profit, log_forwards: vec![0.0; padded + 1], moves: vec![0.0; padded], left, over_root }
    }

    /// Becomes the window that starts at this price.
    #[inline(always)]
    pub fn load<S: Backend>(&mut self, simd: S, history: &History, start: usize) {
        let length = self.length;
        let base = history.log_forward(start, self.length);
        let (path, padding) = self.log_forwards.split_at_mut(length + 1);
        for (forward, price) in path.iter_mut().zip(&history.log_prices[start..]) {
            *forward = price - base;
        }
        if history.has_rates() {
            path.iter_mut().enumerate().for_each(|(i, forward)| *forward += history.carry(start + i, length - i));
        }
        padding.fill(path[length]);
        for at in (0..length).step_by(WIDTH) {
            let from = Pack::load(simd, &self.log_forwards[at..]);
            let to = Pack::load(simd, &self.log_forwards[at + 1..]);
            let moved = if self.profit == Profit::Gamma { (to - from) * (to - from) } else { to.exp() - from.exp() };
            moved.store(&mut self.moves[at..]);
        }
    }

    /// The mean squared return.
    #[inline(always)]
    pub fn realised<S: Backend>(&self, simd: S) -> f64 {
        let mut squares = Pack::splat(simd, 0.0);
        for at in (0..self.length).step_by(WIDTH) {
            let change = Pack::load(simd, &self.log_forwards[at + 1..]) - Pack::load(simd, &self.log_forwards[at..]);
            squares = change.mul_add(change, squares);
        }
        squares.sum() / self.length as f64
    }

    #[inline(always)]
    pub fn sums<S: Backend>(&self, simd: S, log_strike: f64, variance: f64) -> Sums {
        match self.profit {
            Profit::Gamma => self.gamma(simd, log_strike, variance),
            Profit::Hedge => self.hedge(simd, log_strike, variance),
        }
    }

    /// The sums of `w` and `w r^2`, and their derivatives by the log of the variance.
    #[inline(always)]
    fn gamma<S: Backend>(&self, simd: S, log_strike: f64, variance: f64) -> Sums {
        let mut sums = [Pack::splat(simd, 0.0); 4];
        for at in (0..self.length).step_by(WIDTH) {
            let over_root = Pack::load(simd, &self.over_root[at..]);
            let squares = Pack::load(simd, &self.moves[at..]);
            let x = Pack::load(simd, &self.log_forwards[at..]) - log_strike;
            let (weight, slope) = gamma_weight(x, Pack::load(simd, &self.left[at..]), over_root, variance);
            sums =
                [sums[0] + weight, weight.mul_add(squares, sums[1]), sums[2] + slope, slope.mul_add(squares, sums[3])];
        }
        [sums[0].sum(), sums[1].sum(), 0.5 * sums[2].sum(), 0.5 * sums[3].sum()]
    }

    /// The seller's profit, and the derivatives by the variance of its premium and of its hedge.
    ///
    /// A call and a put have the same profit, and the one that is out of the money has the least rounding.
    #[inline(always)]
    fn hedge<S: Backend>(&self, simd: S, log_strike: f64, variance: f64) -> Sums {
        let strike = libm::exp(log_strike);
        let volatility = variance.sqrt();
        let right = Right::out_of_the_money(1.0, strike);
        let mut gains = Pack::splat(simd, 0.0);
        let mut slopes = Pack::splat(simd, 0.0);
        for at in (0..self.length).step_by(WIDTH) {
            let x = Pack::load(simd, &self.log_forwards[at..]) - log_strike;
            let moves = Pack::load(simd, &self.moves[at..]);
            let drift = Pack::load(simd, &self.left[at..]) * (0.5 * variance);
            let scale = Pack::load(simd, &self.over_root[at..]) / volatility;
            let d1 = (x + drift) * scale;
            let z = d1.abs().at_most(MAX_DEVIATIONS);
            let height = gaussian(z * z, 1.0);
            let tail = height * z.polynomial(&TAIL_NUMERATOR) / z.polynomial(&TAIL_DENOMINATOR);
            gains = (d1 * right.sign()).above(0.0).select(1.0 - tail, tail).mul_add(moves, gains);
            slopes = (height * (x - drift) * scale).mul_add(moves, slopes);
        }
        let deviation = volatility * (self.length as f64).sqrt();
        let payoff = right.payoff(libm::exp(self.log_forwards[self.length]), strike);
        let profit = black::value(right, 1.0, strike, deviation) - payoff + right.sign() * gains.sum();
        let vega = normal::density(0.5 * deviation - log_strike / deviation) * deviation;
        [profit, 0.5 * vega / variance, -0.5 * slopes.sum() * normal::density(0.0) / variance, 0.0]
    }
}
