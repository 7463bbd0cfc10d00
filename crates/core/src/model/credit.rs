//! What the rest of an economy, and any valuation, may ask of a model of credit.

use super::process::{Process, Setup};
use esgkit_numerics::Result;
use esgkit_table::names::tidy_name;
use esgkit_table::{list, quoted};

/// A rating as entries and series spell it: `bbb_minus` for `BBB-`, and `ccc_c` for `CCC/C`.
pub fn rating_name(text: &str) -> String {
    let text = text.trim();
    let notched = match (text.strip_suffix('+'), text.strip_suffix(['-', '−', '–'])) {
        (Some(letters), _) => format!("{letters} plus"),
        (_, Some(letters)) => format!("{letters} minus"),
        _ => text.into(),
    };
    tidy_name(&notched.replace('.', " "))
}

/// The place of a rating among those that a model has.
pub fn find_rating(ratings: &[String], text: &str) -> Result<usize> {
    let name = rating_name(text);
    let place = ratings.iter().position(|known| *known == name);
    place.ok_or_else(|| {
        error!(Model, "unknown rating {}; the transition matrix has {}", quoted(text), list(ratings, "and"))
    })
}

/// Zero-coupon bonds that a fund buys at one step and sells at the next.
#[derive(Clone, Copy, PartialEq)]
pub struct RatedBonds {
    /// The bonds' term when they were bought.
    pub term: f64,
    /// Whether they have been held for a step, and have borne its migrations and defaults.
    pub is_aged: bool,
    /// The one rating, if that has a spread curve of its own. Otherwise they are of every rating that has none.
    pub only: Option<usize>,
}

/// A model of one currency's corporate bonds. A ratio is the price of a rated zero-coupon bond over a riskless one's.
pub trait Credit: Send + Sync {
    /// The names of the ratings, apart from default.
    fn ratings(&self) -> &[String];

    /// Today's ratio.
    fn ratio(&self, rating: usize, term: f64) -> f64;

    /// The risk-neutral mean, after so many years, of the ratio of a bond that then has this rating and term.
    fn expected_ratio(&self, rating: usize, years: f64, term: f64) -> f64;

    /// The risk-neutral probability that a bond has a rating after so many years.
    fn migration(&self, from: usize, to: usize, years: f64) -> f64;

    /// The terms at which a rating meets a spread curve of its own exactly.
    fn curve_terms(&self, rating: usize) -> Vec<f64>;

    /// A process with a series of ratios for each rating, in an economy where this model's series start at `first_series`.
    fn ratios(&self, bonds: RatedBonds, first_series: usize, setup: &Setup) -> Box<dyn Process>;
}

impl dyn Credit + '_ {
    /// Today's zero-coupon spread, continuously compounded.
    pub fn spread(&self, rating: usize, term: f64) -> f64 {
        (-libm::log(self.ratio(rating, term)) / term).max(0.0)
    }

    /// The risk-neutral probability that a bond has not defaulted after so many years.
    pub fn survival(&self, rating: usize, years: f64) -> f64 {
        (0..self.ratings().len()).map(|to| self.migration(rating, to, years)).sum::<f64>().min(1.0)
    }
}
