//! Hamilton's filter and its smoother, for eight sets of parameters at once.
//!
//! A normal log density is linear in the returns and their products, and so is all that a fit needs of the data. Those
//! features are made once, from standardised returns, and each lane then has only its own coefficients.

use super::chain::{Chain, MAX_REGIMES, PerRegime, Regime, Transitions};
use esgkit_numerics::Result;
use esgkit_numerics::lanes::{Backend, Isa, Lanes, dispatch};
use esgkit_numerics::normal::LN_SQRT_TAU;
use esgkit_numerics::optimise::BATCH;
use esgkit_numerics::stats::sample;
use esgkit_table::Series;

/// Keeps the product of [`UNSCALED`] periods' likelihoods within range.
const MIN_PROBABILITY: f64 = 1e-18;
const UNSCALED: usize = 16;

type Batch = [f64; BATCH];

/// The place among the features of the product of two funds' returns. Before the products come 1 and the returns.
pub fn product(funds: usize, i: usize, j: usize) -> usize {
    let high = i.max(j);
    let low = i.min(j);
    1 + funds + high * (high + 1) / 2 + low
}

/// What the data say under one set of parameters.
#[derive(Clone, Default)]
pub struct Expected {
    /// The log-likelihood of the standardised returns. It is not finite if the parameters are not valid.
    pub loglik: f64,
    /// For each regime, the sum of each feature weighted by the regime's smoothed probability.
    pub sums: Vec<Vec<f64>>,
    /// The expected number of each move.
    pub moves: Transitions,
    /// The smoothed probabilities of the first period.
    pub first: PerRegime,
    /// For each regime, each fund's deviation given the funds before it.
    pub pivots: Vec<Vec<f64>>,
}

pub struct Probabilities {
    pub loglik: f64,
    /// The probabilities in each period, given the data up to it; `smoothed` is given all the data.
    pub filtered: Vec<PerRegime>,
    pub smoothed: Vec<PerRegime>,
    pub regimes: usize,
}

/// The regime probabilities of each period, as the smoother collects them.
#[derive(Default)]
struct Paths {
    filtered: Vec<PerRegime>,
    smoothed: Vec<PerRegime>,
}

/// The funds' standardised returns, as features.
pub struct Sample {
    pub funds: usize,
    pub means: Vec<f64>,
    pub deviations: Vec<f64>,
    /// The features, indexed as `[period][feature]`.
    features: Vec<f64>,
    isa: Isa,
}

/// The parameters of each lane.
struct Coefficients {
    /// The log density's coefficients, indexed as `[feature][regime]`.
    density: Vec<[Batch; MAX_REGIMES]>,
    transition: [[Batch; MAX_REGIMES]; MAX_REGIMES],
    first: [Batch; MAX_REGIMES],
}

impl Sample {
    pub fn new(returns: &[Series], isa: Isa) -> Self {
        let funds = returns.len();
        let periods = returns[0].values.len();
        let means: Vec<f64> = returns.iter().map(|own| sample::mean(&own.values)).collect();
        let scale = |own: &Series| Some(sample::variance(&own.values).sqrt()).filter(|&it| it > 0.0).unwrap_or(1.0);
        let deviations: Vec<f64> = returns.iter().map(scale).collect();
        let mut features = Vec::with_capacity(periods * product(funds, funds, 0));
        for t in 0..periods {
            features.push(1.0);
            let first = features.len();
            features.extend((0..funds).map(|i| (returns[i].values[t] - means[i]) / deviations[i]));
            for (i, j) in (0..funds).flat_map(|i| (0..=i).map(move |j| (i, j))) {
                features.push(features[first + i] * features[first + j]);
            }
        }
        Self { funds, means, deviations, features, isa }
    }

    /// The number of features.
    pub fn width(&self) -> usize {
        product(self.funds, self.funds, 0)
    }

    pub fn periods(&self) -> std::slice::ChunksExact<'_, f64> {
        self.features.chunks_exact(self.width())
    }

    /// The sum of each feature over all periods.
    pub fn totals(&self) -> Vec<f64> {
        let mut totals = vec![0.0; self.width()];
        self.periods().for_each(|features| totals.iter_mut().zip(features).for_each(|(sum, feature)| *sum += feature));
        totals
    }

    pub fn standardised(&self, chain: &Chain) -> Chain {
        let mut chain = chain.clone();
        for regime in &mut chain.regimes {
            for (i, (mean, deviation)) in self.means.iter().zip(&self.deviations).enumerate() {
                regime.mu[i] = (regime.mu[i] - mean) / deviation;
                regime.sigma[i] /= deviation;
            }
        }
        chain
    }

    /// The log-likelihood of the returns themselves, from that of the standardised ones.
    pub fn own_loglik(&self, loglik: f64) -> f64 {
        loglik - self.periods().len() as f64 * self.deviations.iter().map(|&it| libm::log(it)).sum::<f64>()
    }

    /// Takes the expectation step for each of some chains with the same number of regimes.
    pub fn expect<'a>(&self, chains: impl IntoIterator<Item = &'a Chain>) -> Vec<Expected> {
        chains.into_iter().collect::<Vec<_>>().chunks(BATCH).flat_map(|batch| self.batch(batch, None)).collect()
    }

    pub fn probabilities(&self, chain: &Chain) -> Result<Probabilities> {
        let mut paths = Paths::default();
        let loglik = self.own_loglik(self.batch(&[chain], Some(&mut paths))[0].loglik);
        ensure!(
            loglik.is_finite(),
            NoSolution,
            "the returns are impossible under this model; check their units, and that every sigma is above 0"
        );
        let Paths { filtered, smoothed } = paths;
        Ok(Probabilities { loglik, filtered, smoothed, regimes: chain.regimes.len() })
    }

    fn batch(&self, chains: &[&Chain], paths: Option<&mut Paths>) -> Vec<Expected> {
        let mut lanes = Coefficients {
            density: vec![Default::default(); self.width()],
            transition: [[[0.5; BATCH]; MAX_REGIMES]; MAX_REGIMES],
            first: [[0.5; BATCH]; MAX_REGIMES],
        };
        let mut results = vec![Expected::default(); chains.len()];
        for (lane, (chain, result)) in chains.iter().zip(&mut results).enumerate() {
            let first = chain.long_run().unwrap_or([f64::NAN; MAX_REGIMES]);
            for (k, regime) in chain.regimes.iter().enumerate() {
                result.pivots.push(self.describe(regime, |feature, value| lanes.density[feature][k][lane] = value));
                lanes.first[k][lane] = first[k] + MIN_PROBABILITY;
                (0..MAX_REGIMES)
                    .for_each(|to| lanes.transition[k][to][lane] = chain.transition[k][to].max(MIN_PROBABILITY));
            }
        }
        match chains[0].regimes.len() {
            1 => dispatch!(self.isa, simd => self.smooth::<_, 1>(simd, &lanes, &mut results, paths)),
            2 => dispatch!(self.isa, simd => self.smooth::<_, 2>(simd, &lanes, &mut results, paths)),
            _ => dispatch!(self.isa, simd => self.smooth::<_, 3>(simd, &lanes, &mut results, paths)),
        }
        results
    }

    /// Gives `set` each feature's coefficient in the log density, and returns the diagonal of the factor.
    fn describe(&self, regime: &Regime, mut set: impl FnMut(usize, f64)) -> Vec<f64> {
        let factor = regime.factor();
        let precision = Regime::precision(&factor);
        let pivots = (0..self.funds).map(|i| factor[(i, i)]).collect::<Vec<_>>();
        let mut constant = -libm::log(pivots.iter().product()) - self.funds as f64 * LN_SQRT_TAU;
        for i in 0..self.funds {
            let slope: f64 = (0..self.funds).map(|j| precision[(i, j)] * regime.mu[j]).sum();
            constant -= 0.5 * slope * regime.mu[i];
            set(1 + i, slope);
            (0..=i).for_each(|j| set(product(self.funds, i, j), precision[(i, j)] * if i == j { -0.5 } else { -1.0 }));
        }
        set(0, constant);
        pivots
    }

    /// `paths` receive the first lane's filtered and smoothed probabilities.
    #[inline(always)]
    #[allow(clippy::needless_range_loop)]
    fn smooth<S: Backend, const K: usize>(
        &self,
        simd: S,
        lanes: &Coefficients,
        results: &mut [Expected],
        mut paths: Option<&mut Paths>,
    ) {
        let zero = Lanes::<S, 1>::splat(simd, 0.0);
        let mut transition = [[zero; K]; K];
        let mut predicted = [zero; K];
        for from in 0..K {
            predicted[from] = Lanes::load(simd, &lanes.first[from]);
            for to in 0..K {
                transition[from][to] = Lanes::load(simd, &lanes.transition[from][to]);
            }
        }

        // Densities are relative to each period's largest, since a crash can be too far out for any regime's.
        let mut densities = Vec::with_capacity(self.periods().len());
        let mut loglik = zero;
        for features in self.periods() {
            let mut logs = [zero; K];
            for (coefficients, &feature) in lanes.density.iter().zip(features) {
                for k in 0..K {
                    logs[k] = Lanes::load(simd, &coefficients[k]).mul_add(feature, logs[k]);
                }
            }
            let mut largest = logs[0];
            for k in 1..K {
                largest = largest.at_least(logs[k]);
            }
            for k in 0..K {
                logs[k] = (logs[k] - largest).exp();
            }
            loglik += largest;
            densities.push(logs);
        }

        // Each density becomes its ratio to the period's likelihood.
        let mut filtered = Vec::with_capacity(densities.len());
        for run in densities.chunks_mut(UNSCALED) {
            let mut likelihood = zero + 1.0;
            for density in run {
                let mut total = zero;
                let mut now = [zero; K];
                for k in 0..K {
                    total = predicted[k].mul_add(density[k], total);
                }
                likelihood = likelihood * total;
                let scale = 1.0 / total;
                for k in 0..K {
                    density[k] = density[k] * scale;
                    now[k] = predicted[k] * density[k];
                }
                predicted = [zero; K];
                for from in 0..K {
                    for to in 0..K {
                        predicted[to] = now[from].mul_add(transition[from][to], predicted[to]);
                    }
                }
                filtered.push(now);
            }
            // The logarithm would hide a NaN, which the product with 0 keeps.
            loglik += likelihood.mul_add(0.0, likelihood.ln());
        }

        let mut sums = vec![[zero; K]; self.width()];
        let mut moves = [[zero; K]; K];
        let mut later = [zero + 1.0; K];
        let mut smoothed = [zero; K];
        for (t, features) in self.periods().enumerate().rev() {
            let mut onward = [zero; K];
            for k in 0..K {
                smoothed[k] = filtered[t][k] * later[k];
                onward[k] = densities[t][k] * later[k];
            }
            for (sum, &feature) in sums.iter_mut().zip(features) {
                for k in 0..K {
                    sum[k] = smoothed[k].mul_add(feature, sum[k]);
                }
            }
            if let Some(paths) = &mut paths {
                paths.filtered.push(in_lane(&filtered[t], 0));
                paths.smoothed.push(in_lane(&smoothed, 0));
            }
            later = [zero; K];
            for from in 0..if t > 0 { K } else { 0 } {
                for to in 0..K {
                    let weight = transition[from][to] * onward[to];
                    moves[from][to] = filtered[t - 1][from].mul_add(weight, moves[from][to]);
                    later[from] += weight;
                }
            }
        }

        if let Some(paths) = paths {
            paths.filtered.reverse();
            paths.smoothed.reverse();
        }
        for (lane, result) in results.iter_mut().enumerate() {
            result.loglik = loglik.lane(lane);
            result.first = in_lane(&smoothed, lane);
            for k in 0..K {
                result.moves[k] = in_lane(&moves[k], lane);
                result.sums.push(sums.iter().map(|sum| sum[k].lane(lane)).collect());
            }
        }
    }
}

#[inline(always)]
fn in_lane<S: Backend>(values: &[Lanes<S, 1>], lane: usize) -> PerRegime {
    std::array::from_fn(|k| values.get(k).map_or(0.0, |value| value.lane(lane)))
}
