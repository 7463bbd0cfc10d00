//! Functions of a complex number. The type's own use the platform's maths, whose last bits differ.

use libm::{atan2, exp, expm1, log, log1p, sincos};

pub type Complex = nalgebra::Complex<f64>;

pub const I: Complex = Complex::new(0.0, 1.0);
pub const ONE: Complex = Complex::new(1.0, 0.0);

pub fn modulus(z: Complex) -> f64 {
    z.norm_sqr().sqrt()
}

pub fn exponential(z: Complex) -> Complex {
    let (sin, cos) = sincos(z.im);
    Complex::new(cos, sin) * exp(z.re)
}

pub fn reciprocal(z: Complex) -> Complex {
    z.conj() * (1.0 / z.norm_sqr())
}

pub fn square_root(z: Complex) -> Complex {
    let larger = (0.5 * (z.norm_sqr().sqrt() + z.re.abs())).sqrt().max(1e-100);
    let smaller = 0.5 * z.im / larger;
    if z.re >= 0.0 { Complex::new(larger, smaller) } else { Complex::new(smaller.abs(), larger.copysign(z.im)) }
}

/// `exp(z) - 1`.
pub fn exponential_less_one(z: Complex) -> Complex {
    if z.re < -40.0 {
        return -ONE;
    }
    let growth = expm1(z.re);
    let (sin, cos) = sincos(0.5 * z.im);
    Complex::new(growth - 2.0 * sin * sin * (growth + 1.0), 2.0 * sin * cos * (growth + 1.0))
}

/// `ln(1 + z) / z`.
pub fn log_ratio(z: Complex) -> Complex {
    if z.norm_sqr() < 1e-18 {
        return ONE - z * 0.5;
    }
    let log_norm = if z.re > -0.5 { log1p(2.0 * z.re + z.norm_sqr()) } else { log((ONE + z).norm_sqr()) };
    Complex::new(0.5 * log_norm, atan2(z.im, 1.0 + z.re)) * reciprocal(z)
}
