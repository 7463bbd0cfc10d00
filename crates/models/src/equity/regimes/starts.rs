//! Where the optimiser starts: the shapes that markets usually have, clusters among the returns, and scattered points.

use super::Regimes;
use crate::equity::returns::{Sample, Scatter};
use esgkit_numerics::random::Stream;
use esgkit_numerics::stats::sample;
use libm::log;

/// Two-regime starts: each regime's mean and deviation in units of the sample's, and its probability of leaving.
const TWO_REGIME_STARTS: [[f64; 6]; 7] = [
    [0.1, 0.8, 0.04, -0.5, 1.7, 0.25],
    [0.1, 0.7, 0.02, -0.1, 1.3, 0.03],
    [0.2, 0.6, 0.15, -0.2, 1.3, 0.15],
    [0.05, 0.9, 0.02, -1.5, 2.5, 0.7],
    [0.5, 0.8, 0.1, -0.8, 0.9, 0.2],
    [0.0, 0.4, 0.3, 0.0, 1.1, 0.05],
    [0.0, 0.3, 0.01, 0.0, 5.0, 0.5],
];
const THREE_REGIME_STARTS: u64 = 46;
/// The number of clusters of each size that are tried, among returns near in time and among those near in value.
const CLUSTERS: usize = 3;

fn two(sample: &Sample, [mu1, sigma1, p12, mu2, sigma2, p21]: [f64; 6]) -> Regimes {
    Regimes {
        count: 2,
        mu: [mu1, mu2, 0.0].map(|mu| sample.mean + sample.deviation * mu),
        sigma: [sigma1, sigma2, 0.0].map(|sigma| sample.deviation * sigma),
        transition: [[0.0, p12, 0.0], [p21, 0.0, 0.0], [0.0; 3]],
        ..Regimes::default()
    }
}

/// The lognormal fit, as two regimes alike.
pub fn single(sample: &Sample) -> Regimes {
    two(sample, [0.0, 1.0, 0.5, 0.0, 1.0, 0.5])
}

pub fn usual(sample: &Sample, more: impl IntoIterator<Item = Regimes>) -> Vec<Regimes> {
    TWO_REGIME_STARTS.into_iter().map(|start| two(sample, start)).chain(more).collect()
}

/// A two-regime fit with each regime split, and with a third regime placed by a fixed pseudo-random sequence.
pub fn three_from(pair: &Regimes, sample: &Sample) -> Vec<Regimes> {
    let placed = |index| {
        let mut draw = Scatter(Stream::new(0, index));
        let mut model = split(pair, 0);
        model.mu[2] = sample.mean + sample.deviation * log(draw.in_ratio(0.3, 3.0));
        model.sigma[2] = sample.deviation * draw.in_ratio(0.15, 2.0);
        for (from, to) in [(0, 1), (0, 2), (1, 0), (1, 2), (2, 0), (2, 1)] {
            model.transition[from][to] = draw.in_ratio(0.01, 0.45);
        }
        model
    };
    [split(pair, 0), split(pair, 1)].into_iter().chain((0..THREE_REGIME_STARTS).map(placed)).collect()
}

/// The same two-regime model, with one regime cut into two alike.
fn split(pair: &Regimes, regime: usize) -> Regimes {
    let source = [0, 1, regime];
    let share = |to: usize| if source[to] == regime { 0.5 } else { 1.0 };
    Regimes {
        count: 3,
        mu: source.map(|k| pair.mu[k]),
        sigma: source.map(|k| pair.sigma[k]),
        transition: source.map(|from| std::array::from_fn(|to| pair.transition[from][source[to]] * share(to))),
        ..Regimes::default()
    }
}

/// A two-regime fit, with the second regime of `cluster` as its third.
pub fn with_third(pair: &Regimes, cluster: &Regimes) -> Regimes {
    let enter = cluster.transition[0][1];
    let leave = cluster.transition[1][0];
    let mut model = Regimes { count: 3, ..pair.clone() };
    model.mu[2] = cluster.mu[1];
    model.sigma[2] = cluster.sigma[1];
    for k in 0..2 {
        model.transition[k][1 - k] *= 0.98 * (1.0 - enter);
        model.transition[k][2] = enter;
        model.transition[2][k] = 0.5 * leave;
    }
    model
}

/// Two-regime models whose second regime is a spell of time or a band of values, such as a crash or a flat stretch.
pub fn clusters(sample: &Sample, floor: f64) -> Vec<Regimes> {
    let returns = &sample.returns;
    let by_time: Vec<usize> = (0..returns.len()).collect();
    let mut by_value = by_time.clone();
    by_value.sort_by(|&i, &j| returns[i].total_cmp(&returns[j]));
    let mut models = Vec::new();
    for order in [by_time, by_value] {
        let values: Vec<f64> = order.iter().map(|&t| returns[t] - sample.mean).collect();
        let sizes = std::iter::successors(Some(1), |size| Some(size + 1 + size / 3));
        for size in sizes.take_while(|size| 3 * size < 2 * returns.len()) {
            for first in best_windows(&values, size, floor) {
                let mut is_member = vec![false; returns.len()];
                order[first..first + size].iter().for_each(|&t| is_member[t] = true);
                models.push(labelled(returns, &is_member, floor));
            }
        }
    }
    models
}

/// The windows that gain the most from a mean and deviation of their own, none of them half within another.
fn best_windows(values: &[f64], size: usize, floor: f64) -> Vec<usize> {
    let mut sums = vec![[0.0; 2]];
    values.iter().enumerate().for_each(|(t, x)| sums.push([sums[t][0] + x, sums[t][1] + x * x]));
    let cost = |count: usize, sum: f64, squares: f64| {
        let count = count as f64;
        count * log(((squares - sum * sum / count) / count).max(floor * floor))
    };
    let cost_at = |first: usize| {
        let [sum, squares] = [0, 1].map(|i| sums[first + size][i] - sums[first][i]);
        let all = sums[values.len()];
        (first, cost(size, sum, squares) + cost(values.len() - size, all[0] - sum, all[1] - squares))
    };
    let mut windows: Vec<(usize, f64)> = (0..=values.len() - size).map(cost_at).collect();
    let next = || {
        let (best, _) = *windows.iter().min_by(|(_, a), (_, b)| a.total_cmp(b))?;
        windows.retain(|(first, _)| 2 * first.abs_diff(best) > size);
        Some(best)
    };
    std::iter::from_fn(next).take(CLUSTERS).collect()
}

/// The model that would be fitted if each return's regime were known.
fn labelled(returns: &[f64], is_member: &[bool], floor: f64) -> Regimes {
    let mut model = Regimes { count: 2, ..Regimes::default() };
    for (k, label) in [false, true].into_iter().enumerate() {
        let own: Vec<f64> = returns.iter().zip(is_member).filter(|(_, is)| **is == label).map(|(y, _)| *y).collect();
        let exits = is_member.windows(2).filter(|pair| *pair == [label, !label]).count();
        model.mu[k] = sample::mean(&own);
        model.sigma[k] = sample::variance(&own).sqrt().max(1.1 * floor);
        model.transition[k][1 - k] = (exits as f64 + 0.2) / (own.len() as f64 + 0.4);
    }
    model
}

/// One broad regime, and others of any width and persistence that are centred on returns.
pub fn scattered(sample: &Sample, count: usize, has_a: bool, mut draw: Scatter) -> Regimes {
    let mut model = Regimes { count, ..Regimes::default() };
    let broad = draw.0.below(count);
    for k in 0..count {
        let t = 1 + draw.0.below(sample.returns.len() - 1);
        let (a, width) = match k == broad {
            true => (draw.between(-0.3, 0.3), draw.in_ratio(0.4, 1.3)),
            false => (draw.between(-0.95, 0.8), draw.in_ratio(0.06, 2.0)),
        };
        model.a[k] = if has_a { a } else { 0.0 };
        model.sigma[k] = width * sample.deviation;
        let through = (sample.returns[t] - model.a[k] * sample.returns[t - 1]) / (1.0 - model.a[k]);
        model.mu[k] = if k == broad { sample.mean + 0.2 * (through - sample.mean) } else { through };
        let probabilities =
            [draw.in_ratio(0.01, 0.3), draw.in_ratio(0.03, 0.5), draw.between(0.0, 1.0), draw.between(0.9, 1.0)];
        let leave = draw.one_of(if k == broad { &probabilities } else { &probabilities[1..] });
        let share = if count == 2 { 1.0 } else { draw.between(-0.3, 1.3).clamp(0.02, 0.98) };
        for (step, share) in (1..count).zip([share, 1.0 - share]) {
            model.transition[k][(k + step) % count] = leave * share;
        }
    }
    model
}

/// Varies a model: one regime is replaced by a scattered one, or else the transition probabilities are.
pub fn varied(parent: &Regimes, sample: &Sample, has_a: bool, mut draw: Scatter) -> Regimes {
    let k = draw.0.below(parent.count);
    let keeps_regimes = draw.between(0.0, 1.0) < 0.25;
    let width = draw.in_ratio(0.15, 1.0);
    let enter = draw.in_ratio(0.02, 0.3);
    let other = scattered(sample, parent.count, has_a, draw);
    let mut model = parent.clone();
    if keeps_regimes {
        return Regimes { transition: other.transition, ..model };
    }
    model.mu[k] = other.mu[k];
    model.a[k] = other.a[k];
    model.sigma[k] = other.sigma[k] * width;
    model.transition[k] = other.transition[k];
    for (from, row) in model.transition.iter_mut().enumerate().take(parent.count).filter(|(from, _)| *from != k) {
        row[from] = 0.0;
        *row = row.map(|probability| (0.95 * probability + 0.01) * (1.0 - enter));
        row[k] = enter;
    }
    model
}
