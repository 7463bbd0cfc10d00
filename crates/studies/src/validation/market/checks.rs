//! One test of market consistency, and what the builders of such tests share.

use super::Observed;
use super::basis::Basis;
use super::payoff::{Payoff, Reading};
use esgkit_core::market::bachelier;
use esgkit_core::market::black::{self, Right};
use esgkit_models::economy::Valuation;
use esgkit_numerics::check::show;
use esgkit_numerics::normal;

/// The tests of martingales come first.
pub const KINDS: [&str; 11] = [
    "curve",
    "bond",
    "fund",
    "leakage",
    "real_curve",
    "credit",
    "swaption",
    "fund_option",
    "correlation",
    "inflation_option",
    "spread",
];
pub const MARTINGALE_KINDS: usize = 6;

/// The term of the bonds that are repriced on their way, whose yield an export holds.
pub const BOND_TERM: f64 = 10.0;
pub const BOND_YIELD: &str = "zero.10";
pub const REAL_BOND_YIELD: &str = "real_zero.10";

#[derive(Clone, Copy)]
pub struct Term {
    pub years: f64,
    pub step: usize,
}

/// What is measured on the scenarios.
pub enum Statistic {
    Mean(Payoff),
    Correlation([Payoff; 2]),
}

impl Statistic {
    pub fn readings(&self) -> impl Iterator<Item = &Reading> {
        let payoffs = match self {
            Self::Mean(payoff) => std::slice::from_ref(payoff),
            Self::Correlation(both) => both,
        };
        payoffs.iter().flat_map(|payoff| &payoff.readings)
    }
}

/// What a value is, which decides its tolerance and how it is shown.
pub enum Quantity {
    Martingale,
    /// The side that is out of the money, with its strike less its forward rate. The vega is that at the money.
    Swaption {
        vega: f64,
        offset: f64,
    },
    /// An option with a lognormal volatility. The forward is discounted to today.
    Black {
        right: Right,
        moneyness: f64,
        forward: f64,
    },
    Correlation,
    /// Today's credit spread, which only a fit can miss.
    Spread,
}

/// A value as it is shown, and what one more unit of that is worth.
#[derive(Clone, Copy)]
pub struct Shown {
    pub value: f64,
    pub unit: f64,
}

impl Quantity {
    pub fn is_option(&self) -> bool {
        self.strike().is_some()
    }

    /// An option's moneyness, or a swaption's offset.
    pub fn strike(&self) -> Option<f64> {
        match *self {
            Self::Swaption { offset: strike, .. } | Self::Black { moneyness: strike, .. } => Some(strike),
            _ => None,
        }
    }

    pub fn is_away_from_the_money(&self) -> bool {
        self.strike().is_some_and(|strike| strike != if matches!(self, Self::Black { .. }) { 1.0 } else { 0.0 })
    }

    /// The value of the statistic that is shown as `shown`, such as the price at a volatility.
    pub fn price(&self, shown: f64, years: f64) -> f64 {
        match *self {
            Self::Martingale | Self::Correlation | Self::Spread => shown,
            Self::Swaption { vega, offset: 0.0 } => vega * shown,
            Self::Swaption { vega, offset } => {
                vega * bachelier::value(Right::Call, 0.0, offset.abs() / years.sqrt(), shown) / normal::density(0.0)
            }
            Self::Black { right, moneyness, forward } => {
                forward * black::value(right, 1.0, moneyness, shown * years.sqrt())
            }
        }
    }

    /// Gives a value as it is shown. An option's price is shown as its implied volatility, if it has one.
    pub fn shown(&self, value: f64, years: f64) -> Option<Shown> {
        let shown = match *self {
            Self::Martingale | Self::Correlation | Self::Spread => Shown { value, unit: 1.0 },
            Self::Swaption { vega, offset: 0.0 } => Shown { value: value.max(0.0) / vega, unit: vega },
            Self::Swaption { vega, offset } => {
                let central_density = normal::density(0.0);
                let time_value = value * central_density * years.sqrt() / vega;
                let deviation = bachelier::implied_deviation(Right::Call, 0.0, offset.abs(), time_value).ok()?;
                Shown {
                    value: deviation / years.sqrt(),
                    unit: vega * normal::density(offset / deviation) / central_density,
                }
            }
            Self::Black { right, moneyness, forward } => {
                let deviation = black::implied_deviation(right, 1.0, moneyness, value / forward).ok()?;
                let score = if moneyness == 1.0 { 0.0 } else { libm::log(moneyness) / deviation };
                let unit = forward * years.sqrt() * normal::density(0.5 * deviation - score);
                Shown { value: deviation / years.sqrt(), unit }
            }
        };
        (shown.value.is_finite() && shown.unit > 0.0).then_some(shown)
    }
}

/// Whether a test looks at the scenarios, besides the model's fit.
#[derive(Clone, Copy, PartialEq)]
pub enum Scope {
    /// The test needs the scenarios, and is untested if a set lacks what it reads.
    Scenarios,
    /// The test is of a quote at none of the user's terms, so a set need not have its step.
    ScenariosIfHeld,
    /// The test is of a quote between steps or beyond the horizon.
    FitOnly,
}

pub struct Check {
    pub kind: &'static str,
    pub of: String,
    pub term: f64,
    /// The market's value, as it is shown.
    pub market: Option<f64>,
    /// Whether the model is judged against that value, as it is a quote.
    pub is_quoted: bool,
    /// The model's value. Without a formula, it is taken from further scenarios of the model.
    pub exact: Option<f64>,
    /// There is no statistic for a quote that the model can price neither by a formula nor by scenarios.
    pub statistic: Option<Statistic>,
    pub quantity: Quantity,
    pub scope: Scope,
    /// Whether its row follows those of the main tests.
    pub is_further: bool,
}

impl Check {
    /// A test of the mean of a payoff, which the model prices as the market does.
    pub fn martingale(kind: &'static str, of: &str, term: f64, price: f64, payoff: Payoff) -> Self {
        Self {
            kind,
            of: of.into(),
            term,
            market: Some(price),
            is_quoted: false,
            exact: Some(price),
            statistic: Some(Statistic::Mean(payoff)),
            quantity: Quantity::Martingale,
            scope: Scope::Scenarios,
            is_further: false,
        }
    }

    /// Restates the test on one currency's own curves and in its own money, under a name that says which currency.
    pub fn in_currency(self, valuation: &Valuation) -> Self {
        let Some(code) = valuation.code().filter(|_| valuation.exchange_rate().is_some()) else { return self };
        let statistic = match self.statistic {
            Some(Statistic::Mean(payoff)) => Some(Statistic::Mean(payoff.in_currency(valuation))),
            other => other,
        };
        let of = if self.kind == "swaption" { format!("{code} {}", self.of) } else { valuation.series(&self.of) };
        Self { of, statistic, ..self }
    }
}

/// The side on which a fund's quote is tested: a put, unless that is in the money.
pub fn tested_side(moneyness: f64) -> Right {
    if moneyness > 1.0 { Right::Call } else { Right::Put }
}

/// What a row calls an option on this, given its strike unless that is at the money.
pub fn at_strike(underlying: &str, quantity: &Quantity) -> String {
    match quantity.strike().filter(|_| quantity.is_away_from_the_money()) {
        Some(strike) => format!("{underlying} at {}", show((strike * 1e6).round() / 1e6)),
        None => underlying.into(),
    }
}

/// The model, the scenarios and the terms from which tests are built.
pub struct Setting<'a> {
    pub basis: &'a Basis<'a>,
    /// The user's own scenarios, if they take the place of new ones.
    pub set: Option<&'a Observed>,
    /// The terms rise, and there is at least one.
    pub terms: Vec<Term>,
}

impl Setting<'_> {
    pub fn horizon(&self) -> Term {
        self.terms[self.terms.len() - 1]
    }

    /// The step on which a quote's term falls, if there is one within the horizon.
    pub fn on_step(&self, years: f64) -> Option<Term> {
        self.on_any_step(years).filter(|term| term.step <= self.horizon().step)
    }

    /// The step on which a term falls, if there is one, even beyond the horizon.
    pub fn on_any_step(&self, years: f64) -> Option<Term> {
        let steps = years * self.basis.periods_per_year;
        let step = steps.round() as usize;
        ((steps - step as f64).abs() < 1e-4 && step > 0).then(|| Term { years: self.basis.time(step), step })
    }

    /// The scope of a test at this step.
    pub fn scope(&self, step: usize) -> Scope {
        if self.terms.iter().any(|term| term.step == step) { Scope::Scenarios } else { Scope::ScenariosIfHeld }
    }
}
