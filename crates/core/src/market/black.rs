//! European options under Black and Scholes: the price, and the volatility that a price implies.

use esgkit_numerics::{Result, check, normal, roots};
use libm::{exp, log};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Right {
    Put,
    Call,
}

impl Right {
    /// -1 for a put and 1 for a call.
    pub fn sign(self) -> f64 {
        if self == Right::Call { 1.0 } else { -1.0 }
    }

    /// What the option pays if the underlying ends at this value.
    #[inline]
    pub fn payoff(self, underlying: f64, strike: f64) -> f64 {
        (self.sign() * (underlying - strike)).max(0.0)
    }

    pub fn opposite(self) -> Self {
        if self == Right::Call { Right::Put } else { Right::Call }
    }

    /// The side that is out of the money, whose price holds the most digits of the volatility.
    pub fn out_of_the_money(forward: f64, strike: f64) -> Self {
        if strike < forward { Right::Put } else { Right::Call }
    }
}

/// A European option in its market.
#[derive(Clone, Copy, Debug)]
pub struct Contract {
    pub right: Right,
    pub spot: f64,
    pub strike: f64,
    pub years: f64,
    pub forward: f64,
    pub discount: f64,
}

impl Contract {
    pub fn new(right: Right, [spot, strike, years, rate, dividend_yield]: [f64; 5]) -> Result<Self> {
        let spot = check::positive("spot", spot)?;
        let strike = check::positive("strike", strike)?;
        let years = check::non_negative("years", years)?;
        let rate = check::rate("rate", rate)?;
        let dividend_yield = check::rate("dividend_yield", dividend_yield)?;
        let forward = spot * exp((rate - dividend_yield) * years);
        let discount = exp(-rate * years);
        let in_range = (forward / strike).is_normal() && discount.is_normal();
        ensure!(
            in_range,
            Argument,
            "spot, strike, years and the rates put the forward or the discount factor out of range"
        );
        Ok(Self { right, spot, strike, years, forward, discount })
    }

    /// The volatility at which Black and Scholes give this price.
    pub fn implied_volatility(&self, price: f64) -> Result<f64> {
        check::positive("years", self.years)?;
        let value = check::finite("price", price)? / self.discount;
        Ok(implied_deviation(self.right, self.forward, self.strike, value)? / self.years.sqrt())
    }
}

/// The undiscounted value, where `deviation` is the volatility times the root of the term.
pub fn value(right: Right, forward: f64, strike: f64, deviation: f64) -> f64 {
    let sign = right.sign();
    let intrinsic = right.payoff(forward, strike);
    if deviation == 0.0 {
        return intrinsic;
    }
    let d1 = log(forward / strike) / deviation + 0.5 * deviation;
    let value = sign * (forward * normal::cdf(sign * d1) - strike * normal::cdf(sign * (d1 - deviation)));
    if value < intrinsic { intrinsic } else { value }
}

/// The excess of an option's value over its intrinsic value. One within rounding error is refused, as any volatility
/// would give it.
pub(super) fn time_value(value: f64, intrinsic: f64) -> Result<f64> {
    let time_value = value - intrinsic;
    ensure!(
        time_value > 1e-13 * intrinsic,
        NoSolution,
        "the price is not above the option's intrinsic value, so it implies no volatility"
    );
    Ok(time_value)
}

/// The `deviation` at which [`value`] is `target`.
pub fn implied_deviation(right: Right, forward: f64, strike: f64, target: f64) -> Result<f64> {
    let time_value = time_value(target, value(right, forward, strike, 0.0))?;
    ensure!(
        time_value < forward.min(strike),
        NoSolution,
        "the price is above the option's upper bound, so it implies no volatility"
    );
    let side = Right::out_of_the_money(forward, strike);
    let excess = |deviation| log(value(side, forward, strike, deviation).max(f64::MIN_POSITIVE) / time_value);
    roots::between("volatility", 0.0, 40.0, excess)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn implied_volatility_inverts_the_price() {
        for right in [Right::Put, Right::Call] {
            for (strike, deviation) in [(100.0, 1e-4), (80.0, 0.1), (130.0, 0.1), (500.0, 2.0), (1.0, 3.0)] {
                let implied = implied_deviation(right, 100.0, strike, value(right, 100.0, strike, deviation)).unwrap();
                assert!((implied / deviation - 1.0).abs() < 1e-10, "{strike} {deviation}");
            }
        }
        assert!(implied_deviation(Right::Put, 100.0, 120.0, 19.0).is_err());
        assert!(implied_deviation(Right::Put, 100.0, 120.0, 121.0).is_err());
    }
}
