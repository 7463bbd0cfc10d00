//! Solves for a break-even variance. The caller gives the profit's sums at each variance that the solver asks for.

use super::hedging::{Profit, Sums};

const MAX_STEPS: usize = 500;

/// A variance that was tried, with its target's excess over it and the derivative of that.
#[derive(Clone, Copy)]
struct Trial {
    variance: f64,
    gap: f64,
    slope: f64,
}

impl Trial {
    /// The root of the cubic through two trials, if it is so near this one that a third would add nothing.
    fn root_with(self, last: Trial) -> Option<f64> {
        let back = last.variance - self.variance;
        let step = -self.gap / self.slope;
        let by_gap = (last.gap - self.gap - self.slope * back) / (back * back);
        let by_slope = (last.slope - self.slope) / back;
        let quadratic = 3.0 * by_gap - by_slope;
        let cubic = (by_slope - 2.0 * by_gap) / back;
        // The cubic's error goes as the square of this product.
        let is_final = (step * back).abs() < 3e-5 * self.variance * self.variance && step.abs() < 0.1 * back.abs();
        let correction = step * step * (quadratic + cubic * step) / (self.slope + 2.0 * quadratic * step);
        is_final.then_some(self.variance + step - correction)
    }
}

/// The iteration towards the variance per period that is its own target.
pub struct Solver {
    pub log_strike: f64,
    realised: f64,
    pub variance: f64,
    /// The solution is known to lie between these variances.
    too_low: f64,
    too_high: f64,
    last: Option<Trial>,
    steps_left: usize,
    is_solved: bool,
}

impl Solver {
    pub fn new(moneyness: f64, realised: f64) -> Self {
        Self {
            log_strike: libm::log(moneyness),
            realised,
            variance: realised,
            too_low: 0.0,
            too_high: f64::INFINITY,
            last: None,
            steps_left: MAX_STEPS,
            is_solved: false,
        }
    }

    /// Begins again, from the solution if there is one.
    pub fn restart(&mut self) {
        let variance = if self.is_solved { self.variance } else { self.realised };
        *self = Self { log_strike: self.log_strike, variance, ..Self::new(1.0, self.realised) };
    }

    pub fn is_running(&self) -> bool {
        !self.is_solved && self.steps_left > 0
    }

    pub fn volatility(&self) -> Option<f64> {
        self.is_solved.then(|| self.variance.sqrt())
    }

    /// Takes the sums at the current variance, and moves to the next.
    pub fn update(&mut self, profit: Profit, sums: Sums) {
        let variance = self.variance;
        // Zero is a spurious root, and an iteration that heads for it or for infinity has failed.
        let is_in_range = (1e-8..1e8).contains(&(variance / self.realised));
        let Some((target, slope)) = profit.target(variance, sums).filter(|_| is_in_range) else {
            self.steps_left = 0;
            return;
        };
        if target > variance {
            self.too_low = variance;
        } else {
            self.too_high = variance;
        }
        // Newton's method where it agrees in direction with plain iteration, which is what picks among several roots.
        let is_near = slope < 0.9 && (target - variance).abs() < 0.25 * variance * (1.0 - slope);
        let mut next = match (is_near, profit) {
            (true, _) => variance + (target - variance) / (1.0 - slope),
            (false, Profit::Gamma) => target,
            (false, Profit::Hedge) => target.clamp(0.5 * variance, 2.0 * variance),
        };
        // Newton's method leaves an error of about the square of its last step.
        self.is_solved = (next - variance).abs() < if is_near { 1e-5 } else { 1e-12 } * variance;
        let here = Trial { variance, gap: target - variance, slope: slope - 1.0 };
        let last = self.last.replace(here).filter(|_| is_near && profit == Profit::Gamma);
        if let Some(root) = last.and_then(|last| here.root_with(last)) {
            next = root;
            self.is_solved = true;
        }
        let Self { too_low: low, too_high: high, .. } = *self;
        self.variance = if self.is_solved || (low < next && next < high) { next } else { (low * high).sqrt() };
        self.is_solved |= high - low < 1e-12 * low;
        self.steps_left -= 1;
    }
}
