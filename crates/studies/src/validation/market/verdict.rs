//! The verdict of a test, against sampling error and against the user's tolerances.

use super::checks::Quantity;
use super::comparison::Sample;
use esgkit_numerics::{Result, check};
use esgkit_table::{Key, Options, Tracked};

pub const CONFIDENCE: Key = Key::new("confidence", "0.99").about("market verdict");
pub const MARTINGALE_TOLERANCE: Key = Key::new("martingale_tolerance", "0.0015");
pub const VOLATILITY_TOLERANCE: Key = Key::new("volatility_tolerance", "0.1");
pub const CORRELATION_TOLERANCE: Key = Key::new("correlation_tolerance", "0.1");
pub const SWAPTION_FIT_TOLERANCE: Key = Key::new("swaption_fit_tolerance", "0.1");
pub const FUND_FIT_TOLERANCE: Key = Key::new("fund_fit_tolerance", "0.05");
pub const SPREAD_FIT_TOLERANCE: Key = Key::new("spread_fit_tolerance", "0.0025");

/// A bias below this share of its tolerance never fails, as the rounding of a file or a finite step leaves some.
const NEGLIGIBLE: f64 = 0.1;
/// An option is taken to owe at least this much of its price to volatility, for each unit of notional.
const MIN_EXPOSURE: f64 = 1e-3;
/// An option that expires within a year is worth little, so its tolerance is wider by this factor.
const SHORT_OPTION: f64 = 2.0;
/// A few parameters cannot follow a whole smile, so a fit's tolerance is wider by this factor away from the money.
const WING: f64 = 2.0;

/// Verdicts are ordered from the best to the worst. The verdict of several tests is the worst of theirs.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    Pass,
    Inconclusive,
    Untested,
    Fail,
}

impl Verdict {
    pub fn name(self) -> &'static str {
        match self {
            Self::Pass => "pass",
            Self::Inconclusive => "inconclusive",
            Self::Untested => "untested",
            Self::Fail => "fail",
        }
    }
}

/// What the user asks of the tests. A tolerance that no test uses is refused.
pub struct Tolerances {
    confidence: f64,
    martingale: Tracked<f64>,
    volatility: Tracked<f64>,
    correlation: Tracked<f64>,
    swaption_fit: Tracked<f64>,
    fund_fit: Tracked<f64>,
    spread_fit: Tracked<f64>,
}

impl Tolerances {
    pub fn from_options(options: &Options) -> Result<Self> {
        let share = |options: &Options, key: &Key| check::level(&format!("option {}", key.name), options.number(key)?);
        let tracked = |key: &Key| options.tracked(|options| share(options, key));
        Ok(Self {
            confidence: share(options, &CONFIDENCE)?,
            martingale: tracked(&MARTINGALE_TOLERANCE)?,
            volatility: tracked(&VOLATILITY_TOLERANCE)?,
            correlation: tracked(&CORRELATION_TOLERANCE)?,
            swaption_fit: tracked(&SWAPTION_FIT_TOLERANCE)?,
            fund_fit: tracked(&FUND_FIT_TOLERANCE)?,
            spread_fit: tracked(&SPREAD_FIT_TOLERANCE)?,
        })
    }
}

/// The model's value in a test, with its sample if it is simulated too.
#[derive(Clone, Copy)]
pub struct Target {
    pub value: f64,
    pub sample: Option<Sample>,
}

impl Target {
    fn margin(&self, confidence: f64) -> Result<f64> {
        self.sample.map_or(Ok(0.0), |sample| sample.margin(confidence, self.value))
    }

    fn limit(&self, confidence: f64) -> Result<f64> {
        self.sample.map_or(Ok(0.0), |sample| sample.limit(confidence, self.value))
    }
}

/// The errors in a value that matter, in its own units.
#[derive(Clone, Copy)]
pub struct Tolerance {
    /// A pass rules out an error of this size.
    pub ruled_out: f64,
    /// A smaller bias does not fail.
    negligible: f64,
}

pub struct Judgement {
    pub verdict: Verdict,
    /// How many times as many scenarios would make a pass likely, if they are sound.
    pub shortfall: f64,
}

/// The tests of one call, which share its confidence.
pub struct Judge<'a> {
    tolerances: &'a Tolerances,
    /// The confidence of each failure, so that by Bonferroni's bound all have the user's together.
    each_confidence: f64,
    horizon: f64,
}

impl<'a> Judge<'a> {
    pub fn new(tolerances: &'a Tolerances, tests: usize, horizon: f64) -> Self {
        Self { tolerances, each_confidence: 1.0 - (1.0 - tolerances.confidence) / tests as f64, horizon }
    }

    /// The tolerance of a value that the model puts at `expected`.
    pub fn tolerance(&self, quantity: &Quantity, years: f64, expected: f64) -> Tolerance {
        let plain = |tolerance: f64| Tolerance { ruled_out: tolerance, negligible: NEGLIGIBLE * tolerance };
        match quantity {
            // Sampling error grows as the root of the term, so a leak shows best at the horizon.
            Quantity::Martingale => {
                plain(-expected * libm::expm1(-self.tolerances.martingale.get() * (years * self.horizon).sqrt()))
            }
            Quantity::Correlation => plain(*self.tolerances.correlation.get()),
            Quantity::Spread => plain(*self.tolerances.spread_fit.get()),
            Quantity::Swaption { .. } | Quantity::Black { .. } => {
                let exposure = quantity.shown(expected, years).map_or(0.0, |shown| shown.value * shown.unit);
                let usual = plain(self.tolerances.volatility.get() * exposure.max(MIN_EXPOSURE));
                Tolerance { ruled_out: usual.ruled_out * if years < 1.0 { SHORT_OPTION } else { 1.0 }, ..usual }
            }
        }
    }

    /// Judges the scenarios against the model.
    pub fn scenarios(&self, sample: &Sample, target: &Target, tolerance: Tolerance) -> Result<Judgement> {
        let confidence = self.tolerances.confidence;
        let error = (sample.mean.value - target.value).abs();
        let limit = libm::hypot(sample.limit(self.each_confidence, target.value)?, target.limit(self.each_confidence)?);
        let margin = libm::hypot(sample.margin(confidence, target.value)?, target.margin(confidence)?);
        let verdict = if !error.is_finite() || error > limit.max(tolerance.negligible) {
            Verdict::Fail
        } else if error + margin <= tolerance.ruled_out {
            Verdict::Pass
        } else {
            Verdict::Inconclusive
        };
        // The error of a sound set is seldom much more than its margin.
        let excess = 2.2 * margin / tolerance.ruled_out;
        Ok(Judgement { verdict, shortfall: excess * excess })
    }

    /// Judges the model against a quoted volatility or spread.
    pub fn fit(&self, quantity: &Quantity, years: f64, target: &Target, quote: f64) -> Result<Verdict> {
        let tolerance = match quantity {
            Quantity::Spread => *self.tolerances.spread_fit.get(),
            Quantity::Swaption { .. } => self.tolerances.swaption_fit.get() * quote,
            _ => self.tolerances.fund_fit.get() * quote,
        };
        if quantity.is_away_from_the_money() {
            return self.fit_in_wing(quantity, years, target, quote, tolerance);
        }
        let Some(model) = quantity.shown(target.value, years) else { return Ok(Verdict::Fail) };
        let limit = target.limit(self.each_confidence)?;
        let margin = target.margin(self.tolerances.confidence)?;
        Ok(judged((model.value - quote).abs(), tolerance, limit / model.unit, margin / model.unit))
    }

    /// Away from the money a fit is judged by price, which may be too small to have a volatility.
    fn fit_in_wing(
        &self,
        quantity: &Quantity,
        years: f64,
        target: &Target,
        quote: f64,
        tolerance: f64,
    ) -> Result<Verdict> {
        let price = |volatility: f64| quantity.price(volatility.max(0.0), years);
        let quoted = price(quote);
        let min_tolerance = WING * tolerance / quote * MIN_EXPOSURE;
        let edge = price(quote + WING * tolerance.copysign(target.value - quoted));
        let error = (target.value - quoted).abs();
        let tolerance = (edge - quoted).abs().max(min_tolerance);
        Ok(judged(error, tolerance, target.limit(self.each_confidence)?, target.margin(self.tolerances.confidence)?))
    }
}

/// An error fails if sampling's `limit` cannot bring it within the tolerance, and passes if its `margin` leaves it there.
fn judged(error: f64, tolerance: f64, limit: f64, margin: f64) -> Verdict {
    if error > tolerance + limit {
        Verdict::Fail
    } else if error + margin <= tolerance {
        Verdict::Pass
    } else {
        Verdict::Inconclusive
    }
}
