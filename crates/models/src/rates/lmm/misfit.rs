//! The errors of the frozen approximation in normal volatility, with their derivatives.
//!
//! A swap's strikes share one transform. Its frequencies are spread by a hyperbolic sine, which needs few of them for a
//! quoted strike. A nudged parameter changes only the transform, so a derivative is the integral of that change.

use super::model::{Grid, Volatility};
use super::swaptions::{self, FrozenSwap, Period, black_part};
use crate::rates::gaussian::Pair;
use crate::rates::quoted::root_weights;
use esgkit_core::market::bachelier;
use esgkit_core::market::swaptions::Swaption;
use esgkit_numerics::lanes::{Backend, Isa, Pack, Row, WIDTH, dispatch};
use esgkit_numerics::least_squares::Squares;

/// The highest frequency, for a deviation of 1.
const HIGHEST: f64 = 60.0;
/// About how many swaps a sample has.
const SAMPLED: f64 = 16.0;

#[derive(Clone)]
struct Quote {
    strike: f64,
    /// Its normal volatility.
    target: f64,
    root_weight: f64,
}

#[derive(Clone)]
struct Smile {
    swap: FrozenSwap,
    root_expiry: f64,
    quotes: Vec<Quote>,
}

/// One row of frequencies for a deviation of 1, with their weights.
struct Nodes {
    frequencies: Row,
    weights: Row,
}

/// How closely the integral is taken.
pub struct Rule {
    rows: Vec<Nodes>,
    /// Neighbouring years share their mean variance, so that no expiry has more periods than this.
    max_periods: usize,
}

impl Rule {
    pub fn new(rows: usize, max_periods: usize) -> Self {
        let spacing = libm::asinh(HIGHEST) / (rows * WIDTH) as f64;
        let row = |row: usize| {
            let place = |lane: usize| ((row * WIDTH + lane) as f64 + 0.5) * spacing;
            Nodes {
                frequencies: Row(std::array::from_fn(|lane| libm::sinh(place(lane)))),
                weights: Row(std::array::from_fn(|lane| spacing * libm::cosh(place(lane)))),
            }
        };
        Self { rows: (0..rows).map(row).collect(), max_periods }
    }
}

pub struct Misfit {
    smiles: Vec<Smile>,
    /// The year after that of the last forward in any swap.
    end: usize,
    isa: Isa,
}

/// A model, and what it becomes after a small step in each variable that is free.
pub struct Trial<'a> {
    pub here: Volatility,
    pub nudged: &'a [Option<Volatility>],
    pub step: f64,
}

/// One row of one smile's integral: its frequencies, and the weighted terms of the correction and then of each nudge.
#[derive(Clone)]
struct Terms {
    frequencies: Row,
    weighted: Vec<Row>,
}

impl Misfit {
    pub fn new(swaptions: &[Swaption], grid: &Grid, isa: Isa) -> Self {
        let mut weights = root_weights(swaptions).into_iter();
        let smile = |own: &[Swaption]| Smile {
            swap: FrozenSwap::new(grid, &own[0].swap),
            root_expiry: own[0].swap.expiry.sqrt(),
            quotes: (own.iter().zip(&mut weights))
                .map(|(it, root_weight)| Quote { strike: it.strike, target: it.normal_volatility, root_weight })
                .collect(),
        };
        let smiles: Vec<Smile> = swaptions.chunk_by(Swaption::is_on_same_swap).map(smile).collect();
        Self { end: smiles.iter().map(|smile| smile.swap.end()).max().unwrap_or(0), smiles, isa }
    }

    /// The errors of a few of the swaps alone, spread over expiries and tenors by the golden ratio.
    pub fn sample(&self) -> Self {
        let share = SAMPLED / self.smiles.len() as f64;
        let is_taken = |(place, _): &(usize, &Smile)| (*place as f64 * 0.618_033_988_749_895).fract() < share;
        Self {
            smiles: self.smiles.iter().enumerate().filter(is_taken).map(|(_, smile)| smile.clone()).collect(),
            ..*self
        }
    }

    pub fn squares(&self, trial: &Trial, rule: &Rule) -> Option<Squares> {
        let models: Vec<Volatility> = [trial.here].into_iter().chain(trial.nudged.iter().flatten().copied()).collect();
        let loadings = |model: &Volatility| (0..=self.end).map(|years| model.loading(years)).collect();
        let loadings: Vec<Vec<Pair>> = models.iter().map(loadings).collect();
        let mut periods = vec![Vec::new(); models.len()];
        let mut terms =
            vec![Terms { frequencies: Row::default(), weighted: vec![Row::default(); models.len()] }; rule.rows.len()];
        let mut integrals = vec![0.0; models.len()];
        let mut slopes = vec![0.0; trial.nudged.len()];
        let mut squares = Squares::empty(slopes.len());
        for Smile { swap, root_expiry, quotes } in &self.smiles {
            for ((model, loadings), periods) in models.iter().zip(&loadings).zip(&mut periods) {
                swap.periods(model, loadings, periods);
                merge(periods, rule.max_periods);
            }
            let total = swaptions::total_variance(&trial.here, &periods[0]);
            (total > 1e-20 && total < 100.0).then_some(())?;
            dispatch!(self.isa, simd => fill(simd, rule, total, &models, &periods, &mut terms));
            for &Quote { strike, target, root_weight } in quotes {
                // The time value with a shift, and what multiplies the integrals of the nudges.
                let value = |shift: f64, integrals: &mut [f64]| {
                    let forward = swap.forward + shift;
                    let strike = strike + shift;
                    dispatch!(self.isa, simd => integrate(simd, &terms, libm::log(forward / strike), integrals));
                    let (black, factor) = black_part(forward, strike, total);
                    (black - factor * integrals[0], factor)
                };
                let (here, factor) = value(trial.here.shift, &mut integrals);
                // The rule cannot resolve a smaller value, and the other quotes must then lead the way.
                let smallest = 1e-9 * total.sqrt() * factor;
                let (deviation, vega) =
                    bachelier::deviation_near(swap.forward - strike, here.max(smallest), target * root_expiry)?;
                let to_error = if here > smallest { root_weight / (vega * root_expiry * trial.step) } else { 0.0 };
                let free =
                    slopes.iter_mut().zip(trial.nudged).filter_map(|(slope, model)| Some((slope, model.as_ref()?)));
                for ((slope, model), change) in free.zip(&integrals[1..]) {
                    let by_shift =
                        if model.shift == trial.here.shift { 0.0 } else { value(model.shift, &mut [0.0]).0 - here };
                    *slope = (by_shift - factor * change) * to_error;
                }
                squares.add((deviation / root_expiry - target) * root_weight, &slopes);
            }
        }
        Some(squares)
    }
}

fn merge(periods: &mut Vec<Period>, max_periods: usize) {
    let count = periods.len();
    let each = periods.len().div_ceil(max_periods).max(1);
    for (place, first) in (0..count).step_by(each).enumerate() {
        let own = &periods[first..count.min(first + each)];
        let years: f64 = own.iter().map(|period| period.years).sum();
        periods[place] = Period { years, variance: own.iter().map(|it| it.years * it.variance).sum::<f64>() / years };
    }
    periods.truncate(count.div_ceil(each));
}

#[inline(always)]
fn fill<S: Backend>(
    simd: S,
    rule: &Rule,
    total: f64,
    models: &[Volatility],
    periods: &[Vec<Period>],
    terms: &mut [Terms],
) {
    let unit = 1.0 / total.sqrt();
    for (Nodes { frequencies, weights }, terms) in rule.rows.iter().zip(terms) {
        let frequency = Pack::load(simd, frequencies) * unit;
        frequency.store(&mut terms.frequencies);
        let u = frequency.mul_add(frequency, 0.25) * 0.5;
        let weight = Pack::load(simd, weights) * (0.5 * unit) / u;
        let mut from = (u * -total).exp();
        for (place, row) in terms.weighted.iter_mut().enumerate() {
            let transform = swaptions::transform(u, &models[place], &periods[place]);
            ((transform - from) * weight).store(row);
            if place == 0 {
                from = transform;
            }
        }
    }
}

#[inline(always)]
fn integrate<S: Backend>(simd: S, terms: &[Terms], moneyness: f64, integrals: &mut [f64]) {
    integrals.fill(0.0);
    for Terms { frequencies, weighted } in terms {
        let (_, cosine) = (Pack::load(simd, frequencies) * moneyness).sine_and_cosine();
        for (integral, row) in integrals.iter_mut().zip(weighted) {
            *integral += (Pack::load(simd, row) * cosine).sum();
        }
    }
}
