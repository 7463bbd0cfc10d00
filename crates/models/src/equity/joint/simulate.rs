//! The joint models' recursion. Channel 1 picks the regimes as it does for one fund, and the others are the funds' normals,
//! so that one fund has the scenarios of `rsln2`.

use super::chain::{MAX_REGIMES, PerRegime, Transitions, invert_lower};
use super::parameters::Joint;
use crate::equity::regimes::first_probabilities;
use esgkit_core::model::Name;
use esgkit_core::model::process::{Process, Setup};
use esgkit_core::model::tile::Tile;
use esgkit_numerics::Result;
use esgkit_numerics::lanes::{Backend, Pack, dispatch};
use esgkit_numerics::random::Shock;
use esgkit_numerics::stats::correlation::{lower_factor, product};

const REGIME_CHANNEL: usize = 1;

pub fn channel(fund: usize) -> usize {
    fund + usize::from(fund >= REGIME_CHANNEL)
}

pub fn regime_series(funds: usize) -> usize {
    2 * funds
}

/// A fund's mean in each regime, and the weights there of its own normal and those before it.
struct Fund {
    mu: PerRegime,
    weights: Vec<PerRegime>,
}

/// The series are each fund's index, each one's log return, and the regime. The state is each index,
/// and the probabilities that the next regime is at most 1 and at most 2.
struct Switching {
    names: Vec<String>,
    funds: Vec<Fund>,
    regimes: usize,
    transition: Transitions,
    first: PerRegime,
    is_risk_neutral: bool,
}

pub fn process(model: &Joint, setup: &Setup) -> Result<Box<dyn Process>> {
    let chain = &model.chain;
    let is_risk_neutral = setup.is_risk_neutral;
    let regimes = chain.regimes.len();
    let first = first_probabilities(
        &chain.transition,
        regimes,
        model.end_of_data,
        model.starts_from_state,
        setup.initial_state,
    )?;
    // An economy has already given the normals their long-run correlations.
    let decorrelation = setup.economy.map(|_| invert_lower(&lower_factor(&chain.long_run_correlation())));
    let factors = chain.regimes.iter().map(|regime| regime.factor());
    let factors: Vec<_> = factors
        .map(|factor| decorrelation.as_ref().map_or(factor.clone(), |decorrelation| product(&factor, decorrelation)))
        .collect();
    let each = |value: &dyn Fn(usize) -> f64| -> PerRegime { std::array::from_fn(|k| value(k.min(regimes - 1))) };
    let fund = |i: usize| Fund {
        mu: each(&|k| {
            let regime = &chain.regimes[k];
            if is_risk_neutral { -0.5 * regime.sigma[i] * regime.sigma[i] } else { regime.mu[i] }
        }),
        weights: (0..=i).map(|j| each(&|k| factors[k][(i, j)])).collect(),
    };
    let names = model.funds.clone();
    let funds = (0..model.funds.len()).map(fund).collect();
    Ok(Box::new(Switching { names, funds, regimes, transition: chain.transition, first, is_risk_neutral }))
}

impl Switching {
    fn regime_series(&self) -> usize {
        regime_series(self.funds.len())
    }

    /// One uniform picks four steps' regimes, by cutting the piece of the unit interval that holds it again and again.
    #[inline(always)]
    fn pick_regimes<S: Backend>(&self, simd: S, tile: &mut Tile) {
        let to_first = self.transition.map(|row| row[0]);
        let to_first_two = self.transition.map(|row| row[0] + row[1]);
        let slot = self.funds.len();
        let mut in_first = tile.state(simd, slot);
        let mut in_first_two = tile.state(simd, slot + 1);
        for first_step in (0..tile.steps).step_by(4) {
            let draw = tile.shock(simd, REGIME_CHANNEL, first_step);
            let mut low = Pack::splat(simd, 0.0);
            let mut high = Pack::splat(simd, 1.0);
            for step in first_step..tile.steps.min(first_step + 4) {
                let lower = in_first.mul_add(high - low, low);
                let upper = if self.regimes > 2 { in_first_two.mul_add(high - low, low) } else { high };
                let is_first = draw.below(lower);
                let is_early = draw.below(upper);
                macro_rules! pick {
                    ($values:expr) => {
                        is_first.select($values[0], is_early.select($values[1], $values[2]))
                    };
                }
                low = pick!([low, lower, upper]);
                high = pick!([lower, upper, high]);
                in_first = pick!(to_first);
                in_first_two = pick!(to_first_two);
                tile.set_value(self.regime_series(), step, pick!([1.0, 2.0, 3.0]));
            }
        }
        tile.set_state(slot, in_first);
        tile.set_state(slot + 1, in_first_two);
    }

    #[inline(always)]
    fn grow<S: Backend, const K: usize>(&self, simd: S, number: usize, tile: &mut Tile) {
        let fund = &self.funds[number];
        let mut index = tile.state(simd, number);
        for step in 0..tile.steps {
            let mut returns = [Pack::splat(simd, fund.mu[0]); K];
            for (own, &mu) in returns.iter_mut().zip(&fund.mu) {
                *own = Pack::splat(simd, mu);
            }
            for (source, weights) in fund.weights.iter().enumerate() {
                let normal = tile.shock(simd, channel(source), step);
                for (own, &weight) in returns.iter_mut().zip(weights) {
                    *own = normal.mul_add(weight, *own);
                }
            }
            let mut log_return = returns[0];
            for (k, &own) in returns.iter().enumerate().skip(1) {
                log_return = tile.value(simd, self.regime_series(), step).above(k as f64).select(own, log_return);
            }
            log_return += tile.drift(simd, step);
            index = index * log_return.exp_of_rate();
            tile.set_value(number, step, index);
            if tile.wanted[self.funds.len() + number] {
                tile.set_value(self.funds.len() + number, step, log_return);
            }
        }
        tile.set_state(number, index);
    }
}

impl Process for Switching {
    fn series(&self) -> Vec<Name> {
        let returns = self.names.iter().map(|fund| format!("{fund}.log_return"));
        let regime = Name::from(if self.regimes > 1 { "regime" } else { "" });
        self.names.iter().cloned().chain(returns).map(Name::from).chain([regime]).collect()
    }

    fn is_default(&self, series: usize) -> bool {
        series < self.funds.len()
    }

    fn funds(&self) -> Vec<usize> {
        (0..self.funds.len()).collect()
    }

    fn earns_drift(&self) -> bool {
        self.is_risk_neutral
    }

    fn shocks(&self) -> Vec<Shock> {
        let mut shocks = vec![Shock::Normal; self.funds.len()];
        shocks.insert(REGIME_CHANNEL, Shock::UniformPerFourSteps);
        shocks
    }

    fn start(&self) -> Vec<f64> {
        [vec![1.0; self.funds.len()], vec![self.first[0], self.first[0] + self.first[1]]].concat()
    }

    fn advance(&self, tile: &mut Tile) {
        if self.regimes > 1 {
            dispatch!(tile.isa, simd => self.pick_regimes(simd, tile));
        }
        let count = self.funds.len();
        let wanted = tile.wanted;
        for fund in (0..count).filter(|&fund| wanted[fund] || wanted[count + fund]) {
            match self.regimes {
                1 => dispatch!(tile.isa, simd => self.grow::<_, 1>(simd, fund, tile)),
                2 => dispatch!(tile.isa, simd => self.grow::<_, 2>(simd, fund, tile)),
                _ => dispatch!(tile.isa, simd => self.grow::<_, MAX_REGIMES>(simd, fund, tile)),
            }
        }
    }
}
