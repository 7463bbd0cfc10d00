//! The tests of a set that has no model behind it, against the market's curve and quotes alone.

use super::checks::{Check, Quantity, Scope, Setting, Statistic, Term, at_strike, tested_side};
use super::payoff::{Payoff, zero_yield};
use esgkit_core::market::black::Right;
use esgkit_core::market::quotes::Quote;
use esgkit_core::market::swaptions::Swaption;
use esgkit_core::model::series::{self, SeriesKey};
use esgkit_numerics::Result;
use esgkit_numerics::check::show;

/// The terms of the bonds that are repriced on their way, where the set has them.
const BOND_TERMS: [f64; 5] = [1.0, 5.0, 10.0, 20.0, 30.0];

/// The options that the market quotes.
#[derive(Default)]
pub struct MarketQuotes {
    pub swaptions: Vec<Swaption>,
    /// A fund, and its options.
    pub fund: Option<(String, Vec<Quote>)>,
}

/// The terms of the set's zero yields that are tested: the usual ones, or else all that it has.
fn bond_terms(setting: &Setting) -> Vec<f64> {
    let term = |name: &String| match SeriesKey::of(name) {
        SeriesKey::Curve(series::Quote::Zero | series::Quote::Bond, term) => Some(term),
        _ => None,
    };
    let mut terms: Vec<f64> = setting.basis.series.iter().filter_map(term).collect();
    terms.sort_by(f64::total_cmp);
    terms.dedup();
    if terms.iter().any(|term| BOND_TERMS.contains(term)) {
        terms.retain(|term| BOND_TERMS.contains(term));
    }
    terms
}

fn bonds(setting: &Setting) -> Vec<Check> {
    let mut checks = Vec::new();
    for term in bond_terms(setting) {
        let name = zero_yield(term);
        for &Term { years, step } in &setting.terms {
            let bond = Payoff::on_bond(step, vec![(term, 1.0)], |price| price);
            checks.push(Check::martingale("bond", &name, years, setting.basis.curve().discount(years + term), bond));
        }
    }
    checks
}

/// The test that the scenarios give an option the price of its quoted volatility.
fn option(
    kind: &'static str,
    underlying: &str,
    term: Term,
    quantity: Quantity,
    volatility: f64,
    payoff: Payoff,
) -> Check {
    Check {
        kind,
        of: at_strike(underlying, &quantity),
        term: term.years,
        market: Some(volatility),
        is_quoted: false,
        exact: Some(quantity.price(volatility, term.years)),
        statistic: Some(Statistic::Mean(payoff)),
        quantity,
        scope: Scope::Scenarios,
        is_further: false,
    }
}

pub fn checks(setting: &Setting, quotes: &MarketQuotes) -> Result<Vec<Check>> {
    let mut checks = bonds(setting);
    let basis = setting.basis;
    let mut unreached = 0;
    let mut reached = |years: f64| {
        let term = setting.on_any_step(years).filter(|term| setting.set.is_some_and(|set| set.has_step(term.step)));
        unreached += usize::from(term.is_none());
        term
    };
    let first_option = checks.len();
    for swaption @ Swaption { swap, strike, normal_volatility, .. } in &quotes.swaptions {
        let Some(term) = reached(swap.expiry) else { continue };
        let quantity = Quantity::Swaption { vega: swap.normal_vega(), offset: swaption.offset() };
        let on_bond = if swaption.offset() < 0.0 { Right::Call } else { Right::Put };
        let payoff = Payoff::bond_option(term.step, swap.fixed_leg(*strike), on_bond, 1.0);
        let underlying = format!("tenor {}", show(swap.tenor));
        checks.push(option("swaption", &underlying, term, quantity, *normal_volatility, payoff));
    }
    for (fund, quote) in quotes.fund.iter().flat_map(|(fund, quotes)| quotes.iter().map(move |quote| (fund, quote))) {
        let Some(term) = reached(quote.years) else { continue };
        let &Quote { moneyness, volatility, .. } = quote;
        let right = tested_side(quote.moneyness);
        let forward = basis.forward(fund, term.years);
        let quantity = Quantity::Black { right, moneyness, forward: forward * basis.curve().discount(term.years) };
        let payoff = Payoff::option(term.step, fund, right, moneyness * forward);
        checks.push(option("fund_option", fund, term, quantity, volatility, payoff));
    }
    if unreached > 0 {
        ensure!(
            checks.len() > first_option,
            Data,
            "no quote expires at a step of the set; give quotes that do, or leave them out"
        );
        basis.simulation.notes.add(format!(
            "{unreached} of the quotes expire between the set's steps or after its end, and cannot be tested"
        ));
    }
    Ok(checks)
}
