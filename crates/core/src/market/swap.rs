//! A forward swap with its fixed leg, and the three ways to quote an option on it.

use super::black::{self, Right};
use super::{Curve, bachelier, schedule};
use esgkit_numerics::Result;
use esgkit_numerics::check::{self, show, show_years};

const LONGEST: f64 = 200.0;

/// How a swaption's value is stated.
#[derive(Clone, Copy, PartialEq)]
pub enum Convention {
    /// The price for each unit of notional.
    Price,
    /// Bachelier's volatility of the rate.
    Normal,
    /// Black's volatility of the rate plus this shift.
    Lognormal(f64),
}

/// A payer swaption is a call on its rate, and a receiver a put.
pub struct Swap {
    pub expiry: f64,
    pub tenor: f64,
    /// Each payment's time after the expiry, and its accrual period.
    pub coupons: Vec<(f64, f64)>,
    /// Today's value of a fixed leg that pays 1 a year.
    pub annuity: f64,
    pub forward: f64,
}

impl Swap {
    pub fn new(curve: &Curve, expiry: f64, tenor: f64, coupons_per_year: f64) -> Result<Self> {
        let expiry = check::non_negative("expiry", expiry)?;
        let tenor = check::positive("tenor", tenor)?;
        ensure!(
            expiry <= LONGEST && (1e-3..=LONGEST).contains(&tenor),
            Argument,
            "expiry may be at most {LONGEST} years, and tenor must lie from 0.001 to that"
        );
        let coupons = schedule(tenor, coupons_per_year, 0.0);
        let annuity: f64 = coupons.iter().map(|&(after, period)| period * curve.discount(expiry + after)).sum();
        let forward =
            check::result("the swap rate", (curve.discount(expiry) - curve.discount(expiry + tenor)) / annuity)?;
        Ok(Self { expiry, tenor, coupons, annuity, forward })
    }

    /// The bond that pays this coupon and then its principal: each payment's time after the expiry, and its amount.
    pub fn fixed_leg(&self, coupon: f64) -> Vec<(f64, f64)> {
        self.coupons.iter().map(|&(after, period)| (after, coupon * period + f64::from(after == self.tenor))).collect()
    }

    pub fn name(&self) -> String {
        format!("the swaption {}Y into {}Y", show_years(self.expiry), show(self.tenor))
    }

    fn shifted(&self, strike: f64, shift: f64) -> Result<(f64, f64)> {
        ensure!(
            self.forward + shift > 0.0 && strike + shift > 0.0,
            NoSolution,
            "{} has a forward rate of {:.6} and a strike of {strike:.6}, and a lognormal volatility needs both above 0; use normal volatilities, or the option shift",
            self.name(),
            self.forward
        );
        Ok((self.forward + shift, strike + shift))
    }

    /// The price that a quote stands for.
    pub fn price(&self, right: Right, strike: f64, quote: f64, convention: Convention) -> Result<f64> {
        let deviation = check::non_negative("the quote", quote)? * self.expiry.sqrt();
        Ok(match convention {
            Convention::Price => quote,
            Convention::Normal => self.annuity * bachelier::value(right, self.forward, strike, deviation),
            Convention::Lognormal(shift) => {
                let (forward, strike) = self.shifted(strike, shift)?;
                self.annuity * black::value(right, forward, strike, deviation)
            }
        })
    }

    /// The quote that stands for a price.
    pub fn quote(&self, right: Right, strike: f64, price: f64, convention: Convention) -> Result<f64> {
        let deviation = match convention {
            Convention::Price => return Ok(price),
            Convention::Normal => bachelier::implied_deviation(right, self.forward, strike, price / self.annuity),
            Convention::Lognormal(shift) => {
                let (forward, strike) = self.shifted(strike, shift)?;
                black::implied_deviation(right, forward, strike, price / self.annuity)
            }
        };
        Ok(deviation.map_err(|error| error.within(self.name()))? / check::positive("expiry", self.expiry)?.sqrt())
    }

    /// What one unit of normal volatility is worth at the money.
    pub fn normal_vega(&self) -> f64 {
        self.annuity * (self.expiry / std::f64::consts::TAU).sqrt()
    }
}
