//! Exact steps of any length. Channel 0 is the return's normal shock, and channel 1 picks how the step is shared between
//! the regimes, and where it ends.

use super::occupation::Continuous;
use crate::equity::index::{self, FIRST_EXTRA, Growth};
use esgkit_core::model::Name;
use esgkit_core::model::process::{Process, Setup};
use esgkit_core::model::tile::Tile;
use esgkit_numerics::Result;
use esgkit_numerics::lanes::{Backend, Pack, WIDTH, dispatch};
use esgkit_numerics::random::Shock;

const REGIME_SERIES: usize = FIRST_EXTRA;

pub fn process(model: &Continuous, setup: &Setup) -> Result<Box<dyn Process>> {
    let mut model = *model;
    if setup.is_risk_neutral {
        model.mu = model.sigma.map(|sigma| -0.5 * sigma * sigma);
    }
    let outcomes = model.outcomes(setup.time(1))?;
    let from = |from: usize| {
        let mut choices = Vec::new();
        let mut below = 0.0;
        for (outcome, to) in
            outcomes.iter().flat_map(|it| [(it, 0), (it, 1)]).filter(|(it, to)| it.probabilities[from][*to] > 0.0)
        {
            below += outcome.probabilities[from][to];
            choices.push(Choice {
                below,
                mean: outcome.mean,
                deviation: outcome.deviation,
                is_calm: f64::from(to == 0),
            });
        }
        choices
    };
    let switching =
        Switching { choices: [from(0), from(1)], first: model.first_probabilities(setup.initial_state)?[0] };
    Ok(index::indexed(switching, Growth::Own, setup))
}

/// What a uniform picks if it is below `below`, and not below the choice before.
struct Choice {
    below: f64,
    mean: f64,
    deviation: f64,
    is_calm: f64,
}

/// The state is the probability of being in regime 1, which is 0 or 1 after the first step.
struct Switching {
    choices: [Vec<Choice>; 2],
    first: f64,
}

impl Process for Switching {
    fn series(&self) -> Vec<Name> {
        vec!["regime".into()]
    }

    fn shocks(&self) -> Vec<Shock> {
        vec![Shock::Normal, Shock::Uniform]
    }

    fn start(&self) -> Vec<f64> {
        vec![self.first]
    }

    fn advance(&self, tile: &mut Tile) {
        dispatch!(tile.isa, simd => self.steps(simd, tile));
    }
}

impl Switching {
    /// Most steps have no switch, so the first choice is tried before any search.
    #[inline(always)]
    fn choose(&self, is_calm: bool, draw: f64) -> &Choice {
        let choices = &self.choices[usize::from(!is_calm)];
        let place = if draw < choices[0].below { 0 } else { choices.partition_point(|choice| choice.below <= draw) };
        &choices[place.min(choices.len() - 1)]
    }

    #[inline(always)]
    fn steps<S: Backend>(&self, simd: S, tile: &mut Tile) {
        let mut draws = [0.0; WIDTH];
        let mut means = [0.0; WIDTH];
        let mut deviations = [0.0; WIDTH];
        for step in 0..tile.steps {
            // The uniform picks the initial regime too, and is then stretched back over the unit interval.
            let calm = tile.state(simd, 0);
            let draw = tile.shock(simd, 1, step);
            let is_calm = draw.below(calm);
            (is_calm.select(draw, draw - calm) / is_calm.select(calm, 1.0 - calm)).store(&mut draws);
            tile.set_state(0, is_calm.select(1.0, 0.0));
            for (lane, calm) in tile.state[0].iter_mut().enumerate() {
                let choice = self.choose(*calm == 1.0, draws[lane]);
                means[lane] = choice.mean;
                deviations[lane] = choice.deviation;
                *calm = choice.is_calm;
            }
            let log_return = Pack::load(simd, &deviations).mul_add(tile.shock(simd, 0, step), Pack::load(simd, &means));
            index::record(tile, step, log_return);
            tile.set_value(REGIME_SERIES, step, 2.0 - tile.state(simd, 0));
        }
    }
}
