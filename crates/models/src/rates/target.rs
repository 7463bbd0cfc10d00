//! A path of the user's own, which one zero yield follows on average in the real world.
//!
//! The factor that reverts most slowly carries the difference from today's forward rates, so the whole curve moves with it.

use super::gaussian::{Gaussian, Moments, Pair, dot};
use super::simulate::LONGEST_TERM;
use esgkit_core::market::levels;
use esgkit_core::model::process::Setup;
use esgkit_core::model::rates::Departure;
use esgkit_core::model::{Parameter, Spec, Unit};
use esgkit_numerics::{Result, check};

/// The mean of the yield after so many years.
pub const TARGET: Parameter = Parameter::new("target.<term>", Unit::Decimal, -0.03, 0.25).optional();
/// The term of that yield.
pub const TARGET_TERM: Parameter = Parameter::any("target_term").optional();
const PREFIX: &str = "target.";

pub struct Target {
    term: f64,
    /// Each date and mean yield, from today's. The path is linear between them, and flat after the last.
    points: Vec<(f64, f64)>,
    /// The factor that is moved.
    pub factor: usize,
}

impl Target {
    pub fn of(spec: &Spec, rates: &Gaussian) -> Result<Option<Self>> {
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
            rates.term_premium.is_none(),
            Model,
            "target and term_premium each decide where rates go in the real world; give only one"
        );
        let is_usable = |term: f64| (1e-4..=LONGEST_TERM).contains(&term);
        let term = spec.checked(TARGET_TERM.name, "lie from 0.0001 to 200 years", is_usable)?;
        let mut points = vec![(0.0, rates.curve.growth(term) / term)];
        for (date, rate) in later {
            points.push((date, check::rate("a target", rate)?));
        }
        let factor = usize::from(rates.speeds.get(1).is_some_and(|&second| second < rates.speeds[0]));
        Ok(Some(Self { term, points, factor }))
    }

    fn at(&self, time: f64) -> f64 {
        levels::held_flat(&self.points, time)
    }

    /// The mean of the moved factor at a date, beyond that with which the short rate would follow the forward rates.
    fn departure(&self, rates: &Gaussian, time: f64, since_start: &Moments) -> f64 {
        let loadings = rates.loadings(self.term);
        let convexity = 0.5 * dot(loadings, since_start.with_sum(loadings));
        let on_forwards = rates.curve.growth(time + self.term) - rates.curve.growth(time) + convexity;
        if time == 0.0 { 0.0 } else { (self.at(time) * self.term - on_forwards) / loadings[self.factor] }
    }

    pub fn departures(&self, rates: &Gaussian, setup: &Setup) -> Vec<Departure> {
        let course = rates.course(setup).take(setup.steps + 1).enumerate();
        let levels: Vec<f64> =
            course.map(|(step, (moments, _))| self.departure(rates, setup.time(step), &moments)).collect();
        levels.windows(2).map(|ends| Departure { at_start: ends[0], at_end: ends[1] }).collect()
    }

    /// Writes the path that is expected after so many years, at these later dates, given the factors then.
    pub fn restart(&self, spec: &mut Spec, rates: &Gaussian, years: f64, factors: Pair, dates: &[f64]) {
        let moments = rates.moments(0.0, years);
        let mut surprises = [0, 1].map(|factor| factors[factor] + moments.with_integral[factor]);
        surprises[self.factor] -= self.departure(rates, years, &moments);
        let loadings = rates.loadings(self.term);
        let expected = |&date: &f64| {
            let kept = rates.each(|speed| libm::exp(-speed * date));
            let left = [0, 1].map(|factor| kept[factor] * surprises[factor]);
            (date, self.at(years + date) + dot(loadings, left) / self.term)
        };
        spec.set_by_term(PREFIX, dates.iter().map(expected));
    }
}
