//! The tests of credit: that the scenarios' spreads give the model's mean bond prices, and that the model meets its quotes.
//!
//! Migration and default are tested with the rated funds, which average 1 only if they bear both.

use super::checks::{Check, Quantity, Scope, Setting};
use super::payoff::Payoff;
use esgkit_core::model::calibration;
use esgkit_core::model::credit::find_rating;
use esgkit_core::model::series::SeriesKey;
use esgkit_models::economy::{CreditPart, Valuation};

pub fn checks(setting: &Setting, valuation: &Valuation) -> Vec<Check> {
    let Some(credit) = valuation.credit() else { return Vec::new() };
    let mut checks = Vec::new();
    for (series, rating, term) in credit.tested_spreads() {
        for date in &setting.terms {
            let price =
                valuation.rates.curve().discount(date.years) * credit.model.expected_ratio(rating, date.years, term);
            let ratio = Payoff::at(date.step, [series.clone()], move |spread| libm::exp(-term * spread[0]));
            checks.push(Check { market: None, ..Check::martingale("credit", &series, date.years, price, ratio) });
        }
    }
    checks.extend(calibration::quotes(credit.spec).filter_map(|(name, spread)| fit(&credit, name, spread)));
    checks
}

/// The test of a quote with a name such as `bbb.5`.
fn fit(credit: &CreditPart, name: &str, spread: f64) -> Option<Check> {
    let series = format!("{}.spread.{name}", credit.name);
    let SeriesKey::Spread { part, rating, term } = SeriesKey::of(&series) else { return None };
    Some(Check {
        kind: "spread",
        of: format!("{part} {rating}"),
        term,
        market: Some(spread),
        is_quoted: true,
        exact: find_rating(credit.model.ratings(), rating).ok().map(|rating| credit.model.spread(rating, term)),
        statistic: None,
        quantity: Quantity::Spread,
        scope: Scope::FitOnly,
        is_further: true,
    })
}
