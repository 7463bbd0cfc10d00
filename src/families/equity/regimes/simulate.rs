//! The regime models' recursion. Channel 0 is the return's normal shock, and channel 1 picks the regimes.
//!
//! One uniform picks four steps' regimes. The unit interval is cut in proportion to the first step's probabilities, the
//! piece that holds the uniform is cut in proportion to the second's, and so on.

use super::Regimes;
use super::chain::PerRegime;
use crate::error::Result;
use crate::families::equity::index::{self, FIRST_EXTRA, Growth};
use crate::model::Name;
use crate::model::process::{Process, Setup};
use crate::model::tile::Tile;
use crate::numerics::lanes::{Backend, Operand, Pack, dispatch};
use crate::numerics::random::Shock;

const REGIME_SERIES: usize = FIRST_EXTRA;

pub fn process(model: &Regimes, setup: &Setup) -> Result<Box<dyn Process>> {
    let (first, previous_return) = model.opening(setup.opening)?;
    let mut model = model.clone();
    if setup.is_risk_neutral() {
        model.mu = model.sigma.map(|sigma| -0.5 * sigma * sigma);
        model.a = PerRegime::default();
    }
    Ok(index::indexed(Switching { model, first, previous_return }, Growth::Own, setup))
}

/// The state is the last return, and the chances that the next regime is at most 1 and at most 2.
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
fn pick<S: Backend, const K: usize>(
    draw: Pack<S>,
    cuts: &[Pack<S>; 2],
    values: [impl Operand<S, Pack<S>>; 3],
) -> Pack<S> {
    let mut picked = values[K - 1].spread(draw.simd());
    for k in (0..K - 1).rev() {
        picked = draw.below(cuts[k]).select(values[k], picked);
    }
    picked
}

#[inline(always)]
fn steps<S: Backend, const K: usize, const AR: bool>(simd: S, model: &Regimes, tile: &mut Tile) {
    let (to_first, to_first_two) = (model.transition.map(|row| row[0]), model.transition.map(|row| row[0] + row[1]));
    let shows_regime = K > 1 && tile.wanted[REGIME_SERIES];
    let (mut log_return, mut chances) = (tile.state(simd, 0), [tile.state(simd, 1), tile.state(simd, 2)]);
    for first_step in (0..tile.steps).step_by(4) {
        let draw = tile.shock(simd, usize::from(K > 1), first_step);
        let (mut low, mut high) = (Pack::splat(simd, 0.0), Pack::splat(simd, 1.0));
        for step in first_step..tile.steps.min(first_step + 4) {
            let cuts =
                [chances[0].mul_add(high - low, low), if K > 2 { chances[1].mul_add(high - low, low) } else { high }];
            (low, high) = (
                pick::<S, K>(draw, &cuts, [low, cuts[0], cuts[1]]),
                pick::<S, K>(draw, &cuts, [cuts[0], cuts[1], high]),
            );
            chances[0] = pick::<S, K>(draw, &cuts, to_first);
            if K > 2 {
                chances[1] = pick::<S, K>(draw, &cuts, to_first_two);
            }
            let mut mean = pick::<S, K>(draw, &cuts, model.mu);
            if AR {
                mean = pick::<S, K>(draw, &cuts, model.a).mul_add(log_return - mean, mean);
            }
            log_return = pick::<S, K>(draw, &cuts, model.sigma).mul_add(tile.shock(simd, 0, step), mean);
            if shows_regime {
                tile.set_value(REGIME_SERIES, step, pick::<S, K>(draw, &cuts, [1.0, 2.0, 3.0]));
            }
            index::record(tile, step, log_return);
        }
    }
    for (slot, value) in [log_return, chances[0], chances[1]].into_iter().enumerate() {
        tile.set_state(slot, value);
    }
}
