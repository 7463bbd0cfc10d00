//! The errors of a Gaussian model's at-the-money swaption volatilities, with their derivatives by its parameters.

use super::exercise::{self, FOUR_NODES, ONE_NODE, Payment};
use super::gaussian::{Pair, dot};
use esgkit_core::market::Curve;
use esgkit_core::market::swaptions::Swaption;
use esgkit_numerics::decay::accrual;
use esgkit_numerics::lanes::Isa;
use esgkit_numerics::least_squares::Squares;
use std::f64::consts::TAU;

/// What the parameters are.
#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    /// `a sigma`.
    OneFactor,
    /// `a`, and a `sigma` up to each expiry.
    ByTerm,
    /// `a sigma b eta rho`.
    TwoFactors,
}

/// A swaption as its fixed leg at the money.
struct Leg {
    expiry: usize,
    /// Each payment's place among the terms, and its forward value.
    payments: Vec<(usize, f64)>,
    /// What turns a forward price into a normal volatility.
    to_volatility: f64,
    target: f64,
    root_weight: f64,
}

/// All that the prices take from the parameters.
struct Exposures {
    /// Of the factors at each expiry.
    factors: Vec<[Pair; 2]>,
    /// Of a bond of each term.
    loadings: Vec<Pair>,
}

pub struct Misfit {
    form: Form,
    pub expiries: Vec<f64>,
    terms: Vec<f64>,
    legs: Vec<Leg>,
    isa: Isa,
}

fn distinct(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values.dedup();
    values
}

impl Misfit {
    pub fn new(form: Form, swaptions: &[Swaption], curve: &Curve, isa: Isa) -> Self {
        let expiries = distinct(swaptions.iter().map(|it| it.swap.expiry));
        let terms = distinct(swaptions.iter().flat_map(|it| &it.swap.coupons).map(|coupon| coupon.0));
        let mean_weight = swaptions.iter().map(|it| it.weight).sum::<f64>() / swaptions.len() as f64;
        let leg = |Swaption { swap, normal_volatility, weight }: &Swaption| {
            let discount = curve.discount(swap.expiry);
            let payment = |(after, amount): (f64, f64)| {
                (terms.partition_point(|&term| term < after), amount * curve.discount(swap.expiry + after) / discount)
            };
            Leg {
                expiry: expiries.partition_point(|&expiry| expiry < swap.expiry),
                payments: swap.fixed_leg(swap.forward).into_iter().map(payment).collect(),
                to_volatility: discount / swap.normal_vega(),
                target: *normal_volatility,
                root_weight: (weight / mean_weight).sqrt(),
            }
        };
        Self { form, legs: swaptions.iter().map(leg).collect(), expiries, terms, isa }
    }

    fn exposures(&self, values: &[f64]) -> Exposures {
        let (a, mut carried) = (values[0], (0.0, 0.0));
        let covariance = |(index, &expiry): (usize, &f64)| match (self.form, values) {
            (Form::TwoFactors, &[_, sigma, b, eta, rho]) => {
                let shared = rho * sigma * eta * accrual(a + b, expiry);
                [[sigma * sigma * accrual(2.0 * a, expiry), shared], [shared, eta * eta * accrual(2.0 * b, expiry)]]
            }
            _ => {
                let (sigma, length) =
                    (values[if self.form == Form::ByTerm { index + 1 } else { 1 }], expiry - carried.0);
                carried = (expiry, carried.1 * libm::exp(-2.0 * a * length) + sigma * sigma * accrual(2.0 * a, length));
                [[carried.1, 0.0], [0.0; 2]]
            }
        };
        let second = |term: f64| if self.form == Form::TwoFactors { accrual(values[2], term) } else { 0.0 };
        Exposures {
            factors: self.expiries.iter().enumerate().map(covariance).map(exercise::exposures).collect(),
            loadings: self.terms.iter().map(|&term| [accrual(a, term), second(term)]).collect(),
        }
    }

    /// Each quote's weighted error, and its derivatives by the variables of a search. `nudged` holds the parameters
    /// after a small `step` in each variable. Unless `is_exact`, the swap rate is taken to be normal, which is far quicker.
    pub fn squares(&self, values: &[f64], nudged: &[Vec<f64>], step: f64, is_exact: bool) -> Squares {
        let here = self.exposures(values);
        let moved: Vec<Exposures> = nudged.iter().map(|values| self.exposures(values)).collect();
        let (mut squares, mut slopes) = (Squares::empty(nudged.len()), vec![0.0; nudged.len()]);
        let (mut payments, mut by_exposure) = (Vec::new(), Vec::new());
        let nodes = if self.form == Form::TwoFactors { FOUR_NODES } else { ONE_NODE };
        for leg in &self.legs {
            let scale = leg.to_volatility * leg.root_weight;
            let price = if is_exact {
                payments.clear();
                payments.extend(
                    leg.payments.iter().map(|&(term, amount)| Payment { amount, exposure: here.of(leg, term) }),
                );
                let price = exercise::put(self.isa, &payments, nodes, &mut by_exposure);
                for (slope, there) in slopes.iter_mut().zip(&moved) {
                    let change = |((&(term, _), payment), by): ((&(usize, f64), &Payment), &Pair)| {
                        let moved = there.of(leg, term);
                        dot(*by, [moved[0] - payment.exposure[0], moved[1] - payment.exposure[1]])
                    };
                    *slope =
                        leg.payments.iter().zip(&payments).zip(&by_exposure).map(change).sum::<f64>() * scale / step;
                }
                price
            } else {
                let price = here.normal_price(leg);
                slopes
                    .iter_mut()
                    .zip(&moved)
                    .for_each(|(slope, there)| *slope = (there.normal_price(leg) - price) * scale / step);
                price
            };
            squares.add(price * scale - leg.target * leg.root_weight, &slopes);
        }
        squares
    }
}

impl Exposures {
    fn of(&self, leg: &Leg, term: usize) -> Pair {
        exercise::exposure(self.factors[leg.expiry], self.loadings[term])
    }

    fn normal_price(&self, leg: &Leg) -> f64 {
        let add = |sum: Pair, &(term, amount): &(usize, f64)| {
            [0, 1].map(|factor| sum[factor] + amount * self.loadings[term][factor])
        };
        let gradient = exercise::exposure(self.factors[leg.expiry], leg.payments.iter().fold([0.0; 2], add));
        (dot(gradient, gradient) / TAU).sqrt()
    }
}
