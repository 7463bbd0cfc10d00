//! Maximum likelihood, with the first regime drawn from the invariant distribution.

use super::chain::{Chain, Regime, Role};
use super::curvature::{self, Peak};
use super::history::History;
use super::likelihood::Sample;
use super::parameters::{self, regimes_of};
use super::search::{Climb, Search, normal_of};
use super::starts;
use crate::equity::regimes::{RSLN2, RSLN3};
use esgkit_core::model::{Family, Settings, Spec, Variant, named};
use esgkit_numerics::stats::sample;
use esgkit_numerics::{Result, limits};
use esgkit_table::{Frame, Options, keys, list};

/// A fund repeats others if they leave less than this share of its deviation unexplained.
const LEAST_OWN_SHARE: f64 = 1e-4;
/// Each regime needs this many periods for each fund, and as many for its means.
const PERIODS_PER_FUND: usize = 3;

pub fn fit(family: &'static Family, data: &Frame, options: &Options) -> Result<Spec> {
    let history = History::from_options(data, options)?;
    let (regimes, funds, periods) = (regimes_of(family), history.funds.len(), history.returns[0].values.len());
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
    let whole = normal_of(funds, &starts::totals(&sample));
    check_variety(&history, &whole)?;

    // One fund is Hardy's own model, whose search is made for it.
    let alone = [None, Some(&RSLN2), Some(&RSLN3)][regimes - 1].filter(|_| funds == 1).and_then(|single| {
        let own = Frame::from_numbers(&history.returns[0].values, 1, &Options::default()).ok()?;
        let values: Vec<f64> =
            (single.fit?)(single, &own, &Options::default()).ok()?.params.iter().map(|it| it.1).collect();
        Some(sample.standardised(&Chain::from_values(regimes, 1, &values)))
    });
    let best = climb(&sample, &whole, regimes, alone)?.ok_or_else(|| {
        error!(
            NoSolution,
            "from every start, a regime of {} collapsed onto a few periods; take fewer regimes or funds", family.name
        )
    })?;
    let mut spec = Spec::of_frequency(family, Settings::defaults(family), data.known_periods_per_year()?);
    let peak = curvature::finish(&sample, best.chain.calmest_first())?;
    record(&mut spec, &history.funds, &sample, &peak, best.gain.abs() < 1e-6);

    let chances = sample.probabilities(&peak.chain)?;
    spec.state.extend(named(family.state.iter().copied().zip(chances.filtered[periods - 1])));
    for k in 0..regimes {
        let held: f64 = chances.smoothed.iter().map(|period| period[k]).sum();
        if held < least as f64 - 0.5 {
            spec.warn(format!(
                "regime {} rests on about {held:.0} periods, too few for its covariances; take fewer regimes or funds",
                k + 1
            ));
        }
    }
    if !history.are_decimal && sample.deviations.iter().any(|deviation| deviation * spec.periods_per_year.sqrt() > 1.5)
    {
        spec.doubt_units("the returns look like per cent and were fitted as given: fit with units=percent, or units=decimal if they are right");
    }
    Ok(spec)
}

/// Each of the `forms`, with `asked` as the reference.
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

fn check_variety(history: &History, whole: &Regime) -> Result<()> {
    let (funds, factor) = (&history.funds, whole.factor());
    for (i, returns) in history.returns.iter().enumerate() {
        let (mean, deviation) = (sample::mean(&returns.values), sample::variance(&returns.values).sqrt());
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
        if factor[(i, i)] < LEAST_OWN_SHARE {
            let twin = (0..i).find(|&j| whole.correlation[(i, j)].abs() > 1.0 - 1e-7);
            let source =
                twin.map_or_else(|| format!("a combination of {}", list(&funds[..i], "and")), |j| funds[j].clone());
            fail!(Data, "the returns of {} repeat {source}; leave it out of the option funds", funds[i]);
        }
    }
    Ok(())
}

fn climb(sample: &Sample, whole: &Regime, regimes: usize, known: Option<Chain>) -> Result<Option<Climb>> {
    let mut starts = match regimes {
        1 => vec![Chain { regimes: vec![whole.clone()], transition: [[1.0, 0.0, 0.0], [0.0; 3], [0.0; 3]] }],
        2 => starts::of_two_regimes(sample, whole),
        _ => match climb(sample, whole, 2, None)? {
            Some(pair) => starts::of_three_regimes(sample, whole, &sample.probabilities(&pair.chain)?.smoothed),
            None => Vec::new(),
        },
    };
    starts.extend(known);
    Search::new(sample, whole).best(starts)
}

/// Only standard errors are kept: the covariances of 20 funds' estimates would be a quarter of a million entries.
fn record(spec: &mut Spec, funds: &[String], sample: &Sample, peak: &Peak, has_settled: bool) {
    let (roles, mut errors, mut on_bound) = (peak.chain.roles(), Vec::new(), Vec::new());
    for (position, &parameter) in roles.iter().enumerate() {
        let (shift, scale) = match parameter.1 {
            Role::Mu(i) => (sample.means[i], sample.deviations[i]),
            Role::Sigma(i) => (0.0, sample.deviations[i]),
            _ => (0.0, 1.0),
        };
        let name = parameters::name(peak.chain.regimes.len(), funds, parameter);
        match peak.errors.as_ref().map(|errors| errors[position]) {
            Some(Some(error)) => errors.push((format!("se.{name}"), (scale * error).into())),
            Some(None) => on_bound.push(name.clone()),
            None => {}
        }
        spec.params.push((name.into(), shift + scale * peak.chain.get(parameter)));
    }
    let converged = peak.is_level && (has_settled || peak.errors.is_some());
    let mut status = String::from(if converged { "converged" } else { "not converged" });
    if !on_bound.is_empty() {
        status += &format!(", with {} on a bound", list(on_bound, "and"));
    }
    if peak.errors.is_none() {
        status += ", at a point too flat for standard errors";
    }
    spec.add_report("loglik", sample.own_loglik(peak.loglik));
    spec.add_report("n", sample.periods().len());
    spec.add_report("k", roles.len());
    spec.add_report("converged", usize::from(converged));
    spec.add_report("status", status);
    spec.report.extend(errors);
}
