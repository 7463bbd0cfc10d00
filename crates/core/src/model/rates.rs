//! What the rest of an economy, and any valuation, may ask of a model of interest rates or of inflation.

use super::drivers::Kernel;
use super::process::{Process, Setup};
use crate::market::black::Right;
use crate::market::swap::Swap;
use crate::market::{Curve, schedule};
use esgkit_numerics::{Result, check};

/// The process of any model of interest rates starts with these three series.
pub const DISCOUNT: usize = 0;
pub const CASH: usize = 1;
/// The log of what cash gains in the step.
pub const INTEREST: usize = 2;

/// The bond that a fund buys at each step, and sells a step later.
#[derive(Clone, Copy)]
pub struct BondHolding {
    pub term: f64,
    /// Whether it has an annual coupon and is bought at par. Otherwise it has none.
    pub has_coupon: bool,
    pub is_index_linked: bool,
    /// What a holding of 1 is worth after a stress of the curve.
    pub revaluation: f64,
}

impl BondHolding {
    /// What 1 of the bond that was bought on one curve is worth on another. A `step` is in years.
    pub fn repricing(&self, bought_on: &Curve, valued_on: &Curve, step: f64) -> f64 {
        if !self.has_coupon {
            return valued_on.discount(self.term) / bought_on.discount(self.term);
        }
        let coupons = schedule(self.term, 1.0, step);
        let annuity = |curve: &Curve| coupons.iter().map(|&(date, period)| period * curve.discount(date)).sum::<f64>();
        let coupon = (1.0 - bought_on.discount(self.term)) / annuity(bought_on);
        coupon * annuity(valued_on) + valued_on.discount(self.term)
    }
}

/// A model of one currency's nominal interest rates. Prices are for each unit of notional.
pub trait InterestRates: Send + Sync {
    /// Today's curve.
    fn curve(&self) -> &Curve;

    /// The frequency of the fixed legs of its swaps and par yields.
    fn coupons_per_year(&self) -> f64;

    /// What a ten-year bond earns over cash in the real world, if the user says.
    fn term_premium(&self) -> Option<f64>;

    /// The process of a fund of nominal bonds, in an economy where this model's series start at `first_series`.
    fn bond_fund(&self, holding: &BondHolding, first_series: usize, setup: &Setup) -> Result<Box<dyn Process>>;

    /// An option on a bond, given as each payment's time after the expiry and its amount.
    fn bond_option(&self, right: Right, expiry: f64, bond: &[(f64, f64)], strike: f64) -> Result<f64>;

    /// An option that pays, at its expiry, the gap between the strike and the zero yield of this tenor.
    fn yield_option(&self, right: Right, expiry: f64, tenor: f64, strike: f64) -> f64;

    /// The further formulas that it has if its rates are normal.
    fn normal(&self) -> Option<&dyn NormalRates>;
}

impl dyn InterestRates + '_ {
    /// A call on the rate is a payer swaption, and a put on the fixed leg.
    pub fn swaption(&self, right: Right, swap: &Swap, strike: f64) -> Result<f64> {
        self.bond_option(right.opposite(), swap.expiry, &swap.fixed_leg(check::rate("strike", strike)?), 1.0)
    }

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
    /// The kernels of the integral of the short rate, on the model's own motions.
    fn interest_kernels(&self) -> &[Kernel];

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
