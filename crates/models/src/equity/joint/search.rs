//! Expectation and maximisation from many starts, of which only the most promising are taken to the top.

use super::chain::{Chain, MOST, Regime, Transitions};
use super::likelihood::{Expected, Sample, product};
use esgkit_numerics::optimise::BATCH;
use esgkit_numerics::stats::markov::invariant_weights;
use esgkit_numerics::{Result, progress};
use nalgebra::DMatrix;

/// Keeps every regime within reach, so that the invariant distribution exists.
const LEAST_CHANCE: f64 = 1e-9;
const MOST_ROUNDS: usize = 3000;

/// A regime has collapsed if some mix of funds varies by less than this share of its usual deviation. One with few periods
/// is held to the first; bills at the zero bound need the second.
const SMALL_REGIME_FLOOR: f64 = 0.05;
const FLOOR: f64 = 0.001;

#[derive(Clone)]
pub struct Climb {
    pub chain: Chain,
    pub expected: Expected,
    /// What its last round added to the log-likelihood.
    pub gain: f64,
}

/// The normal distribution with these weighted sums of the features.
pub fn normal_of(funds: usize, sums: &[f64]) -> Regime {
    let mu: Vec<f64> = sums[1..=funds].iter().map(|sum| sum / sums[0]).collect();
    let covariance = |i: usize, j: usize| sums[product(funds, i, j)] / sums[0] - mu[i] * mu[j];
    let sigma: Vec<f64> = (0..funds).map(|i| covariance(i, i).sqrt()).collect();
    let correlation =
        DMatrix::from_fn(funds, funds, |i, j| if i == j { 1.0 } else { covariance(i, j) / (sigma[i] * sigma[j]) });
    Regime { mu, sigma, correlation }
}

/// The first regime is drawn from the invariant distribution. Its log-likelihood's derivative by the log of a chance of
/// leaving is the first of these less the second.
pub fn opening_slopes(chain: &Chain, expected: &Expected, from: usize, to: usize) -> (f64, f64) {
    let (regimes, mut without) = (chain.regimes.len(), chain.transition);
    without[from][to] = 0.0;
    let (whole, rest) = (invariant_weights(&chain.transition, regimes), invariant_weights(&without, regimes));
    let rise = (0..regimes).map(|k| expected.first[k] * (1.0 - rest[k] / whole[k])).sum();
    (rise, 1.0 - rest.iter().sum::<f64>() / whole.iter().sum::<f64>())
}

/// Rows in proportion to these counts.
pub fn transitions(counts: Transitions, regimes: usize) -> Transitions {
    let mut chances = Transitions::default();
    for (row, counts) in chances.iter_mut().zip(counts).take(regimes) {
        let least = LEAST_CHANCE * counts.iter().sum::<f64>();
        let total: f64 = counts[..regimes].iter().map(|count| count.max(least)).sum();
        (0..regimes).for_each(|to| row[to] = counts[to].max(least) / total);
    }
    chances
}

impl Climb {
    fn next(&self) -> Chain {
        let Self { chain, expected, .. } = self;
        let (regimes, mut counts) = (chain.regimes.len(), expected.moves);
        for (from, row) in counts.iter_mut().enumerate().take(regimes) {
            let slopes: [(f64, f64); MOST] = std::array::from_fn(|to| {
                if to == from || to >= regimes { (0.0, 0.0) } else { opening_slopes(chain, expected, from, to) }
            });
            let total = row.iter().zip(slopes).map(|(count, (rise, fall))| count + rise - fall).sum::<f64>();
            // The condition for a peak, arranged so that it stays positive as an iteration.
            for to in 0..regimes {
                row[to] = (row[to] + slopes[to].0) / (total + slopes[to].1 / chain.transition[from][to]);
            }
        }
        let funds = chain.regimes[0].mu.len();
        Chain {
            regimes: expected.sums.iter().map(|sums| normal_of(funds, sums)).collect(),
            transition: transitions(counts, regimes),
        }
    }
}

pub struct Search<'a> {
    sample: &'a Sample,
    /// Each fund's deviation given those before it, over the whole sample.
    pivots: Vec<f64>,
}

impl<'a> Search<'a> {
    pub fn new(sample: &'a Sample, whole: &Regime) -> Self {
        Self { sample, pivots: whole.factor().diagonal().iter().copied().collect() }
    }

    fn is_sound(&self, expected: &Expected) -> bool {
        let least = (self.sample.funds + 1) as f64;
        let is_spread = |(sums, pivots): (&Vec<f64>, &Vec<f64>)| {
            let floor = if sums[0] < 10.0 * least { SMALL_REGIME_FLOOR } else { FLOOR };
            sums[0] > least && pivots.iter().zip(&self.pivots).all(|(own, usual)| *own > floor * usual)
        };
        expected.loglik.is_finite() && expected.sums.iter().zip(&expected.pivots).all(is_spread)
    }

    /// Takes each climb on until a round gains less than `tolerance`, and gives those that have not collapsed, highest first.
    fn climb(&self, mut climbs: Vec<Climb>, rounds: usize, tolerance: f64) -> Result<Vec<Climb>> {
        for round in 0..rounds {
            let mut running: Vec<&mut Climb> = climbs.iter_mut().filter(|climb| climb.gain.abs() > tolerance).collect();
            if running.is_empty() {
                break;
            }
            progress::report(round as f64 / rounds as f64)?;
            let chains: Vec<Chain> = running.iter().map(|climb| climb.next()).collect();
            for ((climb, expected), chain) in running.iter_mut().zip(self.sample.expect(&chains)).zip(chains) {
                **climb = Climb { gain: expected.loglik - climb.expected.loglik, chain, expected };
            }
            climbs.retain(|climb| self.is_sound(&climb.expected));
        }
        climbs.sort_by(|a, b| b.expected.loglik.total_cmp(&a.expected.loglik));
        Ok(climbs)
    }

    /// The highest peak at which no regime has collapsed.
    pub fn best(&self, starts: Vec<Chain>) -> Result<Option<Climb>> {
        let begin = |(expected, chain)| Climb { chain, expected, gain: f64::INFINITY };
        let mut waiting: Vec<Climb> = self.sample.expect(&starts).into_iter().zip(starts).map(begin).collect();
        waiting.retain(|climb| self.is_sound(&climb.expected));
        // Three regimes have many more peaks, and longer plateaus below them.
        let is_hard = waiting.first().is_some_and(|climb| climb.chain.regimes.len() > 2);
        let (trial_rounds, finalists, tolerance) = if is_hard { (30, 2 * BATCH, 1e-4) } else { (6, BATCH, 1e-3) };
        waiting = self.climb(waiting, trial_rounds, tolerance)?;
        while !waiting.is_empty() {
            let leaders = waiting.drain(..finalists.min(waiting.len())).collect();
            for leader in self.climb(leaders, MOST_ROUNDS, tolerance)? {
                if let Some(peak) = self.climb(vec![leader], MOST_ROUNDS, 1e-8)?.pop() {
                    return Ok(Some(peak));
                }
            }
        }
        Ok(None)
    }
}
