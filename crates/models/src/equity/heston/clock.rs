//! A clock that runs at its own speed up to each term. A fund on it has, at any date, the model's law at the clock's
//! reading, so its prices stay exact and its at-the-money volatilities can be any that leave no arbitrage.

use super::parameters::{Heston, VALUE};
use super::single;
use esgkit_core::market::Stepwise;
use esgkit_core::market::black::{self, Right};
use esgkit_core::model::{Parameter, Spec};
use esgkit_numerics::check::show;
use esgkit_numerics::{Result, progress, roots};

pub const CLOCK: &str = "clock";
const SPEED: Parameter = Parameter::any(CLOCK).optional();
pub const PARAMETERS: [Parameter; 2] = [SPEED, SPEED.named("clock.<term>")];
const FASTEST: f64 = 100.0;

/// A model with the speed of its clock.
pub struct Clocked {
    pub model: Heston,
    pub speed: Stepwise,
}

impl Clocked {
    pub fn from_spec(spec: &Spec) -> Result<Self> {
        let speeds: Vec<f64> = spec.under(CLOCK).map(|(_, speed)| speed).collect();
        if let Some(speed) = speeds.iter().find(|speed| !(0.0..=FASTEST).contains(speed)) {
            fail!(
                Model,
                "parameter clock must lie from 0 to {FASTEST}, where 1 keeps the calendar's time, not {}",
                show(*speed)
            );
        }
        let speed = if speeds.is_empty() { Stepwise::constant(1.0) } else { spec.volatility(CLOCK, FASTEST)? };
        Ok(Self { model: Heston::from_spec(spec)?, speed })
    }

    /// The time on the clock after so many calendar years.
    pub fn reading(&self, years: f64) -> f64 {
        self.speed.integral(0.0, years)
    }
}

/// The value of the option that is out of the money, on a forward of 1.
pub fn time_value(model: &Heston, reading: f64, moneyness: f64) -> Option<f64> {
    if reading == 0.0 {
        Some(0.0)
    } else {
        single::value::<false>(model, reading, moneyness).map(|valuation| valuation[VALUE])
    }
}

/// Gives the model the clock on which it has these total variances at the money. Their terms rise, and they never fall.
pub fn set_clock(spec: &mut Spec, variances: &[(f64, f64)]) -> Result<()> {
    let model = Heston::from_spec(spec)?;
    let mut from = 0.0;
    let mut reading = 0.0;
    let mut speeds = Vec::new();
    for &(term, variance) in variances {
        progress::report(0.0)?;
        let wanted = black::value(Right::Put, 1.0, 1.0, variance.sqrt());
        let excess =
            |speed: f64| time_value(&model, reading + speed * (term - from), 1.0).map_or(f64::NAN, |it| it - wanted);
        let speed = if excess(0.0) >= -1e-12 { Ok(0.0) } else { roots::between("clock", 0.0, FASTEST, excess) };
        let speed = speed.map_err(|_| {
            error!(
                NoSolution,
                "no clock gives the model its volatility at {} years; check that quote and the fixed values",
                show(term)
            )
        })?;
        speeds.push((term, speed));
        reading += speed * (term - from);
        from = term;
    }
    spec.set_by_term("clock.", speeds);
    Ok(())
}
