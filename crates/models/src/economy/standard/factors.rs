//! The standard formula's risks and factors, and the capital that follows from their losses.

use super::published;
use esgkit_core::market::levels::held_flat;

#[derive(Clone, Copy, PartialEq)]
pub enum Risk {
    InterestUp,
    InterestDown,
    Type1,
    Type2,
    Property,
    Spread,
    Concentration,
    Currency,
    /// The two types of equity together.
    Equity,
}

impl Risk {
    /// The risks that have a loss of their own.
    pub const ALL: [Self; 8] = [
        Self::InterestUp,
        Self::InterestDown,
        Self::Type1,
        Self::Type2,
        Self::Property,
        Self::Spread,
        Self::Concentration,
        Self::Currency,
    ];

    /// The risks that the total combines with one of the two interest-rate risks.
    pub(super) const BESIDE_INTEREST: [Self; 5] =
        [Self::Equity, Self::Property, Self::Spread, Self::Concentration, Self::Currency];

    pub fn name(self) -> &'static str {
        const NAMES: [&str; 9] = [
            "interest_up",
            "interest_down",
            "equity_type1",
            "equity_type2",
            "property",
            "spread",
            "concentration",
            "currency",
            "equity",
        ];
        NAMES[self as usize]
    }
}

pub type ByTerm = Vec<(f64, f64)>;

/// The shocks to spot rates. Each is linear between its terms, and flat outside them.
#[derive(Default)]
pub struct InterestFactors {
    pub up: ByTerm,
    pub down: ByTerm,
    pub up_shift: ByTerm,
    pub down_shift: ByTerm,
    pub least_rise: ByTerm,
    pub least_fall: ByTerm,
    pub floor: ByTerm,
}

/// The fall in a bond's value is `start`, plus `slope` for each year of its duration above the band's start.
pub struct Band {
    /// The credit quality step, or 7 for no rating.
    pub step: usize,
    pub above: f64,
    pub start: f64,
    pub slope: f64,
}

impl Band {
    pub fn starts_below(&self, duration: f64) -> bool {
        self.above < duration - 1e-9
    }
}

/// A shorter bond is shocked as if it had this duration.
pub const MIN_DURATION: f64 = 1.0;

pub struct Correlation {
    pub first: Risk,
    pub second: Risk,
    pub value: f64,
}

pub struct Factors {
    pub is_from_2027: bool,
    pub(super) interest: InterestFactors,
    pub(super) spread: Vec<Band>,
    pub(super) falls: [(&'static str, f64); 5],
    /// A later correlation of the same two risks overrides an earlier one.
    pub(super) correlations: Vec<Correlation>,
}

impl Factors {
    pub fn published(is_from_2027: bool) -> Self {
        Self {
            is_from_2027,
            interest: published::interest(is_from_2027),
            spread: published::spread(),
            falls: published::FALLS,
            correlations: published::correlations(is_from_2027),
        }
    }

    /// An annually compounded spot rate after its rise or its fall.
    pub(super) fn shocked(&self, is_up: bool, term: f64, rate: f64) -> f64 {
        let factors = &self.interest;
        let at = |points: &ByTerm| held_flat(points, term);
        let at_least = |change: f64, least: &ByTerm| if least.is_empty() { change } else { change.max(at(least)) };
        if is_up {
            let size = if self.is_from_2027 { rate } else { rate.abs() };
            return rate + at_least(at(&factors.up) * size + at(&factors.up_shift), &factors.least_rise);
        }
        let size = if self.is_from_2027 { rate } else { rate.max(0.0) };
        at_least(
            rate - at_least(at(&factors.down) * size + at(&factors.down_shift), &factors.least_fall),
            &factors.floor,
        )
    }

    /// The share of its value that a bond loses, by its modified duration. A band includes its upper end.
    pub(super) fn spread_fall(&self, step: usize, duration: f64) -> f64 {
        let duration = duration.max(MIN_DURATION);
        let band = self.spread.iter().rfind(|band| band.step == step && band.starts_below(duration));
        band.map_or(0.0, |band| (band.start + band.slope * (duration - band.above)).min(1.0))
    }

    /// The fall in a class of shares, in property or in a currency.
    pub(super) fn fall(&self, name: &str) -> f64 {
        self.falls.iter().find(|&&(known, _)| known == name).map_or(0.0, |&(_, fall)| fall)
    }

    pub(super) fn correlation(&self, first: Risk, second: Risk) -> f64 {
        let given =
            self.correlations.iter().rfind(|it| [(first, second), (second, first)].contains(&(it.first, it.second)));
        if first == second { 1.0 } else { given.map_or(0.0, |it| it.value) }
    }

    /// Combines some losses by their correlations. These are positive semi-definite, so only rounding can take the sum
    /// below 0.
    fn aggregate(&self, losses: &[(Risk, f64)]) -> f64 {
        let pairs = losses.iter().flat_map(|first| losses.iter().map(move |second| (first, second)));
        pairs
            .map(|(&(first, loss), &(second, other))| self.correlation(first, second) * loss.max(0.0) * other.max(0.0))
            .sum::<f64>()
            .max(0.0)
            .sqrt()
    }

    /// The capital for the losses of [`Risk::ALL`]. A gain counts as no loss, and a tie between the rates' two as a rise.
    pub fn total(&self, losses: [f64; 8]) -> f64 {
        let of = |risk: Risk| (risk, losses[risk as usize]);
        let falls_cost_more = of(Risk::InterestDown).1.max(0.0) > of(Risk::InterestUp).1.max(0.0);
        let interest = of(if falls_cost_more { Risk::InterestDown } else { Risk::InterestUp });
        let equity = (Risk::Equity, self.aggregate(&[of(Risk::Type1), of(Risk::Type2)]));
        let others = Risk::BESIDE_INTEREST.map(|risk| if risk == Risk::Equity { equity } else { of(risk) });
        self.aggregate(&[&[interest], others.as_slice()].concat())
    }
}
