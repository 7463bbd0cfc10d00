//! A path of the user's own, which one zero yield follows on average in the real world.

use super::nominal::TERM_PREMIUM;
use crate::terms;
use esgkit_core::market::{Curve, levels};
use esgkit_core::model::rates::Departure;
use esgkit_core::model::{Parameter, Spec, Unit};
use esgkit_numerics::{Result, check};

/// The mean of the yield after so many years.
pub const TARGET: Parameter = Parameter::new("target.<term>", Unit::Decimal, -0.03, 0.25).optional();
/// The term of that yield.
pub const TARGET_TERM: Parameter = Parameter::any("target_term").optional();
const PREFIX: &str = "target.";

pub struct Target {
    pub term: f64,
    /// Each date and mean yield, from today's. The path is linear between them, and flat after the last.
    points: Vec<(f64, f64)>,
}

impl Target {
    pub fn of(spec: &Spec, curve: &Curve) -> Result<Option<Self>> {
        let later = spec.by_term(PREFIX);
        match (later.is_empty(), spec.optional(TARGET_TERM.name)) {
            (true, None) => return Ok(None),
            (true, Some(_)) => fail!(Model, "target_term needs a path to follow, such as target=5:0.03,20:0.04"),
            (false, None) => fail!(
                Model,
                "say which zero yield follows the target: give it the entry target_term=10 for the ten-year yield, or target_term=0.25 for a short rate"
            ),
            (false, Some(_)) => {}
        }
        ensure!(
            spec.optional(TERM_PREMIUM.name).is_none(),
            Model,
            "target and term_premium each decide where rates go in the real world; give only one"
        );
        let term = spec.checked(TARGET_TERM.name, "lie from 0.0001 to 200 years", terms::is_usable)?;
        let mut points = vec![(0.0, curve.growth(term) / term)];
        for (date, rate) in later {
            points.push((date, check::rate("a target", rate)?));
        }
        Ok(Some(Self { term, points }))
    }

    pub fn at(&self, time: f64) -> f64 {
        levels::held_flat(&self.points, time)
    }

    /// Writes the path that follows so many years, at the new curve's terms. `surprise` is what the scenario so far
    /// has added to the mean yield at each later date.
    pub fn restart(&self, spec: &mut Spec, years: f64, curve: &Curve, surprise: impl Fn(f64) -> f64) {
        spec.set_by_term(PREFIX, curve.points().map(|(date, _)| (date, self.at(years + date) + surprise(date))));
    }
}

/// Gives each step its departures, from their levels at step 0 and at the end of every step.
pub fn departures(levels: &[f64]) -> Vec<Departure> {
    levels.windows(2).map(|ends| Departure { at_start: ends[0], at_end: ends[1] }).collect()
}
