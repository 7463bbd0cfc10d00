//! Calibration of Gaussian rates to swaptions, by least squares in normal volatility.
//!
//! Every start is first followed with the swap rate taken as normal. The best optima are then polished with exact prices.

use super::misfit::{Form, Misfit};
use super::nominal::MAX_SIGMA;
use super::optima;
use super::quoted::{CURVE_TEXT, Quoted};
use super::short_end::ShortEnd;
use esgkit_core::estimate::Fixed;
use esgkit_core::market::swaptions::{self, Swaption};
use esgkit_core::model::calibration;
use esgkit_core::model::{Family, MarketData, Name, Settings, Spec};
use esgkit_numerics::check::show;
use esgkit_numerics::least_squares::Effort;
use esgkit_numerics::optimise::Optimum;
use esgkit_numerics::{Result, least_squares};
use esgkit_table::{Key, Notes, Options, keys};
use libm::{exp, log};

const BY_TERM: Key = Key::flag("sigma_by_term");
pub const OPTIONS: &[&Key] = &[
    &swaptions::QUOTE,
    &swaptions::SHIFT,
    &swaptions::EXPIRIES,
    &swaptions::TENORS,
    &CURVE_TEXT,
    &BY_TERM,
    &swaptions::MATRIX_ROWS,
];

const SPEEDS: (f64, f64) = (0.0, 5.0);
/// Speeds are searched in the logarithm of themselves plus this, so that 0 is within reach.
const SPEED_OFFSET: f64 = 0.02;
const STEP: f64 = 1e-7;
/// Each start is `a`, `b`, `rho`, and the first factor's volatility over the second's. They give humped and falling
/// curves of volatility.
const TWO_FACTOR_STARTS: [[f64; 4]; 8] = [
    [0.5, 0.03, -0.8, 1.5],
    [1.5, 0.03, -0.9, 3.0],
    [0.15, 0.05, -0.95, 1.0],
    [4.0, 0.02, -0.5, 2.0],
    [0.3, 0.01, -0.3, 0.7],
    [2.0, 0.02, 0.3, 1.5],
    [0.1, 0.0, 0.0, 1.0],
    [0.8, 0.2, -0.98, 1.2],
];
/// A rough optimum this near to the best, as a share of its sum of squares, may still win with exact prices.
const CONTENDER_MARGIN: f64 = 0.15;
/// If holding the short end multiplies the error by more than this, the quotes do decide it, and it is left free.
const MAX_COST: f64 = 2.0;

/// A parameter, and the scale on which it is searched.
struct Variable {
    name: Name,
    bounds: (f64, f64),
    /// The search is in the logarithm of the value plus this, or else in the value.
    offset: Option<f64>,
}

impl Variable {
    fn new(name: Name, fixed: &Fixed) -> Self {
        let (bounds, offset) = match name.as_ref() {
            "a" | "b" => (SPEEDS, Some(SPEED_OFFSET)),
            "rho" => ((-0.9999, 0.9999), None),
            _ => ((1e-6, MAX_SIGMA), Some(1e-4)),
        };
        Self { bounds: fixed.get(&name).map_or(bounds, |value| (value, value)), name, offset }
    }

    /// Where a value lies on the scale of the search.
    fn coordinate(&self, value: f64) -> f64 {
        self.offset.map_or(value, |offset| log(value + offset))
    }

    fn value_at(&self, searched: f64) -> f64 {
        self.offset.map_or(searched, |offset| exp(searched) - offset)
    }

    /// The value at the end of a search, exactly on any bound that it has reached.
    fn settled(&self, searched: f64) -> f64 {
        let (low, high) = self.bounds;
        [low, high].into_iter().find(|&bound| self.coordinate(bound) == searched).unwrap_or(self.value_at(searched))
    }
}

pub fn fit(family: &'static Family, market: &MarketData, options: &Options) -> Result<Spec> {
    let quoted = Quoted::read(family, market, options)?;
    let mut spec = Spec::new(family, Settings::defaults(family), family.periods_per_year);
    let form = match family.required(&spec.settings).contains(&"b") {
        true => Form::TwoFactors,
        false if options.flag(&BY_TERM)? => Form::ByTerm,
        false => Form::OneFactor,
    };
    let misfit = Misfit::new(form, &quoted.swaptions, &quoted.curve, keys::isa(options)?);
    calibrate(&mut spec, form, &misfit, &quoted, &Fixed::from_options(options)?, &options.notes)?;
    Ok(spec)
}

fn calibrate(
    spec: &mut Spec,
    form: Form,
    misfit: &Misfit,
    quoted: &Quoted,
    fixed: &Fixed,
    notes: &Notes,
) -> Result<()> {
    let swaptions = &quoted.swaptions;
    let names: Vec<Name> = match form {
        Form::OneFactor => vec!["a".into(), "sigma".into()],
        Form::ByTerm => ["a".into()]
            .into_iter()
            .chain(misfit.expiries.iter().map(|&expiry| format!("sigma.{}", show(expiry)).into()))
            .collect(),
        Form::TwoFactors => ["a", "sigma", "b", "eta", "rho"].map(Name::from).into(),
    };
    let is_free = fixed.values(&names.iter().map(Name::as_ref).collect::<Vec<_>>())?.iter().all(Option::is_none);
    let variables: Vec<Variable> = names.into_iter().map(|name| Variable::new(name, fixed)).collect();
    let bounds: Vec<(f64, f64)> =
        variables.iter().map(|it| (it.coordinate(it.bounds.0), it.coordinate(it.bounds.1))).collect();
    ensure!(
        bounds.iter().all(|bound| bound.0.is_finite()),
        Argument,
        "a speed or a volatility cannot be fixed below 0"
    );
    // The strikes of one swap say almost nothing more of a model that has no smile.
    calibration::require_enough(spec, swaptions.chunk_by(Swaption::is_on_same_swap).count(), &bounds)?;
    let level = quoted.level();
    let starts: Vec<Vec<f64>> = match form {
        Form::TwoFactors => TWO_FACTOR_STARTS
            .iter()
            .map(|&[a, b, rho, ratio]| vec![a, 1.3 * level * ratio, b, 1.3 * level, rho])
            .collect(),
        _ => [0.02, 0.4].map(|a| [vec![a], vec![level; variables.len() - 1]].concat()).into(),
    };
    let values_at = |optimum: &Optimum| -> Vec<f64> {
        variables.iter().zip(&optimum.point).map(|(it, &searched)| it.settled(searched)).collect()
    };
    let mut optimum = search(misfit, None, &variables, &starts, &bounds)?;
    let short_end = ShortEnd::of(swaptions);
    if form == Form::TwoFactors && !short_end.allows(&values_at(&optimum)) {
        let held = search(misfit, Some(&short_end), &variables, &starts, &bounds)?;
        let [free_error, held_error] = [&optimum, &held].map(|optimum| 1e4 * quoted.rmse(optimum));
        let [free_volatility, held_volatility] =
            [&optimum, &held].map(|optimum| 1e4 * ShortEnd::volatility(&values_at(optimum)));
        if held_error <= MAX_COST * free_error && short_end.allows(&values_at(&held)) {
            notes.add(format!(
                "the short rate's volatility was held to {held_volatility:.0} basis points, near the shortest quote; \
                 left free it is {free_volatility:.0}, and the rmse is {free_error:.2} basis points in place of {held_error:.2}"
            ));
            optimum = held;
        } else {
            spec.warn(format!(
                "the quotes and the fixed values give the short rate a volatility of {free_volatility:.0} basis points, far from the shortest quote's"
            ));
        }
    }
    let mut values = values_at(&optimum);
    if form == Form::TwoFactors && is_free && values[0] < values[2] {
        values[..4].rotate_left(2);
    }
    let free = || variables.iter().zip(&values).filter(|(it, _)| it.bounds.0 < it.bounds.1);
    let on_bound: Vec<&str> = free()
        .filter(|(it, value)| [it.bounds.0, it.bounds.1].contains(value))
        .map(|(it, _)| it.name.as_ref())
        .collect();
    spec.params = variables.iter().map(|it| it.name.clone()).zip(values.iter().copied()).collect();
    quoted.record(spec, &optimum, free().count(), &on_bound);
    Ok(())
}

fn search(
    misfit: &Misfit,
    short_end: Option<&ShortEnd>,
    variables: &[Variable],
    starts: &[Vec<f64>],
    bounds: &[(f64, f64)],
) -> Result<Optimum> {
    let descend = |start: &[f64], is_exact: bool| {
        let evaluate = |point: &[f64]| {
            let values: Vec<f64> = variables.iter().zip(point).map(|(it, &searched)| it.value_at(searched)).collect();
            let nudged = |index: usize| {
                let mut values = values.clone();
                values[index] = variables[index].value_at(point[index] + STEP);
                values
            };
            let nudged: Vec<Vec<f64>> = (0..values.len()).map(nudged).collect();
            let mut squares = misfit.squares(&values, &nudged, STEP, is_exact);
            short_end.inspect(|short_end| short_end.penalise(&mut squares, &values, &nudged, STEP));
            Some(squares)
        };
        let effort = if is_exact { Effort::FULL } else { Effort { steps: 40, ..Effort::FULL } };
        least_squares::descend_for(effort, evaluate, start, bounds, 1.0)
    };
    let roughly = |start: &Vec<f64>| {
        let point: Vec<f64> = variables.iter().zip(start).map(|(it, &value)| it.coordinate(value)).collect();
        descend(&point, false)
    };
    let contenders = optima::contenders(starts.iter().map(roughly).collect::<Result<_>>()?, CONTENDER_MARGIN, 1e-3);
    optima::best(contenders.iter().take(3).map(|point| descend(point, true)).collect::<Result<_>>()?)
}
