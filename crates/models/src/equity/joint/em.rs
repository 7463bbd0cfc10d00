//! The EM algorithm from many starts, of which only the most promising are run to convergence.

use super::chain::{Chain, MAX_REGIMES, Regime, Transitions};
use super::likelihood::{Expected, Sample, product};
use esgkit_numerics::optimise::BATCH;
use esgkit_numerics::stats::markov::invariant_weights;
use esgkit_numerics::{Result, progress};
use nalgebra::DMatrix;

/// Keeps every regime within reach, so that the invariant distribution exists.
const MIN_PROBABILITY: f64 = 1e-9;
const MAX_ROUNDS: usize = 3000;

/// A regime has collapsed if some mix of funds varies by less than this share of its usual deviation. One with few periods
/// is held to the first; bills at the zero bound need the second.
const SMALL_REGIME_FLOOR: f64 = 0.05;
const FLOOR: f64 = 0.001;

/// Where the algorithm stands from one start.
pub struct EmRun {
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

/// The first regime is drawn from the invariant distribution. The derivative of its log-likelihood by the log of a
/// probability of leaving is `rise - fall`.
#[derive(Clone, Copy, Default)]
pub struct InitialScore {
    pub rise: f64,
    pub fall: f64,
}

pub fn initial_score(chain: &Chain, expected: &Expected, from: usize, to: usize) -> InitialScore {
    let regimes = chain.regimes.len();
    let mut without = chain.transition;
    without[from][to] = 0.0;
    let whole = invariant_weights(&chain.transition, regimes);
    let rest = invariant_weights(&without, regimes);
    let rise = (0..regimes).map(|k| expected.first[k] * (1.0 - rest[k] / whole[k])).sum();
    InitialScore { rise, fall: 1.0 - rest.iter().sum::<f64>() / whole.iter().sum::<f64>() }
}

/// The transition matrix whose rows are in proportion to these counts.
pub fn transitions(counts: Transitions, regimes: usize) -> Transitions {
    let mut probabilities = Transitions::default();
    for (row, counts) in probabilities.iter_mut().zip(counts).take(regimes) {
        let least = MIN_PROBABILITY * counts.iter().sum::<f64>();
        let total: f64 = counts[..regimes].iter().map(|count| count.max(least)).sum();
        (0..regimes).for_each(|to| row[to] = counts[to].max(least) / total);
    }
    probabilities
}

impl EmRun {
    /// Takes the maximisation step.
    fn maximised(&self) -> Chain {
        let Self { chain, expected, .. } = self;
        let regimes = chain.regimes.len();
        let mut counts = expected.moves;
        for (from, row) in counts.iter_mut().enumerate().take(regimes) {
            let scores: [InitialScore; MAX_REGIMES] = std::array::from_fn(|to| {
                if to == from || to >= regimes {
                    InitialScore::default()
                } else {
                    initial_score(chain, expected, from, to)
                }
            });
            let total = row.iter().zip(scores).map(|(count, score)| count + score.rise - score.fall).sum::<f64>();
            // The condition for an optimum, arranged so that it stays positive as an iteration.
            for to in 0..regimes {
                row[to] = (row[to] + scores[to].rise) / (total + scores[to].fall / chain.transition[from][to]);
            }
        }
        let funds = chain.regimes[0].mu.len();
        Chain {
            regimes: expected.sums.iter().map(|sums| normal_of(funds, sums)).collect(),
            transition: transitions(counts, regimes),
        }
    }
}

/// The algorithm on one sample.
pub struct Em<'a> {
    sample: &'a Sample,
    /// Each fund's deviation given those before it, over the whole sample.
    pivots: Vec<f64>,
}

impl<'a> Em<'a> {
    pub fn new(sample: &'a Sample, whole: &Regime) -> Self {
        Self { sample, pivots: whole.factor().diagonal().iter().copied().collect() }
    }

    fn has_not_collapsed(&self, expected: &Expected) -> bool {
        let least = (self.sample.funds + 1) as f64;
        let is_spread = |(sums, pivots): (&Vec<f64>, &Vec<f64>)| {
            let floor = if sums[0] < 10.0 * least { SMALL_REGIME_FLOOR } else { FLOOR };
            sums[0] > least && pivots.iter().zip(&self.pivots).all(|(own, usual)| *own > floor * usual)
        };
        expected.loglik.is_finite() && expected.sums.iter().zip(&expected.pivots).all(is_spread)
    }

    /// Takes each run on until a round gains less than `tolerance`, and gives those that have not collapsed, highest first.
    fn iterate(&self, mut runs: Vec<EmRun>, rounds: usize, tolerance: f64) -> Result<Vec<EmRun>> {
        for round in 0..rounds {
            let mut running: Vec<&mut EmRun> = runs.iter_mut().filter(|run| run.gain.abs() > tolerance).collect();
            if running.is_empty() {
                break;
            }
            progress::report(round as f64 / rounds as f64)?;
            let chains: Vec<Chain> = running.iter().map(|run| run.maximised()).collect();
            for ((run, expected), chain) in running.iter_mut().zip(self.sample.expect(&chains)).zip(chains) {
                **run = EmRun { gain: expected.loglik - run.expected.loglik, chain, expected };
            }
            runs.retain(|run| self.has_not_collapsed(&run.expected));
        }
        runs.sort_by(|a, b| b.expected.loglik.total_cmp(&a.expected.loglik));
        Ok(runs)
    }

    /// The best optimum at which no regime has collapsed.
    pub fn best(&self, starts: Vec<Chain>) -> Result<Option<EmRun>> {
        let begin = |(expected, chain)| EmRun { chain, expected, gain: f64::INFINITY };
        let mut waiting: Vec<EmRun> = self.sample.expect(&starts).into_iter().zip(starts).map(begin).collect();
        waiting.retain(|run| self.has_not_collapsed(&run.expected));
        // Three regimes have many more local optima, and longer plateaus below them.
        let is_hard = waiting.first().is_some_and(|run| run.chain.regimes.len() > 2);
        let (trial_rounds, finalists, tolerance) = if is_hard { (30, 2 * BATCH, 1e-4) } else { (6, BATCH, 1e-3) };
        waiting = self.iterate(waiting, trial_rounds, tolerance)?;
        while !waiting.is_empty() {
            let leaders = waiting.drain(..finalists.min(waiting.len())).collect();
            for leader in self.iterate(leaders, MAX_ROUNDS, tolerance)? {
                if let Some(optimum) = self.iterate(vec![leader], MAX_ROUNDS, 1e-8)?.pop() {
                    return Ok(Some(optimum));
                }
            }
        }
        Ok(None)
    }
}
