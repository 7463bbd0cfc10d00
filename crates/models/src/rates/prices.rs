//! Exact prices of options on bonds and rates, for each unit of notional.

use super::exercise::{self, MANY_NODES, ONE_NODE, Payment};
use super::gaussian::{Gaussian, dot};
use esgkit_core::market::bachelier;
use esgkit_core::market::black::Right;
use esgkit_numerics::lanes::Isa;
use esgkit_numerics::{Result, check};

impl Gaussian {
    /// An option on a bond, given as each payment's time after the expiry and its amount.
    pub fn option_on_bond(&self, right: Right, expiry: f64, bond: &[(f64, f64)], strike: f64) -> Result<f64> {
        let strike = check::positive("a bond's strike", strike)?;
        let discount = self.curve.discount(expiry);
        let of_factors = exercise::exposures(self.moments(0.0, expiry).factors);
        let payment = |&(after, amount): &(f64, f64)| Payment {
            amount: amount * self.curve.discount(expiry + after) / (discount * strike),
            exposure: exercise::exposure(of_factors, self.loadings(after)),
        };
        let payments: Vec<Payment> = bond.iter().map(payment).collect();
        let nodes = if self.speeds.len() == 1 || bond.len() == 1 { ONE_NODE } else { &MANY_NODES };
        let put = exercise::put(Isa::named("auto")?, &payments, nodes, &mut Vec::new());
        let parity = if right == Right::Call { payments.iter().map(|it| it.amount).sum::<f64>() - 1.0 } else { 0.0 };
        check::result("the price", discount * strike * (put + parity).max(0.0))
    }

    /// An option that pays, at its expiry, the gap between the strike and the zero yield of this tenor.
    pub fn option_on_yield(&self, right: Right, expiry: f64, tenor: f64, strike: f64) -> f64 {
        let loadings = self.loadings(tenor);
        let variance = dot(loadings, self.moments(0.0, expiry).with_sum(loadings)).max(0.0);
        let mean = self.curve.forward_yield(expiry, tenor) + 0.5 * variance / tenor;
        self.curve.discount(expiry) * bachelier::value(right, mean, strike, variance.sqrt() / tenor)
    }
}
