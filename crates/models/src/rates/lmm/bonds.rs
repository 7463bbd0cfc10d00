//! The prices of some zero-coupon bonds at some steps, from the yearly forwards in every lane.

use super::model::Grid;
use esgkit_core::model::process::Setup;
use esgkit_numerics::lanes::{Backend, Pack, Row};
use esgkit_numerics::{Result, limits};

/// Where a bond matures, as seen from one date.
#[derive(Clone, Copy)]
pub struct Maturity {
    /// Its year, counted from the date's own.
    pub year: usize,
    /// The share of that year before it.
    pub share: f64,
    /// What scales its price to today's curve, with any departure of the real world.
    pub scale: f64,
}

impl Maturity {
    /// `departure` is added to every yield.
    pub fn new(grid: &Grid, date: f64, term: f64, departure: f64) -> Self {
        let (from, passed) = grid.place(date);
        let (year, share) = grid.place(date + term);
        let scale = grid.scale(year, share) / grid.scale(from, passed) * libm::exp(-departure * term);
        Self { year: year - from, share, scale }
    }
}

/// The forwards as they stand at one date, from that of its own year.
#[derive(Clone, Copy)]
pub struct Forwards<'a> {
    pub bonds: &'a [Row],
    /// The price of the bond that matures at the start of each of those years, before it is scaled.
    pub whole_years: &'a [Row],
}

/// What a year's bond is worth over part of its year, before that is scaled.
#[inline(always)]
pub fn part_year<S: Backend>(simd: S, bond: &Row, share: f64) -> Pack<S> {
    Pack::load(simd, bond).mul_add(share, 1.0 - share)
}

/// Fills in [`Forwards::whole_years`], where this share of the first year has passed.
#[inline(always)]
pub fn compound<S: Backend>(simd: S, bonds: &[Row], passed: f64, whole_years: &mut [Row]) {
    let mut price = 1.0 / part_year(simd, &bonds[0], passed);
    for (row, bond) in whole_years.iter_mut().zip(bonds) {
        price.store(row);
        price = price * Pack::load(simd, bond);
    }
}

pub struct Bonds {
    count: usize,
    /// The maturities are laid out as `[row][bond]`.
    maturities: Vec<Maturity>,
}

impl Bonds {
    /// Row `r` is the time after `r * every` steps. `departures` are those at the end of each step, from step 0.
    pub fn new(grid: &Grid, terms: &[f64], every: usize, departures: &[f64], setup: &Setup) -> Result<Self> {
        let rows = setup.steps / every + 1;
        let mut maturities = limits::reserved(limits::COEFFICIENTS.check_product(&[rows, terms.len(), 3])? / 3)?;
        for step in (0..=setup.steps).step_by(every) {
            maturities.extend(terms.iter().map(|&term| Maturity::new(grid, setup.time(step), term, departures[step])));
        }
        Ok(Self { count: terms.len(), maturities })
    }

    #[inline(always)]
    pub fn price<S: Backend>(&self, simd: S, row: usize, bond: usize, forwards: Forwards) -> Pack<S> {
        let Maturity { year, share, scale } = self.maturities[row * self.count + bond];
        Pack::load(simd, &forwards.whole_years[year]) * part_year(simd, &forwards.bonds[year], share) * scale
    }
}
