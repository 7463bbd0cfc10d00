//! What parameter uncertainty does to a guarantee's price and risk: by the delta method, and from a posterior.

use super::guarantee::{Guarantee, Maturity, Method};
use esgkit_core::market::black::{Contract, Right};
use esgkit_core::model::{Mixture, Model, Spec};
use esgkit_models::equity::heston::substeps;
use esgkit_models::equity::regimes::Posterior;
use esgkit_numerics::stats::sample;
use esgkit_numerics::{ErrorKind, Result, limits, normal, parallel, progress};

/// The measures, in order. A model that cannot price options lacks the last two.
pub const MEASURES: [&str; 5] = ["no_cost_probability", "quantile", "cte", "put_price", "call_price"];
const NO_COST: usize = 0;
const QUANTILE: usize = 1;
const CTE: usize = 2;
/// The posterior draws that are valued, evenly spaced. More would add little, since neighbours are alike.
const VALUED_DRAWS: usize = 2000;

/// A guarantee, the rate at which it is priced, and the level at which its risk is measured.
pub struct Valuation {
    pub guarantee: Guarantee,
    pub rate: f64,
    pub level: f64,
}

pub struct Interval {
    pub estimate: f64,
    pub std_error: f64,
    pub lower: f64,
    /// The upper limit is NaN where it could not be found.
    pub upper: f64,
}

impl Interval {
    /// The mean, standard deviation and equal-tailed interval of some draws.
    pub fn of_draws(draws: &[f64], confidence: f64) -> Self {
        let sorted = sample::sorted(draws);
        let [lower, upper] = [-0.5, 0.5].map(|side| sample::quantile_of_sorted(&sorted, 0.5 + side * confidence));
        Self { estimate: sample::mean(draws), std_error: sample::std_dev(draws), lower, upper }
    }

    pub fn normal(estimate: f64, std_error: f64, confidence: f64) -> Self {
        let half_width = -normal::quantile(0.5 * (1.0 - confidence)) * std_error;
        Self { estimate, std_error, lower: estimate - half_width, upper: estimate + half_width }
    }
}

/// How every measure moves with one parameter that has a standard error.
struct Sensitivity {
    /// The parameter's place in the model.
    parameter: usize,
    slopes: Vec<f64>,
}

/// The covariance of the estimates of the parameters at two places.
fn covariance(spec: &Spec, i: usize, j: usize) -> f64 {
    spec.covariance(&spec.params[i].0, &spec.params[j].0).unwrap_or(0.0)
}

/// The normal interval of one measure, cut to the values that it can take.
fn linear_interval(
    spec: &Spec,
    sensitivities: &[Sensitivity],
    measure: usize,
    estimate: f64,
    confidence: f64,
) -> Interval {
    let term = |a: &Sensitivity, b: &Sensitivity| {
        a.slopes[measure] * b.slopes[measure] * covariance(spec, a.parameter, b.parameter)
    };
    let variance: f64 = sensitivities.iter().flat_map(|a| sensitivities.iter().map(move |b| term(a, b))).sum();
    let interval = Interval::normal(estimate, variance.sqrt(), confidence);
    let lower = interval.lower.max(0.0);
    let upper = interval.upper.clamp(0.0, if measure == NO_COST { 1.0 } else { f64::INFINITY });
    // A quantile in the mass at zero takes the error that its upper limit implies.
    let share = if estimate < 0.0 { upper / (interval.upper - estimate).max(f64::MIN_POSITIVE) } else { 1.0 };
    Interval { estimate: estimate.max(0.0), std_error: interval.std_error * share, lower, upper }
}

/// The point of the parameters' confidence region at which a measure's tangent is highest.
fn worst_case(spec: &Spec, sensitivities: &[Sensitivity], measure: usize, confidence: f64) -> Spec {
    let direction = |i: usize| -> f64 {
        sensitivities.iter().map(|it| covariance(spec, i, it.parameter) * it.slopes[measure]).sum()
    };
    let variance: f64 = sensitivities.iter().map(|it| direction(it.parameter) * it.slopes[measure]).sum();
    let distance = Interval::normal(0.0, 1.0, confidence).upper / variance.sqrt().max(f64::MIN_POSITIVE);
    let mut worst = spec.clone();
    for &Sensitivity { parameter, .. } in sensitivities {
        worst.params[parameter].1 += distance * direction(parameter);
    }
    worst
}

impl Valuation {
    fn measures(&self, model: &Model, maturity: &Maturity, method: &Method) -> Result<Vec<f64>> {
        let Guarantee { fund, amount, years, fee } = self.guarantee;
        let risk = self.guarantee.risks_of(maturity, &[self.level])?.remove(0);
        let mut measures = vec![risk.no_cost.value, risk.quantile.value, risk.cte.value];
        for right in [Right::Put, Right::Call].into_iter().filter(|_| model.abilities().priced.is_ok()) {
            match model
                .price(&Contract::new(right, [fund, amount, years, self.rate, fee])?, &method.simulation.initial_state)
            {
                Err(error) if error.kind() == ErrorKind::Limit => {
                    method.simulation.notes.add(format!("the prices are left out, because {error}"));
                    break;
                }
                price => measures.push(price?),
            }
        }
        Ok(measures)
    }

    /// The measures, with a quantile that goes on below 0 and so keeps its slope there, and whether they are exact.
    fn signed_measures(&self, model: &Model, method: &Method) -> Result<(Vec<f64>, bool)> {
        let maturity = self.guarantee.maturity(model, method)?;
        let mut measures = self.measures(model, &maturity, method)?;
        measures[QUANTILE] = self.guarantee.signed_quantile(&maturity, self.level)?;
        Ok((measures, matches!(maturity, Maturity::Exact(_))))
    }

    /// Gives the signed measures of a model whose parameters were moved, or `None` if they are no longer valid.
    fn measures_if_valid(&self, spec: Spec, method: &Method) -> Result<Option<Vec<f64>>> {
        match Model::new(spec).and_then(|model| self.signed_measures(&model, method)) {
            Err(error) if error.kind() == ErrorKind::Model => Ok(None),
            outcome => outcome.map(|(measures, _)| Some(measures)),
        }
    }

    /// Gives each measure's interval by the delta method, as Klein suggests. Simulated measures reuse their scenarios,
    /// so that differences show the parameters alone.
    pub fn delta_method(&self, model: &Model, confidence: f64, method: &Method) -> Result<Vec<Interval>> {
        model.require_equations("the uncertainty of parameters")?;
        let mut spec = model.spec().clone();
        substeps::pin(&mut spec)?;
        let uncertain: Vec<usize> = (0..spec.params.len())
            .filter(|&i| spec.covariance(&spec.params[i].0, &spec.params[i].0).is_some())
            .collect();
        ensure!(
            !uncertain.is_empty(),
            Model,
            "the model has no covariance; use the whole block of a fit, with no parameter overridden"
        );
        let (centre, is_exact) = self.signed_measures(model, method)?;
        let sensitivity = |(position, &parameter): (usize, &usize)| {
            // Scenarios move in jumps as a regime probability changes, so they need a wider step.
            let step = if is_exact { 1e-3 } else { 0.2 } * covariance(&spec, parameter, parameter).sqrt();
            let moved = |step: f64| {
                let mut spec = spec.clone();
                spec.params[parameter].1 += step;
                Ok(self.measures_if_valid(spec, method)?.map_or_else(|| (0.0, centre.clone()), |it| (step, it)))
            };
            let ((up, above), (down, below)) =
                progress::part(position, uncertain.len(), || Ok((moved(step)?, moved(-step)?)))?;
            let slopes = above.iter().zip(below).map(|(above, below)| (above - below) / (up - down)).collect();
            Ok(Sensitivity { parameter, slopes })
        };
        let sensitivities = uncertain.iter().enumerate().map(sensitivity).collect::<Result<Vec<_>>>()?;
        let interval = |(measure, &estimate)| linear_interval(&spec, &sensitivities, measure, estimate, confidence);
        let mut intervals: Vec<Interval> = centre.iter().enumerate().map(interval).collect();
        if intervals[QUANTILE].lower == 0.0 {
            // The CTE bends towards zero here, so its tangent is too low, and its limit is its value in the worst case.
            let guide = if intervals[CTE].std_error > 0.0 { CTE } else { QUANTILE };
            let worst = self.measures_if_valid(worst_case(&spec, &sensitivities, guide, confidence), method)?;
            intervals[CTE].upper = worst.map_or(f64::NAN, |measures| measures[CTE].max(intervals[CTE].upper));
        }
        // The CTE is never below the quantile.
        if intervals[CTE].upper < intervals[QUANTILE].upper {
            intervals[CTE].upper = intervals[QUANTILE].upper;
        }
        Ok(intervals)
    }

    /// Each measure's posterior interval, and its value under the predictive distribution, which pools the draws.
    pub fn bayesian(&self, posterior: &Posterior, confidence: f64, method: &Method) -> Result<Vec<(Interval, f64)>> {
        let all = posterior.chains.concat();
        let draws: Vec<_> = all.iter().step_by(all.len().div_ceil(VALUED_DRAWS)).collect();
        let periods = self.guarantee.years * posterior.model(draws[0])?.periods_per_year()?;
        limits::POSTERIOR_STEPS.check(periods as usize)?;
        let valued = parallel::map(method.simulation.hardware.threads, draws.len(), |index| {
            let model = posterior.model(draws[index])?;
            let mut index = model.distribution(periods, &method.simulation.initial_state)?;
            index.0.retain(|component| component.weight > 1e-14);
            Ok((self.measures(&model, &self.guarantee.maturity(&model, method)?, method)?, index))
        })?;
        let (measures, distributions): (Vec<_>, Vec<_>) = valued.into_iter().unzip();
        let pooled = self.guarantee.exact(&Mixture::pooled(&distributions)?, self.level)?;
        let summary = |measure: usize| {
            let interval =
                Interval::of_draws(&measures.iter().map(|values| values[measure]).collect::<Vec<_>>(), confidence);
            let predictive = [pooled.no_cost, pooled.quantile, pooled.cte]
                .get(measure)
                .map_or(interval.estimate, |pooled| pooled.value);
            (interval, predictive)
        };
        Ok((0..MEASURES.len()).map(summary).collect())
    }
}
