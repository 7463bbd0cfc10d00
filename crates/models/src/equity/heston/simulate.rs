//! Andersen's quadratic-exponential scheme with its martingale correction, from *Efficient simulation of the Heston
//! stochastic volatility model*. Channel 0 is the return's own shock; channels 1 and 2 drive the variance's two branches.
//!
//! With `m` the expected next variance `v'`, and `V` the step's integrated variance times `1 - rho^2`,
//!
//! ```text
//! log return = A (v' - m) - ln E[exp(A (v' - m))] - V / 2 + sqrt(V) Z
//! ```
//!
//! This is Andersen's step with its terms in `1 / eta` gathered, so that none is lost to rounding when `eta` is small.
//!
//! Sub-steps move only the variance, and add up its parts of the return. Two channels for any jumps come next, and then
//! those of the sub-steps.

use super::clock::Clocked;
use super::jumps::StepJumps;
use super::parameters::Heston;
use super::substeps::{self, Bridge};
use crate::equity::index::{self, FIRST_EXTRA};
use esgkit_core::model::Name;
use esgkit_core::model::drivers::{Driven, Drivers, Kernel};
use esgkit_core::model::process::{Process, Setup, Tails};
use esgkit_core::model::tile::Tile;
use esgkit_numerics::Result;
use esgkit_numerics::lanes::{Backend, Pack, dispatch};
use esgkit_numerics::random::Shock;

const VARIANCE_SERIES: usize = FIRST_EXTRA;
/// The variance over the squared mean above which the exponential branch is taken.
const SWITCH: f64 = 1.5;

/// A variance that never moves takes no share of the return's shock.
fn leverage_correlation(model: &Heston) -> f64 {
    if model.eta > 1e-100 { model.rho } else { 0.0 }
}

/// Channel 0 is what the variance's motion leaves of the return's.
pub fn drivers(model: &Heston) -> Drivers {
    let rho = leverage_correlation(model);
    let own = if rho.abs() < 1.0 { vec![Kernel::flat(0, 1.0), Kernel::flat(1, -rho)] } else { Vec::new() };
    Drivers::pair(
        ["", "_variance"],
        rho,
        vec![Driven::standard(0, own), Driven::standard(1, vec![Kernel::flat(1, 1.0)])],
    )
}

/// The sub-steps that keep the error of a put within about half the standard error of 100,000 scenarios, even at a
/// term of one step. It grows with the variance's own variance over a step, and with its reversion. The weights were
/// set by simulation.
fn needed_substeps(Clocked { model, speed }: &Clocked) -> f64 {
    let length = speed.highest() / model.periods_per_year;
    let variance = model.mean_variance(length).min(model.mean_variance(length.max(1.0)));
    if model.eta <= 1e-100 || variance <= 0.0 {
        return 1.0;
    }
    let noise = model.eta * model.eta * length / variance;
    let for_noise = (2.5 * noise).min(4.5 * noise.sqrt());
    for_noise.max(5.0 * model.kappa * length).ceil().max(1.0)
}

/// The number of sub-steps that a fund's scenarios take.
pub fn substep_count(fund: &Clocked) -> usize {
    fund.model.substeps.unwrap_or_else(|| needed_substeps(fund).min(substeps::MAX_SUBSTEPS as f64) as usize)
}

/// Half of the sub-steps that are needed still leave an error that is hard to detect.
fn review_substeps(fund: &Clocked, setup: &Setup) {
    let needed = needed_substeps(fund);
    if needed <= 2.0 * substep_count(fund) as f64 {
        return;
    }
    let remedy = match needed <= substeps::MAX_SUBSTEPS as f64 {
        true => format!("give it the entry substeps={needed}"),
        false => "check their units, or raise periods_per_year".into(),
    };
    let cause = "the model's steps are too long for its eta and kappa, so its scenarios misprice options";
    match fund.model.substeps {
        Some(count) => setup.notes.warn(format!("with substeps={count} {cause}; {remedy}")),
        None => setup.notes.ask(format!("{cause}; {remedy}")),
    }
}

pub fn process(fund: &Clocked, setup: &Setup) -> Result<Box<dyn Process>> {
    let model = &fund.model;
    let substeps = substep_count(fund);
    let mut coefficients: Vec<Coefficients> = Vec::new();
    for step in 0..setup.steps.max(1) {
        let length = fund.speed.integral(setup.time(step), setup.time(1));
        if coefficients.last().is_none_or(|last| last.length != length) {
            coefficients.push(Coefficients::new(model, step, length, substeps)?);
        }
    }
    review_substeps(fund, setup);
    let diffusion_channels = if setup.economy.is_some() { 2 } else { 3 };
    let mut shocks = [Shock::Normal, Shock::Normal, Shock::Uniform][..diffusion_channels].to_vec();
    shocks.extend(model.jumps.iter().flat_map(|_| [Shock::Uniform, Shock::Normal]));
    let bridge = Bridge::new(substeps, shocks.len());
    shocks.extend(bridge.shocks());
    let scheme = Scheme {
        v0: model.v0,
        coefficients,
        has_one_driver: setup.economy.is_some() || substeps > 1,
        substeps,
        bridge,
        first_jump_channel: diffusion_channels,
        shocks,
        has_variance: fund.reading(setup.time(setup.steps)) < model.explosion_years(2.0),
    };
    Ok(index::indexed(scheme, model.growth, setup))
}

/// The coefficients of consecutive steps that have one length on the fund's clock.
struct Coefficients {
    first_step: usize,
    length: f64,
    jumps: Option<StepJumps>,
    /// The next variance's mean and variance, given this one.
    mean: Affine,
    spread: Affine,
    /// The coefficient `A` of the scheme.
    leverage: f64,
    /// The weights in `V` of the variances at the two ends of a step.
    start_weight: f64,
    end_weight: f64,
}

/// A linear function of the variance.
struct Affine {
    slope: f64,
    intercept: f64,
}

struct Scheme {
    v0: f64,
    coefficients: Vec<Coefficients>,
    /// Whether the uniform follows from the normal, so that both branches keep its correlations.
    has_one_driver: bool,
    substeps: usize,
    bridge: Bridge,
    /// The first channel of any jumps.
    first_jump_channel: usize,
    shocks: Vec<Shock>,
    /// Whether the index has a finite variance until the last step.
    has_variance: bool,
}

impl Process for Scheme {
    fn series(&self) -> Vec<Name> {
        vec!["variance".into()]
    }

    fn shocks(&self) -> Vec<Shock> {
        self.shocks.clone()
    }

    fn tails(&self, series: usize) -> Tails {
        if series == index::INDEX && !self.has_variance { Tails { values: 2.0, ..Tails::THIN } } else { Tails::THIN }
    }

    fn start(&self) -> Vec<f64> {
        vec![self.v0]
    }

    fn advance(&self, tile: &mut Tile) {
        dispatch!(tile.isa, simd => self.steps(simd, tile));
    }
}

impl Scheme {
    #[inline(always)]
    fn steps<S: Backend>(&self, simd: S, tile: &mut Tile) {
        let mut variance = tile.state(simd, 0);
        let root = (self.substeps as f64).sqrt();
        for step in 0..tile.steps {
            let begun = self.coefficients.partition_point(|current| current.first_step <= tile.first_step + step);
            let current = &self.coefficients[begun - 1];
            let mut left = tile.shock(simd, 1, step) * root;
            // Minus zero is the one number that changes no bit of what it is added to.
            let mut own = Pack::splat(simd, -0.0);
            let mut correlated = Pack::splat(simd, -0.0);
            for later in (0..self.substeps).rev() {
                let normal = self.bridge.take(tile, step, later, &mut left);
                let uniform = if self.has_one_driver { (-normal).normal_cdf() } else { tile.shock(simd, 2, step) };
                let (next, part) = current.next(variance, normal, uniform);
                own += next.mul_add(current.end_weight, variance * current.start_weight);
                variance = next;
                correlated += part;
            }
            let mut log_return = own.sqrt().mul_add(tile.shock(simd, 0, step), own.mul_add(-0.5, correlated));
            if let Some(jumps) = &current.jumps {
                let channel = self.first_jump_channel;
                log_return += jumps.log_return(tile.shock(simd, channel, step), tile.shock(simd, channel + 1, step));
            }
            index::record(tile, step, log_return);
            tile.set_value(VARIANCE_SERIES, step, variance);
        }
        tile.set_state(0, variance);
    }
}

impl Coefficients {
    fn new(model: &Heston, first_step: usize, length: f64, substeps: usize) -> Result<Self> {
        let Heston { kappa, theta, eta, .. } = *model;
        let dt = length / substeps as f64;
        let rho = leverage_correlation(model);
        let reversion = kappa * dt;
        let kept = libm::exp(-reversion);
        let lost = -libm::expm1(-reversion);
        let dispersion = eta * eta * lost / kappa;
        let leverage = if rho == 0.0 { 0.0 } else { rho / eta * (1.0 + 0.5 * reversion) - 0.25 * rho * rho * dt };
        // Neither branch's scale passes five sixths of the dispersion, so the correction then exists at every variance.
        ensure!(
            leverage * dispersion < 1.2,
            Model,
            "steps this long have no martingale correction with this eta and a positive rho; raise the model's substeps or periods_per_year"
        );
        // The weight on the step's end that makes the integrated variance right on average. It tends to Andersen's 1/2.
        let late = if reversion < 1e-4 { 0.5 + reversion / 12.0 } else { 1.0 / lost - 1.0 / reversion };
        let own = (1.0 - rho * rho) * dt;
        Ok(Self {
            first_step,
            length,
            jumps: model.jumps.map(|jumps| StepJumps::new(jumps, length)).transpose()?,
            mean: Affine { slope: kept, intercept: theta * lost },
            spread: Affine { slope: dispersion * kept, intercept: 0.5 * dispersion * theta * lost },
            leverage,
            start_weight: own * (1.0 - late),
            end_weight: own * late,
        })
    }

    /// The next variance, and the part of the log return that goes with it.
    #[inline(always)]
    fn next<S: Backend>(&self, variance: Pack<S>, normal: Pack<S>, uniform: Pack<S>) -> (Pack<S>, Pack<S>) {
        let mean = variance.mul_add(self.mean.slope, self.mean.intercept);
        let over_mean = 1.0 / mean.at_least(1e-150);
        let dispersion = variance.mul_add(self.spread.slope, self.spread.intercept) * over_mean;
        let psi = dispersion * over_mean;
        let is_exponential = psi.above(SWITCH);

        // Quadratic: `(sqrt(centre) + sqrt(scale) Z)^2`.
        let share = psi.at_most(SWITCH).mul_add(-0.5, 1.0).sqrt();
        let centre = mean * share;
        let scale = dispersion / share.mul_add(2.0, 2.0);
        let moved = scale.mul_add(normal, (centre * scale).sqrt() * 2.0) * normal;

        // Exponential: zero, or with a probability of `2 / (psi + 1)` an exponential variable with this mean.
        let tail_mean = (dispersion + mean) * 0.5;
        let drawn = tail_mean * (-(psi.mul_add(0.5, 0.5) * uniform).ln()).at_least(0.0);

        let room = is_exponential.select(tail_mean, scale * 2.0).mul_add(-self.leverage, 1.0);
        let pull = is_exponential.select(mean, centre) * self.leverage / room;
        let log = is_exponential.select(pull + 1.0, room).ln();
        let quadratic = moved.mul_add(self.leverage, log * 0.5) - pull * scale * (2.0 * self.leverage);
        let next = is_exponential.select(drawn, (centre + moved).at_least(0.0));
        (next, is_exponential.select(drawn * self.leverage - log, quadratic))
    }
}
