//! What a curve's rates are, and the words in which a table says so.

use crate::market::{Curve, par};
use esgkit_numerics::{Result, check};

#[derive(Clone, Copy, PartialEq)]
pub enum Instrument {
    /// Continuously compounded zero rates.
    Continuous,
    /// Zero rates that are compounded so many times a year.
    Compounded(f64),
    /// Par rates with so many coupons a year.
    Par(f64),
}

impl Instrument {
    /// The curve through these terms and rates.
    pub fn curve(self, points: &[(f64, f64)]) -> Result<Curve> {
        match self {
            Self::Par(coupons_per_year) => par::bootstrap(points, coupons_per_year),
            _ => Curve::new(self.continuous(points)?),
        }
    }

    /// Restates compounded zero rates with continuous compounding, and leaves other rates as they are.
    pub fn continuous(self, points: &[(f64, f64)]) -> Result<Vec<(f64, f64)>> {
        let Self::Compounded(per_year) = self else { return Ok(points.to_vec()) };
        let point = |&(term, rate): &(f64, f64)| {
            Ok((term, per_year * libm::log1p(check::rate("a curve's rate", rate)? / per_year)))
        };
        points.iter().map(point).collect()
    }
}

/// The words of a heading that have no bearing on its instrument.
const NEUTRAL: [&str; 14] =
    ["rate", "rates", "yield", "spot", "pct", "bp", "bps", "decimal", "per", "annum", "p.a", "pa", "coupon", "coupons"];
const COMPOUNDING: [&str; 5] = ["compounded", "compounding", "spot", "zero", "naca"];

/// What the name of a column of rates says about them.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Heading {
    /// A value of the option `instrument`. Zero rates with any other compounding count as `annual`.
    pub instrument: Option<&'static str>,
    /// The coupons or compoundings in a year.
    pub per_year: Option<f64>,
    /// Whether it says `zero` and nothing of compounding, so that the option `instrument` may still make that annual.
    pub leaves_compounding_open: bool,
}

impl Heading {
    pub fn of(name: &str) -> Self {
        let has = |wanted: &[&str]| name.split('_').any(|word| wanted.contains(&word));
        let per_year = name.split('_').filter_map(frequency).reduce(f64::max);
        let is_known = |word: &str| word == "zero" || NEUTRAL.contains(&word);
        let mut heading = Self { per_year, ..Self::default() };
        if has(&["par", "swap"]) && !has(&["zero", "spot"]) {
            heading.instrument = Some("par");
        } else if has(&["continuous", "continuously", "nacc"]) {
            heading.instrument = Some("zero");
        } else if per_year.is_some() && (has(&COMPOUNDING) || name.starts_with("annual")) {
            heading.instrument = Some("annual");
        } else if has(&["zero"]) && name.split('_').all(is_known) {
            heading.instrument = Some("zero");
            heading.leaves_compounding_open = true;
        }
        heading
    }
}

fn frequency(word: &str) -> Option<f64> {
    match word {
        "annual" | "annually" | "naca" => Some(1.0),
        "semi" | "semiannual" | "semiannually" | "nacs" => Some(2.0),
        "quarterly" | "nacq" => Some(4.0),
        "monthly" | "nacm" => Some(12.0),
        _ => None,
    }
}
