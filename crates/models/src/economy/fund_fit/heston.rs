//! Heston's or Bates's parameters for a fund in an economy, where a clock may meet the levels and leave them the smile.

use super::PartToFit;
use super::own::{self, is_heston, rising_variances};
use crate::economy::whole::Economy;
use crate::equity::heston::{self, Controls, HESTON};
use esgkit_core::market::levels::held_flat;
use esgkit_core::market::quotes::{Quote, Quotes};
use esgkit_core::model::{Family, Spec, named};
use esgkit_numerics::Result;
use esgkit_table::{Key, Notes, Options};

pub const CLOCK: Key = Key::choice("clock", &["fitted", "none"]);

/// On a clock, the quotes barely decide `theta`. It is held within these multiples of the last forward variance, so that
/// the fund's volatility neither dies away nor explodes after them.
const THETA_RANGE: (f64, f64) = (0.5, 4.0);
/// A higher `theta` draws a warning, so a fit passes this only if the last forward variance is nearly as high.
const USUAL_THETA: f64 = 0.14;
const KAPPA_RANGE: (f64, f64) = (0.01, 50.0);
/// The share of the most extreme `rho` that the correlations allow, which leaves their matrix some room.
const RHO_ROOM: f64 = 0.995;

pub struct HestonFit {
    controls: Controls,
    /// The range of `rho` that the economy allows.
    rho: (f64, f64),
    pub has_clock: bool,
}

struct Candidate {
    spec: Spec,
    misfit: f64,
}

impl HestonFit {
    pub fn new(to_fit: &PartToFit, unfitted: &Spec, options: &Options) -> Result<Self> {
        let has_clock = options.choice(&CLOCK)? == "fitted";
        Ok(Self { controls: Controls::from_options(options)?, rho: range_of_rho(to_fit, unfitted), has_clock })
    }

    /// Fits the smile. With a clock it takes the better of two fits:
    /// in the calendar's time, and in one in which the levels are flat.
    pub fn shaped(&self, family: &'static Family, quotes: Vec<Quote>, levels: &[(f64, f64)]) -> Result<Spec> {
        if !self.has_clock {
            let last = quotes[quotes.len() - 1];
            let later = levels.iter().filter(|&&(years, _)| years > last.years);
            let later = later.map(|&(years, volatility)| Quote { years, moneyness: 1.0, volatility, ..last });
            return self.calibrate(family, quotes.into_iter().chain(later).collect(), Vec::new());
        }
        let variances = rising_variances(levels);
        let level = levels[levels.len() / 2].1;
        let in_flat_time = |quote: &Quote| {
            let years = held_flat(&variances, quote.years) / (level * level);
            Quote { years, volatility: quote.volatility * (quote.years / years).sqrt(), ..*quote }
        };
        let candidate = |timed: Vec<Quote>, variance: f64| {
            let theta = (THETA_RANGE.0 * variance, (THETA_RANGE.1 * variance).min(USUAL_THETA.max(1.5 * variance)));
            let mut spec = self.calibrate(family, timed, vec![("theta", theta), ("kappa", KAPPA_RANGE)])?;
            heston::set_clock(&mut spec, &variances)?;
            Ok(Candidate { misfit: self.misfit(&spec, &quotes)?, spec })
        };
        let on_calendar: Result<_> = candidate(quotes.clone(), last_forward_variance(levels));
        match (on_calendar, candidate(quotes.iter().map(in_flat_time).collect(), level * level)) {
            (Ok(first), Ok(second)) if second.misfit < first.misfit => Ok(second.spec),
            (first, second) => first.or_else(|error| second.map_err(|_| error)).map(|found| found.spec),
        }
    }

    fn calibrate(
        &self,
        family: &'static Family,
        quotes: Vec<Quote>,
        mut ranges: Vec<(&'static str, (f64, f64))>,
    ) -> Result<Spec> {
        ranges.push(("rho", self.rho));
        heston::calibrate(family, &Quotes::new(quotes)?, &Controls { ranges, ..self.controls.clone() })
    }

    fn misfit(&self, spec: &Spec, quotes: &[Quote]) -> Result<f64> {
        let found = own::volatilities(spec, quotes.iter().map(|quote| (quote.years, quote.moneyness)))?;
        let error = |(quote, volatility): (&Quote, f64)| match self.controls.in_volatility {
            true => volatility - quote.volatility,
            false => (Quote { volatility, ..*quote }.value() - quote.value()) * quote.scale,
        };
        Ok(quotes.iter().zip(found).map(error).map(|error| error * error).sum())
    }

    /// Says so if the correlations held `rho` back.
    pub fn note_rho(&self, fund: &str, part: &Spec, notes: &Notes) {
        if let Some(rho) = part.optional("rho").filter(|&rho| rho == self.rho.0 || rho == self.rho.1) {
            notes.add(format!(
                "rho stopped at {rho:.3}, as the correlations of {fund} leave no room beyond it while its variance has none of them; give them for {fund}.log_return, and the variance takes its share"
            ));
        }
    }
}

/// The forward variance over about the last half of the terms.
fn last_forward_variance(levels: &[(f64, f64)]) -> f64 {
    let (term, volatility) = levels[levels.len() - 1];
    let (from, earlier) = levels.iter().copied().rfind(|&(years, _)| years <= 0.5 * term).unwrap_or_default();
    let mean = volatility * volatility;
    ((mean * term - earlier * earlier * from) / (term - from)).max(0.25 * mean)
}

/// The values of `rho` with which the economy's correlations can all hold.
fn range_of_rho(to_fit: &PartToFit, unfitted: &Spec) -> (f64, f64) {
    let is_valid = |rho: f64| {
        let params = named([("v0", 0.04), ("kappa", 1.0), ("theta", 0.04), ("eta", 0.1), ("rho", rho)]);
        let part = Spec { family: &HESTON, params, ..unfitted.clone() };
        Economy::unchecked(&to_fit.economy_with(part)).is_ok_and(|economy| economy.shocks.check().is_ok())
    };
    let known = to_fit.part().optional("rho").filter(|_| is_heston(to_fit.part())).unwrap_or(0.0);
    let towards = |end: f64| {
        if is_valid(0.999 * end) {
            return end;
        }
        let halved = |(valid, invalid): (f64, f64), _| {
            let middle = 0.5 * (valid + invalid);
            if is_valid(middle) { (middle, invalid) } else { (valid, middle) }
        };
        known + RHO_ROOM * ((0..14).fold((known, end), halved).0 - known)
    };
    (towards(-1.0), towards(1.0))
}
