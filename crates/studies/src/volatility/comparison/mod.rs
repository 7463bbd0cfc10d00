//! The paper's Figure 1: the at-the-money term structure of every method that the data allow.

mod methods;
mod quoted;

pub use methods::{Line, Methods, options};

use super::{History, Inputs, canonical, forwards};
use esgkit_core::market::quotes::Quotes;
use esgkit_core::model::{Family, InitialState, Settings, Spec};
use esgkit_models::equity::deterministic::safex::PowerLaw;
use esgkit_models::equity::garch;
use esgkit_models::equity::returns::Sample;
use esgkit_numerics::check::show;
use esgkit_numerics::{Result, progress};
use methods::{checked, noted, or_missing};
use quoted::Calibrations;

/// The names of a GARCH model's lines.
struct ForecastNames {
    plain: &'static str,
    /// The forecast scaled to the market.
    scaled: &'static str,
    /// The forecast joined to the carry's volatility.
    forward: &'static str,
}

const FORECASTS: [ForecastNames; 2] = [
    ForecastNames { plain: "garch", scaled: "garch_scaled", forward: "garch_forward" },
    ForecastNames { plain: "gjr", scaled: "gjr_scaled", forward: "gjr_forward" },
];

pub struct Comparison {
    pub lines: Vec<Line>,
    /// These variations on the main lines follow them and their bands.
    pub variations: Vec<Line>,
    pub independent_windows: Vec<f64>,
}

pub fn compare(
    inputs: &Inputs,
    history: &History,
    quotes: Option<&Quotes>,
    terms: &[f64],
    methods: &Methods,
) -> Result<Comparison> {
    let one_period = history.length(history.years(1), 2)?;
    let classical = forwards::terminal(&history.spot(), one_period, false);
    ensure!(classical > 1e-9, Data, "the prices never move, so they have no volatility");
    let lengths = terms.iter().map(|&term| or_missing(history.length(term, 2))).collect::<Result<Vec<_>>>()?;
    let independent_windows: Vec<f64> = terms
        .iter()
        .map(|term| history.independent_windows((term * history.periods_per_year).round() as usize))
        .collect();
    if independent_windows.iter().any(|windows| (1.0..3.0).contains(windows)) {
        let from = show((10.0 * history.years(history.returns()) / 3.0).floor() / 10.0);
        inputs.prices.notes.add(format!(
            "terms over {from} years rest on fewer than 3 independent windows, so historical and canonical say little there"
        ));
    }
    let mut lines = progress::part(0, 2, || from_windows(history, &lengths, methods))?;
    let ratio = progress::part(1, 2, || {
        // Section 4: the plain model that is used in practice, and the paper's best fit.
        for (family, dist) in [(&garch::GARCH, "normal"), (&garch::GJR, "t")] {
            let name = family.name;
            let values = noted(&inputs.prices, name, garch(inputs, history, family, dist, terms, methods))?;
            lines.extend(values.map(|values| Line::plain(name, values)));
        }
        let Some(quotes) = quotes else { return Ok(None) };
        let (calibrated, ratio) =
            Calibrations { inputs, history, quotes, terms, methods }.lines(classical, &lines[0].values)?;
        lines.extend(calibrated);
        Ok(ratio)
    })?;
    let mut variations = ratio.map_or(Vec::new(), |ratio| scaled_forecasts(&lines, terms, ratio));
    if history.has_rates() {
        variations.extend(of_forwards(&lines, history, &lengths, methods.unbiased)?);
    }
    Ok(Comparison { lines, variations, independent_windows })
}

/// The GARCH lines that there are, each with the names of its variations.
fn forecasts(lines: &[Line]) -> impl Iterator<Item = (&Line, ForecastNames)> {
    FORECASTS.into_iter().filter_map(|names| Some((lines.iter().find(|line| line.name == names.plain)?, names)))
}

/// Scales each GARCH forecast by the ratio of implied to historical volatility, as in section 4.5.4.
fn scaled_forecasts(lines: &[Line], terms: &[f64], ratio: PowerLaw) -> Vec<Line> {
    let scaled = |(value, &term): (&Option<f64>, &f64)| value.map(|value| value * ratio.at(term));
    forecasts(lines)
        .map(|(line, names)| Line::plain(names.scaled, line.values.iter().zip(terms).map(scaled).collect()))
        .collect()
}

/// The lines that stand for constant-term forwards: Figure 22's canonical one, and those of section 4.4.2.5.
fn of_forwards(lines: &[Line], history: &History, lengths: &[Option<usize>], unbiased: bool) -> Result<Vec<Line>> {
    let method = canonical::Method::detrended(unbiased).of_constant_term();
    let mut canonical = Vec::new();
    let mut carry_variances = Vec::new();
    for &length in lengths {
        progress::report(1.0)?;
        let distribution = length.map(|length| or_missing(method.plain(history, length))).transpose()?.flatten();
        canonical.push(distribution.and_then(|distribution| distribution.volatility(1.0)));
        // The three parts of the forward's return are taken to be independent, as in section 3.3.2.11.
        let parts = length.map(|length| forwards::of_carry(history, length, unbiased));
        carry_variances.push(parts.map(|[yields, dividends]| yields * yields + dividends * dividends));
    }
    let joined = |(spot, carry): (&Option<f64>, &Option<f64>)| {
        spot.zip(*carry).map(|(spot, carry)| (spot * spot + carry).sqrt())
    };
    let forward = |(line, names): (&Line, ForecastNames)| {
        Line::plain(names.forward, line.values.iter().zip(&carry_variances).map(joined).collect())
    };
    Ok(forecasts(lines).map(forward).chain([Line::plain("canonical_constant_term", canonical)]).collect())
}

/// The methods that measure windows of the history as long as the term.
fn from_windows(history: &History, lengths: &[Option<usize>], methods: &Methods) -> Result<Vec<Line>> {
    let unbiased = methods.unbiased;
    let hedging = &methods.hedging;
    let bootstrap = methods.bootstrap.as_ref();
    let banded = ["historical", "break_even", "canonical"];
    let estimate = |history: &History| {
        let mut volatilities = vec![None; banded.len() * lengths.len()];
        for (index, length) in lengths.iter().enumerate() {
            progress::report(0.0)?;
            let Some(length) = *length else { continue };
            volatilities[index] = Some(forwards::terminal(history, length, unbiased));
            volatilities[lengths.len() + index] =
                or_missing(hedging.smile(history, length, &[1.0]))?.and_then(|smile| smile[0]);
            let distribution = or_missing(canonical::Method::detrended(unbiased).plain(history, length))?;
            volatilities[2 * lengths.len() + index] =
                distribution.and_then(|distribution| distribution.volatility(1.0));
        }
        Ok(volatilities)
    };
    let volatilities = estimate(history)?;
    let factors = bootstrap.map(|bootstrap| bootstrap.factors(history, volatilities.len(), estimate)).transpose()?;
    let line = |(number, name)| {
        let part = number * lengths.len()..(number + 1) * lengths.len();
        let ends = |factors: &[Option<[f64; 2]>], i: usize| {
            factors[i].zip(volatilities[i]).map(|(ends, at)| ends.map(|end| end * at))
        };
        let band = factors.as_ref().map(|factors| part.clone().map(|i| ends(factors, i)).collect());
        Line { name, values: volatilities[part].to_vec(), band }
    };
    let mut lines: Vec<Line> = banded.into_iter().enumerate().map(line).collect();
    let mut realised =
        forwards::floating(history, &lengths.iter().flatten().copied().collect::<Vec<_>>(), false)?.into_iter();
    let values = lengths.iter().map(|length| length.and_then(|_| realised.next())).collect();
    lines.push(Line::plain("realised", values));
    if history.has_rates() {
        let spot = history.spot();
        let values = lengths.iter().map(|length| length.map(|length| forwards::terminal(&spot, length, unbiased)));
        lines.push(Line::plain("historical_spot", values.collect()));
    }
    Ok(lines)
}

/// The forecast from the last price.
fn garch(
    inputs: &Inputs,
    history: &History,
    family: &'static Family,
    dist: &'static str,
    terms: &[f64],
    methods: &Methods,
) -> Result<Vec<Option<f64>>> {
    let mut spec = Spec::new(family, Settings::defaults(family), history.periods_per_year);
    spec.settings.set(garch::DIST.name, dist);
    let sample = Sample::new(history.spot().constant_term_returns(1), &spec)?;
    let fitted = garch::estimate(&sample, spec, &garch::Controls::default(), methods.hardware.isa())?;
    let model = checked(&inputs.prices, family.name, fitted)?;
    Ok(model.term_structure(terms, &InitialState::default().or_from_data())?.into_iter().map(Some).collect())
}
