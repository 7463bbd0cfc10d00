//! The paper's Figure 1: the at-the-money term structure of every method that the data allow.

use super::bootstrap::{self, Bootstrap};
use super::historical::UNBIASED_BY_DEFAULT;
use super::{History, Inputs, break_even, canonical, forwards, history, ratios};
use crate::data::{Frame, Hardware, Key, Options, Tracked, keys};
use crate::error::Result;
use crate::families::equity::deterministic::barrie_hibbert;
use crate::families::equity::deterministic::safex::PowerLaw;
use crate::families::equity::returns::Sample;
use crate::families::equity::{garch, heston};
use crate::market::quotes::{self, Quotes};
use crate::model::{Family, Model, Opening, Settings, Spec};
use crate::numerics::check::show;
use crate::numerics::progress;
use crate::stats::estimate::Fixed;

const LONG_RUN: Key = Key::new(
    "long_run_volatility",
    "",
    "The long-run volatility of barrie_hibbert and heston_fixed. The default is the prices' classical volatility times the mean ratio of implied to historical.",
);

pub fn options() -> Vec<&'static Key> {
    let own = [&LONG_RUN, &ratios::EXTRAPOLATION, &UNBIASED_BY_DEFAULT];
    [&own, bootstrap::OPTIONS, break_even::METHOD, &history::options(), keys::HARDWARE].concat()
}

/// What the user asks of the methods.
pub struct Methods {
    unbiased: bool,
    hedging: break_even::Method,
    bootstrap: Option<Bootstrap>,
    ratios: ratios::Method,
    long_run_volatility: Tracked<Option<f64>>,
    hardware: Hardware,
}

impl Methods {
    pub fn from_options(options: &Options, history: &History) -> Result<Self> {
        Ok(Self {
            unbiased: options.flag(&UNBIASED_BY_DEFAULT)?,
            hedging: break_even::Method::from_options(options)?,
            bootstrap: Bootstrap::from_options(options, history)?,
            ratios: ratios::Method::from_options(options)?,
            long_run_volatility: options.tracked(|options| options.optional_number(&LONG_RUN))?,
            hardware: Hardware::from_options(options)?,
        })
    }
}

/// One method's volatility at each term, with `None` where it has none.
pub struct Line {
    pub name: &'static str,
    pub values: Vec<Option<f64>>,
    pub band: Option<Vec<Option<[f64; 2]>>>,
}

pub struct Comparison {
    pub lines: Vec<Line>,
    pub independent_windows: Vec<f64>,
}

/// A result, or `None` with a note if this method alone has no answer.
fn noted<T>(data: &Frame, method: &str, result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(error) if !error.is_fatal() => {
            data.notes.add(format!("no {method}: {error}"));
            Ok(None)
        }
        result => result.map(Some),
    }
}

/// A figure, or `None` if this term alone has none.
fn or_missing<T>(result: Result<T>) -> Result<Option<T>> {
    result.map(Some).or_else(|error| if error.is_fatal() { Err(error) } else { Ok(None) })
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
    progress::part(1, 2, || {
        // Section 4: the plain model that is used in practice, and the paper's best fit.
        for (family, dist) in [(&garch::GARCH, "normal"), (&garch::GJR, "t")] {
            let name = family.name;
            let values = noted(&inputs.prices, name, garch(inputs, history, (family, dist), terms, methods))?;
            lines.extend(values.map(|values| Line { name, values, band: None }));
        }
        if let Some(quotes) = quotes {
            let calibrated =
                Calibrations { inputs, history, quotes, terms, methods }.lines(classical, &lines[0].values)?;
            lines.extend(calibrated);
        }
        Ok(())
    })?;
    Ok(Comparison { lines, independent_windows })
}

/// The methods that measure windows of the history as long as the term.
fn from_windows(history: &History, lengths: &[Option<usize>], methods: &Methods) -> Result<Vec<Line>> {
    let (unbiased, hedging, bootstrap) = (methods.unbiased, &methods.hedging, methods.bootstrap.as_ref());
    let banded = ["historical", "break_even", "canonical"];
    let estimate = |history: &History| {
        let mut figures = vec![None; banded.len() * lengths.len()];
        for (index, length) in lengths.iter().enumerate() {
            progress::report(0.0)?;
            let Some(length) = *length else { continue };
            figures[index] = Some(forwards::terminal(history, length, unbiased));
            figures[lengths.len() + index] =
                or_missing(hedging.smile(history, length, &[1.0]))?.and_then(|smile| smile[0]);
            let distribution = or_missing(canonical::Method::detrended(unbiased).plain(history, length))?;
            figures[2 * lengths.len() + index] = distribution.and_then(|distribution| distribution.volatility(1.0));
        }
        Ok(figures)
    };
    let figures = estimate(history)?;
    let factors = bootstrap.map(|bootstrap| bootstrap.factors(history, figures.len(), estimate)).transpose()?;
    let line = |(number, name)| {
        let part = number * lengths.len()..(number + 1) * lengths.len();
        let ends = |factors: &[Option<[f64; 2]>], i: usize| {
            factors[i].zip(figures[i]).map(|(ends, at)| ends.map(|end| end * at))
        };
        let band = factors.as_ref().map(|factors| part.clone().map(|i| ends(factors, i)).collect());
        Line { name, values: figures[part].to_vec(), band }
    };
    let mut lines: Vec<Line> = banded.into_iter().enumerate().map(line).collect();
    let mut realised =
        forwards::floating(history, &lengths.iter().flatten().copied().collect::<Vec<_>>(), false)?.into_iter();
    let values = lengths.iter().map(|length| length.and_then(|_| realised.next())).collect();
    lines.push(Line { name: "realised", values, band: None });
    if history.has_rates() {
        let spot = history.spot();
        let values = lengths.iter().map(|length| length.map(|length| forwards::terminal(&spot, length, unbiased)));
        lines.push(Line { name: "historical_spot", values: values.collect(), band: None });
    }
    Ok(lines)
}

/// The model with the fit's status noted, unless it is a clean one.
fn checked(data: &Frame, name: &str, spec: Spec) -> Result<Model> {
    let status = spec.reported("status").map(ToString::to_string).filter(|status| status != "converged");
    status.inspect(|status| data.notes.add(format!("{name}: {status}")));
    Model::new(spec)
}

/// The forecast from the last price.
fn garch(
    inputs: &Inputs,
    history: &History,
    (family, dist): (&'static Family, &'static str),
    terms: &[f64],
    methods: &Methods,
) -> Result<Vec<Option<f64>>> {
    let mut spec = Spec::new(family, Settings::defaults(family), history.periods_per_year);
    spec.settings.set(garch::DIST.name, dist);
    let sample = Sample::new(history.spot().constant_term_returns(1), &spec)?;
    let fitted = garch::estimate(&sample, spec, &garch::Controls::default(), methods.hardware.isa())?;
    let model = checked(&inputs.prices, family.name, fitted)?;
    Ok(model.term_structure(terms, &Opening::default().or_from_data())?.into_iter().map(Some).collect())
}

struct Calibrations<'a> {
    inputs: &'a Inputs,
    methods: &'a Methods,
    history: &'a History,
    quotes: &'a Quotes,
    terms: &'a [f64],
}

impl Calibrations<'_> {
    fn lines(&self, classical: f64, historical: &[Option<f64>]) -> Result<Vec<Line>> {
        let (data, methods, levels) = (&self.inputs.prices, self.methods, self.quotes.at_the_money()?);
        let mut lines = Vec::new();
        let mut add = |name, values: Result<Vec<Option<f64>>>| -> Result<()> {
            lines.extend(noted(data, name, values)?.map(|values| Line { name, values, band: None }));
            Ok(())
        };
        add("market", Ok(self.terms.iter().map(|&term| between(&levels, term)).collect()))?;
        let means =
            ratios::latest(self.inputs, self.history, &levels, &methods.ratios).map(|ratios| ratios::means(&ratios));
        let scaled = means.clone().and_then(|means| ratios::extrapolate(&means, &methods.ratios)).map(|ratio| {
            self.terms.iter().zip(historical).map(|(&term, level)| level.map(|level| level * ratio.at(term))).collect()
        });
        add("scaled", scaled)?;
        let long_run = match *methods.long_run_volatility.get() {
            Some(given) => Ok(quotes::volatility("option long_run_volatility", given)?),
            None => means.map(|means| classical * ratios::mean(&means)),
        };
        long_run.iter().for_each(|level| data.notes.add(format!("the long-run volatility is {level:.4}")));
        let standard =
            long_run.clone().and_then(|level| barrie_hibbert::calibrate(&levels, &[None, None, Some(level)]));
        add("barrie_hibbert", self.implied("barrie_hibbert", reverting(standard, "alpha")))?;
        add(
            "safex",
            PowerLaw::fit(&levels, None).map(|law| self.terms.iter().map(|&term| Some(law.at(term))).collect()),
        )?;
        add("heston", self.implied("heston", self.heston(None)))?;
        add(
            "heston_fixed",
            self.implied("heston_fixed", reverting(long_run.and_then(|level| self.heston(Some(level))), "kappa")),
        )?;
        Ok(lines)
    }

    fn heston(&self, long_run: Option<f64>) -> Result<Spec> {
        let has_skew = self.quotes.smiles().any(|smile| smile.len() > 1);
        ensure!(has_skew, Data, "it needs quotes at more than one strike");
        let threads = self.methods.hardware.threads;
        let controls =
            heston::Controls { fixed: Fixed::default(), long_run_volatility: long_run, in_volatility: true, threads };
        heston::calibrate(&heston::HESTON, self.quotes, &controls)
    }

    fn implied(&self, name: &str, spec: Result<Spec>) -> Result<Vec<Option<f64>>> {
        let model = checked(&self.inputs.prices, name, spec?)?;
        let at = |&term: &f64| or_missing(model.implied_volatility([1.0, 1.0, term, 0.0, 0.0], &Opening::default()));
        self.terms.iter().map(at).collect()
    }
}

/// Refuses a fit that escapes its long-run level by taking centuries to revert to it.
fn reverting(spec: Result<Spec>, speed: &str) -> Result<Spec> {
    let spec = spec?;
    ensure!(
        spec.param(speed)? > 0.005,
        NoSolution,
        "the quotes move away from the long-run volatility, so the fit never reverts to it; set long_run_volatility"
    );
    Ok(spec)
}

/// The quoted volatility at a term within the quoted ones, linear in total variance.
fn between(levels: &[(f64, f64)], term: f64) -> Option<f64> {
    let next = levels.partition_point(|level| level.0 < term);
    let (to, high) = *levels.get(next)?;
    let (from, low) = if to == term { return Some(high) } else { levels[next.checked_sub(1)?] };
    let share = (term - from) / (to - from);
    Some((((1.0 - share) * low * low * from + share * high * high * to) / term).sqrt())
}
