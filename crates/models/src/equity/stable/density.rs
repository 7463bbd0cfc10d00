//! The standard stable density and tail, by Zolotarev's integrals as in Nolan, *Numerical calculation of stable densities
//! and distribution functions*. For `x > 0` and `alpha > 1`, with `k = alpha / (alpha - 1)` and `g = x^k V(angle)`:
//!
//! ```text
//! f(x) = k / (pi x) * integral of g exp(-g),      P(X > x) = 1 / pi * integral of exp(-g)
//! ```
//!
//! In the logit of the angle, `ln V` is nearly linear at both ends, so the trapezoidal rule converges geometrically
//! for every `x`. `V` does not depend on `x`, so one table serves them all.

use esgkit_numerics::lanes::{Backend, Isa, Pack, WIDTH, dispatch};
use libm::{atan, cos, exp, log, sin, tan};
use std::f64::consts::{FRAC_PI_2, PI};

/// The spacing of the nodes, in units of `ln V`.
const SPACING: f64 = 0.25;
/// The logits that the table covers, which reach from [`NEAR_ZERO`] to a tail probability of about 1e-17.
const LOGITS: (f64, f64) = (-30.0, 42.0);
/// The integrals degenerate at 0, where the density is flat enough to be taken from this near.
const NEAR_ZERO: f64 = 1e-11;
/// Outside these values of `ln g`, `exp(-g)` is 1 or 0.
const LOG_G: (f64, f64) = (-60.0, 6.6);

struct Integrals {
    density: f64,
    tail: f64,
}

/// The table of `ln V` at each node, falling, with its weight. A row of empty nodes follows, so that any run can be loaded.
struct Side {
    log_v: Vec<f64>,
    weights: Vec<f64>,
    /// The total weight from each node on.
    remaining: Vec<f64>,
}

impl Side {
    fn new(alpha: f64, beta: f64) -> Self {
        let power = alpha / (alpha - 1.0);
        let shortfall = FRAC_PI_2 * (2.0 - alpha);
        let tilt = atan(beta * tan(shortfall));
        // What `alpha` times the range of the angle lacks of pi. It is exactly 0 on a side whose tail is thin.
        let gap = if beta == -1.0 { 0.0 } else { (shortfall + tilt).max(0.0) };
        let range = (PI - gap) / alpha;
        let step = SPACING / power;
        let constant = log(cos(tilt)) / (alpha - 1.0);
        let node = |index: usize| {
            let odds = exp(LOGITS.0 + step * index as f64);
            // The distances from both ends, so that neither loses its digits.
            let from = range * odds / (1.0 + odds);
            let to = range / (1.0 + odds);
            let near = sin(to);
            let across = sin(if from < to { alpha * from } else { gap + alpha * to });
            let log_v = constant + power * log(near / across) + log(sin(gap + (alpha - 1.0) * to) / near);
            (log_v, step * from * to / (range * PI))
        };
        let nodes = (0..((LOGITS.1 - LOGITS.0) / step) as usize).map(node);
        let (log_v, weights): (Vec<f64>, Vec<f64>) = nodes.chain([(f64::NEG_INFINITY, 0.0); WIDTH]).unzip();
        let mut remaining = vec![0.0; weights.len() + 1];
        (0..weights.len()).rev().for_each(|node| remaining[node] = remaining[node + 1] + weights[node]);
        Self { log_v, weights, remaining }
    }

    /// The integrals of `g exp(-g)` and `exp(-g)`, over pi.
    #[inline(always)]
    fn integrals<S: Backend>(&self, simd: S, log_power: f64) -> Integrals {
        let mut node = self.log_v.partition_point(|log_v| log_v + log_power > LOG_G.1);
        let end = self.log_v.partition_point(|log_v| log_v + log_power > LOG_G.0);
        let mut density = Pack::splat(simd, 0.0);
        let mut tail = Pack::splat(simd, 0.0);
        while node < end {
            let g = (Pack::load(simd, &self.log_v[node..]) + log_power).exp();
            let share = (-g).exp() * Pack::load(simd, &self.weights[node..]);
            density = g.mul_add(share, density);
            tail += share;
            node += WIDTH;
        }
        Integrals { density: density.sum(), tail: tail.sum() + self.remaining[node] }
    }
}

/// The stable distribution with scale 1 and location 0.
pub struct Standard {
    power: f64,
    /// The side above 0, and the mirror image of the side below.
    sides: [Side; 2],
    isa: Isa,
}

impl Standard {
    pub fn new(alpha: f64, beta: f64, isa: Isa) -> Self {
        Self { power: alpha / (alpha - 1.0), sides: [Side::new(alpha, beta), Side::new(alpha, -beta)], isa }
    }

    fn integrals(&self, x: f64) -> Integrals {
        let side = &self.sides[usize::from(x.is_sign_negative())];
        let distance = x.abs().clamp(NEAR_ZERO, 1e300);
        let log_power = self.power * log(distance);
        let Integrals { density, tail } = dispatch!(self.isa, simd => side.integrals(simd, log_power));
        Integrals { density: density * self.power / distance, tail }
    }

    pub fn density(&self, x: f64) -> f64 {
        self.integrals(x).density
    }

    /// The probability of lying further from 0 than `x`, on its side.
    pub fn tail(&self, x: f64) -> f64 {
        self.integrals(x).tail
    }

    pub fn cdf(&self, x: f64) -> f64 {
        if x.is_sign_negative() { self.tail(x) } else { 1.0 - self.tail(x) }
    }
}
