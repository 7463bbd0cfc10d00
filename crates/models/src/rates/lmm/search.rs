//! The search for the parameters that best fit a cube of swaptions, by least squares in normal volatility.
//!
//! `a`, `b` and `d` are searched as normal volatilities, so that they need not move with the shift. Every start is
//! followed on a sample of the swaps with a coarse integral, the distinct optima on all of them, and the best with a
//! fine one.

use super::misfit::{Misfit, Rule, Trial};
use super::model::Volatility;
use crate::rates::optima;
use esgkit_numerics::least_squares::Effort;
use esgkit_numerics::optimise::Optimum;
use esgkit_numerics::{Result, least_squares, parallel};
use libm::{exp, log};

pub const NAMES: [&str; 9] = ["shift", "a", "b", "c", "d", "angle", "kappa", "epsilon", "ceiling"];
pub const SHIFT: usize = 0;
pub const ANGLE: usize = 5;
pub const KAPPA: usize = 6;
pub const EPSILON: usize = 7;
pub const CEILING: usize = 8;
/// The parameters before the ceiling are searched.
pub type Values = [f64; CEILING];

/// A usual rate, which with the shift turns a lognormal volatility into a normal one.
const RATE: f64 = 0.025;
/// `c` and `kappa` are searched in the logarithm of themselves plus this, so that 0 is within reach.
const OFFSET: f64 = 0.02;
const STEP: f64 = 1e-6;
/// The starts have volatilities that fall slowly, or that have an early or a late hump. Their `a`, `b` and `d` are
/// multiples of the mean quote.
const STARTS: [Values; 4] = [
    [0.08, 1.2, 0.02, 0.04, 0.0, 0.4, 0.2, 0.9],
    [0.05, 0.0, 0.4, 0.35, 0.85, 0.6, 0.1, 0.9],
    [0.2, 0.6, 0.1, 0.12, 0.5, 1.0, 0.5, 0.6],
    [0.03, 0.8, 0.0, 0.8, 0.9, 0.2, 0.05, 0.5],
];
const SURVEY: Effort = Effort { steps: 25, tolerance: 1e-3 };
const APPROACH: Effort = Effort { steps: 15, tolerance: 1e-5 };
const POLISH: Effort = Effort { steps: 1000, tolerance: 1e-7 };

/// The parameters, and the scales on which they are searched.
pub struct SearchSpace {
    /// The value of each parameter that is not searched.
    pub fixed: Vec<Option<f64>>,
    /// The mean quote.
    pub level: f64,
    /// The bounds of the parameters, with those of `a`, `b` and `d` in multiples of the level.
    pub bounds: [(f64, f64); CEILING],
}

impl SearchSpace {
    fn point_of(values: Values) -> Values {
        let [shift, a, b, c, d, angle, kappa, epsilon] = values;
        [log(shift + RATE), a, 5.0 * b, log(c + OFFSET), d, angle * angle, log(kappa + OFFSET), epsilon]
    }

    pub fn searched_bounds(&self) -> Vec<(f64, f64)> {
        let low = Self::point_of(self.bounds.map(|(low, _)| low));
        let high = Self::point_of(self.bounds.map(|(_, high)| high));
        (0..CEILING).map(|i| if self.fixed[i].is_some() { (low[i], low[i]) } else { (low[i], high[i]) }).collect()
    }

    /// The parameters at a point of the search. A variable that has reached a bound gives exactly that bound.
    pub fn values_at(&self, point: &[f64], searched: &[(f64, f64)]) -> Values {
        let [shift, a, b, c, d, angle, kappa, epsilon] = std::array::from_fn(|i| point[i]);
        let plain = [exp(shift) - RATE, a, b / 5.0, exp(c) - OFFSET, d, angle.sqrt(), exp(kappa) - OFFSET, epsilon];
        let settled = |i: usize| match point[i] {
            value if value == searched[i].0 => self.bounds[i].0,
            value if value == searched[i].1 => self.bounds[i].1,
            _ => plain[i],
        };
        let unit = self.level / (self.fixed[SHIFT].unwrap_or(settled(SHIFT)) + RATE);
        std::array::from_fn(|i| {
            self.fixed[i].unwrap_or(settled(i) * if matches!(NAMES[i], "a" | "b" | "d") { unit } else { 1.0 })
        })
    }

    fn descend(&self, misfit: &Misfit, rule: &Rule, start: &[f64], effort: Effort) -> Result<Option<Optimum>> {
        let bounds = self.searched_bounds();
        let evaluate = |point: &[f64]| {
            let nudged = |i: usize| {
                let mut point = point.to_vec();
                point[i] += STEP;
                self.fixed[i].is_none().then(|| volatility(self.values_at(&point, &bounds)))
            };
            let nudged: Vec<_> = (0..CEILING).map(nudged).collect();
            misfit
                .squares(&Trial { here: volatility(self.values_at(point, &bounds)), nudged: &nudged, step: STEP }, rule)
        };
        least_squares::descend_for(effort, evaluate, start, &bounds, 1.0)
    }

    pub fn best(&self, misfit: &Misfit, threads: usize) -> Result<Optimum> {
        let sample = misfit.sample();
        let rough = Rule::new(1, 4);
        let coarse = Rule::new(1, 8);
        let fine = Rule::new(2, usize::MAX);
        let mut points: Vec<Vec<f64>> = STARTS.map(|start| Self::point_of(start).to_vec()).into();
        for (misfit, rule, effort, margin) in [(&sample, rough, SURVEY, 1.0), (misfit, coarse, APPROACH, 0.02)] {
            let reached = parallel::map(threads, points.len(), |at| self.descend(misfit, &rule, &points[at], effort))?;
            points = optima::contenders(reached, margin, 3e-3);
        }
        let polished = parallel::map(threads, points.len(), |at| self.descend(misfit, &fine, &points[at], POLISH))?;
        optima::best(polished)
    }
}

fn volatility([shift, a, b, c, d, angle, kappa, epsilon]: Values) -> Volatility {
    Volatility { shift, a, b, c, d, angle, kappa, epsilon, variance_today: 1.0, ceiling: f64::INFINITY }
}
