//! Where the factors' means go, which is all that the real world changes.
//!
//! Risk-neutral short rates rise above today's forward rates by the convexity of long bonds, which is several per cent
//! after decades. That is no forecast, so a real-world economy takes it out, unless a term premium says how bonds earn
//! or a target says where a yield goes.

use super::gaussian::{Gaussian, Moments, Pair, dot};
use super::target::{self, Target};
use esgkit_core::model::Spec;
use esgkit_core::model::process::Setup;
use esgkit_core::model::rates::Departure;
use esgkit_numerics::Result;
use esgkit_table::Cell;

/// The term of the zero-coupon bond whose expected return over cash is the term premium.
pub const PREMIUM_TERM: f64 = 10.0;

pub enum Drift {
    /// A constant is taken off each factor's risk-neutral drift.
    Pulled(Pair),
    /// The mean short rate is today's forward rate at every date.
    Forwards,
    /// The mean short rate is today's forward rate, but for what is added to the mean of one factor in each step.
    Departing { factor: usize, departures: Vec<Departure> },
}

impl Drift {
    pub const RISK_NEUTRAL: Self = Self::Pulled([0.0; 2]);
}

/// Refuses a term premium if the return of the bond that earns it has this variance, and that is nothing.
pub fn require_volatile_bond(variance: f64) -> Result<()> {
    ensure!(
        variance > 1e-16,
        Model,
        "a term_premium on bonds that have no volatility would be an arbitrage; leave it out"
    );
    Ok(())
}

/// What a term premium takes off each factor's drift: the least change of measure that pays it.
pub fn premium_pull(rates: &Gaussian, premium: f64) -> Result<Pair> {
    if premium == 0.0 {
        return Ok([0.0; 2]);
    }
    let loadings = rates.loadings(PREMIUM_TERM);
    let volatility = |factor: usize| rates.integral().get(factor).map_or(0.0, |kernel| kernel.scale.at(0.0));
    let rho = rates.drivers.correlations.get((0, 1)).copied().unwrap_or(0.0);
    let exposure = [0, 1].map(|factor| volatility(factor) * loadings[factor]);
    let with_bond = [0, 1].map(|factor| volatility(factor) * (exposure[factor] + rho * exposure[1 - factor]));
    let variance = dot(with_bond, loadings);
    require_volatile_bond(variance)?;
    Ok(with_bond.map(|covariance| premium * covariance / variance))
}

/// The rates of a real-world economy of format 2 drifted as with a term premium of 0 where they stated none.
pub fn migrate(rates: &Spec, economy: Option<&Spec>) -> Vec<(&'static str, Cell)> {
    let is_real_world =
        |economy: &Spec| economy.family.settings.iter().any(|key| economy.settings.get(key) == "real_world");
    if economy.is_some_and(is_real_world) && rates.optional("term_premium").is_none() {
        vec![("term_premium", 0.0.into())]
    } else {
        Vec::new()
    }
}

/// To meet a target, the factor that reverts most slowly carries the difference from today's forward rates.
impl Gaussian {
    pub fn slowest_factor(&self) -> usize {
        usize::from(self.speeds.get(1).is_some_and(|&second| second < self.speeds[0]))
    }

    /// The slowest factor's mean at a date, beyond the one with which the short rate would follow the forward rates.
    fn departure(&self, target: &Target, time: f64, since_start: &Moments) -> f64 {
        let loadings = self.loadings(target.term);
        let convexity = 0.5 * dot(loadings, since_start.with_sum(loadings));
        let on_forwards = self.curve.growth(time + target.term) - self.curve.growth(time) + convexity;
        if time == 0.0 { 0.0 } else { (target.at(time) * target.term - on_forwards) / loadings[self.slowest_factor()] }
    }

    pub fn departures(&self, target: &Target, setup: &Setup) -> Vec<Departure> {
        let steps = self.moments_by_step(setup).take(setup.steps + 1).enumerate();
        let levels = steps.map(|(step, (moments, _))| self.departure(target, setup.time(step), &moments));
        target::departures(&levels.collect::<Vec<_>>())
    }

    /// What these factors, after so many years, add to the mean of the target's yield at each later date.
    pub fn surprise(&self, target: &Target, years: f64, factors: Pair) -> impl Fn(f64) -> f64 {
        let moments = self.moments(0.0, years);
        let mut surprises = [0, 1].map(|factor| factors[factor] + moments.with_integral[factor]);
        surprises[self.slowest_factor()] -= self.departure(target, years, &moments);
        move |date| {
            let kept = self.each(|speed| libm::exp(-speed * date));
            dot(self.loadings(target.term), [0, 1].map(|factor| kept[factor] * surprises[factor])) / target.term
        }
    }
}
