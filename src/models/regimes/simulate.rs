//! The regime models' recursion. Channel 0 is the return's normal shock, and channel 1 picks the regime.

use super::{PerRegime, Regimes};
use crate::error::Result;
use crate::models::process::{Process, Setup, Tile};
use crate::models::returns::{self, LOG_RETURN};
use crate::numerics::lanes::{Backend, Pack, dispatch};
use crate::numerics::random::Shock;

const REGIME_SERIES: usize = LOG_RETURN + 1;

pub fn process(model: &Regimes, setup: &Setup) -> Result<Box<dyn Process>> {
    let (first, previous_return) = model.opening(setup.options)?;
    let mut model = model.clone();
    let market = setup.market()?;
    if market.is_some() {
        model.mu = model.sigma.map(|sigma| -0.5 * sigma * sigma);
        model.a = PerRegime::default();
    }
    Ok(returns::indexed(Switching { model, first, previous_return }, market, setup))
}

/// The state is the last return, and the chances that the next regime is at most 1 and at most 2.
struct Switching {
    model: Regimes,
    first: PerRegime,
    previous_return: f64,
}

impl Process for Switching {
    fn series(&self) -> Vec<&'static str> {
        if self.model.count > 1 { vec!["regime"] } else { Vec::new() }
    }

    fn shocks(&self) -> Vec<Shock> {
        [Shock::Normal, Shock::Uniform][..self.model.count.min(2)].to_vec()
    }

    fn start(&self) -> Vec<f64> {
        vec![self.previous_return, self.first[0], self.first[0] + self.first[1]]
    }

    fn advance(&self, tile: &mut Tile) {
        match self.model.count {
            1 => dispatch!(tile.isa, simd => steps::<_, 1>(simd, &self.model, tile)),
            2 => dispatch!(tile.isa, simd => steps::<_, 2>(simd, &self.model, tile)),
            _ => dispatch!(tile.isa, simd => steps::<_, 3>(simd, &self.model, tile)),
        }
    }
}

/// The value of the regime that `draw` falls in.
#[inline(always)]
fn pick<S: Backend, const K: usize>(draw: Pack<S>, limits: &[Pack<S>; 2], values: &PerRegime) -> Pack<S> {
    let mut picked = Pack::splat(draw.simd(), values[K - 1]);
    for k in (0..K - 1).rev() {
        picked = draw.below(limits[k]).select(values[k], picked);
    }
    picked
}

#[inline(always)]
fn steps<S: Backend, const K: usize>(simd: S, model: &Regimes, tile: &mut Tile) {
    let (to_first, to_first_two) = (model.transition.map(|row| row[0]), model.transition.map(|row| row[0] + row[1]));
    let (is_autoregressive, shows_regime) = (model.is_autoregressive(), K > 1 && tile.wanted[REGIME_SERIES]);
    let (mut log_return, mut limits) = (tile.state(simd, 0), [tile.state(simd, 1), tile.state(simd, 2)]);
    for step in 0..tile.steps {
        let draw = tile.shock(simd, usize::from(K > 1), step);
        let mut mean = pick::<S, K>(draw, &limits, &model.mu);
        if is_autoregressive {
            mean = pick::<S, K>(draw, &limits, &model.a).mul_add(log_return - mean, mean);
        }
        log_return = pick::<S, K>(draw, &limits, &model.sigma).mul_add(tile.shock(simd, 0, step), mean);
        tile.set_value(LOG_RETURN, step, log_return);
        if shows_regime {
            tile.set_value(REGIME_SERIES, step, pick::<S, K>(draw, &limits, &[1.0, 2.0, 3.0]));
        }
        limits = [
            pick::<S, K>(draw, &limits, &to_first),
            if K > 2 { pick::<S, K>(draw, &limits, &to_first_two) } else { limits[1] },
        ];
    }
    for (slot, value) in [log_return, limits[0], limits[1]].into_iter().enumerate() {
        tile.set_state(slot, value);
    }
}
