//! The prices of some zero-coupon bonds at some steps, in every lane.

use super::gaussian::{Gaussian, Pair};
use esgkit_core::model::process::Setup;
use esgkit_numerics::lanes::{Backend, Pack};
use esgkit_numerics::{Result, limits};

/// The values of the two factors.
pub type Factors<S> = [Pack<S>; 2];

pub struct Bonds {
    loadings: Vec<Pair>,
    /// The log prices when the factors are 0, as `[row][bond]`.
    constants: Vec<f64>,
}

impl Bonds {
    /// Row `r` is the time after `r * every` steps.
    pub fn new(rates: &Gaussian, terms: &[f64], every: usize, setup: &Setup) -> Result<Self> {
        let rows = setup.steps / every + 1;
        let mut constants = limits::reserved(limits::COEFFICIENTS.check_product(&[rows, terms.len()])?)?;
        let loadings: Vec<Pair> = terms.iter().map(|&term| rates.loadings(term)).collect();
        for (step, (moments, _)) in rates.moments_by_step(setup).enumerate().step_by(every).take(rows) {
            constants.extend(
                terms
                    .iter()
                    .zip(&loadings)
                    .map(|(&term, &loadings)| rates.log_bond(setup.time(step), &moments, term, loadings)),
            );
        }
        Ok(Self { loadings, constants })
    }

    #[inline(always)]
    pub fn log_price<S: Backend>(&self, row: usize, bond: usize, [x, y]: Factors<S>) -> Pack<S> {
        let [on_x, on_y] = self.loadings[bond];
        x.mul_add(-on_x, y.mul_add(-on_y, self.constants[row * self.loadings.len() + bond]))
    }

    /// The value of a coupon of 1 a year that these bonds pay for these periods, and the price of the last of them.
    #[inline(always)]
    pub fn annuity<S: Backend>(&self, row: usize, periods: &[f64], factors: Factors<S>) -> (Pack<S>, Pack<S>) {
        let zero = Pack::splat(factors[0].simd(), 0.0);
        let mut annuity = zero;
        let mut price = zero;
        for (bond, &period) in periods.iter().enumerate() {
            price = self.log_price(row, bond, factors).exp();
            annuity = price.mul_add(period, annuity);
        }
        (annuity, price)
    }
}
