//! The parameters, the yearly grid of forwards on today's curve, and what the rest of an economy may ask of them.

use super::swaptions::{self, FrozenSwap};
use crate::parameters::optional_within;
use crate::rates::drift::{PREMIUM_TERM, require_volatile_bond};
use crate::rates::gaussian::{Pair, dot};
use crate::rates::nominal::{self, TERM_PREMIUM};
use crate::rates::target::{self, Target};
use crate::square_root::SquareRoot;
use crate::terms::LONGEST_TERM;
use esgkit_core::market::Curve;
use esgkit_core::market::black::Right;
use esgkit_core::market::swap::Swap;
use esgkit_core::model::process::Setup;
use esgkit_core::model::rates::{Departure, InterestRates, NormalRates};
use esgkit_core::model::{Described, Spec};
use esgkit_numerics::check::show;
use esgkit_numerics::{Result, check};
use esgkit_table::Cell;

/// `V` today, which only a restart moves from 1.
pub const VARIANCE: &str = "v0";
/// The part of the first forward's year that has passed at a restart.
pub const ELAPSED: &str = "elapsed";
const MAX_VOLATILITY: f64 = 3.0;

/// All that decides how forwards move.
#[derive(Clone, Copy)]
pub struct Volatility {
    pub shift: f64,
    pub a: f64,
    pub b: f64,
    pub c: f64,
    pub d: f64,
    pub angle: f64,
    pub kappa: f64,
    pub epsilon: f64,
    pub variance_today: f64,
    /// It is infinite for a model that has none.
    pub ceiling: f64,
}

impl Volatility {
    pub fn from_spec(spec: &Spec) -> Result<Self> {
        let volatility = Self {
            shift: optional_within(spec, "shift", 0.0, 1.0)?.unwrap_or(0.0),
            a: spec.param("a")?,
            b: spec.param("b")?,
            c: optional_within(spec, "c", 0.0, 10.0)?.unwrap_or(0.0),
            d: spec.param("d")?,
            angle: optional_within(spec, "angle", -3.2, 3.2)?.unwrap_or(0.0),
            kappa: optional_within(spec, "kappa", 0.0, 10.0)?.unwrap_or(0.0),
            epsilon: optional_within(spec, "epsilon", 0.0, 5.0)?.unwrap_or(0.0),
            variance_today: optional_within(spec, VARIANCE, 0.0, 1e4)?.unwrap_or(1.0),
            ceiling: optional_within(spec, "ceiling", 0.0, f64::MAX)?.unwrap_or(f64::INFINITY),
        };
        ensure!(
            volatility.epsilon == 0.0 || spec.optional("kappa").is_some(),
            Model,
            "model lmm needs a value for kappa, as its epsilon is above 0"
        );
        Ok(volatility)
    }

    /// The volatility in each factor of a forward that fixes so many years after the current year began.
    pub fn loading(&self, years: usize) -> Pair {
        let years = years as f64;
        let size = (self.a + self.b * years) * libm::exp(-self.c * years) + self.d;
        let (sine, cosine) = libm::sincos(-self.angle * libm::expm1(-years / 10.0));
        [size * cosine, size * sine]
    }

    /// `q` for the forward whose year's bond has this price. It is 0 for one beyond the shift or the ceiling.
    pub fn exposure(&self, bond: f64) -> f64 {
        if bond > 1.0 / (1.0 + self.ceiling) { (1.0 - (1.0 - self.shift) * bond).max(0.0) } else { 0.0 }
    }

    pub fn variance(&self) -> SquareRoot {
        SquareRoot { speed: self.kappa, mean: 1.0, sigma: self.epsilon }
    }
}

/// The forwards' years on today's curve. Year `k` starts `k - elapsed` years from today, or for the first, today.
#[derive(Clone)]
pub struct Grid {
    pub curve: Curve,
    pub elapsed: f64,
}

impl Grid {
    fn start_of(&self, year: usize) -> f64 {
        (year as f64 - self.elapsed).max(0.0)
    }

    /// Today's forward price of a year's bond, which is `1 / (1 + F)`.
    pub fn bond(&self, year: usize) -> f64 {
        libm::exp(self.curve.growth(self.start_of(year)) - self.curve.growth(self.start_of(year + 1)))
    }

    /// The year in which a date falls, and the share of that year before it.
    pub fn place(&self, date: f64) -> (usize, f64) {
        let year = (date + self.elapsed + 1e-9).floor();
        (year as usize, Some(date + self.elapsed - year).filter(|&share| share > 1e-9).unwrap_or(0.0))
    }

    /// What scales the interpolation at a place in a year, so that it meets today's curve.
    pub fn scale(&self, year: usize, share: f64) -> f64 {
        let date = year as f64 + share - self.elapsed;
        let on_curve = libm::exp(self.curve.growth(self.start_of(year)) - self.curve.growth(date));
        on_curve / (1.0 - share + share * self.bond(year))
    }
}

pub struct Lmm {
    pub volatility: Volatility,
    pub grid: Grid,
    coupons_per_year: f64,
    term_premium: Option<f64>,
    /// What the term premium takes off each factor's drift, for each unit of variance.
    pub price_of_risk: Pair,
    pub target: Option<Target>,
}

impl Lmm {
    pub fn new(spec: &Spec) -> Result<Self> {
        nominal::check_reach(spec)?;
        let curve = Curve::new(spec.by_term("curve."))?;
        let elapsed = spec
            .optional(ELAPSED)
            .map(|_| spec.checked(ELAPSED, "lie from 0 to below 1", |it| (0.0..1.0).contains(&it)));
        let elapsed = elapsed.transpose()?;
        let mut model = Self {
            volatility: Volatility::from_spec(spec)?,
            coupons_per_year: nominal::coupons(spec)?,
            term_premium: spec.optional(TERM_PREMIUM.name),
            price_of_risk: [0.0; 2],
            target: Target::of(spec, &curve)?,
            grid: Grid { curve, elapsed: elapsed.unwrap_or(0.0) },
        };
        // A scenario's own forwards may have crossed the shift or the ceiling, and then stay as they are.
        model.check(elapsed.is_some())?;
        if let Some(premium) = model.term_premium.filter(|&premium| premium != 0.0) {
            let exposure = model.bond_exposure(0.0, PREMIUM_TERM);
            let variance = dot(exposure, exposure);
            require_volatile_bond(variance)?;
            model.price_of_risk = exposure.map(|part| premium * part / variance);
        }
        Ok(model)
    }

    fn check(&self, is_restarted: bool) -> Result<()> {
        let Volatility { shift, ceiling, .. } = self.volatility;
        for year in 1..=LONGEST_TERM as usize {
            let size = libm::hypot(self.volatility.loading(year)[0], self.volatility.loading(year)[1]);
            ensure!(
                size <= MAX_VOLATILITY,
                Model,
                "a, b, c and d give the forward rate in {year} years a volatility of {size:.2}, beyond any market's; they are decimals, so 0.05 is 5%"
            );
            let forward = 1.0 / self.grid.bond(year) - 1.0;
            ensure!(
                is_restarted || forward > -shift,
                Model,
                "the curve's forward rate from year {year} is {forward:.5}, and the model keeps it above minus the shift of {}; raise the shift",
                show(shift)
            );
            ensure!(
                is_restarted || forward < ceiling,
                Model,
                "the curve's forward rate from year {year} is {forward:.5}, which is not below the ceiling of {}; raise the ceiling",
                show(ceiling)
            );
        }
        Ok(())
    }

    /// What each factor takes off the log price of a forward bond between two dates.
    fn bond_exposure(&self, from: f64, to: f64) -> Pair {
        (1..to.ceil() as usize).fold([0.0; 2], |sum, year| {
            let share = (to.min(year as f64 + 1.0) - from.max(year as f64)).max(0.0);
            let exposure = share * self.volatility.exposure(self.grid.bond(year));
            [0, 1].map(|factor| sum[factor] + exposure * self.volatility.loading(year)[factor])
        })
    }

    /// What is added to every yield at a date, so that the mean of one meets its target.
    pub fn departure(&self, target: &Target, time: f64) -> f64 {
        if time == 0.0 { 0.0 } else { target.at(time) - self.grid.curve.forward_yield(time, target.term) }
    }
}

impl InterestRates for Lmm {
    fn curve(&self) -> &Curve {
        &self.grid.curve
    }

    fn coupons_per_year(&self) -> f64 {
        self.coupons_per_year
    }

    fn term_premium(&self) -> Option<f64> {
        self.term_premium
    }

    fn departures(&self, setup: &Setup) -> Option<Vec<Departure>> {
        let target = self.target.as_ref()?;
        let levels: Vec<f64> = (0..=setup.steps).map(|step| self.departure(target, setup.time(step))).collect();
        Some(target::departures(&levels))
    }

    /// The loadings are those in the middle of a year. A yield that is fixed then will next move with the first forward.
    fn yield_loadings(&self, term: f64) -> Vec<f64> {
        let exposure = self.bond_exposure(0.5, 0.5 + term.clamp(1.0, LONGEST_TERM));
        if exposure == [0.0; 2] { vec![1.0] } else { exposure.into() }
    }

    fn swaption(&self, right: Right, swap: &Swap, strike: f64) -> Result<f64> {
        let frozen = FrozenSwap::new(&self.grid, swap);
        FrozenSwap::require_above_shift(swap, check::rate("strike", strike)?, self.volatility.shift)?;
        let intrinsic = (right.sign() * (swap.forward - strike)).max(0.0);
        check::result(
            "the price",
            swap.annuity * (intrinsic + swaptions::time_value(&frozen, &self.volatility, strike)?),
        )
    }

    fn ceiling(&self) -> Option<f64> {
        Some(self.volatility.ceiling).filter(|ceiling| ceiling.is_finite())
    }

    fn normal(&self) -> Option<&dyn NormalRates> {
        None
    }
}

impl Described for Lmm {
    fn properties(&self, _: f64) -> Vec<(String, Cell)> {
        let size = |loading: Pair| dot(loading, loading).sqrt();
        let first = self.volatility.loading(1);
        let normal_volatility = |year: usize| {
            let shifted = 1.0 / self.grid.bond(year) - 1.0 + self.volatility.shift;
            (format!("forward_volatility.{year}"), (shifted.max(0.0) * size(self.volatility.loading(year))).into())
        };
        let correlation = |year: usize| {
            let own = self.volatility.loading(year);
            let correlation = Some(dot(first, own) / (size(first) * size(own))).filter(|it| it.is_finite());
            (format!("forward_correlation.1.{year}"), correlation.into())
        };
        [1, 10, 30].map(normal_volatility).into_iter().chain([10, 30].map(correlation)).collect()
    }
}
