//! The characteristic function of `ln(S_T / F)` without jumps, in the form of Andersen and Lake, *Robust high-precision option
//! pricing by Fourier transforms*. Its logarithm never crosses the branch cut, and it holds as `eta` goes to 0.
//!
//! ```text
//! a = u (u + i),    b = kappa - i rho eta u,    D = sqrt(b^2 + eta^2 a)
//! r = -a / (b + D),    y = (exp(-D T) - 1) / (2 D),    z = -eta^2 r y
//! ln phi(u) = kappa theta r (T + 2 y ln(1 + z) / z) + v0 a y / (1 + z)
//! ```

use super::parameters::Heston;
use esgkit_numerics::complex::{Complex, I, ONE, exponential_less_one, log_ratio, reciprocal, square_root};

impl Heston {
    /// Gives `ln phi(u)`, and with `SLOPES` its derivatives by the parameters.
    #[inline]
    pub(super) fn exponent<const SLOPES: bool>(&self, years: f64, u: Complex) -> (Complex, [Complex; 5]) {
        let Self { v0, kappa, theta, eta, rho, .. } = *self;
        let a = u * (u + I);
        let b = kappa - I * u * (rho * eta);
        let eta2 = eta * eta;
        // Expanded, because the squares of `u` cancel when `rho` is near 1 or -1.
        let linear = I * (eta2 - 2.0 * kappa * rho * eta);
        let d = square_root(kappa * kappa + u * (linear + u * (eta2 * (1.0 - rho) * (1.0 + rho))));
        let is_aligned = b.re * d.re + b.im * d.im >= 0.0;
        let r = if is_aligned { -a * reciprocal(b + d) } else { (b - d) / eta2 };
        let over_d = reciprocal(d);
        let decay = exponential_less_one(-d * years);
        let y = decay * over_d * 0.5;
        let z = -r * y * eta2;
        let ratio = log_ratio(z);
        let shrink = reciprocal(ONE + z);
        let long_run = r * (years + y * ratio * 2.0);
        let initial = a * y * shrink;
        let exponent = long_run * (kappa * theta) + initial * v0;
        if !SLOPES {
            return (exponent, [Complex::default(); 5]);
        }
        let y_by_d = -((decay + 1.0) * (0.5 * years) + y) * over_d;
        // The change that follows from changes in `r` and `D`, and in `eta^2` where it stands in `z`.
        let change = |dr: Complex, dd: Complex, in_z: Complex| {
            let dy = y_by_d * dd;
            let dry = dr * y + r * dy;
            (dr * years + dry * shrink * 2.0) * (kappa * theta) + (a * dy + initial * (dry * eta2 + in_z)) * shrink * v0
        };
        let by_b = change(-r * over_d, b * over_d, Complex::default());
        let mut by_eta = by_b * I * u * -rho;
        if eta > 0.0 {
            by_eta += change(r * r * over_d * 0.5, a * over_d * 0.5, r * y) * (2.0 * eta);
            by_eta += r * y * (shrink - ratio) * (4.0 * kappa * theta / eta);
        }
        (exponent, [initial, long_run * theta + by_b, long_run * kappa, by_eta, by_b * I * u * -eta])
    }

    /// Gives `ln E[(S_T / F)^power]`. It is infinite past the moment's explosion.
    pub(super) fn log_moment(&self, years: f64, power: f64) -> f64 {
        if years >= self.explosion_years(power) {
            return f64::INFINITY;
        }
        let moment = self.exponent::<false>(years, Complex::new(0.0, -power)).0.re;
        if moment.is_nan() { f64::INFINITY } else { moment }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_derivatives_match_differences() {
        for values in [[0.19, 15.0, 0.07, 3.3, -0.5], [0.02, 0.1, 0.09, 1.0, 0.8], [0.04, 1.0, 0.04, 0.01, -0.9]] {
            for (years, u) in [(0.05, Complex::new(40.0, -0.5)), (10.0, Complex::new(0.7, -0.5))] {
                let slopes = Heston::new(&values, 1.0).exponent::<true>(years, u).1;
                for (i, slope) in slopes.into_iter().enumerate() {
                    let moved = |step: f64| {
                        let mut values = values;
                        values[i] += step;
                        Heston::new(&values, 1.0).exponent::<false>(years, u).0
                    };
                    let error = (moved(1e-6) - moved(-1e-6)) / 2e-6 - slope;
                    assert!(error.norm_sqr() < 1e-13 * (1.0 + slope.norm_sqr()), "{values:?} {years} {i}");
                }
            }
        }
    }
}
