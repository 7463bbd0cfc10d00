//! Scenarios of the market model, in steps of a month or less whatever the economy's.
//!
//! Channels 0 to 2 are a step's shocks to the two factors and the variance. Brownian bridges share them among any
//! sub-steps, each with its own channels in that order.
//!
//! In the real world a term premium gives the factors a drift. Without one the forwards lose their convexity, so that
//! mean yields are today's forward yields, and any target then moves the whole curve in parallel.

use super::bonds::{self, Bonds, Forwards, Maturity};
use super::model::{ELAPSED, Lmm, VARIANCE};
use super::step::{Shocks, Step};
use crate::equity::heston::substeps::Bridge;
use crate::rates::gaussian::Pair;
use crate::rates::restart;
use crate::rates::yields::Yield;
use crate::square_root::Steps;
use crate::terms::LONGEST_TERM;
use esgkit_core::market::Curve;
use esgkit_core::model::process::{Position, Process, Setup};
use esgkit_core::model::rates::{AT_CEILING, CASH, DISCOUNT, INTEREST, InterestRates};
use esgkit_core::model::tile::Tile;
use esgkit_core::model::{Name, Simulated, Spec};
use esgkit_numerics::check::show;
use esgkit_numerics::lanes::{Backend, Pack, dispatch};
use esgkit_numerics::random::Shock;
use esgkit_numerics::{Result, limits};

const VARIANCE_SERIES: usize = 3;
const CEILING_SERIES: usize = 4;
const FIRST_YIELD: usize = 5;
/// The state is the deflator, the variance, each year's bond, and then scratch for [`Forwards::whole_years`].
const FIRST_BOND: usize = 2;
/// The years ahead within which a forward at the ceiling is reported.
const CEILING_YEARS: f64 = 30.0;
const YEARS: limits::Limit = limits::Limit { most: 1000, of: "years in a scenario of lmm" };

impl Lmm {
    /// Whether the forwards keep their convexity, which they lose to a target or to a real world with no term premium.
    fn has_convexity(&self, setup: &Setup) -> bool {
        setup.is_risk_neutral || self.target.is_none() && (setup.economy.is_none() || self.term_premium().is_some())
    }

    /// What a target adds to every yield at each step, from step 0.
    fn departure_by_step(&self, setup: &Setup) -> Vec<f64> {
        let target = self.target.as_ref().filter(|_| !setup.is_risk_neutral);
        let departure = |step| target.map_or(0.0, |target| self.departure(target, setup.time(step)));
        (0..=setup.steps).map(departure).collect()
    }
}

impl Simulated for Lmm {
    fn process(&self, setup: &Setup) -> Result<Box<dyn Process>> {
        Ok(Box::new(Rates::new(self, setup)?))
    }

    fn restart(&self, spec: &mut Spec, position: &Position) -> Result<()> {
        let years = position.years();
        let first = &self.grid.curve;
        let (year, passed) = self.grid.place(years);
        let bonds = &position.state[FIRST_BOND + year..];
        let departure = self.departure_by_step(position.setup)[position.setup.steps];
        let rate = |term: f64| {
            let Maturity { year, share, scale } = Maturity::new(&self.grid, years, term, departure);
            let part_year = |bond: f64, share: f64| 1.0 - share + share * bond;
            let within = scale * part_year(bonds[year], share) / part_year(bonds[0], passed);
            (term, -(libm::log(within) + bonds[..year].iter().map(|&bond| libm::log(bond)).sum::<f64>()) / term)
        };
        let fixings: Vec<f64> = (1..=LONGEST_TERM as u32).map(|year| f64::from(year) - passed).collect();
        let curve =
            Curve::new(restart::terms_after(first, years, &fixings).into_iter().map(rate)).map_err(|error| {
                error.within("this scenario's rates have exploded; give the model a ceiling, such as 0.3")
            })?;
        restart::move_curve(spec, first, &curve, years);
        spec.set(VARIANCE, position.state[1]);
        spec.set(ELAPSED, passed);
        if let Some(target) = &self.target {
            let moved = |date| curve.forward_yield(date, target.term) - first.forward_yield(years + date, target.term);
            target.restart(spec, years, &curve, |date| moved(date) - departure);
        }
        Ok(())
    }
}

/// One step's place in the forwards' years.
struct Dates {
    year: usize,
    /// The shares of that year that have passed at its start and at its end.
    shares: Pair,
    /// What scales its discount factor.
    scale: f64,
}

struct Rates {
    dates: Vec<Dates>,
    /// The time at the end of the last step, from the start of the first forward's year.
    end: f64,
    /// The longest term of any series.
    longest: f64,
    /// Forwards are moved out to this term, even if no wanted series needs them.
    min_reach: f64,
    step: Step,
    variance: Steps,
    substeps: usize,
    bridges: [Bridge; 3],
    has_convexity: bool,
    price_of_risk: Pair,
    every: usize,
    yields: Vec<(Bonds, Yield)>,
    /// The bonds whose prices the economy asks for.
    bonds: Bonds,
    /// The term and today's price of each of those bonds.
    prices: Vec<(f64, f64)>,
    has_ceiling: bool,
    start: Vec<f64>,
}

impl Rates {
    fn new(model: &Lmm, setup: &Setup) -> Result<Self> {
        let grid = &model.grid;
        let per_year = setup.periods_per_year;
        let passed = grid.elapsed * per_year;
        ensure!(
            per_year.fract() == 0.0 && (passed - passed.round()).abs() < 1e-6,
            Model,
            "lmm fixes a rate each year, so a step must end at each fixing, and none does with periods_per_year={}; give periods_per_year=12",
            show(per_year)
        );
        let end = grid.elapsed + setup.time(setup.steps);
        YEARS.check(setup.time(setup.steps) as usize)?;
        let departures = model.departure_by_step(setup);
        let dates = |step: usize| {
            let year = (passed.round() as usize + step) / per_year as usize;
            let before = (passed.round() + step as f64) % per_year;
            let shares = [before, before + 1.0].map(|steps| steps / per_year);
            let added = 0.5 * (departures[step] + departures[step + 1]) / per_year;
            Dates { year, shares, scale: grid.scale(year, shares[1]) / grid.scale(year, shares[0]) * libm::exp(-added) }
        };
        let with_bonds = |asked: Yield| Ok((Bonds::new(grid, &asked.dates, setup.every, &departures, setup)?, asked));
        let yields = Yield::asked(&grid.curve, model.coupons_per_year(), setup)?;
        let min_reach = if setup.is_for_restart { LONGEST_TERM } else { 0.0 };
        let terms = yields.iter().map(|asked| asked.term).chain(setup.bond_terms().iter().copied());
        let longest = terms.fold(min_reach.max(CEILING_YEARS), f64::max);
        let count = forwards_to(end + longest);
        let mut start = vec![1.0, model.volatility.variance_today];
        start.extend((0..count).map(|year| grid.bond(year)));
        start.resize(start.len() + forwards_to(1.0 + longest), 0.0);
        let substeps = (12.0 / per_year).ceil() as usize;
        Ok(Self {
            dates: (0..setup.steps).map(dates).collect(),
            end,
            longest,
            min_reach,
            step: Step::new(&model.volatility, count),
            variance: model.volatility.variance().steps(setup.time(1) / substeps as f64),
            substeps,
            bridges: [0, 1, 2].map(|motion| Bridge::new(substeps, 3 + motion * (substeps - 1))),
            has_convexity: model.has_convexity(setup),
            price_of_risk: if setup.is_risk_neutral { [0.0; 2] } else { model.price_of_risk },
            every: setup.every,
            yields: yields.into_iter().map(with_bonds).collect::<Result<_>>()?,
            bonds: Bonds::new(grid, setup.bond_terms(), 1, &departures, setup)?,
            prices: setup.bond_terms().iter().map(|&term| (term, grid.curve.discount(term))).collect(),
            has_ceiling: model.ceiling().is_some(),
            start,
        })
    }

    #[inline(always)]
    fn steps<S: Backend>(&self, simd: S, tile: &mut Tile) {
        let longest_wanted = |terms: &mut dyn Iterator<Item = f64>, first: usize| {
            terms.zip(&tile.wanted[first..]).filter(|&(_, &is_wanted)| is_wanted).map(|(term, _)| term).reduce(f64::max)
        };
        let of_yields = longest_wanted(&mut self.yields.iter().map(|(_, asked)| asked.term), FIRST_YIELD);
        let of_prices = longest_wanted(&mut self.prices.iter().map(|&(term, _)| term), FIRST_YIELD + self.yields.len());
        let of_ceiling = tile.wanted[CEILING_SERIES].then_some(CEILING_YEARS);
        let reach = [of_yields, of_prices, of_ceiling].into_iter().flatten().fold(self.min_reach, f64::max);
        let moved = forwards_to(self.end + reach);
        for step in 0..tile.steps {
            let dates = &self.dates[tile.first_step + step];
            self.move_forwards(simd, FIRST_BOND + dates.year + 1..FIRST_BOND + moved, step, tile);
            self.discount(simd, dates, step, tile);
            let is_kept = (tile.first_step + step + 1).is_multiple_of(self.every);
            let (year, passed) =
                if dates.shares[1] == 1.0 { (dates.year + 1, 0.0) } else { (dates.year, dates.shares[1]) };
            if is_kept && of_ceiling.is_some() {
                self.report_ceiling(simd, year, step, tile);
            }
            if let Some(term) = of_prices.into_iter().chain(of_yields.filter(|_| is_kept)).reduce(f64::max) {
                self.quote(simd, (year, passed, term), is_kept, step, tile);
            }
        }
    }

    #[inline(always)]
    fn move_forwards<S: Backend>(&self, simd: S, live: std::ops::Range<usize>, step: usize, tile: &mut Tile) {
        let root = (self.substeps as f64).sqrt();
        let mut left =
            [tile.shock(simd, 0, step) * root, tile.shock(simd, 1, step) * root, tile.shock(simd, 2, step) * root];
        let mut shocks = Shocks::default();
        for later in (0..self.substeps).rev() {
            let variance = tile.state(simd, 1);
            let next = self.variance.next(variance, self.bridges[2].take(tile, step, later, &mut left[2]));
            tile.set_state(1, next);
            let integral = self.variance.integral(variance, next);
            let deviation = integral.sqrt();
            for (factor, fall) in shocks.falls.iter_mut().enumerate() {
                let normal = self.bridges[factor].take(tile, step, later, &mut left[factor]);
                (integral * self.price_of_risk[factor] - deviation * normal).store(fall);
            }
            if self.has_convexity {
                (-integral).store(&mut shocks.convexity);
            }
            self.step.take(simd, &shocks, &mut tile.state[live.clone()]);
        }
        tile.set_value(VARIANCE_SERIES, step, tile.state(simd, 1));
    }

    #[inline(always)]
    fn discount<S: Backend>(&self, simd: S, dates: &Dates, step: usize, tile: &mut Tile) {
        let bond = &tile.state[FIRST_BOND + dates.year];
        let factor =
            bonds::part_year(simd, bond, dates.shares[1]) / bonds::part_year(simd, bond, dates.shares[0]) * dates.scale;
        let discount = tile.state(simd, 0) * factor;
        tile.set_state(0, discount);
        tile.set_value(DISCOUNT, step, discount);
        if tile.wanted[CASH] {
            tile.set_value(CASH, step, 1.0 / discount);
        }
        if tile.wanted[INTEREST] {
            tile.set_value(INTEREST, step, -factor.at_least(f64::MIN_POSITIVE).ln());
        }
    }

    /// A forward at the ceiling stays there, and its bond is kept after it fixes, so the series never falls.
    #[inline(always)]
    fn report_ceiling<S: Backend>(&self, simd: S, year: usize, step: usize, tile: &mut Tile) {
        let mut lowest = Pack::splat(simd, f64::MAX);
        for bond in &tile.state[FIRST_BOND + 1..=FIRST_BOND + year + CEILING_YEARS as usize] {
            lowest = lowest.at_most(Pack::load(simd, bond));
        }
        tile.set_value(CEILING_SERIES, step, lowest.above(self.step.lowest_bond()).select(0.0, 1.0));
    }

    /// The wanted prices, and at a kept step the wanted yields, up to a term. This share of this year has passed.
    #[inline(always)]
    fn quote<S: Backend>(
        &self,
        simd: S,
        (year, passed, term): (usize, f64, f64),
        is_kept: bool,
        step: usize,
        tile: &mut Tile,
    ) {
        let (state, scratch) = tile.state.split_at_mut(FIRST_BOND + forwards_to(self.end + self.longest));
        let bonds = &state[FIRST_BOND + year..];
        let whole_years = &mut scratch[..forwards_to(passed + term)];
        bonds::compound(simd, bonds, passed, whole_years);
        let forwards = Forwards { bonds, whole_years };
        let number = tile.first_step + step + 1;
        for (series, (bonds, Yield { term, periods, .. })) in (FIRST_YIELD..).zip(&self.yields) {
            if !is_kept || !tile.wanted[series] {
                continue;
            }
            let mut price = bonds.price(simd, number / self.every, 0, forwards);
            let mut annuity = Pack::splat(simd, 0.0);
            for (bond, &period) in periods.iter().enumerate() {
                price = bonds.price(simd, number / self.every, bond, forwards);
                annuity = price.mul_add(period, annuity);
            }
            let rate = if periods.is_empty() {
                price.at_least(f64::MIN_POSITIVE).ln() * (-1.0 / term)
            } else {
                (1.0 - price) / annuity
            };
            rate.store_cold(&mut tile.values[series][step]);
        }
        for bond in 0..self.prices.len() {
            let series = FIRST_YIELD + self.yields.len() + bond;
            if tile.wanted[series] {
                self.bonds.price(simd, number, bond, forwards).store_cold(&mut tile.values[series][step]);
            }
        }
    }
}

/// The number of forwards that a payment needs, so many years after the start of the first one's year.
fn forwards_to(years: f64) -> usize {
    (years + 1e-6) as usize + 1
}

impl Process for Rates {
    fn series(&self) -> Vec<Name> {
        let own = ["discount", "cash", "", "variance", if self.has_ceiling { AT_CEILING } else { "" }].map(Name::from);
        let yields = self.yields.iter().map(|(_, asked)| asked.name.clone().into());
        own.into_iter().chain(yields).chain(self.prices.iter().map(|_| Name::default())).collect()
    }

    fn is_default(&self, series: usize) -> bool {
        series <= CASH || series == CEILING_SERIES
    }

    fn starting_value(&self, series: usize) -> Option<f64> {
        match series {
            DISCOUNT | CASH => Some(1.0),
            INTEREST => None,
            VARIANCE_SERIES => Some(self.start[1]),
            CEILING_SERIES => {
                let bonds = &self.start[FIRST_BOND + 1..=FIRST_BOND + CEILING_YEARS as usize];
                Some(bonds.iter().any(|&bond| bond <= self.step.lowest_bond()).into())
            }
            _ => self
                .yields
                .iter()
                .map(|(_, asked)| asked.today)
                .chain(self.prices.iter().map(|&(_, price)| price))
                .nth(series - FIRST_YIELD),
        }
    }

    fn shocks(&self) -> Vec<Shock> {
        vec![Shock::Normal; 3 * self.substeps]
    }

    fn start(&self) -> Vec<f64> {
        self.start.clone()
    }

    fn advance(&self, tile: &mut Tile) {
        dispatch!(tile.isa, simd => self.steps(simd, tile));
    }
}
