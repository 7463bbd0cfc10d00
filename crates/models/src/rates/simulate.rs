//! Exact steps of any length. With `h` the step and `V` the variance of the factors' integral since the start,
//!
//! ```text
//! interest = ln(P(t) / P(t + h)) + (V(t + h) - V(t)) / 2 + B(h)' x + shock,      x becomes exp(-a h) x + shock
//! ```
//!
//! Each factor has a channel, and the integral's shock has the next.

use super::bonds::Bonds;
use super::drift::Drift;
use super::gaussian::{Gaussian, Pair, dot};
use esgkit_core::market::schedule;
use esgkit_core::model::Name;
use esgkit_core::model::process::{Process, Setup};
use esgkit_core::model::rates::{CASH, DISCOUNT, Departure, INTEREST};
use esgkit_core::model::tile::Tile;
use esgkit_numerics::Result;
use esgkit_numerics::decay::Shape;
use esgkit_numerics::lanes::{Backend, Pack, dispatch};
use esgkit_numerics::random::Shock;
use esgkit_table::terms;

pub const FACTORS: [usize; 2] = [3, 4];
const FIRST_YIELD: usize = 5;
/// Where the state keeps the factors.
pub const FACTOR_SLOTS: [usize; 2] = [1, 2];

/// The yields that `series=all` includes.
const USUAL_YIELDS: [&str; 4] = ["zero.1", "zero.10", "zero.30", "par.10"];
pub const LONGEST_TERM: f64 = 200.0;

struct Yield {
    name: String,
    term: f64,
    today: f64,
    bonds: Bonds,
    /// The accrual period of each coupon of a par yield. A zero yield has none.
    periods: Vec<f64>,
}

impl Yield {
    /// `None` unless the name is like `zero.10` or `par.6m`.
    fn named(name: &str, rates: &Gaussian, setup: &Setup) -> Result<Option<Self>> {
        let Some((kind @ ("zero" | "par"), term)) = name.split_once('.') else { return Ok(None) };
        let Some(term) = terms::term_of(term).filter(|term| (1e-4..=LONGEST_TERM).contains(term)) else {
            fail!(
                Argument,
                "the series {name} needs a term from 0.0001 to {LONGEST_TERM} years, as {kind}.10 and {kind}.6m have"
            )
        };
        let (dates, periods): (Vec<f64>, Vec<f64>) = if kind == "par" {
            schedule(term, rates.coupons_per_year, 0.0).into_iter().unzip()
        } else {
            (vec![term], Vec::new())
        };
        let annuity: f64 = dates.iter().zip(&periods).map(|(&date, period)| period * rates.curve.discount(date)).sum();
        let today =
            if kind == "par" { (1.0 - rates.curve.discount(term)) / annuity } else { rates.curve.growth(term) / term };
        Ok(Some(Self {
            name: name.into(),
            term,
            today,
            bonds: Bonds::new(rates, &dates, setup.every, setup)?,
            periods,
        }))
    }
}

/// What a step adds whatever the factors and the shocks are.
struct Certain {
    interest: f64,
    to_factors: Pair,
}

impl Certain {
    fn of_steps(rates: &Gaussian, drift: Drift, setup: &Setup) -> Vec<Self> {
        let length = setup.time(1);
        let loadings = rates.loadings(length);
        let kept = rates.each(|speed| libm::exp(-speed * length));
        let overlaps = rates.each(|speed| Shape::FLAT.overlap(Shape::Accrual(speed), length));
        let steps = rates.course(setup).take(setup.steps).enumerate().map(|(step, (before, own))| {
            let forward = rates.curve.growth(setup.time(step + 1)) - rates.curve.growth(setup.time(step));
            // Each factor's mean stays at minus its covariance with the integral, which cancels the convexity.
            let mut on_forwards = Self {
                interest: forward + dot(loadings, before.with_integral),
                to_factors: [0, 1]
                    .map(|factor| -kept[factor] * before.with_sum(loadings)[factor] - own.with_integral[factor]),
            };
            match drift {
                Drift::Pulled(pull) => Self {
                    interest: forward + before.convexity(loadings) + 0.5 * own.integral - dot(pull, overlaps),
                    to_factors: [0, 1].map(|factor| -pull[factor] * loadings[factor]),
                },
                Drift::Forwards => on_forwards,
                Drift::Departing(factor, ref departures) => {
                    let Departure { at_start, at_end } = departures[step];
                    on_forwards.interest += 0.5 * (at_start + at_end) * length - loadings[factor] * at_start;
                    on_forwards.to_factors[factor] += at_end - kept[factor] * at_start;
                    on_forwards
                }
            }
        });
        steps.collect()
    }
}

/// The state is the deflator and the two factors.
pub struct Rates {
    factors: usize,
    kept: Pair,
    loadings: Pair,
    certain: Vec<Certain>,
    every: usize,
    yields: Vec<Yield>,
}

impl Rates {
    pub fn new(rates: &Gaussian, drift: Drift, setup: &Setup) -> Result<Self> {
        let length = setup.time(1);
        let names: Vec<&str> = if setup.series == ["all"] {
            USUAL_YIELDS.into()
        } else {
            setup.series.iter().map(String::as_str).collect()
        };
        Ok(Self {
            factors: rates.speeds.len(),
            kept: rates.each(|speed| libm::exp(-speed * length)),
            loadings: rates.loadings(length),
            certain: Certain::of_steps(rates, drift, setup),
            every: setup.every,
            yields: names
                .iter()
                .filter_map(|name| Yield::named(name, rates, setup).transpose())
                .collect::<Result<_>>()?,
        })
    }

    #[inline(always)]
    fn steps<S: Backend>(&self, simd: S, tile: &mut Tile) {
        let (mut x, mut y) = (tile.state(simd, 1), tile.state(simd, 2));
        for (step, certain) in self.certain[tile.first_step..][..tile.steps].iter().enumerate() {
            let mut interest = x.mul_add(self.loadings[0], tile.shock(simd, self.factors, step) + certain.interest);
            x = x.mul_add(self.kept[0], tile.shock(simd, 0, step) + certain.to_factors[0]);
            if self.factors == 2 {
                interest = y.mul_add(self.loadings[1], interest);
                y = y.mul_add(self.kept[1], tile.shock(simd, 1, step) + certain.to_factors[1]);
            }
            tile.set_value(INTEREST, step, interest);
            if tile.wanted[FACTORS[0]] || tile.wanted[FACTORS[1]] {
                tile.set_value(FACTORS[0], step, x);
                tile.set_value(FACTORS[1], step, y);
            }
        }
        tile.set_state(1, x);
        tile.set_state(2, y);
    }

    #[inline(always)]
    fn compound<S: Backend>(simd: S, tile: &mut Tile) {
        let mut discount = tile.state(simd, 0);
        for step in 0..tile.steps {
            discount = discount * (-tile.value(simd, INTEREST, step)).exp_of_rate();
            tile.set_value(DISCOUNT, step, discount);
            if tile.wanted[CASH] {
                tile.set_value(CASH, step, 1.0 / discount);
            }
        }
        tile.set_state(0, discount);
    }

    #[inline(always)]
    fn quote<S: Backend>(&self, simd: S, number: usize, tile: &mut Tile) {
        let Yield { term, bonds, periods, .. } = &self.yields[number];
        for step in (self.every - 1 - tile.first_step % self.every..tile.steps).step_by(self.every) {
            let row = (tile.first_step + step + 1) / self.every;
            let factors = [tile.value(simd, FACTORS[0], step), tile.value(simd, FACTORS[1], step)];
            let rate: Pack<S> = if periods.is_empty() {
                bonds.log_price(row, 0, factors) * (-1.0 / term)
            } else {
                let (annuity, last) = bonds.annuity(row, periods, factors);
                (1.0 - last) / annuity
            };
            tile.set_value(FIRST_YIELD + number, step, rate);
        }
    }
}

impl Process for Rates {
    fn series(&self) -> Vec<Name> {
        let own = ["discount", "cash", "", "x", if self.factors == 2 { "y" } else { "" }].map(Name::from);
        own.into_iter().chain(self.yields.iter().map(|it| it.name.clone().into())).collect()
    }

    fn is_default(&self, series: usize) -> bool {
        series <= CASH
    }

    fn starting_value(&self, series: usize) -> Option<f64> {
        match series {
            DISCOUNT | CASH => Some(1.0),
            INTEREST => None,
            _ => Some(series.checked_sub(FIRST_YIELD).map_or(0.0, |number| self.yields[number].today)),
        }
    }

    fn require(&self, wanted: &mut [bool]) {
        wanted[FACTORS[0]] |= wanted[FIRST_YIELD..].contains(&true);
    }

    fn shocks(&self) -> Vec<Shock> {
        vec![Shock::Normal; self.factors + 1]
    }

    fn start(&self) -> Vec<f64> {
        vec![1.0, 0.0, 0.0]
    }

    fn advance(&self, tile: &mut Tile) {
        dispatch!(tile.isa, simd => self.steps(simd, tile));
        if tile.wanted[DISCOUNT] || tile.wanted[CASH] {
            dispatch!(tile.isa, simd => Self::compound(simd, tile));
        }
        for number in 0..self.yields.len() {
            if tile.wanted[FIRST_YIELD + number] {
                dispatch!(tile.isa, simd => self.quote(simd, number, tile));
            }
        }
    }
}
