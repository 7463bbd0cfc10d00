//! All the strikes of one term from one set of values of the characteristic function, for calibration.
//!
//! Lewis's integral along `Im u = -1/2` is summed by the trapezoid rule. By Poisson's summation formula a step of
//! `2 pi / L` adds to each option those whose log strikes lie multiples of `L` away. Their intrinsic parts are taken off
//! exactly, and `L` is chosen from the model's moments so that their time values are negligible.

use super::contour;
use super::parameters::{Heston, Valuation};
use super::transform::{Complex, exponential};
use crate::market::quotes::Quote;
use libm::{expm1, log};
use std::f64::consts::{PI, TAU};

/// Minus the log of the error that is allowed in a value.
const DIGITS: f64 = 30.0;
/// A smaller value has too few sound digits, and is priced alone.
const SMALLEST: f64 = 1e-7;
/// About what pricing one option alone costs.
const NODES_PER_OPTION: usize = 300;

/// The options that are out of the money at these quotes, which share a term.
pub fn values(model: &Heston, smile: &[Quote]) -> Option<Vec<Valuation>> {
    let shared = together(model, smile);
    let value = |(index, quote): (usize, &Quote)| {
        let shared = shared.as_ref().map(|values| values[index]).filter(|value| value[0] > SMALLEST);
        shared.or_else(|| contour::value::<true>(model, quote.years, quote.moneyness))
    };
    smile.iter().enumerate().map(value).collect()
}

/// The log strike on this side beyond which time values are negligible, by Chernoff's bound.
fn reach(model: &Heston, years: f64, side: f64) -> f64 {
    let mut distance = (2.0 * DIGITS / (model.mean_variance(years) * years)).sqrt().min(1e6);
    let mut reach = 2.0 * DIGITS;
    while DIGITS / distance < reach {
        reach = reach.min((model.log_moment(years, 0.5 + side * distance) + DIGITS) / distance);
        distance *= 0.8;
    }
    reach
}

fn together(model: &Heston, smile: &[Quote]) -> Option<Vec<Valuation>> {
    let years = smile[0].years;
    let logs: Vec<f64> = smile.iter().map(|quote| log(quote.moneyness)).collect();
    let (lowest, highest) = (logs[0].min(0.0), logs[logs.len() - 1].max(0.0));
    let period =
        (reach(model, years, -1.0) + highest).max(reach(model, years, 1.0) - lowest).max(2.0 * (highest - lowest));
    let step = TAU / period;
    let mut terms: Vec<[[f64; 6]; 2]> = Vec::with_capacity(256);
    loop {
        let u = step * terms.len() as f64;
        let (exponent, slopes) = model.exponent::<true>(years, Complex::new(u, -0.5));
        let value = exponential(exponent) * (if terms.is_empty() { 0.5 } else { 1.0 } * step / (PI * (u * u + 0.25)));
        let term: [Complex; 6] = std::array::from_fn(|i| if i == 0 { value } else { value * slopes[i - 1] });
        terms.push([term.map(|part| part.re), term.map(|part| part.im)]);
        // The terms fall at least as `1 / u^2`, which bounds the sum of the rest.
        if value.l1_norm() * (terms.len() as f64) < 1e-12 {
            break;
        }
        if terms.len() > NODES_PER_OPTION * smile.len() {
            return None;
        }
    }
    let images = 1.0 / expm1(0.5 * period);
    let value = |(quote, &k): (&Quote, &f64)| {
        let (turn, mut phase, mut sums) = (exponential(Complex::new(0.0, step * k)), Complex::new(1.0, 0.0), [0.0; 6]);
        for [real, imaginary] in &terms {
            for i in 0..6 {
                sums[i] += real[i] * phase.re + imaginary[i] * phase.im;
            }
            phase *= turn;
        }
        let mut valuation = sums.map(|sum| -sum * quote.moneyness.sqrt());
        valuation[0] += quote.moneyness.min(1.0) + (1.0 + quote.moneyness) * images;
        valuation
    };
    Some(smile.iter().zip(&logs).map(value).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::random::Stream;

    #[test]
    fn the_two_integrals_agree_over_wide_parameters() {
        let mut stream = Stream::new(6, 0);
        let mut between = |low: f64, high: f64| low * libm::pow(high / low, stream.uniform());
        let mut compared = 0;
        for _ in 0..600 {
            let rho = between(1.0, 3.0) - 2.0;
            let values = [between(1e-3, 1.0), between(0.01, 30.0), between(1e-3, 1.0), between(1e-3, 5.0), rho];
            let (model, years) = (Heston::new(values, 1.0), between(1.0 / 365.0, 50.0));
            let quote = |moneyness| Quote { years, moneyness, volatility: 0.2, scale: 1.0 };
            let smile = [0.2, 0.7, 0.98, 1.0, 1.1, 2.0, 5.0].map(quote);
            let shared = together(&model, &smile);
            for (index, quote) in smile.iter().enumerate() {
                let case = format!("{values:?} {quote:?}");
                let alone = contour::value::<true>(&model, years, quote.moneyness).expect(&case);
                let Some(shared) = shared.as_ref().map(|values| values[index]) else { continue };
                assert!((alone[0] - shared[0]).abs() < 3e-12, "{case}: {} {}", alone[0], shared[0]);
                assert!((1..6).all(|i| (alone[i] - shared[i]).abs() < 1e-6), "{case}: {alone:?} {shared:?}");
                compared += 1;
            }
        }
        assert!(compared > 2800, "{compared}");
    }
}
