//! One step of every live forward. With `w` the integral of `V` over it, `s_k = q_k gamma_k` at its start, and normals `z`,
//!
//! ```text
//! ln(1 + F_k) += s_k . (sqrt(w) z + w (s_(i+1) + ... + s_(k-1) + s_k / 2))
//! ```
//!
//! Every deflated bond is then a martingale, for any length of step and any rule for `s_k`. So neither the floor of `q`
//! at 0 nor the ceiling can leak.

use super::model::Volatility;
use crate::rates::gaussian::{Pair, dot};
use esgkit_numerics::lanes::{Backend, Lanes, Row, in_parts};

/// `(exp(x) - 1) / x`, to rounding for the moves below [`SMALL_MOVE`] that nearly every step has.
const SERIES: [f64; 6] = [1.0 / 720.0, 1.0 / 120.0, 1.0 / 24.0, 1.0 / 6.0, 0.5, 1.0];
const SMALL_MOVE: f64 = 0.025;

/// A forward's volatility in each factor, and half of its variance.
#[derive(Clone, Copy)]
struct Loading {
    factors: Pair,
    half_variance: f64,
}

pub struct Step {
    /// The loadings start with that of the next forward to fix.
    loadings: Vec<Loading>,
    /// `q` is 1 plus this times the price of a year's bond.
    slope: f64,
    /// The price of a year's bond at the ceiling.
    lowest_bond: f64,
}

/// The shocks of one step, in each lane.
#[derive(Default)]
pub struct Shocks {
    /// Minus `sqrt(w) z`, with any drift of the real world.
    pub falls: [Row; 2],
    /// Minus `w`, or 0 for forwards that are to have no convexity.
    pub convexity: Row,
}

impl Step {
    pub fn new(volatility: &Volatility, forwards: usize) -> Self {
        let loading = |years: usize| {
            let factors = volatility.loading(years);
            Loading { factors, half_variance: 0.5 * dot(factors, factors) }
        };
        Self {
            loadings: (1..forwards).map(loading).collect(),
            slope: volatility.shift - 1.0,
            lowest_bond: 1.0 / (1.0 + volatility.ceiling),
        }
    }

    pub fn lowest_bond(&self) -> f64 {
        self.lowest_bond
    }

    /// `bonds` are the prices `1 / (1 + F)` of the live forwards.
    #[inline(always)]
    pub fn take<S: Backend>(&self, simd: S, shocks: &Shocks, bonds: &mut [Row]) {
        in_parts!(S, lane, N = 1 => {
            let mut first = Lanes::<S, N>::load(simd, &shocks.falls[0][lane..]);
            let mut second = Lanes::<S, N>::load(simd, &shocks.falls[1][lane..]);
            let convexity = Lanes::<S, N>::load(simd, &shocks.convexity[lane..]);
            for (row, &Loading { factors, half_variance }) in bonds.iter_mut().zip(&self.loadings) {
                let bond = Lanes::<S, N>::load(simd, &row[lane..]);
                let exposure = bond.above(self.lowest_bond).select(bond.mul_add(self.slope, 1.0).at_least(0.0), 0.0);
                let pull = exposure * convexity;
                let change = exposure * pull.mul_add(half_variance, second.mul_add(factors[1], first * factors[0]));
                first = pull.mul_add(factors[0], first);
                second = pull.mul_add(factors[1], second);
                let mut moved = (bond * change).mul_add(change.polynomial(&SERIES), bond);
                let is_large = change.abs().above(SMALL_MOVE);
                if is_large.any() {
                    moved = is_large.select(bond * change.exp(), moved);
                }
                moved.store(&mut row[lane..]);
            }
        });
    }
}
