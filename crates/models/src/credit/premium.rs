//! The Laplace transform of Cox, Ingersoll and Ross's square-root process, in a form that has no branch cut for complex
//! arguments and loses no digits as `sigma` or the speed goes to 0.

use super::modes::{Complex, exponential, modulus};

/// `d premium = speed (mean - premium) dt + sigma sqrt(premium) dW`.
#[derive(Clone, Copy)]
pub struct Premium {
    pub speed: f64,
    pub mean: f64,
    pub sigma: f64,
}

/// The function `exp(-constant - slope premium)`.
#[derive(Clone, Copy, Default)]
pub struct Exponent {
    pub constant: Complex,
    pub slope: Complex,
}

impl Exponent {
    pub fn at(self, premium: f64) -> Complex {
        exponential(-self.constant - self.slope * premium)
    }
}

/// The root with a positive real part, of a number that has one too.
fn root(z: Complex) -> Complex {
    let real = (0.5 * (modulus(z) + z.re)).sqrt();
    Complex::new(real, 0.5 * z.im / real)
}

/// `exp(z) - 1`.
fn exponential_less_one(z: Complex) -> Complex {
    let (growth, half_sine) = (libm::expm1(z.re), libm::sin(0.5 * z.im));
    Complex::new(growth - 2.0 * half_sine * half_sine * (1.0 + growth), (1.0 + growth) * libm::sin(z.im))
}

/// `ln(1 + z) / z`.
fn log_ratio(z: Complex) -> Complex {
    if z.norm_sqr() < 1e-18 {
        return 1.0 - 0.5 * z;
    }
    Complex::new(0.5 * libm::log1p(2.0 * z.re + z.norm_sqr()), libm::atan2(z.im, 1.0 + z.re)) / z
}

impl Premium {
    /// As a function of the premium now: the mean of `exp(-rate clock)` over so many years, times `later` at their end.
    pub fn discounted(self, later: Exponent, rate: Complex, years: f64) -> Exponent {
        let (speed, variance) = (self.speed.max(1e-12), self.sigma * self.sigma);
        let decay = root(speed * speed + 2.0 * variance * rate);
        let limit = 2.0 * rate / (decay + speed);
        let lost = -exponential_less_one(-decay * years);
        let spread = (later.slope - limit) * lost / decay;
        let excess = 0.5 * variance * spread;
        Exponent {
            constant: later.constant + speed * self.mean * (limit * years + spread * log_ratio(excess)),
            slope: (limit * (lost + excess) + later.slope * (1.0 - lost)) / (1.0 + excess),
        }
    }
}
