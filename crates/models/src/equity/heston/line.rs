//! The characteristic function on the lanes, along the line `u = x - i/2`. It is the twin of [`super::transform`].
//!
//! On this line `a = x^2 + 1/4` is real, `D^2` has a positive real part, and `b + D` never cancels. With `w = i u` and
//! `m` a jump's mean return, the jumps add `lambda T (exp(nu w + delta^2 w^2 / 2) - 1 - m w)` to the logarithm.

use super::complex::{Complexes, Reals};
use super::parameters::{Heston, Jumps};
use esgkit_numerics::lanes::Backend;
use std::f64::consts::PI;

/// Gives `ln phi(u)` without jumps, and its derivatives by the five parameters.
#[inline(always)]
pub fn diffusion<S: Backend>(model: &Heston, years: f64, x: Reals<S>) -> (Complexes<S>, [Complexes<S>; 5]) {
    let Heston { v0, kappa, theta, eta, rho, .. } = *model;
    let eta2 = eta * eta;
    let pull = kappa * theta;
    let b_re = kappa - 0.5 * rho * eta;
    let a = x.mul_add(x, 0.25);
    let b = Complexes::new(Reals::splat(x.simd(), b_re), x * (-rho * eta));
    let d_squared_re = (x * x).mul_add(eta2 * (1.0 - rho) * (1.0 + rho), b_re * b_re + 0.25 * eta2);
    let d = Complexes::new(d_squared_re, b.im * (2.0 * b_re)).root();
    let r = (b + d).reciprocal().times(-a);
    let over_d = d.reciprocal();
    let decay = d.times(-years).exponential_less_one();
    let y = (decay * over_d).times(0.5);
    let ry = r * y;
    let z = ry.times(-eta2);
    let ratio = z.log_ratio();
    let shrink = z.plus(1.0).reciprocal();
    let long_run = r.times(years) + (ry * ratio).times(2.0);
    let initial = (y * shrink).times(a);

    // The exponent's derivatives by `r`, by `D`, and by `eta^2` where that stands in `z`.
    let by_z = (initial * shrink).times(v0);
    let by_ry = shrink.times(2.0 * pull) + by_z.times(eta2);
    let by_r = (by_ry * y).plus(pull * years);
    let by_d = -((decay.plus(1.0).times(0.5 * years) + y) * over_d) * (by_ry * r + shrink.times(a * v0));
    let by_b = (by_d * b - by_r * r) * over_d;
    let by_product = by_b * Complexes::new(Reals::splat(x.simd(), -0.5), -x);
    let by_square = ((by_r * r * r + by_d.times(a)) * over_d).times(0.5) + by_z * ry;
    let in_ratio = (ry * (shrink - ratio)).times(if eta > 0.0 { 4.0 * pull / eta } else { 0.0 });
    let by_eta = by_product.times(rho) + by_square.times(2.0 * eta) + in_ratio;
    let slopes = [initial, long_run.times(theta) + by_b, long_run.times(kappa), by_eta, by_product.times(eta)];
    (long_run.times(pull) + initial.times(v0), slopes)
}

/// What the jumps add to `ln phi(u)`, its derivatives by their parameters, and a bound on its real part that falls with `x`.
#[inline(always)]
pub fn jumps<S: Backend>(
    jumps: &Jumps,
    mean_return: f64,
    years: f64,
    x: Reals<S>,
) -> (Complexes<S>, [Complexes<S>; 3], Reals<S>) {
    let Jumps { lambda, nu, delta } = *jumps;
    let w = Complexes::new(Reals::splat(x.simd(), 0.5), x);
    let half = 0.5 * delta * delta;
    let size = (x * x).mul_add(-half, 0.5 * nu + 0.25 * half).exp();
    let per_jump = Complexes::from_angle(x * (nu + half)).times(size);
    let by_lambda = (per_jump - w.times(mean_return)).plus(-1.0).times(years);
    let by_nu = (w * per_jump.plus(-1.0 - mean_return)).times(lambda * years);
    let by_delta = (w * (w * per_jump).plus(-1.0 - mean_return)).times(lambda * years * delta);
    (by_lambda.times(lambda), [by_lambda, by_nu, by_delta], (size - (1.0 + 0.5 * mean_return)) * (lambda * years))
}

/// Gives `ln E[(S_T / F)^power]` to the few digits that a bound needs. It is infinite past the moment's explosion.
///
/// With `g = cosh(D T / 2) + b sinh(D T / 2) / D`, it is `kappa theta (b T - 2 ln g) / eta^2` plus a multiple of `v0`.
#[inline(always)]
pub fn log_moment<S: Backend>(model: &Heston, mean_return: f64, years: f64, power: Reals<S>) -> Reals<S> {
    // A smaller `eta` would lose every digit below, and would hardly change the moment.
    let eta = model.eta.max(1e-4);
    let b = power.mul_add(-model.rho * eta, model.kappa);
    let spread = power * (power - 1.0);
    let square = b.mul_add(b, spread * (-eta * eta));
    let root = square.abs().sqrt().at_least(1e-12);
    let is_real = square.above(0.0);
    let half = root * (0.5 * years);
    // The hyperbolic functions are held over `exp(D T / 2)`.
    let gone = (half * -2.0).exp_less_one() * -0.5;
    let (sin, cos) = half.sine_and_cosine();
    let odd = is_real.select(gone, sin) / root;
    let g = b.mul_add(odd, is_real.select(1.0 - gone, cos));
    let log_g = g.ln() + is_real.select(half, 0.0);
    let mut moment =
        b.mul_add(years, log_g * -2.0) * (model.kappa * model.theta / (eta * eta)) + spread * odd / g * model.v0;
    if let Some(Jumps { lambda, nu, delta }) = model.jumps {
        let per_jump = (power * power.mul_add(0.5 * delta * delta, nu)).at_most(600.0).exp();
        moment += (per_jump - power.mul_add(mean_return, 1.0)) * (lambda * years);
    }
    let is_finite = is_real.select(g, g.at_most(PI - half)).above(1e-300);
    is_finite.select(moment, f64::INFINITY)
}
