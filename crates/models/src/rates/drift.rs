//! Where the factors' means go, which is all that the real world changes.
//!
//! Risk-neutral short rates rise above today's forward rates by the convexity of long bonds, which is several per cent
//! after decades. That is no forecast, so a real-world economy takes it out, unless a term premium says how bonds earn
//! or a target says where a yield goes.

use super::gaussian::{Gaussian, Pair, dot};
use esgkit_core::model::Spec;
use esgkit_core::model::rates::Departure;
use esgkit_numerics::Result;
use esgkit_table::Cell;

/// The term of the zero-coupon bond whose expected return over cash is the term premium.
const PREMIUM_TERM: f64 = 10.0;

pub enum Drift {
    /// A constant is taken off each factor's risk-neutral drift.
    Pulled(Pair),
    /// The mean short rate is today's forward rate at every date.
    Forwards,
    /// The same, but for what is added to the mean of this factor in each step.
    Departing(usize, Vec<Departure>),
}

impl Drift {
    pub const RISK_NEUTRAL: Self = Self::Pulled([0.0; 2]);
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
    ensure!(
        variance > 1e-16,
        Model,
        "a term_premium on bonds that have no volatility would be an arbitrage; leave it out"
    );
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
