//! Calibration to a cube of swaptions: which parameters the quotes can decide, and the fitted model.

use super::misfit::Misfit;
use super::model::{Grid, Volatility};
use super::search::{ANGLE, CEILING, EPSILON, KAPPA, NAMES, SHIFT, SearchSpace};
use super::swaptions::FrozenSwap;
use crate::parameters::Unfixed;
use crate::rates::quoted::Quoted;
use crate::terms::LONGEST_TERM;
use esgkit_core::estimate::Fixed;
use esgkit_core::market::swaptions::Swaption;
use esgkit_core::model::{Family, MarketData, Settings, Spec, calibration, named};
use esgkit_numerics::Result;
use esgkit_numerics::check::show;
use esgkit_table::{Key, Notes, Options, keys};

pub const SECOND_FACTOR: Key = Key::choice("second_factor", &["held", "free"]);

/// This angle gives the forwards in 1 and in 30 years a correlation of 0.66. Left free, most cubes would make that 1.
const USUAL_ANGLE: f64 = 1.0;
const USUAL_CEILING: f64 = 0.3;
/// Asks for what the cube cannot decide. A smile needs two strikes for its slope, three for its curvature, and two
/// expiries for how that fades.
fn ask_for_undecided(swaptions: &[Swaption], fixed: &[Option<f64>], notes: &Notes) {
    let smiles = || swaptions.chunk_by(Swaption::is_on_same_swap);
    let strikes = smiles().map(<[_]>::len).max().unwrap_or(0);
    let mut expiries: Vec<f64> = smiles().filter(|smile| smile.len() > 2).map(|smile| smile[0].swap.expiry).collect();
    expiries.dedup();
    let is_free = |parameter: usize| fixed[parameter].is_none();
    let lacks_epsilon = is_free(EPSILON) && strikes < 3;
    let lacking = [
        (is_free(SHIFT) && strikes < 2, "shift", 0.05),
        (lacks_epsilon, "epsilon", 0.0),
        (is_free(KAPPA) && !lacks_epsilon && expiries.len() < 2, "kappa", 0.2),
    ];
    let lacking: Vec<_> =
        lacking.into_iter().filter_map(|(is_lacking, name, example)| is_lacking.then_some((name, example))).collect();
    if let Some(Unfixed { names, options }) = Unfixed::of(&lacking) {
        notes.ask(format!("the quotes have too few strikes to decide {names}; add strikes at two expiries, or give your own in the form {options}"));
    }
    let levels = (SHIFT + 1..=ANGLE).filter(|&parameter| is_free(parameter)).count();
    if smiles().count() < levels {
        notes.ask(format!(
            "the quotes are on {} swaps, too few for {levels} parameters of volatility by term; add expiries and tenors, or fix some, as with fix.b=0;fix.c=0;fix.d=0",
            smiles().count()
        ));
    }
}

/// The rate of the first year is fixed today, so a shorter option could not be met.
fn ask_about_short_expiries(swaptions: &[Swaption], notes: &Notes) {
    let mut later: Vec<f64> = swaptions.iter().map(|it| it.swap.expiry).filter(|&expiry| expiry > 0.99).collect();
    if later.len() < swaptions.len() {
        later.dedup();
        let terms: Vec<String> = later.into_iter().map(|expiry| show((expiry * 1e3).round() / 1e3)).collect();
        let remedy =
            if terms.is_empty() { "fit hull-white or g2".into() } else { format!("give expiries={}", terms.join(",")) };
        notes.ask(format!(
            "lmm has yearly forward rates, and the first is fixed, so it cannot meet expiries under a year; {remedy}"
        ));
    }
}

/// The parameters that are fixed, by the user or because swaptions say nothing of them.
fn fixed_values(options: &Options, highest_forward: f64) -> Result<Vec<Option<f64>>> {
    let mut fixed = Fixed::from_options(options)?.values(&NAMES)?;
    if fixed[ANGLE].is_none() && options.choice(&SECOND_FACTOR)? == "held" {
        fixed[ANGLE] = Some(USUAL_ANGLE);
        options.notes.add(format!(
            "swaptions barely decide the second factor, so angle was held at {USUAL_ANGLE}, where the forward rates in 1 and 30 years have a correlation of 0.66; give fix.angle for your own, or second_factor=free"
        ));
    }
    if fixed[CEILING].is_none() {
        let ceiling = USUAL_CEILING.max((30.0 * highest_forward).ceil() / 10.0);
        fixed[CEILING] = Some(ceiling);
        options.notes.add(format!(
            "forward rates stop moving at a ceiling of {ceiling}, so that none explodes; give fix.ceiling for another"
        ));
    }
    if fixed[EPSILON] == Some(0.0) {
        ensure!(
            fixed[KAPPA].is_none(),
            Argument,
            "with fix.epsilon=0 the variance never moves, so fix.kappa has no effect; leave it out"
        );
        fixed[KAPPA] = Some(0.0);
    }
    Ok(fixed)
}

pub fn fit(family: &'static Family, market: &MarketData, options: &Options) -> Result<Spec> {
    let quoted = Quoted::read(family, market, options)?;
    let swaptions = &quoted.swaptions;
    let grid = Grid { curve: quoted.curve.clone(), elapsed: 0.0 };
    let forwards = || (1..=LONGEST_TERM as usize).map(|year| 1.0 / grid.bond(year) - 1.0);
    let fixed = fixed_values(options, forwards().fold(0.0, f64::max))?;
    ask_about_short_expiries(swaptions, &options.notes);
    ask_for_undecided(swaptions, &fixed, &options.notes);
    options.notes.settled()?;
    let mut spec = Spec::new(family, Settings::defaults(family), family.periods_per_year);
    Volatility::from_spec(&Spec {
        params: named(NAMES.into_iter().zip(fixed.iter().map(|it| it.unwrap_or(0.0)))),
        ..spec.clone()
    })?;
    if let Some(shift) = fixed[SHIFT] {
        swaptions.iter().try_for_each(|it| FrozenSwap::require_above_shift(&it.swap, it.strike, shift))?;
    }
    let lowest =
        swaptions.iter().map(|it| it.strike.min(it.swap.forward)).chain(forwards()).fold(f64::INFINITY, f64::min);
    let min_shift = (0.001 - lowest).clamp(0.0, 0.999);
    let bounds =
        [(min_shift, 1.0), (-10.0, 10.0), (-10.0, 10.0), (0.0, 5.0), (0.0, 10.0), (0.0, 3.0), (0.0, 5.0), (0.01, 2.0)];
    let space = SearchSpace { fixed, level: quoted.level(), bounds };
    let searched = space.searched_bounds();
    calibration::require_enough(&spec, swaptions.len(), &searched)?;
    let optimum = space.best(&Misfit::new(swaptions, &grid, keys::isa(options)?), keys::threads(options)?)?;

    let free = || (0..CEILING).filter(|&parameter| space.fixed[parameter].is_none());
    let on_bound = free().filter(|&i| [searched[i].0, searched[i].1].contains(&optimum.point[i])).map(|i| NAMES[i]);
    let values = space.values_at(&optimum.point, &searched).into_iter().chain(space.fixed[CEILING]);
    spec.params = named(NAMES.into_iter().zip(values));
    spec.params.retain(|(name, _)| name != "kappa" || space.fixed[EPSILON] != Some(0.0));
    options.notes.add(
        "the errors are those of an approximate formula; market_test sets the simulated prices against the quotes"
            .into(),
    );
    quoted.record(&mut spec, &optimum, free().count(), &on_bound.collect::<Vec<_>>());
    Ok(spec)
}
