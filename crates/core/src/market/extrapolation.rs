//! How far past a curve's last quote a payment may fall before the user must choose how the curve goes on.

use super::Curve;
use esgkit_numerics::Result;
use esgkit_numerics::check::{show, show_years};
use esgkit_table::{Key, Options};

/// This key is both an option and a model's entry. It names the last term, so that the choice does not pass to a
/// shorter curve.
pub const EXTRAPOLATE_FROM: Key = Key::new("extrapolate_from", "");

/// The last forward rate of a curve this long is a long-term rate already, and is trusted further.
const LONG_CURVE: f64 = 30.0;

impl Curve {
    /// The longest term at which the curve can discount a payment unaided. A curve of one point is flat, and so has no end.
    pub fn reach(&self) -> f64 {
        let multiple = if self.last_term() < LONG_CURVE { 1.5 } else { 2.0 };
        if self.points().count() == 1 { f64::INFINITY } else { multiple * self.last_term() }
    }

    fn reaches(&self, term: f64) -> bool {
        term <= self.reach()
    }

    /// Whether this is the last term, as closely as a message shows it.
    pub fn ends_at(&self, term: f64) -> bool {
        (term - self.last_term()).abs() < 1e-3
    }

    /// The option `extrapolate_from`, which must name this curve's last term.
    pub fn extrapolation_from_options(&self, options: &Options) -> Result<Option<f64>> {
        let from = options.optional_number(&EXTRAPOLATE_FROM)?;
        ensure!(
            from.is_none_or(|from| self.ends_at(from)),
            Argument,
            "the option must name the curve's last term: give extrapolate_from={}",
            show_years(self.last_term())
        );
        Ok(from)
    }

    fn shortfall(&self, term: f64) -> String {
        format!(
            "payments run to {} years, well beyond the curve's last term of {}",
            show_years(term),
            show_years(self.last_term())
        )
    }

    /// What the user must settle before a payment at this term is valued, if anything.
    ///
    /// `extrapolate_from` is the user's choice, and `remedy` is how a message names it: `the option extrapolate_from`.
    pub fn question_at(&self, term: f64, extrapolate_from: Option<f64>, remedy: &str) -> Option<String> {
        let is_settled = self.reaches(term) || extrapolate_from.is_some_and(|from| self.ends_at(from));
        (!is_settled).then(|| {
            format!(
                "{}; use a longer curve, such as smith_wilson makes, or give {remedy}={} to continue its last forward rate of {:.4}",
                self.shortfall(term),
                show_years(self.last_term()),
                self.forward_rate(term)
            )
        })
    }

    /// Refuses a payment well beyond a curve that was typed in this option, to which the user can add a point.
    pub fn require_typed_to(&self, option: &str, term: f64) -> Result<()> {
        if self.reaches(term) {
            return Ok(());
        }
        let end = term.ceil();
        let points = self.points().chain([(end, self.growth(end) / end)]);
        let texts: Vec<String> =
            points.map(|(term, rate)| format!("{}:{}", show(term), show((rate * 1e10).round() / 1e10))).collect();
        fail!(
            Argument,
            "{}; add a later point, as {option}={} does to continue its last forward rate",
            self.shortfall(term),
            texts.join(",")
        )
    }
}
