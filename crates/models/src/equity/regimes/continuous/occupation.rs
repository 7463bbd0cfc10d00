//! The distribution of the time spent in each regime, with the regime at the end.
//!
//! With rates of leaving `a` and `b`, times `t` and `s` in the two regimes and `x = 2 sqrt(a b t s)`, a start in the first
//! has the density `a exp(-a t - b s) I0(x)` of ending in the second, and `a b t exp(-a t - b s) 2 I1(x) / x` of being
//! back in the first. There is also the probability of never leaving.

use crate::equity::regimes::chain::Regimes;
use crate::equity::returns::quadrature;
use esgkit_core::model::InitialState;
use esgkit_numerics::Result;
use esgkit_numerics::limits::Limit;
use libm::{cos, exp, expm1, sin};
use std::f64::consts::{FRAC_PI_2, PI, TAU};

pub const MAX_RATE: f64 = 10_000.0;
const SWITCHES: Limit = Limit { most: 10_000_000, of: "regime switches in one term, at both rates together" };

#[derive(Clone, Copy)]
pub struct Continuous {
    pub(super) mu: [f64; 2],
    pub(super) sigma: [f64; 2],
    /// The yearly rate of leaving each regime.
    pub(super) rates: [f64; 2],
    /// The length of a period, in years.
    pub(super) step: f64,
    /// The probability of regime 1 when the data end.
    pub(super) end_of_data: Option<f64>,
    /// Whether the user gave that state, so that it is where a projection starts by default.
    pub(super) starts_from_state: bool,
}

/// One way to share a term between the regimes, and the normal return that it gives.
pub struct Outcome {
    pub mean: f64,
    pub deviation: f64,
    /// The probability of this outcome and of the regime at its end, as `[from][to]`.
    pub probabilities: [[f64; 2]; 2],
}

impl Outcome {
    /// Its probability, given those of the regimes at its start.
    pub fn probability_from(&self, first: [f64; 2]) -> f64 {
        (0..2).map(|from| first[from] * (self.probabilities[from][0] + self.probabilities[from][1])).sum()
    }
}

impl Continuous {
    pub(super) fn invariant(&self) -> Result<[f64; 2]> {
        let [a, b] = self.rates;
        ensure!(
            a + b > 0.0,
            Model,
            "the regimes never reach each other, so there is no long-run distribution; give the option regime"
        );
        Ok([b / (a + b), a / (a + b)])
    }

    /// The regime probabilities at the start.
    pub fn first_probabilities(&self, initial_state: &InitialState) -> Result<[f64; 2]> {
        if initial_state.is_from_regime_state(self.starts_from_state) {
            let calm = self.end_of_data.ok_or_else(|| error!(Model, "start=data needs a fitted model, or state.p1"))?;
            return Ok([calm, 1.0 - calm]);
        }
        let Some(regime) = initial_state.regime() else { return self.invariant() };
        ensure!(regime <= 2, Argument, "option regime is {regime}, but the model has 2");
        Ok([1, 2].map(|k| f64::from(k == regime)))
    }

    /// The chain that switches only at the ends of steps so many years long, which tends to this as they shorten.
    pub fn in_steps(&self, years: f64) -> Regimes {
        let total = self.rates[0] + self.rates[1];
        let [p12, p21] = self.rates.map(|rate| if rate > 0.0 { -expm1(-total * years) * rate / total } else { 0.0 });
        Regimes {
            count: 2,
            mu: [self.mu[0] * years, self.mu[1] * years, 0.0],
            sigma: [self.sigma[0], self.sigma[1], 0.0].map(|sigma| sigma * years.sqrt()),
            transition: [[1.0 - p12, p12, 0.0], [p21, 1.0 - p21, 0.0], [0.0; 3]],
            ..Regimes::default()
        }
    }

    /// A term's outcomes: staying in regime 1, staying in regime 2, and then the nodes of a quadrature of the rest.
    pub(super) fn outcomes(&self, years: f64) -> Result<Vec<Outcome>> {
        let Self { mu, sigma, .. } = *self;
        let [a, b] = self.rates;
        let outcome = |t: f64, s: f64, probabilities| {
            let variance = t * sigma[0] * sigma[0] + s * sigma[1] * sigma[1];
            Outcome { mean: t * mu[0] + s * mu[1], deviation: variance.sqrt(), probabilities }
        };
        // The squared sine crowds the nodes at the ends, so that their number need grow only as a root.
        let node = |(u, weight): (f64, f64)| {
            let [t, s] = [sin(FRAC_PI_2 * u), cos(FRAC_PI_2 * u)].map(|root| years * root * root);
            let x = 2.0 * (a * b * t * s).sqrt();
            let weight = weight * years * FRAC_PI_2 * sin(PI * u) * exp(x - a * t - b * s);
            let [crossed, returned] = scaled_bessels(x).map(|value| value * weight);
            outcome(t, s, [[a * b * t * returned, a * crossed], [b * crossed, a * b * s * returned]])
        };
        let switches = SWITCHES.check(((a + b) * years) as usize)?;
        let stays = [
            outcome(years, 0.0, [[exp(-a * years), 0.0], [0.0; 2]]),
            outcome(0.0, years, [[0.0; 2], [0.0, exp(-b * years)]]),
        ];
        Ok(stays.into_iter().chain(quadrature(0.0, 1.0, 3 + switches.isqrt()).map(node)).collect())
    }
}

/// `I0(x)` and `2 I1(x) / x`, each times `exp(-x)`: by their power series, or far out by their asymptotic ones.
fn scaled_bessels(x: f64) -> [f64; 2] {
    [0.0, 1.0].map(|order: f64| {
        let is_near = x < 25.0;
        let ratio = |k: f64| match is_near {
            true => 0.25 * x * x / (k * (k + order)),
            false => ((2.0 * k - 1.0) * (2.0 * k - 1.0) - 4.0 * order) / (8.0 * k * x),
        };
        let mut term = 1.0f64;
        let mut sum = 1.0;
        let mut k = 1.0;
        while term.abs() > 1e-17 * sum {
            term *= ratio(k);
            sum += term;
            k += 1.0;
        }
        if is_near { sum * exp(-x) } else { sum / (TAU * x).sqrt() * if order == 0.0 { 1.0 } else { 2.0 / x } }
    })
}
