//! Maximum likelihood, with the first regime drawn from the invariant distribution.

use super::chain::{Chain, Regime, Role};
use super::curvature::{self, Refined};
use super::em::{Em, EmRun, normal_of};
use super::history::History;
use super::likelihood::Sample;
use super::parameters::{self, regimes_of};
use super::starts;
use crate::equity::regimes::{RSLN2, RSLN3};
use crate::equity::returns::warn_if_per_cent;
use esgkit_core::model::{Family, Settings, Spec, Variant, named};
use esgkit_numerics::stats::sample;
use esgkit_numerics::{Result, limits};
use esgkit_table::{Frame, Options, keys, list};

/// A fund repeats others if they leave less than this share of its deviation unexplained.
const MIN_OWN_SHARE: f64 = 1e-4;
/// Each regime needs this many periods for each fund, and as many for its means.
const PERIODS_PER_FUND: usize = 3;

pub fn fit(family: &'static Family, data: &Frame, options: &Options) -> Result<Spec> {
    let history = History::from_options(data, options)?;
    let regimes = regimes_of(family);
    let funds = history.funds.len();
    let periods = history.returns[0].values.len();
    let least = PERIODS_PER_FUND * (funds + 1);
    ensure!(
        periods >= regimes * least,
        Data,
        "too few observations: {} needs at least {} periods for the covariances of {funds} funds, and they share {periods}; take fewer funds or regimes",
        family.name,
        regimes * least
    );
    // The features, and the filter's probabilities in each lane.
    limits::headroom(periods * (4 * (funds + 2) * (funds + 2) + 600))?;
    let sample = Sample::new(&history.returns, keys::isa(options)?);
    let whole = normal_of(funds, &sample.totals());
    check_variety(&history, &whole)?;

    let best = best_run(&sample, &whole, regimes, single_fund_start(&history, &sample, regimes))?.ok_or_else(|| {
        error!(
            NoSolution,
            "from every start, a regime of {} collapsed onto a few periods; take fewer regimes or funds", family.name
        )
    })?;
    let mut spec = Spec::of_frequency(family, Settings::defaults(family), data.known_periods_per_year()?);
    let refined = curvature::refine(&sample, best.chain.calmest_first())?;
    record(&mut spec, &history.funds, &sample, &refined, best.gain.abs() < 1e-6);

    let probabilities = sample.probabilities(&refined.chain)?;
    spec.state.extend(named(family.state.iter().copied().zip(probabilities.filtered[periods - 1])));
    for k in 0..regimes {
        let occupied: f64 = probabilities.smoothed.iter().map(|period| period[k]).sum();
        if occupied < least as f64 - 0.5 {
            spec.warn(format!(
                "regime {} rests on about {occupied:.0} periods, too few for its covariances; take fewer regimes or funds",
                k + 1
            ));
        }
    }
    if !history.are_decimal {
        warn_if_per_cent(&mut spec, sample.deviations.iter().copied().fold(0.0, f64::max));
    }
    Ok(spec)
}

/// One fund is Hardy's own model, whose search is made for it, so that model's fit is a start.
fn single_fund_start(history: &History, sample: &Sample, regimes: usize) -> Option<Chain> {
    let [returns] = history.returns.as_slice() else { return None };
    let family = [None, Some(&RSLN2), Some(&RSLN3)][regimes - 1]?;
    let data = Frame::from_numbers(&returns.values, 1, &Options::default()).ok()?;
    let fitted = (family.fit?)(family, &data, &Options::default()).ok()?;
    let values: Vec<f64> = fitted.params.iter().map(|&(_, value)| value).collect();
    Some(sample.standardised(&Chain::from_values(regimes, 1, &values)))
}

/// Fits each of the `forms`, with `asked` as the reference.
pub fn fit_each(forms: &[&'static Family], asked: &Family, data: &Frame, options: &Options) -> Result<Vec<Variant>> {
    History::from_options(data, options)?;
    let variant = |&family: &&'static Family| Variant {
        name: family.name.into(),
        group: 0,
        is_reference: family.name == asked.name,
        fitted: fit(family, data, options),
    };
    let variants: Vec<Variant> = forms.iter().map(variant).collect();
    // What stops the simplest form is a fault in the data.
    variants[0].fitted.as_ref().map_err(Clone::clone)?;
    Ok(variants)
}

/// Refuses a fund whose returns are constant, of an impossible size, or a combination of those before it.
fn check_variety(history: &History, whole: &Regime) -> Result<()> {
    let funds = &history.funds;
    let factor = whole.factor();
    for (i, returns) in history.returns.iter().enumerate() {
        let mean = sample::mean(&returns.values);
        let deviation = sample::variance(&returns.values).sqrt();
        ensure!(
            deviation > 1e-10 * mean.abs(),
            Data,
            "the returns of {} are constant, so they have no volatility to fit; leave it out of the option funds",
            funds[i]
        );
        ensure!(
            (1e-12..1e12).contains(&deviation),
            Data,
            "the returns of {} are of an impossible size; check their units",
            funds[i]
        );
        if factor[(i, i)] < MIN_OWN_SHARE {
            let twin = (0..i).find(|&j| whole.correlation[(i, j)].abs() > 1.0 - 1e-7);
            let source =
                twin.map_or_else(|| format!("a combination of {}", list(&funds[..i], "and")), |j| funds[j].clone());
            fail!(Data, "the returns of {} repeat {source}; leave it out of the option funds", funds[i]);
        }
    }
    Ok(())
}

fn best_run(sample: &Sample, whole: &Regime, regimes: usize, known: Option<Chain>) -> Result<Option<EmRun>> {
    let mut starts = match regimes {
        1 => vec![Chain { regimes: vec![whole.clone()], transition: [[1.0, 0.0, 0.0], [0.0; 3], [0.0; 3]] }],
        2 => starts::of_two_regimes(sample, whole),
        _ => match best_run(sample, whole, 2, None)? {
            Some(pair) => starts::of_three_regimes(sample, whole, &sample.probabilities(&pair.chain)?.smoothed),
            None => Vec::new(),
        },
    };
    starts.extend(known);
    Em::new(sample, whole).best(starts)
}

/// Gives the model its parameters and report. Only standard errors are kept:
/// the covariances of 20 funds' estimates would be a quarter of a million entries.
fn record(spec: &mut Spec, funds: &[String], sample: &Sample, refined: &Refined, has_settled: bool) {
    let roles = refined.chain.roles();
    let mut errors = Vec::new();
    let mut on_bound = Vec::new();
    for (position, &parameter) in roles.iter().enumerate() {
        let (shift, scale) = match parameter.1 {
            Role::Mu(i) => (sample.means[i], sample.deviations[i]),
            Role::Sigma(i) => (0.0, sample.deviations[i]),
            _ => (0.0, 1.0),
        };
        let name = parameters::name(refined.chain.regimes.len(), funds, parameter);
        match refined.errors.as_ref().map(|errors| errors[position]) {
            Some(Some(error)) => errors.push((format!("se.{name}"), (scale * error).into())),
            Some(None) => on_bound.push(name.clone()),
            None => {}
        }
        spec.params.push((name.into(), shift + scale * refined.chain.get(parameter)));
    }
    let converged = refined.is_stationary && (has_settled || refined.errors.is_some());
    let mut status = String::from(if converged { "converged" } else { "not converged" });
    if !on_bound.is_empty() {
        status += &format!(", with {} on a bound", list(on_bound, "and"));
    }
    if refined.errors.is_none() {
        status += ", at a point too flat for standard errors";
    }
    spec.add_report("loglik", sample.own_loglik(refined.loglik));
    spec.add_report("n", sample.periods().len());
    spec.add_report("k", roles.len());
    spec.add_report("converged", usize::from(converged));
    spec.add_report("status", status);
    spec.report.extend(errors);
}
