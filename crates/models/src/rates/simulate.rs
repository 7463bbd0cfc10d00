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
use super::yields::Yield;
use esgkit_core::model::Name;
use esgkit_core::model::process::{Process, Setup};
use esgkit_core::model::rates::{CASH, DISCOUNT, Departure, INTEREST};
use esgkit_core::model::tile::Tile;
use esgkit_numerics::Result;
use esgkit_numerics::decay::Shape;
use esgkit_numerics::lanes::{Backend, Pack, dispatch};
use esgkit_numerics::random::Shock;

pub const FACTORS: [usize; 2] = [3, 4];
const FIRST_YIELD: usize = 5;
/// Where the state keeps the factors.
pub const FACTOR_SLOTS: [usize; 2] = [1, 2];

/// What a step adds whatever the factors and the shocks are.
struct Deterministic {
    interest: f64,
    to_factors: Pair,
}

impl Deterministic {
    fn of_steps(rates: &Gaussian, drift: Drift, setup: &Setup) -> Vec<Self> {
        let length = setup.time(1);
        let loadings = rates.loadings(length);
        let kept = rates.each(|speed| libm::exp(-speed * length));
        let overlaps = rates.each(|speed| Shape::FLAT.overlap(Shape::Accrual(speed), length));
        let steps = rates.moments_by_step(setup).take(setup.steps).enumerate().map(|(step, (before, own))| {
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
                Drift::Departing { factor, ref departures } => {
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
    deterministic: Vec<Deterministic>,
    every: usize,
    yields: Vec<(Bonds, Yield)>,
    /// The bonds whose prices the economy asks for.
    bonds: Option<Bonds>,
    prices_today: Vec<f64>,
}

impl Rates {
    pub fn new(rates: &Gaussian, drift: Drift, setup: &Setup) -> Result<Self> {
        let length = setup.time(1);
        let with_bonds = |asked: Yield| Ok((Bonds::new(rates, &asked.dates, setup.every, setup)?, asked));
        let yields = Yield::asked(&rates.curve, rates.coupons_per_year, setup)?;
        Ok(Self {
            factors: rates.speeds.len(),
            kept: rates.each(|speed| libm::exp(-speed * length)),
            loadings: rates.loadings(length),
            deterministic: Deterministic::of_steps(rates, drift, setup),
            every: setup.every,
            yields: yields.into_iter().map(with_bonds).collect::<Result<_>>()?,
            bonds: Some(setup.bond_terms())
                .filter(|terms| !terms.is_empty())
                .map(|terms| Bonds::new(rates, terms, 1, setup))
                .transpose()?,
            prices_today: setup.bond_terms().iter().map(|&term| rates.curve.discount(term)).collect(),
        })
    }

    #[inline(always)]
    fn steps<S: Backend>(&self, simd: S, tile: &mut Tile) {
        let mut x = tile.state(simd, 1);
        let mut y = tile.state(simd, 2);
        for (step, deterministic) in self.deterministic[tile.first_step..][..tile.steps].iter().enumerate() {
            let mut interest =
                x.mul_add(self.loadings[0], tile.shock(simd, self.factors, step) + deterministic.interest);
            x = x.mul_add(self.kept[0], tile.shock(simd, 0, step) + deterministic.to_factors[0]);
            if self.factors == 2 {
                interest = y.mul_add(self.loadings[1], interest);
                y = y.mul_add(self.kept[1], tile.shock(simd, 1, step) + deterministic.to_factors[1]);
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
        let (bonds, Yield { term, periods, .. }) = &self.yields[number];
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

    #[inline(always)]
    fn price<S: Backend>(&self, simd: S, bonds: &Bonds, tile: &mut Tile) {
        for bond in 0..self.prices_today.len() {
            let series = FIRST_YIELD + self.yields.len() + bond;
            for step in 0..if tile.wanted[series] { tile.steps } else { 0 } {
                let factors = [tile.value(simd, FACTORS[0], step), tile.value(simd, FACTORS[1], step)];
                tile.set_value(series, step, bonds.log_price(tile.first_step + step + 1, bond, factors).exp());
            }
        }
    }
}

impl Process for Rates {
    fn series(&self) -> Vec<Name> {
        let own = ["discount", "cash", "", "x", if self.factors == 2 { "y" } else { "" }].map(Name::from);
        let yields = self.yields.iter().map(|(_, it)| it.name.clone().into());
        own.into_iter().chain(yields).chain(self.prices_today.iter().map(|_| Name::default())).collect()
    }

    fn is_default(&self, series: usize) -> bool {
        series <= CASH
    }

    fn starting_value(&self, series: usize) -> Option<f64> {
        match series {
            DISCOUNT | CASH => Some(1.0),
            INTEREST => None,
            _ if series < FIRST_YIELD => Some(0.0),
            _ => self
                .yields
                .iter()
                .map(|(_, it)| it.today)
                .chain(self.prices_today.iter().copied())
                .nth(series - FIRST_YIELD),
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
        if let Some(bonds) = &self.bonds {
            dispatch!(tile.isa, simd => self.price(simd, bonds, tile));
        }
    }
}
