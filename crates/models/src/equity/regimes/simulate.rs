//! The regime models' recursion. Channel 0 is the return's normal shock, and channel 1 picks the regimes.
//!
//! One uniform picks four steps' regimes. The unit interval is cut in proportion to the first step's probabilities, the
//! piece that holds the uniform is cut in proportion to the second's, and so on.

use super::Regimes;
use super::chain::PerRegime;
use crate::equity::index::{self, FIRST_EXTRA, Growth};
use esgkit_core::model::Name;
use esgkit_core::model::process::{Process, Setup};
use esgkit_core::model::tile::{TILE_STEPS, Tile};
use esgkit_numerics::Result;
use esgkit_numerics::lanes::{Backend, Lanes, Operand, dispatch, in_parts};
use esgkit_numerics::random::Shock;

pub const REGIME_SERIES: usize = FIRST_EXTRA;

pub fn process(model: &Regimes, setup: &Setup) -> Result<Box<dyn Process>> {
    let first = model.first_probabilities(setup.initial_state)?;
    let previous_return = model.previous_return(setup.initial_state, &first);
    let mut model = model.clone();
    if setup.is_risk_neutral {
        model.mu = model.sigma.map(|sigma| -0.5 * sigma * sigma);
        model.a = PerRegime::default();
    }
    Ok(index::indexed(Switching { model, first, previous_return }, Growth::Own, setup))
}

/// The state is the last return, and the probabilities that the next regime is at most 1 and at most 2.
struct Switching {
    model: Regimes,
    first: PerRegime,
    previous_return: f64,
}

impl Process for Switching {
    fn series(&self) -> Vec<Name> {
        if self.model.count > 1 { vec!["regime".into()] } else { Vec::new() }
    }

    fn shocks(&self) -> Vec<Shock> {
        [Shock::Normal, Shock::UniformPerFourSteps][..self.model.count.min(2)].to_vec()
    }

    fn start(&self) -> Vec<f64> {
        vec![self.previous_return, self.first[0], self.first[0] + self.first[1]]
    }

    fn advance(&self, tile: &mut Tile) {
        macro_rules! run {
            ($regimes:literal, $is_autoregressive:literal) => {
                dispatch!(tile.isa, simd => steps::<_, $regimes, $is_autoregressive>(simd, &self.model, tile))
            };
        }
        match (self.model.count, self.model.is_autoregressive()) {
            (1, _) => run!(1, true),
            (2, false) => run!(2, false),
            (2, true) => run!(2, true),
            _ => run!(3, false),
        }
    }
}

/// The value for the piece that `draw` falls in.
#[inline(always)]
fn pick<S: Backend, const K: usize, const N: usize>(
    draw: Lanes<S, N>,
    cuts: &[Lanes<S, N>; 2],
    values: [impl Operand<S, Lanes<S, N>>; 3],
) -> Lanes<S, N> {
    let mut picked = values[K - 1].spread(draw.simd());
    for k in (0..K - 1).rev() {
        picked = draw.below(cuts[k]).select(values[k], picked);
    }
    picked
}

#[inline(always)]
fn steps<S: Backend, const K: usize, const AR: bool>(simd: S, model: &Regimes, tile: &mut Tile) {
    // Whole fours within a fixed range need few checks. Steps beyond the last have shocks too, and are never read.
    for first_step in (0..TILE_STEPS).step_by(4).take(tile.steps.div_ceil(4)) {
        in_parts!(S, lane, N = 1 => { four_steps::<S, K, AR, N>(simd, model, tile, first_step, lane) });
    }
}

#[inline(always)]
fn four_steps<S: Backend, const K: usize, const AR: bool, const N: usize>(
    simd: S,
    model: &Regimes,
    tile: &mut Tile,
    first_step: usize,
    lane: usize,
) {
    let to_first = model.transition.map(|row| row[0]);
    let to_first_two = model.transition.map(|row| row[0] + row[1]);
    let shows_regime = K > 1 && tile.wanted[REGIME_SERIES];
    let mut log_return = Lanes::<S, N>::load(simd, &tile.state[0][lane..]);
    let mut probabilities =
        [Lanes::<S, N>::load(simd, &tile.state[1][lane..]), Lanes::load(simd, &tile.state[2][lane..])];
    let draw = Lanes::load(simd, &tile.shocks[usize::from(K > 1)][first_step][lane..]);
    let mut low = Lanes::splat(simd, 0.0);
    let mut high = Lanes::splat(simd, 1.0);
    for step in first_step..first_step + 4 {
        let cuts = [
            probabilities[0].mul_add(high - low, low),
            if K > 2 { probabilities[1].mul_add(high - low, low) } else { high },
        ];
        low = pick::<S, K, N>(draw, &cuts, [low, cuts[0], cuts[1]]);
        high = pick::<S, K, N>(draw, &cuts, [cuts[0], cuts[1], high]);
        probabilities[0] = pick::<S, K, N>(draw, &cuts, to_first);
        if K > 2 {
            probabilities[1] = pick::<S, K, N>(draw, &cuts, to_first_two);
        }
        let mut mean = pick::<S, K, N>(draw, &cuts, model.mu);
        if AR {
            mean = pick::<S, K, N>(draw, &cuts, model.a).mul_add(log_return - mean, mean);
        }
        let shock = Lanes::load(simd, &tile.shocks[0][step][lane..]);
        log_return = pick::<S, K, N>(draw, &cuts, model.sigma).mul_add(shock, mean);
        if shows_regime {
            pick::<S, K, N>(draw, &cuts, [1.0, 2.0, 3.0]).store(&mut tile.values[REGIME_SERIES][step][lane..]);
        }
        index::record_from(tile, step, lane, log_return);
    }
    if AR {
        log_return.store(&mut tile.state[0][lane..]);
    }
    for (slot, probability) in (1..K).zip(probabilities) {
        probability.store(&mut tile.state[slot][lane..]);
    }
}
