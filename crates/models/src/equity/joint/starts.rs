//! Where searches start. Each start sets some periods apart as a regime: the wildest or calmest spells of all funds or of one,
//! a fund's best or worst spells, or an era. Random starts seldom find a regime such as the years of bills near zero.

use super::chain::{Chain, PerRegime, Regime, Transitions};
use super::em::{normal_of, transitions};
use super::likelihood::Sample;

/// The share of every period that each regime keeps, so that none starts singular. Any more would drown the
/// variance of a very calm one.
const LEAK: f64 = 1e-5;

/// The periods whose scores, averaged over `radius` periods each side, are in the top `share`. A negative share is the bottom.
fn spell(scores: &[f64], radius: usize, share: f64) -> Vec<bool> {
    let around = |t: usize| {
        let window = &scores[t.saturating_sub(radius)..scores.len().min(t + radius + 1)];
        share.signum() * window.iter().sum::<f64>() / window.len() as f64
    };
    let averages: Vec<f64> = (0..scores.len()).map(around).collect();
    let cut =
        *averages.clone().select_nth_unstable_by((share.abs() * scores.len() as f64) as usize, |a, b| b.total_cmp(a)).1;
    averages.iter().map(|&average| average > cut).collect()
}

fn spells(sample: &Sample, whole: &Regime) -> Vec<Vec<bool>> {
    let funds = sample.funds;
    let precision = Regime::precision(&whole.factor());
    let distance = |features: &[f64]| {
        let returns = &features[1..=funds];
        (0..funds).map(|i| returns[i] * (0..funds).map(|j| precision[(i, j)] * returns[j]).sum::<f64>()).sum()
    };
    let distances: Vec<f64> = sample.periods().map(distance).collect();
    let times: Vec<f64> = (0..distances.len()).map(|t| t as f64).collect();
    let mut spells: Vec<_> = [(0, 0.05), (0, 0.25), (6, 0.3), (12, 0.5), (6, -0.15)]
        .map(|(radius, share)| spell(&distances, radius, share))
        .into();
    spells.extend([0.2, 0.5, 0.8].map(|share| spell(&times, 0, share)));
    for fund in 0..funds {
        let returns: Vec<f64> = sample.periods().map(|features| features[1 + fund]).collect();
        let jumps: Vec<f64> = (0..returns.len()).map(|t| (returns[t] - returns[t.saturating_sub(1)]).abs()).collect();
        spells.extend(
            [(&returns, 0.15), (&returns, -0.12), (&jumps, 0.3), (&jumps, -0.2)]
                .map(|(scores, share)| spell(scores, 3, share)),
        );
    }
    spells
}

/// The chain that describes the periods with these regimes.
fn described(sample: &Sample, regimes: usize, totals: &[f64], regime_of: impl Fn(usize) -> usize) -> Chain {
    let mut sums = vec![totals.iter().map(|total| LEAK * total).collect::<Vec<_>>(); regimes];
    let mut moves: Transitions = [std::array::from_fn(|to| f64::from(to < regimes)); 3];
    for (t, features) in sample.periods().enumerate() {
        sums[regime_of(t)].iter_mut().zip(features).for_each(|(sum, feature)| *sum += feature);
        moves[regime_of(t.saturating_sub(1))][regime_of(t)] += 1.0;
    }
    Chain {
        regimes: sums.iter().map(|sums| normal_of(sample.funds, sums)).collect(),
        transition: transitions(moves, regimes),
    }
}

pub fn of_two_regimes(sample: &Sample, whole: &Regime) -> Vec<Chain> {
    let totals = sample.totals();
    spells(sample, whole).iter().map(|spell| described(sample, 2, &totals, |t| usize::from(spell[t]))).collect()
}

/// Takes each spell as a third regime beside the two with these smoothed probabilities: over both of them, and within each.
pub fn of_three_regimes(sample: &Sample, whole: &Regime, pair: &[PerRegime]) -> Vec<Chain> {
    let totals = &sample.totals();
    let earlier = |t: usize| usize::from(pair[t][1] > 0.5);
    let with_spell = |spell: &Vec<bool>| {
        [None, Some(0), Some(1)].map(|within| {
            described(sample, 3, totals, |t| {
                if spell[t] && within.is_none_or(|k| k == earlier(t)) { 2 } else { earlier(t) }
            })
        })
    };
    spells(sample, whole).iter().flat_map(with_spell).collect()
}
