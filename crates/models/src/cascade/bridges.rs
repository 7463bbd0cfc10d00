//! Steps within the year, by Brownian bridges between the annual values, which they leave as they are.
//!
//! The idea is Wilkie and Şahin's. The choice of what to bridge, and with what variance, is ours: each part has one bridge,
//! with the variance of its annual shock, and a series is its line between the year-ends plus the bridges that move it.
//!
//! Year `n` must take the shocks of step `n`, as it does in an annual projection. So the first tiles also work out the
//! years of the same numbers, and the state keeps those until their time comes.

use super::parameters::Cascade;
use super::series::{BOND_RETURN, CPI, DIVIDEND_GROWTH, DIVIDEND_YIELD, INFLATION, LONG_RATE, MODELLED};
use super::series::{REAL_YIELD, SHARE_PRICE, SHARE_RETURN, SHORT_RATE, is_index};
use super::simulate;
use super::variants::Part;
use esgkit_core::model::tile::{Strip, TILE_STEPS, Tile};
use esgkit_numerics::Result;
use esgkit_numerics::lanes::{Backend, Pack, dispatch};
use esgkit_numerics::limits::Limit;

const YEARS: Limit = Limit { most: 1000, of: "years in a scenario of wilkie with several steps a year" };

const PARTS: usize = Part::ALL.len();
/// The growth over the last twelve months that a series shows, and the part whose bridge moves it.
const FLOWS: [(usize, Part); 2] = [(INFLATION, Part::Inflation), (DIVIDEND_GROWTH, Part::DividendGrowth)];

/// Its state is each part's bridge, then a year of those of the [`FLOWS`], and then every year's series from year 0.
pub struct Bridges {
    steps_per_year: usize,
    years: usize,
    first_slot: usize,
    /// The standard deviation of each part's bridge over one step, before it is tied down.
    deviations: [f64; PARTS],
    /// The usual ratio of the short rate to the long rate.
    short_share: f64,
    long_floor: f64,
    year_zero: [f64; MODELLED],
}

impl Bridges {
    pub fn new(cascade: &Cascade, levels: &[Option<f64>; MODELLED], steps: usize, first_slot: usize) -> Result<Self> {
        let steps_per_year = cascade.steps_per_year;
        let annual = [
            cascade.inflation.map(|part| part.sigma),
            cascade.dividend_yield.map(|part| part.process.sigma),
            cascade.dividends.map(|part| part.sigma),
            cascade.long_rate.map(|part| part.process.sigma * part.effect.map_or(1.0, |_| libm::exp(part.process.mu))),
            cascade.log_spread.map(|part| part.sigma),
            cascade.real_yield.map(|part| part.process.sigma),
        ];
        let inflation = levels[INFLATION].unwrap_or(0.0);
        let usual_growth = cascade.dividends.map_or(0.0, |part| part.mu + part.effect.at(inflation, inflation));
        Ok(Self {
            steps_per_year,
            years: YEARS.check(steps.div_ceil(steps_per_year))?,
            first_slot,
            deviations: annual.map(|deviation| deviation.unwrap_or(0.0) / (steps_per_year as f64).sqrt()),
            short_share: cascade.log_spread.map_or(0.0, |part| libm::exp(-part.mu)),
            long_floor: cascade.long_rate.map_or(f64::NEG_INFINITY, |part| part.floor),
            year_zero: levels.map(|level| level.unwrap_or(usual_growth)),
        })
    }

    pub fn start(&self) -> Vec<f64> {
        let mut state = vec![0.0; self.slot(self.years + 1, 0) - self.first_slot];
        state[self.slot(0, 0) - self.first_slot..][..MODELLED].copy_from_slice(&self.year_zero);
        state
    }

    fn slot(&self, year: usize, series: usize) -> usize {
        self.first_slot + PARTS + FLOWS.len() * self.steps_per_year + year * MODELLED + series
    }

    pub fn advance(&self, cascade: &Cascade, tile: &mut Tile) {
        let steps = tile.steps;
        if tile.first_step < self.years {
            tile.steps = TILE_STEPS.min(self.years - tile.first_step);
            simulate::years(cascade, tile);
            for (series, step) in (0..MODELLED).flat_map(|series| (0..tile.steps).map(move |step| (series, step))) {
                tile.state[self.slot(tile.first_step + step + 1, series)] = tile.values[series][step];
            }
            tile.steps = steps;
        }
        dispatch!(tile.isa, simd => self.advance_bridges(simd, tile));
        for series in 0..MODELLED {
            if tile.wanted[series] {
                dispatch!(tile.isa, simd => self.fill(simd, series, tile));
            } else {
                // The annual recursion takes a rate that the model leaves out to be zero.
                tile.values[series] = Strip::default();
            }
        }
    }

    /// Puts each bridge in place of its shocks, and in place of the annual shocks its change over a year.
    #[inline(always)]
    fn advance_bridges<S: Backend>(&self, simd: S, tile: &mut Tile) {
        for (part, deviation) in self.deviations.into_iter().enumerate() {
            let mut bridge = tile.state(simd, self.first_slot + part);
            let flow = FLOWS.iter().position(|&(_, mover)| mover as usize == part);
            for step in 0..tile.steps {
                let within = (tile.first_step + step) % self.steps_per_year;
                let kept = 1.0 - 1.0 / (self.steps_per_year - within) as f64;
                bridge = tile.shock(simd, PARTS + part, step).mul_add(deviation * kept.sqrt(), bridge * kept);
                bridge.store(&mut tile.shocks[PARTS + part][step]);
                if let Some(flow) = flow {
                    let slot = self.first_slot + PARTS + flow * self.steps_per_year + within;
                    (bridge - tile.state(simd, slot)).store(&mut tile.shocks[part][step]);
                    tile.set_state(slot, bridge);
                }
            }
            tile.set_state(self.first_slot + part, bridge);
        }
    }

    #[inline(always)]
    fn fill<S: Backend>(&self, simd: S, series: usize, tile: &mut Tile) {
        for step in 0..tile.steps {
            let taken = tile.first_step + step + 1;
            let year = taken / self.steps_per_year;
            let within = taken % self.steps_per_year;
            let before = tile.state(simd, self.slot(year, series));
            if within == 0 {
                tile.set_value(series, step, before);
                continue;
            }
            let after = tile.state(simd, self.slot(year + 1, series));
            let share = within as f64 / self.steps_per_year as f64;
            let noise = self.noise(simd, series, step, tile);
            let value = if is_index(series) || series == DIVIDEND_YIELD {
                let ratio = after / before;
                // The logarithm would hide an overflow, which the last term keeps.
                before * ratio.ln().mul_add(share, noise).exp() + ratio * 0.0
            } else if series == SHORT_RATE {
                let spread = tile.shock(simd, PARTS + Part::ShortRate as usize, step);
                (after - before).mul_add(share, before).mul_add((-spread).exp(), noise)
            } else if series == LONG_RATE {
                (after - before).mul_add(share, before + noise).at_least(self.long_floor)
            } else {
                (after - before).mul_add(share, before + noise)
            };
            tile.set_value(series, step, value);
        }
    }

    /// What the bridges add to a rate, or to the logarithm of an index or of the dividend yield.
    #[inline(always)]
    fn noise<S: Backend>(&self, simd: S, series: usize, step: usize, tile: &Tile) -> Pack<S> {
        macro_rules! bridge {
            ($part:ident) => {
                tile.shock(simd, PARTS + Part::$part as usize, step)
            };
        }
        match series {
            INFLATION => tile.shock(simd, Part::Inflation as usize, step),
            DIVIDEND_GROWTH => tile.shock(simd, Part::DividendGrowth as usize, step),
            CPI => bridge!(Inflation),
            DIVIDEND_YIELD => bridge!(DividendYield),
            SHARE_PRICE | SHARE_RETURN => bridge!(DividendGrowth) - bridge!(DividendYield),
            LONG_RATE => bridge!(LongRate),
            SHORT_RATE => bridge!(LongRate) * self.short_share,
            REAL_YIELD => bridge!(RealYield),
            BOND_RETURN => {
                // A par bond's duration is its annuity due.
                let bought_at = tile.state(simd, self.slot((tile.first_step + step) / self.steps_per_year, LONG_RATE));
                -simulate::powers((-bought_at.at_least(0.0)).exp()).1 * bridge!(LongRate)
            }
            // Cash earns the year's short rate evenly.
            _ => Pack::splat(simd, 0.0),
        }
    }
}
