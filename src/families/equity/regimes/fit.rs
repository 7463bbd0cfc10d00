//! Maximum likelihood for the regime models, from a fixed set of starts and from the fit of each model they contain.

use super::Regimes;
use super::likelihood::RegimeLikelihood;
use super::parameters::{AUTOREGRESSIVE, MIXTURE, PROBABILITY_STATES, Role, TWO_REGIMES};
use crate::data::{Frame, Options, keys};
use crate::error::Result;
use crate::families::equity::returns::Sample;
use crate::model::{Family, Settings, Spec, named};
use crate::numerics::lanes::Isa;
use crate::numerics::optimise::{Likelihood, Peak};
use crate::numerics::random::Stream;
use crate::stats::estimate::{Fixed, Mapped, Problem, StandardErrors};
use crate::stats::sample;
use nalgebra::DMatrix;

/// A regime whose `sigma` falls to this share of the data's typical deviation has collapsed onto a few points.
const SIGMA_FLOOR: f64 = 0.05;
/// Keeps every regime within reach, so that the invariant distribution exists.
const LEAST_CHANCE: f64 = 1e-9;

/// Two-regime starts: each regime's mean and deviation in units of the sample's, and its chance of leaving.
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

pub fn fit(family: &'static Family, data: &Frame, options: &Options) -> Result<Spec> {
    let (sample, mut spec) = Sample::read(family, Settings::from_options(family, options)?, data)?;
    let search = Search::new(&family.required(&spec.settings), &sample, keys::isa(options)?);
    let fixed = Fixed::from_options(options)?.values(&search.names)?;
    let problem = search.problem(&fixed);
    let estimate = problem.estimate(&search.best(&problem)?, StandardErrors::from_options(options)?)?;
    let model = Regimes::from_values(&search.roles, &estimate.values);
    spec.record(&[estimate], sample.returns.len());
    if model.count > 1 {
        let last = model.last_probabilities(&sample.returns)?;
        spec.state.extend(named(PROBABILITY_STATES.into_iter().zip(last).take(model.count)));
    }
    spec.state.extend(sample.returns.last().map(|&last| ("return".into(), last)));
    Ok(spec)
}

pub(super) struct Search<'a> {
    sample: &'a Sample,
    isa: Isa,
    names: Vec<&'static str>,
    roles: Vec<Role>,
    likelihood: Box<dyn Likelihood + 'a>,
    sigma_floor: f64,
}

impl<'a> Search<'a> {
    pub fn new(names: &[&'static str], sample: &'a Sample, isa: Isa) -> Self {
        let roles: Vec<Role> = names.iter().map(|name| Role::of(name)).collect();
        let likelihood: Box<dyn Likelihood> = if roles.contains(&Role::Weight) {
            let roles = TWO_REGIMES.into_iter().map(Role::of).collect();
            Box::new(Mapped(RegimeLikelihood { sample, roles, isa }, mixture_as_chain))
        } else {
            Box::new(RegimeLikelihood { sample, roles: roles.clone(), isa })
        };
        // The quartiles, because one crash would inflate a floor taken from the standard deviation.
        let sorted = sample::sorted(&sample.returns);
        let robust = (sample::quantile_of_sorted(&sorted, 0.75) - sample::quantile_of_sorted(&sorted, 0.25)) / 1.349;
        let sigma_floor = SIGMA_FLOOR * robust.clamp(0.01 * sample.deviation, sample.deviation);
        Self { sample, isa, names: names.to_vec(), roles, likelihood, sigma_floor }
    }

    fn count(&self) -> usize {
        self.roles.iter().filter(|role| matches!(role, Role::Mu(_))).count()
    }

    pub fn problem(&self, fixed: &[Option<f64>]) -> Problem<'_> {
        let bound = |role: &Role| match role {
            Role::Mu(_) => (f64::NEG_INFINITY, f64::INFINITY),
            Role::Sigma(_) if self.count() == 1 => (1e-6 * self.sigma_floor, f64::INFINITY),
            Role::Sigma(_) => (self.sigma_floor, f64::INFINITY),
            Role::A(_) => (-0.9999, 0.9999),
            Role::Transition(..) | Role::Weight => (LEAST_CHANCE, 1.0 - LEAST_CHANCE),
        };
        Problem::new(self.likelihood.as_ref(), &self.names, &self.roles.iter().map(bound).collect::<Vec<_>>(), fixed)
    }

    /// The highest peak with no collapsed regime if there is one, with the calmest regime first.
    pub fn best(&self, problem: &Problem) -> Result<Peak> {
        let starts: Vec<_> = self.starts()?.iter().map(|start| problem.start(start.to_values(&self.roles))).collect();
        let peaks = problem.peaks(&starts)?;
        let is_collapsed = |peak: &Peak| {
            peak.point
                .iter()
                .zip(&self.roles)
                .any(|(&value, role)| matches!(role, Role::Sigma(_)) && value == self.sigma_floor)
        };
        // A peak with two regimes alike is only a smaller model, and would hide the collapse.
        let is_distinct = |peak: &&Peak| {
            let Regimes { mu, sigma, count, .. } = Regimes::from_values(&self.roles, &peak.point);
            (0..count).all(|i| (0..i).all(|j| (mu[i] - mu[j]).abs() + (sigma[i] - sigma[j]).abs() > 1e-3 * sigma[i]))
        };
        let mut best = peaks.iter().find(|peak| !is_collapsed(peak)).filter(is_distinct).unwrap_or(&peaks[0]).clone();
        // Relabelling would move a fixed value to another name.
        if problem.bounds.iter().all(|(low, high)| low < high) {
            let sorted = calmest_first(&Regimes::from_values(&self.roles, &best.point)).to_values(&self.roles);
            best.point =
                sorted.iter().zip(&problem.bounds).map(|(value, &(low, high))| value.clamp(low, high)).collect();
        }
        Ok(best)
    }

    fn contained(&self, names: &[&'static str]) -> Result<Regimes> {
        let search = Search::new(names, self.sample, self.isa);
        let best = search.best(&search.problem(&vec![None; search.names.len()]))?;
        Ok(Regimes::from_values(&search.roles, &best.point))
    }

    fn starts(&self) -> Result<Vec<Regimes>> {
        let Sample { mean, deviation, .. } = *self.sample;
        let two = |[mu1, sigma1, p12, mu2, sigma2, p21]: [f64; 6]| Regimes {
            count: 2,
            mu: [mu1, mu2, 0.0].map(|mu| mean + deviation * mu),
            sigma: [sigma1, sigma2, 0.0].map(|sigma| deviation * sigma),
            transition: [[0.0, p12, 0.0], [p21, 0.0, 0.0], [0.0; 3]],
            ..Regimes::default()
        };
        let single = two([0.0, 1.0, 0.5, 0.0, 1.0, 0.5]);
        let mut starts: Vec<Regimes> = TWO_REGIME_STARTS.map(two).into();
        match self.names.len() {
            _ if self.count() == 1 => return Ok(vec![single]),
            5 => starts.push(single),
            6 => starts.push(self.contained(&MIXTURE)?),
            8 => starts.extend([
                self.contained(&TWO_REGIMES)?,
                Regimes { a: [self.contained(&AUTOREGRESSIVE)?.a[0]; 3], ..single },
            ]),
            _ => {
                let pair = self.contained(&TWO_REGIMES)?;
                starts = vec![split(&pair, 0), split(&pair, 1)];
                starts.extend((0..THREE_REGIME_STARTS).map(|index| scattered(&pair, self.sample, index)));
            }
        }
        Ok(starts)
    }
}

/// `mixture2` as the chain whose two rows are the same.
fn mixture_as_chain(point: &[f64]) -> (Vec<f64>, DMatrix<f64>) {
    let mut jacobian = DMatrix::identity(6, 5);
    (jacobian[(2, 2)], jacobian[(5, 2)]) = (-1.0, 1.0);
    (vec![point[0], point[1], 1.0 - point[2], point[3], point[4], point[2]], jacobian)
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

/// The two-regime fit with a third regime placed by a fixed pseudo-random sequence.
fn scattered(pair: &Regimes, sample: &Sample, index: u64) -> Regimes {
    let mut stream = Stream::new(0, index);
    let mut between = |low: f64, high: f64| low * libm::pow(high / low, stream.uniform());
    let mut model = split(pair, 0);
    model.mu[2] = sample.mean + sample.deviation * libm::log(between(0.3, 3.0));
    model.sigma[2] = sample.deviation * between(0.15, 2.0);
    for (from, to) in [(0, 1), (0, 2), (1, 0), (1, 2), (2, 0), (2, 1)] {
        model.transition[from][to] = between(0.01, 0.45);
    }
    model
}

fn calmest_first(model: &Regimes) -> Regimes {
    let mut order = [0, 1, 2];
    order[..model.count].sort_by(|&i, &j| model.sigma[i].total_cmp(&model.sigma[j]));
    Regimes {
        mu: order.map(|k| model.mu[k]),
        sigma: order.map(|k| model.sigma[k]),
        a: order.map(|k| model.a[k]),
        transition: order.map(|from| order.map(|to| model.transition[from][to])),
        ..model.clone()
    }
}
