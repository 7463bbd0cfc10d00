//! The prices of rated bonds of one term over a riskless one's, in every lane. The ratings share their exponentials.

use super::prices::{Jlt, pieces};
use super::simulate::{CLOCK, PREMIUM};
use crate::square_root::Exponent;
use esgkit_core::model::Name;
use esgkit_core::model::credit::RatedBonds;
use esgkit_core::model::process::{Process, Setup};
use esgkit_core::model::tile::Tile;
use esgkit_numerics::complex::Complex;
use esgkit_numerics::lanes::{Backend, Pack, dispatch};

/// One mode's value is `exponent` at the premium times `exp(-on_clock clock)`.
struct ModeTerm {
    exponent: Exponent,
    on_clock: Complex,
    is_complex: bool,
}

/// The process has a series for each rating. The state is scratch for each term's real part, and for any imaginary part.
pub struct Ratios {
    terms: Vec<ModeTerm>,
    /// For each rating, the weight of each slot of the state.
    weights: Vec<Vec<f64>>,
    recovery: f64,
    premium_today: f64,
    /// The first series of the model of credit.
    first_series: usize,
    /// The term of the spreads, if those are given in place of the ratios.
    spread_term: Option<f64>,
    every: usize,
}

impl Ratios {
    fn new(model: &Jlt, first_series: usize, of_rate: impl Fn(Complex) -> (Exponent, Complex)) -> Self {
        let term = |rate: Complex| {
            let (exponent, on_clock) = of_rate(rate);
            ModeTerm { exponent, on_clock, is_complex: rate.im != 0.0 }
        };
        let weights = |rating: usize| {
            let of_modes = model.modes.iter().flat_map(|mode| {
                let weight = mode.survival_weights[rating] * (1.0 - model.recovery);
                [weight.re, -weight.im].into_iter().take(if mode.rate.im == 0.0 { 1 } else { 2 })
            });
            of_modes.collect()
        };
        Self {
            terms: model.modes.iter().map(|mode| term(mode.rate)).collect(),
            weights: (0..model.ratings.len()).map(weights).collect(),
            recovery: model.recovery,
            premium_today: model.premium_today,
            first_series,
            spread_term: None,
            every: 1,
        }
    }

    /// A step has one clock, so a fund's bonds take their mean multiplier throughout it, when bought as when sold.
    pub fn of_fund(model: &Jlt, bonds: RatedBonds, first_series: usize, setup: &Setup) -> Self {
        let step = setup.time(1);
        let multipliers = bonds.only.map_or(&[][..], |rating| &model.multipliers[rating]);
        let in_step = pieces(multipliers, 0.0, step).map(|(years, multiplier)| years / step * multiplier).sum::<f64>();
        Self::new(model, first_series, |rate| {
            let when_sold = model.exponent(multipliers, rate, step, bonds.term);
            match (bonds.is_aged, setup.is_risk_neutral) {
                (false, _) => (model.premium.discounted(when_sold, rate * in_step, step), 0.0.into()),
                (true, true) => (when_sold, rate * in_step),
                // Multipliers are a price of risk, and do not change how bonds really migrate.
                (true, false) => (when_sold, rate),
            }
        })
    }

    /// Spreads at the kept steps, as a part of the model's own process.
    pub fn of_spreads(model: &Jlt, only: Option<usize>, term: f64, setup: &Setup) -> Self {
        let multipliers = only.map_or(&[][..], |rating| &model.multipliers[rating]);
        let ratios = Self::new(model, 0, |rate| (model.exponent(multipliers, rate, 0.0, term), 0.0.into()));
        Self { spread_term: Some(term), every: setup.every, ..ratios }
    }

    /// A ratio is never 0, so that a fund can buy its bond.
    fn floor(&self) -> f64 {
        self.recovery.max(1e-200)
    }

    #[inline(always)]
    fn steps<S: Backend>(&self, simd: S, tile: &mut Tile) {
        for step in (self.every - 1 - tile.first_step % self.every..tile.steps).step_by(self.every) {
            let premium = tile.earlier(simd, self.first_series + PREMIUM, step);
            let clock = tile.earlier(simd, self.first_series + CLOCK, step);
            let mut slot = 0;
            for ModeTerm { exponent: Exponent { constant, slope }, on_clock, is_complex } in &self.terms {
                let size = premium.mul_add(-slope.re, clock.mul_add(-on_clock.re, -constant.re)).exp();
                if *is_complex {
                    let angle = premium.mul_add(-slope.im, clock.mul_add(-on_clock.im, -constant.im));
                    let (sine, cosine) = angle.sine_and_cosine();
                    tile.set_state(slot, size * cosine);
                    tile.set_state(slot + 1, size * sine);
                } else {
                    tile.set_state(slot, size);
                }
                slot += 1 + usize::from(*is_complex);
            }
            for (rating, weights) in self.weights.iter().enumerate() {
                if !tile.wanted[rating] {
                    continue;
                }
                let mut ratio = Pack::splat(simd, self.recovery);
                for (row, &weight) in tile.state.iter().zip(weights) {
                    ratio = Pack::load(simd, row).mul_add(weight, ratio);
                }
                ratio = ratio.at_least(self.floor()).at_most(1.0);
                match self.spread_term {
                    Some(term) => tile.set_value(rating, step, ratio.ln().abs() * (1.0 / term)),
                    None => tile.set_value(rating, step, ratio),
                }
            }
        }
    }
}

impl Process for Ratios {
    fn series(&self) -> Vec<Name> {
        vec![Name::default(); self.weights.len()]
    }

    fn inputs(&self) -> Vec<usize> {
        vec![self.first_series + PREMIUM, self.first_series + CLOCK]
    }

    fn starting_value(&self, rating: usize) -> Option<f64> {
        let slots = self.terms.iter().flat_map(|term| {
            let value = term.exponent.at(self.premium_today);
            [value.re, value.im].into_iter().take(1 + usize::from(term.is_complex))
        });
        let survivors: f64 = slots.zip(&self.weights[rating]).map(|(value, weight)| value * weight).sum();
        let ratio = (self.recovery + survivors).clamp(self.floor(), 1.0);
        Some(self.spread_term.map_or(ratio, |term| libm::log(ratio).abs() / term))
    }

    fn start(&self) -> Vec<f64> {
        vec![0.0; self.weights[0].len()]
    }

    fn advance(&self, tile: &mut Tile) {
        dispatch!(tile.isa, simd => self.steps(simd, tile));
    }
}
