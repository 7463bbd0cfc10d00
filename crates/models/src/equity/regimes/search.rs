//! The search for the highest optimum: a few fixed starts, and many more where the series shows signs of being hard.
//!
//! The starts include the fit of each model that this one contains, so that it fits no worse than they do.

use super::chain::PerRegime;
use super::likelihood::RegimeLikelihood;
use super::parameters::{Role, TWO_REGIMES, Variant};
use super::{Regimes, edge, starts};
use crate::equity::returns::{ExtraStarts, SHORT_SAMPLE, Sample, Scatter};
use esgkit_core::estimate::{Mapped, Problem, SAME_LOGLIK};
use esgkit_numerics::Result;
use esgkit_numerics::lanes::Isa;
use esgkit_numerics::normal::LN_SQRT_TAU;
use esgkit_numerics::optimise::{Likelihood, Optimiser, Optimum, Start, clamped};
use esgkit_numerics::random::Stream;
use esgkit_numerics::stats::sample;
use nalgebra::DMatrix;
use std::cell::OnceCell;

/// A regime whose `sigma` falls to this share of the data's typical deviation has collapsed onto a few points.
const SIGMA_FLOOR: f64 = 0.05;
/// Keeps every regime within reach, so that the invariant distribution exists.
const MIN_PROBABILITY: f64 = 1e-9;
/// Any return can draw a regime onto itself for a few points of likelihood. A collapse must gain more than this.
const COLLAPSE_MARGIN: f64 = 10.0;
/// A regime that expects fewer of the sample's returns than this counts as never visited.
const MIN_VISITS: f64 = 0.3;
/// A third regime that gains less fails a likelihood-ratio test at 1%, and an accidental cluster may beat it.
const MIN_THIRD_GAIN: f64 = 8.4;
/// The number of starts in each round of variations on the best optima.
const STARTS_PER_ROUND: usize = 256;
const MAX_ROUNDS: usize = 8;

/// The fit of two regimes from the fixed starts.
struct TwoRegimeFit {
    model: Regimes,
    loglik: f64,
}

/// Finds the maximum-likelihood estimate of one variant on one sample.
pub(super) struct Estimator<'a> {
    sample: &'a Sample,
    sorted: Vec<f64>,
    isa: Isa,
    variant: Variant,
    pub names: Vec<&'static str>,
    pub roles: Vec<Role>,
    likelihood: Box<dyn Likelihood + 'a>,
    pub typical_deviation: f64,
    pub sigma_floor: f64,
    /// This is set once a larger model has needed it.
    two_regimes: OnceCell<TwoRegimeFit>,
}

impl<'a> Estimator<'a> {
    pub fn new(variant: Variant, sample: &'a Sample, isa: Isa) -> Self {
        Self::on_sorted(variant, sample, sample::sorted(&sample.returns), isa)
    }

    fn on_sorted(variant: Variant, sample: &'a Sample, sorted: Vec<f64>, isa: Isa) -> Self {
        let names = variant.names();
        let roles: Vec<Role> = names.iter().map(|name| Role::of(name)).collect();
        let likelihood: Box<dyn Likelihood> = if variant == Variant::Mixture {
            let roles = TWO_REGIMES.into_iter().map(Role::of).collect();
            Box::new(Mapped(RegimeLikelihood::new(sample, roles, isa), mixture_as_chain))
        } else {
            Box::new(RegimeLikelihood::new(sample, roles.clone(), isa))
        };
        let typical_deviation = sample.typical_deviation(&sorted);
        let sigma_floor = SIGMA_FLOOR * typical_deviation;
        Self {
            sample,
            sorted,
            isa,
            variant,
            names: names.to_vec(),
            roles,
            likelihood,
            typical_deviation,
            sigma_floor,
            two_regimes: OnceCell::new(),
        }
    }

    pub fn count(&self) -> usize {
        self.roles.iter().filter(|role| matches!(role, Role::Mu(_))).count()
    }

    fn has_a(&self) -> bool {
        self.roles.contains(&Role::A(0))
    }

    /// The problem within its bounds. A regime's mean and deviation are those of some of the returns, so no optimum
    /// lies far outside their range.
    pub fn problem(&self, fixed: &[Option<f64>]) -> Problem<'_> {
        let lowest = self.sorted[0];
        let highest = self.sorted[self.sorted.len() - 1];
        self.problem_within(if self.count() == 1 { f64::INFINITY } else { highest - lowest }, fixed)
    }

    fn problem_within(&self, reach: f64, fixed: &[Option<f64>]) -> Problem<'_> {
        let bound = |role: &Role| match role {
            Role::Mu(_) => (self.sample.mean - reach, self.sample.mean + reach),
            Role::Sigma(_) if self.count() == 1 => (1e-6 * self.sigma_floor, reach),
            Role::Sigma(_) => (self.sigma_floor, reach),
            Role::A(_) => (-0.9999, 0.9999),
            Role::Transition(..) | Role::Weight => (MIN_PROBABILITY, 1.0 - MIN_PROBABILITY),
        };
        Problem::new(self.likelihood.as_ref(), &self.names, &self.roles.iter().map(bound).collect::<Vec<_>>(), fixed)
    }

    /// The highest optimum, with the calmest regime first.
    pub fn best(&self, problem: &Problem, extra: ExtraStarts) -> Result<Optimum> {
        let optima = self.first_optima(problem)?;
        let first = self.choose(&optima).clone();
        if self.count() == 1
            || !(extra.are_wanted()
                || self.is_hard(problem, &first, &optima)
                || self.has_better_third(problem, &first)?)
        {
            return Ok(self.relabelled(problem, first));
        }
        let mut optima = problem.survey(&self.wide_starts(problem, extra)?, optima)?;
        ensure!(!optima.is_empty(), NoSolution, "the likelihood is not finite at any plausible point; check the data");
        // The larger models have too many optima to scatter starts over, so the best are varied until none improves.
        // A crash takes a regime for itself, and leaves many optima of nearly one height.
        let effort = if self.count() == 3 && self.sample.is_ruled_by_one_return() { 3 } else { 1 };
        let patience = effort * (self.count() - 1);
        let mut idle_rounds = 0;
        let mut draws = (0..).map(|index| Scatter(Stream::new(2, index)));
        for _ in (0..effort * MAX_ROUNDS).filter(|_| self.variant > Variant::TwoRegimes) {
            let before = self.choose(&optima).clone();
            let parents: Vec<Regimes> =
                [&before].into_iter().cycle().take(3).chain(&optima).take(12).map(|it| self.model(it)).collect();
            let varied = parents.iter().cycle().zip(draws.by_ref()).take(STARTS_PER_ROUND).map(|(parent, draw)| {
                problem.start(starts::varied(parent, self.sample, self.has_a(), draw).to_values(&self.roles))
            });
            optima = problem.survey(&varied.collect::<Vec<_>>(), optima)?;
            idle_rounds = if (self.choose(&optima).value - before.value).abs() < 1e-3 { idle_rounds + 1 } else { 0 };
            if idle_rounds == patience {
                break;
            }
        }
        if self.count() == 3 && !self.choose(&optima).converged {
            optima = edge::follow(problem, &self.roles, optima)?;
        }
        let wide = self.choose(&optima);
        let is_same = (wide.value - first.value).abs() < SAME_LOGLIK && first.converged;
        Ok(self.relabelled(problem, if is_same && problem.contains(&first.point) { first } else { wide.clone() }))
    }

    /// The optimum of the fixed starts if it is usable: a broad one, where the highest may be a narrow cluster's.
    pub fn usual(&self, problem: &Problem) -> Result<Optimum> {
        let first = self.choose(&self.first_optima(problem)?).clone();
        if problem.contains(&first.point) && !self.has_idle_regime(&self.model(&first)) {
            return Ok(self.relabelled(problem, first));
        }
        self.best(problem, ExtraStarts::default())
    }

    fn model(&self, optimum: &Optimum) -> Regimes {
        Regimes::from_values(&self.roles, &optimum.point)
    }

    /// Runs the optimiser from the fixed starts. These runs are not held to the returns' range, as cutting their steps
    /// would move ordinary fits in their last bits.
    fn first_optima(&self, problem: &Problem) -> Result<Vec<Optimum>> {
        let fixed: Vec<_> = problem.bounds.iter().map(|&(low, high)| (low == high).then_some(low)).collect();
        let open = self.problem_within(f64::INFINITY, &fixed);
        let contained = |variant| self.of_contained(variant).first_model();
        let starts_at =
            |models: &[Regimes]| Vec::from_iter(models.iter().map(|model| open.start(model.to_values(&self.roles))));
        let single = starts::single(self.sample);
        let models = match self.variant {
            Variant::Lognormal | Variant::Autoregressive => vec![single],
            Variant::Mixture => starts::usual(self.sample, [single]),
            Variant::TwoRegimes => {
                // The mixture is such a chain too, so the two fits share their passes over the data.
                let usual = starts_at(&starts::usual(self.sample, []));
                let optimiser = Optimiser::new(open.likelihood, &usual);
                let likelihood = Box::new(Mapped(&optimiser, mixture_as_chain));
                let mixture = Estimator { likelihood, ..self.of_contained(Variant::Mixture) }.first_model()?;
                return open.ranked(optimiser.with(&starts_at(&[mixture])).finish()?);
            }
            Variant::TwoAutoregressive => {
                let autoregression = Regimes { a: [contained(Variant::Autoregressive)?.a[0]; 3], ..single };
                starts::usual(self.sample, [self.two_regimes()?.model.clone(), autoregression])
            }
            Variant::ThreeRegimes => starts::three_from(&self.two_regimes()?.model, self.sample),
        };
        open.optima(&starts_at(&models))
    }

    fn first_optimum(&self) -> Result<Optimum> {
        let problem = self.problem_within(f64::INFINITY, &vec![None; self.names.len()]);
        let optimum = self.choose(&self.first_optima(&problem)?).clone();
        Ok(self.relabelled(&problem, optimum))
    }

    fn first_model(&self) -> Result<Regimes> {
        Ok(self.model(&self.first_optimum()?))
    }

    fn two_regimes(&self) -> Result<&TwoRegimeFit> {
        if let Some(known) = self.two_regimes.get() {
            return Ok(known);
        }
        let smaller = self.of_contained(Variant::TwoRegimes);
        let optimum = smaller.first_optimum()?;
        Ok(self.two_regimes.get_or_init(|| TwoRegimeFit { model: smaller.model(&optimum), loglik: optimum.value }))
    }

    /// The estimator of a smaller model, on the same sample.
    fn of_contained(&self, variant: Variant) -> Self {
        Self::on_sorted(variant, self.sample, self.sorted.clone(), self.isa)
    }

    /// The number of the sample's returns that each regime expects.
    pub fn visits(&self, model: &Regimes) -> PerRegime {
        model.invariant().unwrap_or_default().map(|share| share * self.sample.returns.len() as f64)
    }

    /// Whether the point is only a smaller model, because a regime is never visited or two are alike.
    pub fn has_idle_regime(&self, model: &Regimes) -> bool {
        let Regimes { mu, sigma, a, count, .. } = *model;
        let gap =
            |i: usize, j: usize| ((mu[i] - mu[j]).abs() + (sigma[i] - sigma[j]).abs()) / sigma[i] + (a[i] - a[j]).abs();
        let visits = self.visits(model);
        (0..count).any(|i| visits[i] < MIN_VISITS || (0..i).any(|j| gap(i, j) <= 1e-3))
    }

    fn is_collapsed(&self, model: &Regimes) -> bool {
        model.sigma[..model.count].contains(&self.sigma_floor)
    }

    /// Chooses, of optima in falling order, the first whose regimes are all sound, unless a collapse is far higher.
    fn choose<'p>(&self, optima: &'p [Optimum]) -> &'p Optimum {
        let near = || optima.iter().take_while(|optimum| optimum.value > optima[0].value - COLLAPSE_MARGIN);
        let uses_every_regime = |optimum: &&Optimum| !self.has_idle_regime(&self.model(optimum));
        let is_sound = |optimum: &&Optimum| optimum.converged && !self.is_collapsed(&self.model(optimum));
        near().filter(uses_every_regime).find(is_sound).or_else(|| near().find(uses_every_regime)).unwrap_or(&optima[0])
    }

    /// Whether the series is short or shows its regimes weakly, or the first starts disagree or end somewhere odd.
    fn is_hard(&self, problem: &Problem, best: &Optimum, optima: &[Optimum]) -> bool {
        let model = self.model(best);
        let count = self.sample.returns.len();
        let one_regime = -(count as f64) * (libm::log(self.sample.deviation) + 0.5 + LN_SQRT_TAU);
        // A regime that collapses onto equal returns gains about 3 for each, and more if they come in a run.
        let ties = self.sorted.chunk_by(|a, b| a == b).map(<[f64]>::len).max().unwrap_or(1);
        count < SHORT_SAMPLE
            || best.value - one_regime < (4.0 * ties as f64).max(15.0)
            || self.visits(&model)[..model.count].iter().any(|&visits| visits < 20.0)
            || !(best.converged && problem.contains(&best.point))
            || self.is_collapsed(&model)
            || optima.iter().filter(|optimum| (optimum.value - best.value).abs() < 1e-3).count() < 3
    }

    /// Whether the optimum's third regime is weak, and some cluster of the returns makes a better one.
    fn has_better_third(&self, problem: &Problem, best: &Optimum) -> Result<bool> {
        if self.count() < 3 {
            return Ok(false);
        }
        let TwoRegimeFit { model: pair, loglik } = self.two_regimes()?;
        if best.value - loglik >= MIN_THIRD_GAIN {
            return Ok(false);
        }
        let start = |cluster| problem.start(starts::with_third(pair, &cluster).to_values(&self.roles));
        let starts = Vec::from_iter(starts::clusters(self.sample, self.sigma_floor).into_iter().map(start));
        Ok(self.choose(&problem.survey(&starts, vec![best.clone()])?).value > best.value + SAME_LOGLIK)
    }

    /// The many starts for a hard series.
    fn wide_starts(&self, problem: &Problem, extra: ExtraStarts) -> Result<Vec<Start>> {
        let mut models = starts::clusters(self.sample, self.sigma_floor);
        let smaller = if self.variant == Variant::TwoRegimes { Variant::Mixture } else { Variant::TwoRegimes };
        if self.variant > Variant::Mixture {
            let estimator = self.of_contained(smaller);
            let pair = estimator.model(
                &estimator.best(&estimator.problem(&vec![None; smaller.names().len()]), ExtraStarts::default())?,
            );
            if self.count() == 3 {
                let usual = estimator.model(&estimator.usual(&estimator.problem(&[None; 6]))?);
                let third = |base| models.iter().map(move |cluster| starts::with_third(base, cluster));
                models = third(&pair).chain(third(&usual)).chain(starts::three_from(&pair, self.sample)).collect();
            } else {
                models.push(pair);
            }
        }
        // A fixed value belongs to one label, so the other labelling is a different start.
        if self.count() == 2 && problem.bounds.iter().any(|(low, high)| low == high) {
            models.extend(models.clone().iter().map(|model| reordered(model, [1, 0, 2])));
        }
        let own = match self.variant {
            Variant::Mixture => 32,
            Variant::TwoRegimes => 96,
            Variant::TwoAutoregressive => 256,
            _ => 1280,
        };
        models.extend(extra.draws(own).map(|draw| starts::scattered(self.sample, self.count(), self.has_a(), draw)));
        Ok(models.iter().map(|model| problem.start(model.to_values(&self.roles))).collect())
    }

    /// Orders the regimes calmest first, except that one which has collapsed onto a crash goes last.
    fn relabelled(&self, problem: &Problem, mut optimum: Optimum) -> Optimum {
        // Relabelling would move a fixed value to another name.
        if problem.bounds.iter().all(|(low, high)| low < high) {
            let model = self.model(&optimum);
            let mut order = [0, 1, 2];
            let visits = self.visits(&model);
            let is_crash = |k: usize| model.sigma[k] == self.sigma_floor && visits[k] < 2.5;
            let width = |k: usize| if is_crash(k) { f64::INFINITY } else { model.sigma[k] };
            order[..model.count]
                .sort_by(|&i, &j| width(i).total_cmp(&width(j)).then(model.mu[i].total_cmp(&model.mu[j])));
            let values = reordered(&model, order).to_values(&self.roles);
            optimum.point = clamped(&values, &problem.bounds);
        }
        optimum
    }
}

/// `mixture2` as the chain whose two rows are the same.
fn mixture_as_chain(point: &[f64]) -> (Vec<f64>, DMatrix<f64>) {
    let mut jacobian = DMatrix::identity(6, 5);
    jacobian[(2, 2)] = -1.0;
    jacobian[(5, 2)] = 1.0;
    (vec![point[0], point[1], 1.0 - point[2], point[3], point[4], point[2]], jacobian)
}

fn reordered(model: &Regimes, order: [usize; 3]) -> Regimes {
    Regimes {
        mu: order.map(|k| model.mu[k]),
        sigma: order.map(|k| model.sigma[k]),
        a: order.map(|k| model.a[k]),
        transition: order.map(|from| order.map(|to| model.transition[from][to])),
        ..model.clone()
    }
}
