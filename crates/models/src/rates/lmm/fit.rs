//! Calibration to a cube of swaptions, by least squares in normal volatility.
//!
//! `a`, `b` and `d` are searched as normal volatilities, so that they need not move with the shift. Every start is
//! followed on a sample of the swaps with a coarse integral, the distinct ends on all of them, and the best with a fine one.

use super::misfit::{Misfit, Rule, Trial};
use super::model::{Grid, Volatility};
use super::swaptions::FrozenSwap;
use crate::rates::quoted::Quoted;
use crate::rates::yields::LONGEST_TERM;
use esgkit_core::estimate::Fixed;
use esgkit_core::market::swaptions::Swaption;
use esgkit_core::model::{Family, MarketData, Settings, Spec, calibration, named};
use esgkit_numerics::check::show;
use esgkit_numerics::least_squares::Effort;
use esgkit_numerics::optimise::Peak;
use esgkit_numerics::{Result, least_squares, parallel};
use esgkit_table::{Key, Notes, Options, keys, list};
use libm::{exp, log};

pub const SECOND_FACTOR: Key = Key::choice("second_factor", &["held", "free"]);

const NAMES: [&str; 9] = ["shift", "a", "b", "c", "d", "angle", "kappa", "epsilon", "ceiling"];
const SHIFT: usize = 0;
const ANGLE: usize = 5;
const KAPPA: usize = 6;
const EPSILON: usize = 7;
const CEILING: usize = 8;
/// The parameters before the ceiling are searched.
type Values = [f64; CEILING];

/// It gives the forwards in 1 and in 30 years a correlation of 0.66. Left free, most cubes would make that 1.
const USUAL_ANGLE: f64 = 1.0;
const USUAL_CEILING: f64 = 0.3;
/// A usual rate, which with the shift turns a lognormal volatility into a normal one.
const RATE: f64 = 0.025;
/// `c` and `kappa` are searched in the logarithm of themselves plus this, so that 0 is within reach.
const OFFSET: f64 = 0.02;
const STEP: f64 = 1e-6;
/// With `a`, `b` and `d` as multiples of the mean quote: volatilities that fall slowly, and that have an early or a late hump.
const STARTS: [Values; 4] = [
    [0.08, 1.2, 0.02, 0.04, 0.0, 0.4, 0.2, 0.9],
    [0.05, 0.0, 0.4, 0.35, 0.85, 0.6, 0.1, 0.9],
    [0.2, 0.6, 0.1, 0.12, 0.5, 1.0, 0.5, 0.6],
    [0.03, 0.8, 0.0, 0.8, 0.9, 0.2, 0.05, 0.5],
];
const SURVEY: Effort = Effort { steps: 25, tolerance: 1e-3 };
const APPROACH: Effort = Effort { steps: 15, tolerance: 1e-5 };
const POLISH: Effort = Effort { steps: 1000, tolerance: 1e-7 };

/// The parameters, and the scales on which they are searched.
struct Search {
    fixed: Vec<Option<f64>>,
    /// The mean quote.
    level: f64,
    /// Of the parameters, with those of `a`, `b` and `d` in multiples of the level.
    bounds: [(f64, f64); CEILING],
}

impl Search {
    fn inward(values: Values) -> Values {
        let [shift, a, b, c, d, angle, kappa, epsilon] = values;
        [log(shift + RATE), a, 5.0 * b, log(c + OFFSET), d, angle * angle, log(kappa + OFFSET), epsilon]
    }

    fn searched_bounds(&self) -> Vec<(f64, f64)> {
        let (low, high) = (Self::inward(self.bounds.map(|it| it.0)), Self::inward(self.bounds.map(|it| it.1)));
        (0..CEILING).map(|i| if self.fixed[i].is_some() { (low[i], low[i]) } else { (low[i], high[i]) }).collect()
    }

    /// A variable that has reached a bound gives exactly that bound.
    fn outward(&self, point: &[f64], searched: &[(f64, f64)]) -> Values {
        let [shift, a, b, c, d, angle, kappa, epsilon] = std::array::from_fn(|i| point[i]);
        let plain = [exp(shift) - RATE, a, b / 5.0, exp(c) - OFFSET, d, angle.sqrt(), exp(kappa) - OFFSET, epsilon];
        let settled = |i: usize| match point[i] {
            value if value == searched[i].0 => self.bounds[i].0,
            value if value == searched[i].1 => self.bounds[i].1,
            _ => plain[i],
        };
        let unit = self.level / (self.fixed[SHIFT].unwrap_or(settled(SHIFT)) + RATE);
        std::array::from_fn(|i| {
            self.fixed[i].unwrap_or(settled(i) * if matches!(NAMES[i], "a" | "b" | "d") { unit } else { 1.0 })
        })
    }

    fn descend(&self, misfit: &Misfit, rule: &Rule, start: &[f64], effort: Effort) -> Result<Option<Peak>> {
        let bounds = self.searched_bounds();
        let evaluate = |point: &[f64]| {
            let nudged = |i: usize| {
                let mut point = point.to_vec();
                point[i] += STEP;
                self.fixed[i].is_none().then(|| volatility(self.outward(&point, &bounds)))
            };
            let nudged: Vec<_> = (0..CEILING).map(nudged).collect();
            misfit.squares(&Trial { here: volatility(self.outward(point, &bounds)), nudged: &nudged, step: STEP }, rule)
        };
        least_squares::descend_for(effort, evaluate, start, &bounds, 1.0)
    }

    fn best(&self, misfit: &Misfit, threads: usize) -> Result<Peak> {
        let (sample, rough, coarse, fine) =
            (misfit.sample(), Rule::new(1, 4), Rule::new(1, 8), Rule::new(2, usize::MAX));
        let mut points: Vec<Vec<f64>> = STARTS.map(|start| Self::inward(start).to_vec()).into();
        for (misfit, rule, effort, margin) in [(&sample, rough, SURVEY, 1.0), (misfit, coarse, APPROACH, 0.02)] {
            let ends = parallel::map(threads, points.len(), |at| self.descend(misfit, &rule, &points[at], effort))?;
            points = contenders(ends, margin);
        }
        let polished = parallel::map(threads, points.len(), |at| self.descend(misfit, &fine, &points[at], POLISH))?;
        least_squares::best(polished).ok_or_else(|| {
            error!(NoSolution, "the swaptions cannot be priced from any starting point; check the fixed values")
        })
    }
}

/// The distinct ends whose sums of squares are within a share of the least.
fn contenders(ends: Vec<Option<Peak>>, margin: f64) -> Vec<Vec<f64>> {
    let mut ends: Vec<Peak> = ends.into_iter().flatten().collect();
    ends.sort_by(|a, b| b.value.total_cmp(&a.value));
    let best = ends.first().map_or(0.0, |peak| peak.value);
    ends.retain(|peak| peak.value >= best * (1.0 + margin) - 1e-10);
    ends.dedup_by(|later, earlier| earlier.value - later.value <= -3e-3 * earlier.value);
    ends.into_iter().map(|peak| peak.point).collect()
}

fn volatility([shift, a, b, c, d, angle, kappa, epsilon]: Values) -> Volatility {
    Volatility { shift, a, b, c, d, angle, kappa, epsilon, variance_today: 1.0, ceiling: f64::INFINITY }
}

/// Asks for what the cube cannot decide. A smile needs two strikes for its slope, three for its curvature, and two
/// expiries for how that fades.
fn ask_about_thin(swaptions: &[Swaption], fixed: &[Option<f64>], notes: &Notes) {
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
    let lacking = || lacking.iter().filter(|it| it.0);
    if lacking().next().is_some() {
        notes.ask(format!(
            "the quotes have too few strikes to decide {}; add strikes at two expiries, or give your own in the form {}",
            list(lacking().map(|it| it.1), "and"),
            lacking().map(|(_, name, value)| format!("fix.{name}={value}")).collect::<Vec<_>>().join(";")
        ));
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
fn ask_about_short(swaptions: &[Swaption], notes: &Notes) {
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
    let (swaptions, grid) = (&quoted.swaptions, Grid { curve: quoted.curve.clone(), elapsed: 0.0 });
    let forwards = || (1..=LONGEST_TERM as usize).map(|year| 1.0 / grid.bond(year) - 1.0);
    let fixed = fixed_values(options, forwards().fold(0.0, f64::max))?;
    ask_about_short(swaptions, &options.notes);
    ask_about_thin(swaptions, &fixed, &options.notes);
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
    let least_shift = (0.001 - lowest).clamp(0.0, 0.999);
    let bounds = [
        (least_shift, 1.0),
        (-10.0, 10.0),
        (-10.0, 10.0),
        (0.0, 5.0),
        (0.0, 10.0),
        (0.0, 3.0),
        (0.0, 5.0),
        (0.01, 2.0),
    ];
    let search = Search { fixed, level: quoted.level(), bounds };
    let searched = search.searched_bounds();
    calibration::require_enough(&spec, swaptions.len(), &searched)?;
    let peak = search.best(&Misfit::new(swaptions, &grid, keys::isa(options)?), keys::threads(options)?)?;

    let free = || (0..CEILING).filter(|&parameter| search.fixed[parameter].is_none());
    let on_bound = free().filter(|&i| [searched[i].0, searched[i].1].contains(&peak.point[i])).map(|i| NAMES[i]);
    let values = search.outward(&peak.point, &searched).into_iter().chain(search.fixed[CEILING]);
    spec.params = named(NAMES.into_iter().zip(values));
    spec.params.retain(|(name, _)| name != "kappa" || search.fixed[EPSILON] != Some(0.0));
    options.notes.add(
        "the errors are those of an approximate formula; market_test sets the simulated prices against the quotes"
            .into(),
    );
    quoted.record(&mut spec, &peak, free().count(), &on_bound.collect::<Vec<_>>());
    Ok(spec)
}
