//! Cox, Ingersoll and Ross's square-root process, which is the premium of credit and the variance of the market model:
//!
//! ```text
//! dx = speed (mean - x) dt + sigma sqrt(x) dW
//! ```
//!
//! Its Laplace transform is in a form that has no branch cut for complex arguments, and loses no digits as `sigma` or
//! the speed goes to 0. It is stepped by Andersen's quadratic-exponential scheme.

use esgkit_numerics::complex::{Complex, exponential, exponential_less_one, log_ratio, square_root};
use esgkit_numerics::decay::accrual;
use esgkit_numerics::lanes::{Backend, Pack};

/// The variance over the squared mean above which a step takes the exponential branch.
const SWITCH: f64 = 1.5;

#[derive(Clone, Copy)]
pub struct SquareRoot {
    pub speed: f64,
    pub mean: f64,
    pub sigma: f64,
}

/// The function `exp(-constant - slope x)`.
#[derive(Clone, Copy, Default)]
pub struct Exponent {
    pub constant: Complex,
    pub slope: Complex,
}

impl Exponent {
    pub fn at(self, x: f64) -> Complex {
        exponential(-self.constant - self.slope * x)
    }
}

impl SquareRoot {
    /// The mean of `exp(-rate integral of x)` over so many years, times `later` at their end, as a function of `x` now.
    pub fn discounted(self, later: Exponent, rate: Complex, years: f64) -> Exponent {
        let speed = self.speed.max(1e-12);
        let variance = self.sigma * self.sigma;
        let decay = square_root(Complex::from(speed * speed) + 2.0 * variance * rate);
        let limit = 2.0 * rate / (decay + speed);
        let lost = -exponential_less_one(-decay * years);
        let spread = (later.slope - limit) * lost / decay;
        let excess = 0.5 * variance * spread;
        Exponent {
            constant: later.constant + speed * self.mean * (limit * years + spread * log_ratio(excess)),
            slope: (limit * (lost + excess) + later.slope * (1.0 - lost)) / (1.0 + excess),
        }
    }

    /// Steps of so many years.
    pub fn steps(self, length: f64) -> Steps {
        let reversion = self.speed * length;
        let kept = libm::exp(-reversion);
        let lost = -libm::expm1(-reversion);
        let dispersion = self.sigma * self.sigma * accrual(self.speed, length);
        // The weight on the end that makes the integral right on average. It tends to the trapezium's 1/2.
        let late = if reversion < 1e-4 { 0.5 + reversion / 12.0 } else { 1.0 / lost - 1.0 / reversion };
        Steps {
            mean: Affine { slope: kept, intercept: self.mean * lost },
            variance: Affine { slope: dispersion * kept, intercept: 0.5 * dispersion * self.mean * lost },
            start_weight: (1.0 - late) * length,
            end_weight: late * length,
        }
    }
}

pub struct Steps {
    /// The mean and the variance of the next value, as functions of this one.
    mean: Affine,
    variance: Affine,
    /// The weights in the integral of the values at the two ends of a step.
    start_weight: f64,
    end_weight: f64,
}

struct Affine {
    slope: f64,
    intercept: f64,
}

impl Steps {
    /// The integral over a step between these two values.
    #[inline(always)]
    pub fn integral<S: Backend>(&self, value: Pack<S>, next: Pack<S>) -> Pack<S> {
        next.mul_add(self.end_weight, value * self.start_weight)
    }

    #[inline(always)]
    pub fn next<S: Backend>(&self, value: Pack<S>, normal: Pack<S>) -> Pack<S> {
        let mean = value.mul_add(self.mean.slope, self.mean.intercept);
        let over_mean = 1.0 / mean.at_least(1e-150);
        let dispersion = value.mul_add(self.variance.slope, self.variance.intercept) * over_mean;
        let psi = dispersion * over_mean;

        // Quadratic: `mean (sqrt(share) + sqrt(1 - share) Z)^2`.
        let share = psi.at_most(SWITCH).mul_add(-0.5, 1.0).sqrt();
        let rest = 1.0 - share;
        let quadratic = (rest.mul_add(normal, (share * rest).sqrt() * 2.0).mul_add(normal, share) * mean).at_least(0.0);
        let is_exponential = psi.above(SWITCH);
        if !is_exponential.any() {
            return quadratic;
        }

        // Exponential: zero, or with a probability of `2 / (psi + 1)` an exponential variable with this mean.
        let tail_mean = (dispersion + mean) * 0.5;
        let upper_tail = (-normal).normal_cdf().at_least(1e-300);
        is_exponential.select(tail_mean * (-(psi.mul_add(0.5, 0.5) * upper_tail).ln()).at_least(0.0), quadratic)
    }
}
