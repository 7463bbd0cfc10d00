//! The errors of a Gaussian model's swaption volatilities, with their derivatives by its parameters.

use super::exercise::{self, FOUR_NODES, ONE_NODE, Payment};
use super::gaussian::{Pair, dot};
use super::quoted::root_weights;
use crate::terms::sorted_distinct;
use esgkit_core::market::swaptions::Swaption;
use esgkit_core::market::{Curve, bachelier};
use esgkit_numerics::decay::accrual;
use esgkit_numerics::lanes::Isa;
use esgkit_numerics::least_squares::Squares;
use std::f64::consts::TAU;

/// The parameters that are fitted, in their order.
#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    /// `a sigma`.
    OneFactor,
    /// `a`, and a `sigma` up to each expiry.
    ByTerm,
    /// `a sigma b eta rho`.
    TwoFactors,
}

/// A swaption as its fixed leg.
struct Leg {
    expiry: usize,
    /// Each payment's place among the terms, and its forward value at the money.
    payments: Vec<(usize, f64)>,
    /// What turns a forward price at the money into a normal volatility.
    to_volatility: f64,
    /// The strike less the forward rate, and the amounts of the payments at that strike.
    offset: f64,
    struck: Vec<f64>,
    root_expiry: f64,
    target: f64,
    root_weight: f64,
}

/// All that the prices take from the parameters.
struct Exposures {
    /// The exposures of the factors at each expiry.
    factors: Vec<[Pair; 2]>,
    /// The loadings of a bond of each term.
    loadings: Vec<Pair>,
}

pub struct Misfit {
    form: Form,
    pub expiries: Vec<f64>,
    terms: Vec<f64>,
    legs: Vec<Leg>,
    isa: Isa,
}

impl Misfit {
    pub fn new(form: Form, swaptions: &[Swaption], curve: &Curve, isa: Isa) -> Self {
        let expiries = sorted_distinct(swaptions.iter().map(|it| it.swap.expiry).collect());
        let terms = sorted_distinct(swaptions.iter().flat_map(|it| &it.swap.coupons).map(|&(date, _)| date).collect());
        let leg = |(swaption, root_weight): (&Swaption, f64)| {
            let Swaption { swap, strike, normal_volatility, .. } = swaption;
            let discount = curve.discount(swap.expiry);
            let payment = |(after, amount): (f64, f64)| {
                (terms.partition_point(|&term| term < after), amount * curve.discount(swap.expiry + after) / discount)
            };
            Leg {
                expiry: expiries.partition_point(|&expiry| expiry < swap.expiry),
                payments: swap.fixed_leg(swap.forward).into_iter().map(payment).collect(),
                to_volatility: discount / swap.normal_vega(),
                target: *normal_volatility,
                offset: swaption.offset(),
                struck: swap.fixed_leg(*strike).into_iter().map(|it| payment(it).1).collect(),
                root_expiry: swap.expiry.sqrt(),
                root_weight,
            }
        };
        Self { form, legs: swaptions.iter().zip(root_weights(swaptions)).map(leg).collect(), expiries, terms, isa }
    }

    fn exposures(&self, values: &[f64]) -> Exposures {
        let a = values[0];
        let mut last_expiry = 0.0;
        let mut variance = 0.0;
        let covariance = |(index, &expiry): (usize, &f64)| match (self.form, values) {
            (Form::TwoFactors, &[_, sigma, b, eta, rho]) => {
                let shared = rho * sigma * eta * accrual(a + b, expiry);
                [[sigma * sigma * accrual(2.0 * a, expiry), shared], [shared, eta * eta * accrual(2.0 * b, expiry)]]
            }
            _ => {
                let sigma = values[if self.form == Form::ByTerm { index + 1 } else { 1 }];
                let length = expiry - last_expiry;
                variance = variance * libm::exp(-2.0 * a * length) + sigma * sigma * accrual(2.0 * a, length);
                last_expiry = expiry;
                [[variance, 0.0], [0.0; 2]]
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
        let mut squares = Squares::empty(nudged.len());
        let mut slopes = vec![0.0; nudged.len()];
        let mut payments = Vec::new();
        let mut by_exposure = Vec::new();
        let nodes = if self.form == Form::TwoFactors { FOUR_NODES } else { ONE_NODE };
        for leg in &self.legs {
            let scale = leg.to_volatility * leg.root_weight;
            let exact = is_exact.then(|| {
                payments.clear();
                let struck = leg.payments.iter().zip(&leg.struck);
                payments.extend(struck.map(|(&(term, _), &amount)| Payment { amount, exposure: here.of(leg, term) }));
                leg.at_the_money(exercise::put(self.isa, &payments, nodes, &mut by_exposure))
            });
            let price = if let Some((price, by_price)) = exact.flatten() {
                for (slope, there) in slopes.iter_mut().zip(&moved) {
                    let change = |((&(term, _), payment), by): ((&(usize, f64), &Payment), &Pair)| {
                        let moved = there.of(leg, term);
                        dot(*by, [moved[0] - payment.exposure[0], moved[1] - payment.exposure[1]])
                    };
                    *slope = leg.payments.iter().zip(&payments).zip(&by_exposure).map(change).sum::<f64>() * scale
                        / step
                        * by_price;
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

impl Leg {
    /// The price at the money that has the normal volatility of this forward price, and its derivative by this one.
    /// There is none where the time value is lost in rounding.
    fn at_the_money(&self, price: f64) -> Option<(f64, f64)> {
        if self.offset == 0.0 {
            return Some((price, 1.0));
        }
        let to_rate = self.to_volatility * self.root_expiry / TAU.sqrt();
        let time_value = Some(price * to_rate - (-self.offset).max(0.0)).filter(|&value| value > 1e-11)?;
        let (deviation, vega) = bachelier::deviation_near(self.offset, time_value, self.target * self.root_expiry)?;
        Some((deviation / (to_rate * TAU.sqrt()), 1.0 / (vega * TAU.sqrt())))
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
