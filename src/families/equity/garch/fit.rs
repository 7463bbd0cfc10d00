//! Maximum likelihood for the GARCH family.
//!
//! The search runs in units that make it independent of the data's: `omega` as if the returns had variance 1, and
//! `1 / nu`. Some starts hold a parameter where it drops out, so that no model fits worse than one that it contains.

use super::likelihood::GarchLikelihood;
use super::parameters::NAMES;
use super::recursion::{Form, Garch};
use crate::data::{Frame, Options, keys};
use crate::error::Result;
use crate::families::equity::returns::{LONG_RUN, Sample};
use crate::model::{Family, Settings, Spec, named};
use crate::numerics::check;
use crate::numerics::lanes::Isa;
use crate::numerics::optimise::Start;
use crate::stats::estimate::{Estimate, Fixed, Mapped, Problem, StandardErrors, product};
use nalgebra::DMatrix;

/// Starting values of `alpha` and `beta`.
const STARTS: [(f64, f64); 4] = [(0.09, 0.89), (0.15, 0.7), (0.04, 0.95), (0.3, 0.1)];
/// From this many observations the likelihood seldom has several peaks, and one start serves each contained model.
const LONG_SAMPLE: usize = 2000;
const MOST_NU: f64 = 1e6;

#[derive(Clone, Copy)]
enum Omega {
    Scaled,
    AsGiven,
    /// It follows from this long-run variance per period.
    Targeted(f64),
}

/// The map from the search's parameters to the model's.
#[derive(Clone)]
struct Layout {
    blank: Garch,
    names: Vec<&'static str>,
    /// Each parameter's place in [`NAMES`].
    places: Vec<usize>,
    variance: f64,
    omega: Omega,
    /// Whether `gjr` is held at the edge where falls have no effect, `gamma = -alpha`.
    ties_gamma: bool,
}

impl Layout {
    fn model(&self, point: &[f64]) -> Garch {
        let mut values = self.blank.values();
        self.places.iter().zip(point).for_each(|(&place, &value)| values[place] = value);
        let mut model = self.blank.with_values(values);
        model.nu = model.nu.map(|inverse| (1.0 / inverse).min(MOST_NU));
        if self.ties_gamma {
            model.gamma = -model.alpha;
        }
        model.omega = match (self.omega, model.form) {
            (Omega::AsGiven, _) => model.omega,
            (Omega::Scaled, Form::Log) => model.omega + (1.0 - model.beta) * model.level_of(self.variance),
            (Omega::Scaled, _) => model.omega * model.level_of(self.variance),
            (Omega::Targeted(variance), _) => match 1.0 - model.persistence() {
                decay if decay > 0.0 => decay * model.level_of(variance / model.long_run_multiplier()),
                _ => f64::NAN,
            },
        };
        model
    }

    /// All eight of the model's values, and their derivatives by the search's.
    fn expand(&self, point: &[f64]) -> (Vec<f64>, DMatrix<f64>) {
        let model = self.model(point);
        let (omega, gamma) = (2, 5);
        let mut jacobian = DMatrix::zeros(NAMES.len(), point.len());
        for (j, (&place, &name)) in self.places.iter().zip(&self.names).enumerate() {
            jacobian[(place, j)] = model.nu.filter(|_| name == "nu").map_or(1.0, |nu| -nu * nu);
            if self.ties_gamma {
                jacobian[(gamma, j)] = -f64::from(name == "alpha");
            }
            jacobian[(omega, j)] = match (self.omega, model.form, name) {
                (Omega::Targeted(_), _, "mu" | "omega") => 0.0,
                // The long-run variance involves gamma functions and an infinite product.
                (Omega::Targeted(_), ..) => {
                    let moved =
                        |step: f64| self.model(&[&point[..j], &[point[j] + step], &point[j + 1..]].concat()).omega;
                    (moved(1e-7) - moved(-1e-7)) / 2e-7
                }
                (Omega::Scaled, Form::Log, "beta") => -model.level_of(self.variance),
                (Omega::Scaled, Form::Square | Form::Power, "omega") => model.level_of(self.variance),
                (Omega::Scaled, Form::Power, "delta") => 0.5 * model.omega * libm::log(self.variance),
                _ => f64::from(name == "omega"),
            };
        }
        (model.values().into(), jacobian)
    }

    fn bounds(&self, fixed: &[Option<f64>]) -> Vec<(f64, f64)> {
        let fixed_at = |name: &str| self.names.iter().position(|known| *known == name).and_then(|i| fixed[i]);
        let bound = |name: &&str| match (*name, self.blank.form) {
            ("mu", _) | ("omega" | "alpha" | "gamma", Form::Log) => (f64::NEG_INFINITY, f64::INFINITY),
            ("a", _) | ("gamma", Form::Power) | ("beta", Form::Log) => (-0.9999, 0.9999),
            ("omega", _) => (1e-10, f64::INFINITY),
            ("alpha", Form::Square) => (fixed_at("gamma").map_or(0.0, |gamma| (-gamma).max(0.0)), f64::INFINITY),
            ("alpha", _) => (0.0, f64::INFINITY),
            ("beta", _) => (0.0, 1.0),
            ("gamma", _) => (fixed_at("alpha").map_or(f64::NEG_INFINITY, |alpha| -alpha), f64::INFINITY),
            ("delta", _) => (0.2, 5.0),
            _ => (1.0 / MOST_NU, 1.0 / 2.05),
        };
        self.names.iter().map(bound).collect()
    }

    /// A start whose long-run variance is the sample's, with the parameters in `held` fixed where they drop out.
    fn start(&self, problem: &Problem, sample: &Sample, (alpha, beta): (f64, f64), held: &[(usize, f64)]) -> Start {
        let mut start = problem.start(Vec::new());
        held.iter().for_each(|&(index, value)| start.bounds[index] = (value, value));
        let place = |name: &str| self.names.iter().position(|known| *known == name);
        let within =
            |name: &str, value: f64| place(name).map_or(0.0, |i| value.clamp(start.bounds[i].0, start.bounds[i].1));
        let (alpha, beta) = (within("alpha", alpha), within("beta", beta));
        let guess = |name: &&str| match *name {
            "mu" => sample.mean,
            "omega" if self.blank.form != Form::Log => (1.0 - alpha - beta).max(0.01),
            "alpha" => alpha,
            "beta" => beta,
            "delta" => 1.5,
            "nu" => 1.0 / 8.0,
            _ => 0.0,
        };
        start.point = self.names.iter().map(guess).collect();
        start
    }

    /// The free parameters that a contained model lacks, each with the value at which it drops out.
    fn droppable(&self, problem: &Problem) -> Vec<(usize, f64)> {
        let dropped = |(index, name): (usize, &&str)| {
            let value = match *name {
                "a" | "beta" | "gamma" => 0.0,
                "delta" => 2.0,
                "nu" => 1.0 / MOST_NU,
                _ => return None,
            };
            let (low, high) = problem.bounds[index];
            (low < high && (low..=high).contains(&value)).then_some((index, value))
        };
        self.names.iter().enumerate().filter_map(dropped).collect()
    }

    fn starts(&self, problem: &Problem, sample: &Sample) -> Vec<Start> {
        let droppable = self.droppable(problem);
        let mut starts = Vec::new();
        for subset in 0..1u32 << droppable.len() {
            let held: Vec<_> = (0..droppable.len()).filter(|i| subset >> i & 1 == 1).map(|i| droppable[i]).collect();
            let count = match held.len() {
                0 => STARTS.len(),
                _ if sample.returns.len() < LONG_SAMPLE => STARTS.len(),
                held => usize::from(held == 1),
            };
            starts.extend(STARTS[..count].iter().map(|&start| self.start(problem, sample, start, &held)));
        }
        starts
    }

    fn estimate(&self, likelihood: GarchLikelihood, fixed: &[Option<f64>], errors: StandardErrors) -> Result<Estimate> {
        let sample = likelihood.sample;
        let mapped = Mapped(likelihood, |point: &[f64]| self.expand(point));
        let in_search_units = |(name, value): (&&str, &Option<f64>)| match *name {
            "nu" => value.map(|nu| 1.0 / nu),
            "omega" if matches!(self.omega, Omega::Targeted(_)) => Some(0.0),
            "gamma" if self.ties_gamma => Some(0.0),
            _ => *value,
        };
        let held: Vec<Option<f64>> = self.names.iter().zip(fixed).map(in_search_units).collect();
        let problem = Problem::new(&mapped, &self.names, &self.bounds(fixed), &held);
        let mut best = problem.peaks(&self.starts(&problem, sample))?.swap_remove(0);
        // A contained model's peak is climbed once more, with nothing held.
        if !best.converged || self.droppable(&problem).iter().any(|&(index, value)| best.point[index] == value) {
            best = problem.peaks(&[problem.start(best.point)])?.swap_remove(0);
        }
        let mut estimate = problem.estimate(&best, errors)?;
        let (values, jacobian) = self.expand(&estimate.values);
        let jacobian = jacobian.select_rows(&self.places);
        estimate.values = self.places.iter().zip(fixed).map(|(&place, fixed)| fixed.unwrap_or(values[place])).collect();
        estimate.covariance =
            estimate.covariance.map(|inner| product(&product(&jacobian, &inner), &jacobian.transpose()));
        Ok(estimate)
    }
}

pub fn fit(family: &'static Family, data: &Frame, options: &Options) -> Result<Spec> {
    let (sample, spec) = Sample::read(family, Settings::from_options(family, options)?, data)?;
    let controls = Controls {
        fixed: Fixed::from_options(options)?,
        long_run_volatility: options.optional_number(&LONG_RUN)?,
        errors: StandardErrors::from_options(options)?,
    };
    estimate(&sample, spec, &controls, keys::isa(options)?)
}

#[derive(Default)]
pub struct Controls {
    fixed: Fixed,
    long_run_volatility: Option<f64>,
    errors: StandardErrors,
}

/// Gives a model that has only its settings the parameters that fit these returns best.
pub fn estimate(sample: &Sample, mut spec: Spec, controls: &Controls, isa: Isa) -> Result<Spec> {
    let (family, errors) = (spec.family, controls.errors);
    let names = family.required(&spec.settings);
    let fixed = controls.fixed.values(&names)?;
    let is_omega_fixed = names.iter().zip(&fixed).any(|(name, value)| *name == "omega" && value.is_some());
    let omega = match controls.long_run_volatility {
        Some(volatility) => {
            ensure!(!is_omega_fixed, Argument, "fix.omega and long_run_volatility each decide omega; give only one");
            let ratio = check::positive("option long_run_volatility", volatility)?
                / (sample.deviation * spec.periods_per_year.sqrt());
            ensure!(
                (0.05..20.0).contains(&ratio),
                Argument,
                "long_run_volatility is {ratio:.3} times the data's; give it for a year, in the units of the returns"
            );
            Omega::Targeted(volatility * volatility / spec.periods_per_year)
        }
        None if is_omega_fixed => Omega::AsGiven,
        None => Omega::Scaled,
    };
    let places = names.iter().filter_map(|name| NAMES.iter().position(|known| known == name)).collect();
    let (blank, variance) = (Garch::blank(&spec), sample.deviation * sample.deviation);
    let layout = Layout { blank, names, places, variance, omega, ties_gamma: false };
    let likelihood = || GarchLikelihood { sample, blank, isa };
    let mut estimate = layout.estimate(likelihood(), &fixed, errors)?;
    if let ("gjr", [_, _, alpha, _, gamma, ..]) = (family.name, estimate.values.as_slice())
        && alpha + gamma < 0.0
        && fixed[2].or(fixed[4]).is_none()
    {
        estimate = Layout { ties_gamma: true, ..layout }.estimate(likelihood(), &fixed, errors)?;
        estimate.estimated += 1;
        estimate.on_bound.push("gamma");
    }
    spec.record(&[estimate], sample.returns.len());
    let next_variance = Garch::from_spec(&spec).variances(&sample.returns).pop();
    spec.state =
        named(["variance", "return"].into_iter().zip(next_variance.into_iter().chain(sample.returns.last().copied())));
    Ok(spec)
}
