//! The exact distribution of the time spent in each regime (Hardy's section 6.1, run forwards), and of the index.

use super::Regimes;
use super::chain::{MAX_REGIMES, PerRegime};
use esgkit_core::model::{Component, InitialState, Mixture};
use esgkit_numerics::{Result, limits, progress};

/// Probabilities below this are dropped: they add nothing, and subnormal numbers are slow.
const NEGLIGIBLE: f64 = 1e-280;

/// One way to share the periods among the regimes.
struct Sojourn {
    periods: [usize; MAX_REGIMES],
    /// The probability of this share together with each regime in the period that follows.
    then: PerRegime,
}

impl Regimes {
    /// The probability of spending 0 to `steps` periods in each regime, as `[periods][regime]`.
    pub fn sojourn_probabilities(&self, steps: usize, initial_state: &InitialState) -> Result<Vec<PerRegime>> {
        let sojourns = sojourns(self, steps, &self.first_probabilities(initial_state)?)?;
        let mut probabilities = vec![PerRegime::default(); steps + 1];
        for sojourn in sojourns {
            (0..self.count).for_each(|k| probabilities[sojourn.periods[k]][k] += sojourn.then.iter().sum::<f64>());
        }
        Ok(probabilities)
    }
}

/// Every possible share of `steps` periods, given the regime probabilities of the first.
fn sojourns(model: &Regimes, steps: usize, first: &PerRegime) -> Result<Vec<Sojourn>> {
    match model.count {
        1 => Ok(vec![Sojourn { periods: [limits::STEPS.check(steps)?, 0, 0], then: *first }]),
        2 => two_regimes(model, limits::SOJOURN_STEPS.check(steps)?, first),
        _ => three_regimes(model, limits::THREE_REGIME_STEPS.check(steps)?, first),
    }
}

fn two_regimes(model: &Regimes, steps: usize, first: &PerRegime) -> Result<Vec<Sojourn>> {
    let [[p11, p12, _], [p21, p22, _], _] = model.transition;
    // `calm[r + 1]` and `volatile[r]`: r periods in regime 1 so far, and regime 1 or 2 next. The offset lines up the
    // two ways of reaching r periods, so that the loop vectorises.
    let mut calm = vec![0.0; steps + 2];
    let mut volatile = vec![0.0; steps + 2];
    let mut next_calm = calm.clone();
    let mut next_volatile = volatile.clone();
    calm[1] = first[0];
    volatile[0] = first[1];
    for taken in 1..=steps {
        let next = next_calm[1..].iter_mut().zip(&mut next_volatile[..=taken]);
        for ((to_calm, to_volatile), (calm, volatile)) in next.zip(calm.iter().zip(&volatile)) {
            *to_calm = calm * p11 + volatile * p21;
            *to_volatile = calm * p12 + volatile * p22;
        }
        std::mem::swap(&mut calm, &mut next_calm);
        std::mem::swap(&mut volatile, &mut next_volatile);
        if taken % 128 == 0 {
            calm.iter_mut().chain(&mut volatile).filter(|p| **p < NEGLIGIBLE).for_each(|p| *p = 0.0);
            progress::report(taken as f64 / steps as f64)?;
        }
    }
    Ok((0..=steps).map(|r| Sojourn { periods: [r, steps - r, 0], then: [calm[r + 1], volatile[r], 0.0] }).collect())
}

fn three_regimes(model: &Regimes, steps: usize, first: &PerRegime) -> Result<Vec<Sojourn>> {
    // Indexed by the periods in regimes 1 and 2, each plus one so that the row and column before 0 hold zeros.
    let width = steps + 2;
    let mut table = limits::filled([0.0; MAX_REGIMES], width * width)?;
    table[width + 1] = *first;
    for taken in 1..=steps {
        // Downwards, so that each cell is read before it is overwritten.
        for in_first in (0..=taken).rev() {
            for in_second in (0..=taken - in_first).rev() {
                let at = (in_first + 1) * width + in_second + 1;
                let arrived = [table[at - width][0], table[at - 1][1], table[at][2]];
                table[at] = model.step(&arrived).map(|p| if p < NEGLIGIBLE { 0.0 } else { p });
            }
        }
        progress::report(taken as f64 / steps as f64)?;
    }
    let shares = (0..=steps).flat_map(|i| (0..=steps - i).map(move |j| [i, j, steps - i - j]));
    Ok(shares.map(|periods| Sojourn { periods, then: table[(periods[0] + 1) * width + periods[1] + 1] }).collect())
}

/// The distribution of the log of the index, by Hardy's equations 4 to 7. A last part of a period takes its share of
/// that period's mean and variance.
pub fn distribution(model: &Regimes, periods: f64, first: &PerRegime) -> Result<Mixture> {
    let whole = if (periods - periods.round()).abs() < 1e-9 * periods { periods.round() } else { periods.floor() };
    let part = if periods - whole < 1e-9 * whole { 0.0 } else { periods - whole };
    let sojourns = sojourns(model, whole as usize, first)?;
    let mut components = Vec::with_capacity(sojourns.len());
    for sojourn in sojourns {
        let mut add = |weight: f64, last: usize| {
            let time = |k: usize| sojourn.periods[k] as f64 + if k == last { part } else { 0.0 };
            let mean = (0..model.count).map(|k| time(k) * model.mu[k]).sum();
            let variance: f64 = (0..model.count).map(|k| time(k) * model.sigma[k] * model.sigma[k]).sum();
            if weight > 0.0 {
                components.push(Component { weight, mean, deviation: variance.sqrt() });
            }
        };
        if part == 0.0 {
            add(sojourn.then.iter().sum(), 0);
        } else {
            (0..model.count).for_each(|last| add(sojourn.then[last], last));
        }
    }
    Ok(Mixture(components))
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::HashMap;

    #[test]
    fn equals_the_enumeration_of_every_regime_path() {
        let two = [[0.9, 0.1, 0.0], [0.35, 0.65, 0.0], [0.0; 3]];
        let three = [[0.7, 0.2, 0.1], [0.3, 0.6, 0.1], [0.05, 0.45, 0.5]];
        for (count, transition, first) in [(2usize, two, [0.3, 0.7, 0.0]), (3, three, [0.2, 0.5, 0.3])] {
            let model = Regimes { count, transition, ..Regimes::default() };
            for steps in 0..9 {
                let mut expected: HashMap<[usize; 3], PerRegime> = HashMap::new();
                for code in 0..count.pow(steps + 1) {
                    let path: Vec<usize> = (0..=steps).map(|t| code / count.pow(t) % count).collect();
                    let probability = path.windows(2).fold(first[path[0]], |p, pair| p * transition[pair[0]][pair[1]]);
                    let (last, before) = path.split_last().unwrap();
                    let periods = [0, 1, 2].map(|k| before.iter().filter(|&&regime| regime == k).count());
                    expected.entry(periods).or_default()[*last] += probability;
                }
                let found = sojourns(&model, steps as usize, &first).unwrap();
                assert_eq!(found.len(), expected.len());
                for sojourn in found {
                    assert!(sojourn.then.iter().zip(expected[&sojourn.periods]).all(|(a, b)| (a - b).abs() < 1e-15));
                }
            }
        }
    }
}
