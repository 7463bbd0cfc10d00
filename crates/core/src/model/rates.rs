//! What the rest of an economy, and any valuation, may ask of a model of interest rates or of inflation.

use super::drivers::Kernel;
use super::process::{Process, Setup};
use crate::market::black::Right;
use crate::market::swap::Swap;
use crate::market::{Curve, schedule};
use esgkit_numerics::Result;

/// The process of any model of interest rates starts with these three series.
pub const DISCOUNT: usize = 0;
pub const CASH: usize = 1;
/// The log of what cash gains in the step.
pub const INTEREST: usize = 2;
/// The name of the series that is 1 once a forward rate has reached its model's ceiling.
pub const AT_CEILING: &str = "at_ceiling";

/// The bond that a fund buys at each step, and sells a step later.
#[derive(Clone)]
pub struct BondHolding {
    pub term: f64,
    /// Whether it has an annual coupon and is bought at par. Otherwise it has none.
    pub has_coupon: bool,
    pub is_index_linked: bool,
    /// A bond without one is riskless.
    pub rating: Option<String>,
    /// What a holding of 1 is worth after a stress of the curve or the spreads.
    pub revaluation: f64,
}

impl BondHolding {
    /// The date of each payment, and the period of its coupon. A `step` is in years.
    ///
    /// No coupon falls within a step, so the bond's value at the step's end is all that the fund has.
    pub fn payments(&self, step: f64) -> Vec<(f64, f64)> {
        if self.has_coupon { schedule(self.term, 1.0, step) } else { vec![(self.term, 0.0)] }
    }

    /// What 1 of the bond that was bought at some discount factors is worth at others.
    pub fn repricing(&self, bought_at: &dyn Fn(f64) -> f64, valued_at: &dyn Fn(f64) -> f64, step: f64) -> f64 {
        if !self.has_coupon {
            return valued_at(self.term) / bought_at(self.term);
        }
        let coupons = self.payments(step);
        let annuity =
            |discount: &dyn Fn(f64) -> f64| coupons.iter().map(|&(date, period)| period * discount(date)).sum::<f64>();
        let coupon = (1.0 - bought_at(self.term)) / annuity(bought_at);
        coupon * annuity(valued_at) + valued_at(self.term)
    }
}

/// How far a step's mean short rate lies above today's forward rate, in the real world.
#[derive(Clone, Copy, Default)]
pub struct Departure {
    pub at_start: f64,
    pub at_end: f64,
}

/// A model of one currency's nominal interest rates. Prices are for each unit of notional.
///
/// Its process ends with an unnamed series for the price of each bond that its economy asks for.
pub trait InterestRates: Send + Sync {
    /// Today's curve.
    fn curve(&self) -> &Curve;

    /// The frequency of the fixed legs of its swaps and par yields.
    fn coupons_per_year(&self) -> f64;

    /// What a ten-year bond earns over cash in the real world, if the user says.
    fn term_premium(&self) -> Option<f64>;

    /// Gives the departure at each step, if the user gives a path that yields follow on average in the real world.
    fn departures(&self, setup: &Setup) -> Option<Vec<Departure>>;

    /// How much each of its motions moves the zero yield of this term today, in any common unit.
    fn yield_loadings(&self, term: f64) -> Vec<f64>;

    /// A payer swaption for a call on the rate, or a receiver. The price is exact only if the rates are normal.
    fn swaption(&self, right: Right, swap: &Swap, strike: f64) -> Result<f64>;

    /// The level beyond which a forward rate stops moving, if it has one. Its process then has the series [`AT_CEILING`].
    fn ceiling(&self) -> Option<f64> {
        None
    }

    /// The further formulas that it has if its rates are normal.
    fn normal(&self) -> Option<&dyn NormalRates>;
}

impl dyn InterestRates + '_ {
    /// A cap, for a call, or a floor: an option on each period's simple rate, which is set at its start and paid at its end.
    pub fn cap(&self, right: Right, start: f64, tenor: f64, periods_per_year: f64, strike: f64) -> Result<f64> {
        let caplet = |(end, period): (f64, f64)| {
            self.swaption(right, &Swap::new(self.curve(), (start + end - period).max(0.0), period, 1.0)?, strike)
        };
        // Checks the dates.
        Swap::new(self.curve(), start, tenor, 1.0)?;
        schedule(tenor, periods_per_year, 0.0).into_iter().map(caplet).sum()
    }
}

/// A zero-coupon bond whose log price at some date is `log_price` less each factor times its loading.
pub struct BondExposure {
    pub log_price: f64,
    pub loadings: Vec<f64>,
}

/// Interest rates that are linear in normal factors, which are the part's normal series.
pub trait NormalRates {
    /// The process of a fund of nominal bonds, in an economy where this model's series start at `first_series`.
    fn bond_fund(&self, holding: &BondHolding, first_series: usize, setup: &Setup) -> Result<Box<dyn Process>>;

    /// An option on a bond, given as each payment's time after the expiry and its amount.
    fn bond_option(&self, right: Right, expiry: f64, bond: &[(f64, f64)], strike: f64) -> Result<f64>;

    /// An option that pays, at its expiry, the gap between the strike and the zero yield of this tenor.
    fn yield_option(&self, right: Right, expiry: f64, tenor: f64, strike: f64) -> f64;

    /// The kernels of the integral of the short rate, on the model's own motions.
    fn interest_kernels(&self) -> &[Kernel];

    /// The kernels of the log price, at any date, of a bond that then has this term.
    fn bond_kernels(&self, term: f64) -> Vec<Kernel>;

    /// How the bonds of these terms depend on the factors at this time.
    fn exposures(&self, time: f64, terms: &[f64]) -> Vec<BondExposure>;
}

/// A model of one currency's inflation. Its process starts with the price index.
pub trait PriceIndex: Send + Sync {
    /// The rates of inflation swaps, continuously compounded.
    fn breakeven(&self) -> &Curve;

    /// The process of a fund of index-linked bonds, in an economy where this model's series start at `first_series`.
    fn bond_fund(
        &self,
        holding: &BondHolding,
        nominal: &Curve,
        first_series: usize,
        setup: &Setup,
    ) -> Result<Box<dyn Process>>;
}
