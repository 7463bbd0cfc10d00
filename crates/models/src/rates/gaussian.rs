//! The mathematics of one or two Gaussian factors on a starting curve. With `B` the [`accrual`] of each factor's speed,
//! `Y` the factors' covariance at `t`, and `C` their covariance with the integral of their sum,
//!
//! ```text
//! ln P(t, t + n) = ln(P(t + n) / P(t)) - B(n)' (x + C) - B(n)' Y B(n) / 2
//! ```
//!
//! No term of that is a difference of large numbers, however slow the reversion.

use esgkit_core::market::{Curve, Stepwise};
use esgkit_core::model::drivers::{self, Driven, Drivers, Kernel};
use esgkit_core::model::process::Setup;
use esgkit_numerics::decay::{Shape, accrual};

/// One value for each factor. A model with one has 0 for the second.
pub type Pair = [f64; 2];

pub fn dot(left: Pair, right: Pair) -> f64 {
    left[0] * right[0] + left[1] * right[1]
}

/// The covariances of what the shocks of a period add to the factors and to the integral of their sum.
#[derive(Clone, Copy, Default)]
pub struct Moments {
    pub factors: [Pair; 2],
    pub with_integral: Pair,
    pub integral: f64,
}

impl Moments {
    /// Each factor's covariance with the sum that has these weights.
    pub fn with_sum(&self, weights: Pair) -> Pair {
        self.factors.map(|row| dot(row, weights))
    }

    /// Half of what the variance of the integral gains by going on, without new shocks, for a term with these loadings.
    pub fn convexity(&self, loadings: Pair) -> f64 {
        dot(loadings, self.with_integral) + 0.5 * dot(loadings, self.with_sum(loadings))
    }
}

#[derive(Clone)]
pub struct Gaussian {
    pub curve: Curve,
    pub speeds: Vec<f64>,
    /// Channels for each factor, and then for the integral.
    pub drivers: Drivers,
    /// The frequency of the fixed legs of its swaps and par yields.
    pub coupons_per_year: f64,
    /// What a ten-year bond earns over cash in the real world, if the user says.
    pub term_premium: Option<f64>,
}

impl Gaussian {
    /// Each factor is a speed of reversion and a volatility.
    pub fn new(curve: Curve, factors: &[(f64, Stepwise)], rho: f64) -> Self {
        let kernels = |shape: fn(f64) -> Shape| {
            factors.iter().enumerate().map(move |(motion, (speed, scale))| Kernel {
                motion,
                scale: scale.clone(),
                shape: shape(*speed),
            })
        };
        let shocks = kernels(Shape::Decay).map(|kernel| vec![kernel]).chain([kernels(Shape::Accrual).collect()]);
        let driven =
            shocks.enumerate().map(|(channel, kernels)| Driven { channel, kernels, is_standard: false }).collect();
        let drivers = match factors {
            [_] => Drivers { driven, ..Drivers::single(Stepwise::constant(1.0)) },
            _ => Drivers::pair(["_x", "_y"], rho, driven),
        };
        Self {
            curve,
            speeds: factors.iter().map(|&(speed, _)| speed).collect(),
            drivers,
            coupons_per_year: 1.0,
            term_premium: None,
        }
    }

    /// Applies a function to each factor's speed.
    pub fn each(&self, of_speed: impl Fn(f64) -> f64) -> Pair {
        std::array::from_fn(|factor| self.speeds.get(factor).map_or(0.0, |&speed| of_speed(speed)))
    }

    /// How much each factor lowers the log price of a bond of this term.
    pub fn loadings(&self, term: f64) -> Pair {
        self.each(|speed| accrual(speed, term))
    }

    /// The kernels of the integral of the factors' sum.
    pub fn integral(&self) -> &[Kernel] {
        &self.drivers.driven[self.speeds.len()].kernels
    }

    pub fn moments(&self, from: f64, length: f64) -> Moments {
        let count = self.speeds.len();
        let Drivers { driven, correlations, .. } = &self.drivers;
        let of = |i: usize, j: usize| {
            drivers::covariance(&driven[i].kernels, &driven[j].kernels, correlations, from, length)
        };
        let mut moments = Moments { integral: of(count, count), ..Moments::default() };
        for i in 0..count {
            moments.with_integral[i] = of(i, count);
            (0..count).for_each(|j| moments.factors[i][j] = of(i.min(j), i.max(j)));
        }
        moments
    }

    /// The log price at `time` of a bond of this term, when the factors are 0. `since_start` are the moments to that time.
    pub fn log_bond(&self, time: f64, since_start: &Moments, term: f64, loadings: Pair) -> f64 {
        self.curve.growth(time) - self.curve.growth(time + term) - since_start.convexity(loadings)
    }

    /// Gives, for each step, the moments from the start to its beginning and those of the step alone.
    pub fn moments_by_step(&self, setup: &Setup) -> impl Iterator<Item = (Moments, Moments)> {
        let periods_per_year = setup.periods_per_year;
        let length = setup.time(1);
        let kept = self.each(|speed| libm::exp(-speed * length));
        let loadings = self.loadings(length);
        let mut so_far = Moments::default();
        let mut own = Moments::default();
        (0..).map(move |step: usize| {
            let from = step as f64 / periods_per_year;
            if drivers::changes_at(self.integral(), from, length) {
                own = self.moments(from, length);
            }
            let before = so_far;
            let carried = so_far.with_sum(loadings);
            so_far = Moments {
                factors: [0, 1].map(|i| [0, 1].map(|j| kept[i] * kept[j] * before.factors[i][j] + own.factors[i][j])),
                with_integral: [0, 1].map(|i| kept[i] * (before.with_integral[i] + carried[i]) + own.with_integral[i]),
                integral: before.integral + 2.0 * before.convexity(loadings) + own.integral,
            };
            (before, own)
        })
    }
}
