//! The tails of the chi-squared and t distributions. They use libm alone, so a p-value has the same bits on every platform.

use libm::{exp, lgamma, log, log1p};

const MAX_TERMS: usize = 100_000;

/// `first + a1 / (b1 + a2 / (b2 + ...))`, by Lentz's method. `term` gives each `(a, b)` from 1.
fn continued_fraction(first: f64, term: impl Fn(f64) -> (f64, f64)) -> f64 {
    let apart_from_0 = |value: f64| if value.abs() < 1e-300 { 1e-300 } else { value };
    let mut value = apart_from_0(first);
    let mut upper = apart_from_0(first);
    let mut lower = 0.0;
    for (a, b) in (1..MAX_TERMS).map(|place| term(place as f64)) {
        upper = apart_from_0(b + a / upper);
        lower = 1.0 / apart_from_0(b + a * lower);
        value *= upper * lower;
        if (upper * lower - 1.0).abs() < 3e-16 {
            break;
        }
    }
    value
}

/// The probability that a chi-squared variable is above `x`, or `None` without degrees of freedom.
pub fn chi_squared_tail(dof: f64, x: f64) -> Option<f64> {
    let (a, x) = Some((0.5 * dof, 0.5 * x.max(0.0))).filter(|&(a, x)| a > 0.0 && x.is_finite())?;
    let scale = exp(a * log(x) - x - lgamma(a));
    Some(if x < a + 1.0 {
        let terms = (1..MAX_TERMS).scan(1.0, |term, place| {
            *term *= x / (a + place as f64);
            Some(*term).filter(|&term| term > 1e-17)
        });
        1.0 - scale / a * (1.0 + terms.sum::<f64>())
    } else {
        scale / continued_fraction(x + 1.0 - a, |n| (n * (a - n), x + 2.0 * n + 1.0 - a))
    })
}

/// The probability that Student's t is further than `t` from 0.
pub fn student_tails(dof: f64, t: f64) -> f64 {
    // The incomplete beta function, less the factor that it shares with its reflection.
    let fraction = |a: f64, b: f64, x: f64| {
        let numerator = |n: f64| {
            let m = (0.5 * n).floor();
            let product = if n == 2.0 * m { m * (b - m) } else { -(a + m) * (a + b + m) };
            product * x / ((a + n - 1.0) * (a + n))
        };
        1.0 / (a * continued_fraction(1.0, |n| (numerator(n), 1.0)))
    };
    let a = 0.5 * dof;
    let ratio = t * t / dof;
    let inside = 1.0 / (1.0 + 1.0 / ratio);
    let outside = 1.0 / (1.0 + ratio);
    let scale = exp(super::student::log_inverse_beta(dof) - a * log1p(ratio)) * inside.sqrt();
    if outside < (a + 1.0) / (a + 2.5) {
        scale * fraction(a, 0.5, outside)
    } else {
        1.0 - scale * fraction(0.5, a, inside)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use statrs::distribution::{ChiSquared, ContinuousCDF, StudentsT};

    #[test]
    fn both_agree_with_statrs() {
        for dof in [0.3, 1.0, 2.0, 4.5, 19.0, 300.0, 5000.0] {
            for x in [0.0, 0.01, 0.7, 1.7, 3.0, 11.0, 30.0] {
                let chi = ChiSquared::new(dof).unwrap().sf(x * dof);
                let t = StudentsT::new(0.0, 1.0, dof).unwrap().sf(x);
                assert!((chi_squared_tail(dof, x * dof).unwrap() - chi).abs() <= 1e-10 * chi + 1e-300, "{dof} {x}");
                assert!((student_tails(dof, x) / (2.0 * t) - 1.0).abs() <= 1e-9, "{dof} {x}");
            }
        }
    }
}
