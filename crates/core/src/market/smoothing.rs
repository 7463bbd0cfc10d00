//! Solvency II's extrapolation from 2027, as implementations of Regulation 2026/269 that agree have it. Its text was not seen.
//!
//! At `h` years past the first smoothing point, the mean forward rate from that point is
//!
//! ```text
//! ultimate + (last - ultimate) (1 - exp(-alpha h)) / (alpha h)
//! ```
//!
//! where `last` weights the forward rate of the year before that point, and those from it to each later liquid term.

use super::Curve;
use esgkit_numerics::Result;
use esgkit_numerics::check::{self, show};
use esgkit_table::{Key, Options};

pub const LAST_LIQUID_POINT: Key = Key::new("last_liquid_point", "");
pub const LIQUID_WEIGHTS: Key = Key::new("liquid_weights", "");
pub const ALPHA: Key = Key::new("alpha", "");
const USUAL_ALPHA: f64 = 0.11;

pub struct Smoothing {
    pub first_point: f64,
    /// Each liquid term from that point on, with its share.
    weights: Vec<(f64, f64)>,
    pub alpha: f64,
}

impl Smoothing {
    pub fn from_options(options: &Options) -> Result<Self> {
        let Some(first_point) = options.optional_number(&LAST_LIQUID_POINT)? else {
            fail!(Argument, "the rules of 2027 need the first smoothing point; give last_liquid_point=20 for the euro")
        };
        ensure!(
            (1.0..=200.0).contains(&first_point),
            Argument,
            "option last_liquid_point must lie from 1 to 200 years"
        );
        let given = options.text(&LIQUID_WEIGHTS).map(|text| Curve::points_in("option liquid_weights", text));
        let weights = given.transpose()?.unwrap_or(vec![(first_point, 1.0)]);
        ensure!(
            weights.iter().all(|&(term, share)| (first_point..=200.0).contains(&term) && share >= 0.0)
                && (weights.iter().map(|&(_, share)| share).sum::<f64>() - 1.0).abs() < 1e-6,
            Argument,
            "option liquid_weights must give terms from {0} years on, with shares that add up to 1, as {0}:0.6,{1}:0.4 does",
            show(first_point),
            show(first_point + 10.0)
        );
        let alpha = check::positive("option alpha", options.optional_number(&ALPHA)?.unwrap_or(USUAL_ALPHA))?;
        Ok(Self { first_point, weights, alpha })
    }

    /// The longest term whose rate counts.
    pub fn longest(&self) -> f64 {
        self.weights.iter().map(|&(term, _)| term).fold(self.first_point, f64::max)
    }

    /// The log of what 1 grows to by a term past the first point, and the forward rate there. `liquid` gives that log at
    /// the liquid terms, and `ultimate` is continuously compounded.
    pub fn beyond(&self, liquid: impl Fn(f64) -> f64, ultimate: f64, term: f64) -> (f64, f64) {
        let forward = |&(to, share): &(f64, f64)| {
            let from = if to == self.first_point { to - 1.0 } else { self.first_point };
            share * (liquid(to) - liquid(from)) / (to - from)
        };
        let gap = self.weights.iter().map(forward).sum::<f64>() - ultimate;
        let past = term - self.first_point;
        let lost = -libm::expm1(-self.alpha * past);
        (liquid(self.first_point) + ultimate * past + gap * lost / self.alpha, ultimate + gap * (1.0 - lost))
    }
}
