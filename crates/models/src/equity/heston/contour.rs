//! One option to full relative precision, however short or far out of the money.
//!
//! On a forward of 1, with `k` the log of the strike,
//!
//! ```text
//! J(p) = -1/pi Re of the integral from -i p rightwards of exp(k - i u k) phi(u) / (u (u + i)) du
//! ```
//!
//! is the call for `p > 1`, the put for `p < 0`, and the call less 1 between. The path leaves the saddle point that Lord
//! and Kahl choose for `p`, so nothing cancels, and slopes as in Andersen and Lake, so that oscillation becomes decay.

use super::parameters::{Heston, VALUE};
use esgkit_numerics::complex::{Complex, exponential};
use libm::{exp, log};
use std::f64::consts::{FRAC_PI_2, PI};

/// The tangent of 15 degrees.
const SLOPE: f64 = 0.267_949_192_431_122_7;
const MAX_HALVINGS: usize = 11;

/// A value, then its derivatives by the diffusion's five parameters, by the log of the strike and by the added variance.
pub type ContourValue = [f64; 8];
pub const BY_LOG_STRIKE: usize = 6;
pub const BY_ADDED_VARIANCE: usize = 7;

/// Values the option that is out of the money, or gives `None` if its integral does not converge. There are no jumps,
/// but the index has an independent lognormal factor with mean 1, whose logarithm has the variance `added`.
pub fn value<const SLOPES: bool>(model: &Heston, years: f64, moneyness: f64, added: f64) -> Option<ContourValue> {
    let variance = model.mean_variance(years) * years + added;
    if variance < 1e-40 {
        return Some([0.0; 8]);
    }
    let k = log(moneyness);
    let bound = moneyness.min(1.0);
    let Saddle { power, log_height } = saddle(model, years, k, added);
    let is_between = (0.0..1.0).contains(&power);
    let (residue, residue_by_k) = if is_between { (bound, if k < 0.0 { moneyness } else { 0.0 }) } else { (0.0, 0.0) };
    if log_height < -740.0 {
        return Some([residue, 0.0, 0.0, 0.0, 0.0, 0.0, residue_by_k, 0.0]);
    }
    let twist = model.eta * k / (model.v0 + model.kappa * model.theta * years) + model.rho;
    let direction = Complex::new(1.0, -SLOPE.copysign(twist)) / variance.sqrt();
    // The double-exponential rule: the distance along the path is `exp(pi/2 sinh t)`.
    let term = |t: f64| {
        let growth = exp(t);
        let along = direction * exp(0.5 * FRAC_PI_2 * (growth - 1.0 / growth));
        let u = along - Complex::new(0.0, power);
        let (exponent, slopes) = model.exponent::<SLOPES>(years, u);
        let by_added = u * (u + Complex::i()) * -0.5;
        let slopes = slopes.into_iter().chain([Complex::new(1.0 + u.im, -u.re), by_added]);
        let exponent = exponent + by_added * added + Complex::new(k - log_height + u.im * k, -u.re * k);
        let weight = along * (0.5 * FRAC_PI_2 * (growth + 1.0 / growth)) / -(u * (u + Complex::i()));
        (if exponent.re < -700.0 { Complex::default() } else { exponential(exponent) * weight }, slopes)
    };
    let mut sums = [0.0; 8];
    let add = |sums: &mut ContourValue, t: f64| {
        let (value, slopes) = term(t);
        sums[VALUE] += value.re;
        if SLOPES {
            sums[1..].iter_mut().zip(slopes).for_each(|(sum, slope)| *sum += (value * slope).re);
        }
        value.l1_norm()
    };
    let mut step = 0.25;
    let mut size = add(&mut sums, 0.0);
    let mut reach = [0, 0];
    for (count, side) in reach.iter_mut().zip([-1.0, 1.0]) {
        loop {
            *count += 1;
            let gained = add(&mut sums, side * step * f64::from(*count));
            size += gained;
            if gained < 1e-17 * size || *count == 18 {
                break;
            }
        }
    }
    let first = -step * f64::from(reach[0]);
    let mut gaps = reach[0] + reach[1];
    for _ in 0..MAX_HALVINGS {
        let before = 2.0 * sums[VALUE];
        size += (0..gaps).map(|gap| add(&mut sums, first + step * (f64::from(gap) + 0.5))).sum::<f64>();
        step *= 0.5;
        gaps *= 2;
        if (sums[VALUE] - before).abs() <= 1e-11 * sums[VALUE].abs() + 1e-15 * size {
            let mut valuation = sums.map(|sum| sum * step / PI * exp(log_height));
            valuation[VALUE] = (valuation[VALUE] + residue).clamp(0.0, bound);
            valuation[BY_LOG_STRIKE] += residue_by_k;
            return (size < 1e6 * sums[VALUE].abs() || size * step * exp(log_height) < 1.0).then_some(valuation);
        }
    }
    None
}

/// A start of the path, at `p = power`, with the log of the integrand's height there.
#[derive(Clone, Copy)]
struct Saddle {
    power: f64,
    log_height: f64,
}

/// Finds the `p` at which the integrand starts lowest.
fn saddle(model: &Heston, years: f64, k: f64, added: f64) -> Saddle {
    let at = |power: f64| {
        let spread = power * (power - 1.0);
        let log_height = k * (1.0 - power) + model.log_moment(years, power) + 0.5 * added * spread - log(spread.abs());
        Saddle { power, log_height }
    };
    let outer = |log_distance: f64| at(if k < 0.0 { -exp(log_distance) } else { 1.0 + exp(log_distance) });
    // A golden-section search, which unlike Brent's is not troubled by the infinite moments.
    const GOLDEN: f64 = 0.618_033_988_749_894_9;
    let mut low = -9.0;
    let mut width = 55.0;
    let mut left = outer(low + (1.0 - GOLDEN) * width);
    let mut right = outer(low + GOLDEN * width);
    for _ in 0..26 {
        if right.log_height < left.log_height {
            low += (1.0 - GOLDEN) * width;
            width *= GOLDEN;
            left = right;
            right = outer(low + GOLDEN * width);
        } else {
            width *= GOLDEN;
            right = left;
            left = outer(low + (1.0 - GOLDEN) * width);
        }
    }
    let between = at(0.5);
    if left.log_height < between.log_height { left } else { between }
}
