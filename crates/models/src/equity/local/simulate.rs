//! Scenarios of local volatility. The state is `k`, the log of the index over its forward.
//!
//! Time runs on the clock `theta`, on which Dupire's local variance is, with primes for derivatives by `k`,
//!
//! ```text
//! (dw / dtheta) / ((1 - k w' / (2 w))^2 - w'^2 (1 / w + 1 / 4) / 4 + w'' / 2)
//! ```
//!
//! It is singular at the start, so the first step is drawn from the surface's own distribution. Later ones take the
//! weak second-order Taylor step `a Z + b Z^2`, less the constant that gives its exponential a mean of exactly 1.
//! Channel 0 is the step's shock, and the rest share it among sub-steps.

use super::surface::{Slice, Ssvi};
use crate::equity::heston::substeps::Bridge;
use crate::equity::index;
use esgkit_core::model::Name;
use esgkit_core::model::process::{Process, Setup};
use esgkit_core::model::tile::Tile;
use esgkit_numerics::lanes::{Backend, Pack, dispatch};
use esgkit_numerics::normal::LN_SQRT_TAU;
use esgkit_numerics::random::Shock;
use libm::{exp, log};

/// A step that multiplies `theta` by the exponential of this takes all the sub-steps, and a lesser one its share.
const FULL_GROWTH: f64 = 0.35;
/// The first step's log return is sought within this of 0, by so many halvings.
const REACH: f64 = 128.0;
const HALVINGS: usize = 52;
/// The largest `b`: the step's exponential has no mean at 1/2.
const MAX_BEND: f64 = 0.2;

pub fn process(model: &Ssvi, setup: &Setup) -> Box<dyn Process> {
    let mut first = None;
    let mut substeps = Vec::new();
    let mut starts = vec![0];
    let theta = |steps: usize| model.theta(model.years + setup.time(steps));
    let has_begun = model.shape.slice(theta(0)).is_some();
    for step in 0..setup.steps {
        let from = theta(step);
        let to = theta(step + 1);
        if first.is_none() && !has_begun {
            first = model.shape.slice(to).map(|slice| (step, slice));
        } else if to > from {
            let growth = log(to / from);
            let count = (model.substeps as f64 * (growth / FULL_GROWTH).min(1.0)).ceil();
            let at = |done: usize| from * exp(growth * done as f64 / count);
            let substep = |done| Some((model.shape.slice(0.5 * (at(done) + at(done + 1)))?, at(done + 1) - at(done)));
            substeps.extend((0..count as usize).filter_map(substep));
        }
        starts.push(substeps.len());
    }
    index::indexed(
        Scheme { log_moneyness: model.log_moneyness, first, substeps, starts, bridge: Bridge::new(model.substeps, 1) },
        model.growth,
        setup,
    )
}

struct Scheme {
    log_moneyness: f64,
    /// The first step with any variance, and the smile at its end.
    first: Option<(usize, Slice)>,
    /// Each later sub-step's smile at its middle, and its length on the clock.
    substeps: Vec<(Slice, f64)>,
    /// Where each step's sub-steps start.
    starts: Vec<usize>,
    bridge: Bridge,
}

impl Process for Scheme {
    fn series(&self) -> Vec<Name> {
        Vec::new()
    }

    fn shocks(&self) -> Vec<Shock> {
        [vec![Shock::Normal], self.bridge.shocks()].concat()
    }

    fn start(&self) -> Vec<f64> {
        vec![self.log_moneyness]
    }

    fn advance(&self, tile: &mut Tile) {
        dispatch!(tile.isa, simd => self.steps(simd, tile));
    }
}

impl Scheme {
    #[inline(always)]
    fn steps<S: Backend>(&self, simd: S, tile: &mut Tile) {
        let mut k = tile.state(simd, 0);
        for step in 0..tile.steps {
            let before = k;
            let number = tile.first_step + step;
            let shock = tile.shock(simd, 0, step);
            if let Some((_, slice)) = self.first.as_ref().filter(|(first_step, _)| *first_step == number) {
                k = quantile(slice, shock);
            }
            let substeps = &self.substeps[self.starts[number]..self.starts[number + 1]];
            let mut left = shock * (substeps.len() as f64).sqrt();
            for (done, (slice, length)) in substeps.iter().enumerate() {
                k += taylor_step(slice, *length, k, self.bridge.take(tile, step, substeps.len() - 1 - done, &mut left));
            }
            index::record(tile, step, k - before);
        }
        tile.set_state(0, k);
    }
}

/// Gives `w / theta` and its first two derivatives by `x = phi k`.
#[inline(always)]
fn smile<S: Backend>(slice: &Slice, x: Pack<S>) -> [Pack<S>; 3] {
    let rho = slice.rho;
    let shifted = x + slice.rho;
    let square = shifted.mul_add(shifted, (1.0 - rho) * (1.0 + rho));
    let over_root = 1.0 / square.sqrt();
    let bend = over_root * over_root * over_root * (0.5 * (1.0 - rho) * (1.0 + rho));
    [square.mul_add(over_root, x.mul_add(rho, 1.0)) * 0.5, shifted.mul_add(over_root, rho) * 0.5, bend]
}

/// The local standard deviation over this much of the clock.
#[inline(always)]
fn deviation<S: Backend>(slice: &Slice, length: f64, k: Pack<S>) -> Pack<S> {
    let x = k * slice.phi;
    let steepness = slice.theta * slice.phi * slice.phi;
    let [level, slope, bend] = smile(slice, x);
    let ratio = slope / level;
    let lean = (x * ratio).mul_add(-0.5, 1.0);
    let convexity = bend * 0.5 - slope * slope.mul_add(slice.theta / 16.0, ratio * 0.25);
    let density = lean.mul_add(lean, convexity * steepness).at_least(1e-6);
    ((x * slope).mul_add(slice.elasticity, level) * length / density).sqrt()
}

/// The deviations one deviation to each side stand for the derivatives.
#[inline(always)]
fn taylor_step<S: Backend>(slice: &Slice, length: f64, k: Pack<S>, normal: Pack<S>) -> Pack<S> {
    let here = deviation(slice, length, k);
    let up = deviation(slice, length, k + here);
    let down = deviation(slice, length, k - here);
    let b = ((up - down) * 0.25).at_least(-MAX_BEND).at_most(MAX_BEND);
    let a = (up + down).mul_add(0.25, here * b.mul_add(-1.5, 0.5));
    let room = b.mul_add(-2.0, 1.0);
    b.mul_add(normal, a).mul_add(normal, (room.ln() - a * a / room) * 0.5)
}

/// The `k` whose probability under the smile is the normal's. It compares the nearer tails, which keep their digits.
#[inline(always)]
fn quantile<S: Backend>(slice: &Slice, normal: Pack<S>) -> Pack<S> {
    let side = normal.above(0.0).select(-1.0, 1.0);
    let wanted = (-normal.abs()).normal_cdf();
    let mut k = Pack::splat(normal.simd(), 0.0);
    let mut reach = REACH;
    for _ in 0..HALVINGS {
        let [level, slope, _] = smile(slice, k * slice.phi);
        let variance = level * slice.theta;
        let over_deviation = 1.0 / variance.sqrt();
        let z = variance.mul_add(0.5, k) * over_deviation;
        let skew = (z * z).mul_add(-0.5, -LN_SQRT_TAU).exp() * slope * over_deviation * (0.5 * slice.theta * slice.phi);
        reach *= 0.5;
        k += side * side.mul_add(skew, (side * z).normal_cdf()).below(wanted).select(reach, -reach);
    }
    k
}
