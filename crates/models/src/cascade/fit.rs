//! Fits as much of the cascade as the data allow, one part after another, and compares the variants of each part.

use super::equation::{Equation, moving_average};
use super::history::{History, overlap};
use super::variants::{self, Part, WILKIE_1995};
use esgkit_core::estimate::{Estimate, Fixed, StandardErrors};
use esgkit_core::model::{Family, Settings, Spec, Variant, named};
use esgkit_numerics::Result;
use esgkit_numerics::stats::diagnostics::residual_checks;
use esgkit_table::{Frame, Options, Series};
use std::ops::Range;

const EVERY_ROW: Range<usize> = 0..usize::MAX;
/// A series with fewer years than this is left out, unless its variant was asked for.
const MIN_YEARS: usize = 10;

/// The variants of a part that the data and the parts before it allow, the default first. Wilkie's own is among
/// them only if it was asked for, since it may need other years than the paper's do.
fn possible<'a>(history: &'a History, part: Part, settings: &'a Settings) -> impl Iterator<Item = &'static str> + 'a {
    let has_data = move |variant: &&str| {
        let needed = part.needs(variant);
        let spans = needed.iter().chain([&part]).map(|&part| history.of(part).map_or(0..0, Series::rows));
        needed.iter().all(|part| part.variant(settings) != "none") && spans.fold(EVERY_ROW, overlap).len() >= MIN_YEARS
    };
    let is_offered =
        move |&variant: &&str| variant != "none" && (variant != WILKIE_1995 || variant == part.variant(settings));
    part.setting().choices.iter().copied().filter(is_offered).filter(has_data)
}

/// What the user asks of a fit.
struct Controls {
    /// The variant of each part, where it is not left to the data.
    variants: Vec<Option<&'static str>>,
    fixed: Fixed,
    errors: StandardErrors,
}

impl Controls {
    fn from_options(options: &Options) -> Result<Self> {
        let variant = |part: &Part| options.has(part.setting()).then(|| options.choice(part.setting())).transpose();
        Ok(Self {
            variants: Part::ALL.iter().map(variant).collect::<Result<_>>()?,
            fixed: Fixed::from_options(options)?,
            errors: StandardErrors::from_options(options)?,
        })
    }
}

fn choose(family: &Family, history: &History, controls: &Controls) -> Result<Settings> {
    let mut settings = Settings::defaults(family);
    for part in Part::ALL {
        let asked = controls.variants[part as usize];
        let variant = asked.or_else(|| possible(history, part, &settings).next()).unwrap_or("none");
        if variant == "none" && asked.is_none() && history.of(part).is_some() {
            history.data.notes.add(format!(
                "{} is left out: it needs {MIN_YEARS} years, and the series that it depends on",
                part.name()
            ));
        }
        settings.set(part.setting().name, variant);
    }
    let is_empty = variants::parameters(&settings).is_empty();
    ensure!(
        !is_empty,
        Data,
        "too few observations: no part of the cascade has {MIN_YEARS} years of the series that it needs"
    );
    variants::check_dependencies(&settings)?;
    Ok(settings)
}

/// The residuals of each [`Part`] so far.
type Shocks = [Option<Series>; 6];

fn borrowed(shocks: &Shocks, part: Part) -> Option<&Series> {
    shocks[part.borrows_from()? as usize].as_ref()
}

/// A model's residuals on these data, for each part whose series they have.
pub fn residuals(spec: &Spec, history: &History) -> Result<Vec<(&'static str, Series)>> {
    let mut shocks = Shocks::default();
    for part in Part::modelled(&spec.settings) {
        let variant = part.variant(&spec.settings);
        let takes_shocks = part == Part::DividendGrowth || variant == WILKIE_1995 && part != Part::DividendYield;
        let has_data = part.needs(variant).iter().chain([&part]).all(|&needed| history.of(needed).is_some());
        if !has_data || takes_shocks && borrowed(&shocks, part).is_none() {
            history.data.notes.add(format!("{} is left out: the data lack a series that it needs", part.name()));
            continue;
        }
        let values = part.parameters(variant).iter().map(|name| spec.param(name)).collect::<Result<Vec<_>>>()?;
        let equation =
            Equation::new(history, part, variant, EVERY_ROW, borrowed(&shocks, part), |name| spec.optional(name));
        shocks[part as usize] = Some(equation.map_err(|error| error.within(part.name()))?.residuals(&values));
    }
    Ok(Part::ALL.into_iter().zip(shocks).filter_map(|(part, shocks)| Some((part.name(), shocks?))).collect())
}

fn fit_part(
    history: &History,
    part: Part,
    variant: &'static str,
    within: Range<usize>,
    shocks: &Shocks,
    controls: &Controls,
) -> Result<(Estimate, Series)> {
    let equation =
        Equation::new(history, part, variant, within, borrowed(shocks, part), |name| controls.fixed.get(name))?;
    let estimate = equation.estimate(controls.errors)?;
    let residuals = equation.residuals(&estimate.values);
    Ok((estimate, residuals))
}

/// The averages of inflation start with the data, whichever row the fit starts from.
pub fn fit(family: &'static Family, data: &Frame, first_row: usize, options: &Options) -> Result<Spec> {
    let history = History::read(data)?;
    let controls = &Controls::from_options(options)?;
    let mut spec = Spec::new(family, choose(family, &history, controls)?, 1.0);
    controls.fixed.values(&variants::parameters(&spec.settings))?;
    let rows = first_row..usize::MAX;
    let mut estimates = Vec::new();
    let mut shocks = Shocks::default();
    for part in Part::modelled(&spec.settings) {
        let fitted = fit_part(&history, part, part.variant(&spec.settings), rows.clone(), &shocks, controls);
        let (estimate, residuals) = fitted.map_err(|error| error.within(part.name()))?;
        estimates.push(estimate);
        shocks[part as usize] = Some(residuals);
    }
    spec.record(&estimates, shocks.iter().flatten().map(|shocks| shocks.values.len()).max().unwrap_or(0));
    let fitted = Part::ALL.into_iter().zip(&shocks).filter_map(|(part, shocks)| Some((part, shocks.as_ref()?)));
    for ((part, shocks), estimate) in fitted.zip(&estimates) {
        let statistics = [("loglik", estimate.loglik), ("n", shocks.values.len() as f64)]
            .into_iter()
            .chain(residual_checks(&shocks.values));
        for (name, value) in statistics.filter(|(_, value)| value.is_finite()) {
            spec.add_report(format!("{}.{name}", part.name()), value);
        }
        record_state(&mut spec, &history, part, shocks);
    }
    Ok(spec)
}

/// Each part starts a projection from the last year that it was fitted to.
fn record_state(spec: &mut Spec, history: &History, part: Part, shocks: &Series) {
    let last = shocks.rows().end - 1;
    if Part::ALL.iter().filter_map(|&other| history.of(other)).any(|other| other.rows().end > last + 1) {
        history.data.notes.add(format!(
            "{} ends before other series, at {}; projections start from there",
            part.name(),
            history.data.place(last)
        ));
    }
    let (shock, average) = match part {
        Part::DividendYield => (Some("yield_shock"), Some(("ym", "d_y"))),
        Part::DividendGrowth => (Some("dividend_shock"), Some(("dm", "d_d"))),
        Part::LongRate => (None, Some(("cm", "d_c"))),
        _ => (None, None),
    };
    let average = average.and_then(|(name, weight)| {
        let inflation = history.of(Part::Inflation)?;
        Some((name, moving_average(inflation, spec.optional(weight)?).nth(last - inflation.first_row)?))
    });
    let level = history.of(part).and_then(|series| series.at(last)).filter(|_| part != Part::DividendGrowth);
    spec.state.extend(named(
        [level.map(|level| (part.name(), level)), average, shock.zip(shocks.at(last))].into_iter().flatten(),
    ));
}

/// Every variant of every part that the data allow. A part's variants are scored on the same years and scale.
pub fn fit_variants(family: &'static Family, data: &Frame, options: &Options) -> Result<Vec<Variant>> {
    let history = History::read(data)?;
    let controls = &Controls::from_options(options)?;
    let settings = choose(family, &history, controls)?;
    let of_part = |part: Part| possible(&history, part, &settings).flat_map(move |variant| part.parameters(variant));
    let mut compared: Vec<&str> = Part::modelled(&settings).flat_map(of_part).copied().collect();
    compared.sort_unstable();
    compared.dedup();
    controls.fixed.values(&compared)?;
    let mut candidates = Vec::new();
    let mut shocks = Shocks::default();
    for part in Part::modelled(&settings) {
        let needed = possible(&history, part, &settings).flat_map(|variant| part.needs(variant));
        let shared = needed.filter_map(|&part| history.of(part)).map(Series::rows).fold(EVERY_ROW, overlap);
        for variant in possible(&history, part, &settings) {
            let fitted = fit_part(&history, part, variant, shared.clone(), &shocks, controls);
            let is_reference = variant == part.variant(&settings);
            if let (Ok((_, residuals)), true) = (&fitted, is_reference) {
                shocks[part as usize] = Some(residuals.clone());
            }
            let spec = fitted.map(|(estimate, residuals)| {
                let mut spec = Spec::new(family, settings.clone(), 1.0);
                spec.record(&[estimate], residuals.values.len());
                spec
            });
            let name = format!("{}={variant}", part.setting().name);
            candidates.push(Variant { name, group: part as usize, is_reference, fitted: spec });
        }
    }
    Ok(candidates)
}
