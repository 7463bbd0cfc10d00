//! The tests of volatility: swaptions, and puts on funds and inflation, at the user's terms and at every quote that the model keeps.

use super::checks::{BOND_TERM, Check, Figure, Quantity, REAL_BOND_YIELD, Scope, Subject, Term};
use super::martingales::on_bond;
use super::payoff::Payoff;
use esgkit_core::market::black::Right;
use esgkit_core::market::levels;
use esgkit_core::model::calibration;
use esgkit_models::economy::Valuation;
use esgkit_numerics::check::show;
use esgkit_numerics::{Result, progress};

const SWAP_TENORS: [f64; 4] = [1.0, 5.0, 10.0, 20.0];

/// The quoted swaptions, and a grid of the usual tenors unless a quote expires at one of the terms.
pub fn swaptions(subject: &Subject, valuation: &Valuation) -> Result<Vec<Check>> {
    let read = |(name, volatility): (&str, f64)| {
        let (expiry, tenor) = name.split_once('x')?;
        Some((expiry.parse().ok()?, tenor.parse().ok()?, volatility))
    };
    let mut quotes: Vec<(f64, f64, f64)> = calibration::quotes(valuation.rates_spec).filter_map(read).collect();
    quotes.sort_by(|a, b| a.1.total_cmp(&b.1));
    let quoted = |(expiry, tenor, volatility)| swaption(subject, valuation, expiry, tenor, Some(volatility));
    let mut checks = quotes.into_iter().map(quoted).collect::<Result<Vec<_>>>()?;
    if checks.iter().all(|check| check.scope != Scope::Scenarios) {
        let is_further = checks.iter().any(|check| !check.is_further);
        for tenor in SWAP_TENORS {
            for term in &subject.terms {
                checks.push(Check { is_further, ..swaption(subject, valuation, term.years, tenor, None)? });
            }
        }
    }
    Ok(checks)
}

fn swaption(subject: &Subject, valuation: &Valuation, expiry: f64, tenor: f64, quote: Option<f64>) -> Result<Check> {
    progress::report(0.0)?;
    let term = subject.on_step(expiry);
    let expiry = term.map_or(expiry, |term| term.years);
    let swap = valuation.swap(expiry, tenor)?;
    let payer = |term: Term| {
        on_bond(subject, valuation, term.step, swap.fixed_leg(swap.forward), |price| (1.0 - price).max(0.0))
    };
    Ok(Check {
        kind: "swaption",
        of: format!("tenor {}", show(tenor)),
        term: expiry,
        market: quote,
        is_quoted: quote.is_some(),
        exact: Some(valuation.rates.swaption(Right::Call, &swap, swap.forward)?),
        figure: term.map(payer).map(Figure::Mean),
        scope: term.map_or(Scope::FitOnly, |term| subject.scope(term.step)),
        is_further: term.is_none(),
        quantity: Quantity::Swaption { vega: swap.normal_vega() },
    })
}

/// Puts at the money on the price index, and on a real bond. The model prices both by further scenarios.
pub fn inflation_options(subject: &Subject, valuation: &Valuation) -> Vec<Check> {
    let Some(real) = valuation.real_curve() else { return Vec::new() };
    let check = |of: &str, term: f64, forward: f64, payoff: Payoff| Check {
        kind: "inflation_option",
        of: of.into(),
        term,
        market: None,
        is_quoted: false,
        exact: None,
        figure: Some(Figure::Mean(payoff)),
        quantity: Quantity::Put { moneyness: 1.0, forward },
        scope: Scope::Scenarios,
        is_further: true,
    };
    let on_index = |&Term { years, step }: &Term| {
        let strike = real.discount(years) / valuation.rates.curve().discount(years);
        check("cpi", years, real.discount(years), Payoff::option(step, "cpi", Right::Put, strike))
    };
    let on_real_bond = |&Term { years, step }: &Term| {
        let forward = real.discount(years + BOND_TERM);
        let strike = forward / real.discount(years);
        let paid = move |values: &[f64]| values[0] * (strike - libm::exp(-BOND_TERM * values[1])).max(0.0);
        check(REAL_BOND_YIELD, years, forward, Payoff::at(step, ["cpi", REAL_BOND_YIELD].map(String::from), paid))
    };
    subject.terms.iter().map(on_index).chain(subject.terms.iter().map(on_real_bond)).collect()
}

/// Puts on a fund at each moneyness. `quotes` are its at-the-money volatilities, by rising term.
pub fn fund_options(subject: &Subject, fund: &str, moneyness: &[f64], quotes: &[(f64, f64)]) -> Result<Vec<Check>> {
    let mut terms: Vec<Term> =
        subject.terms.iter().copied().chain(quotes.iter().filter_map(|quote| subject.on_step(quote.0))).collect();
    terms.sort_by_key(|term| term.step);
    terms.dedup_by_key(|term| term.step);
    let mut checks = Vec::new();
    for &ratio in moneyness {
        let quotes = if ratio == 1.0 { quotes } else { &[] };
        for term in &terms {
            let quote = quotes.iter().find(|quote| subject.on_step(quote.0).is_some_and(|it| it.step == term.step));
            checks.push(Check {
                market: quote.map(|quote| quote.1).or(levels::between(quotes, term.years)),
                is_quoted: quote.is_some(),
                ..put(subject, fund, ratio, term.years, Some(term.step))?
            });
        }
        for &quote in quotes.iter().filter(|quote| subject.on_step(quote.0).is_none()) {
            checks.push(Check {
                is_quoted: true,
                scope: Scope::FitOnly,
                is_further: true,
                ..fit(subject, fund, quote, quotes)?
            });
        }
    }
    Ok(checks)
}

/// The row that says that a fund's fit cannot be tested.
pub fn missing_quotes(subject: &Subject, fund: &str) -> Result<Check> {
    Ok(Check { is_quoted: true, is_further: true, ..put(subject, fund, 1.0, subject.horizon().years, None)? })
}

/// The put of a quote that the scenarios do not reach.
///
/// A model with no formula is simulated, to the nearest step at which the quotes can be interpolated.
fn fit(subject: &Subject, fund: &str, (years, volatility): (f64, f64), quotes: &[(f64, f64)]) -> Result<Check> {
    let at_own_term = Check { market: Some(volatility), ..put(subject, fund, 1.0, years, None)? };
    if at_own_term.exact.is_some() {
        return Ok(at_own_term);
    }
    let steps = years * subject.basis.periods_per_year;
    let quoted_at = |step: f64| {
        let years = subject.basis.time(step as usize);
        let market = if (step - steps).abs() < 1e-4 { Some(volatility) } else { levels::between(quotes, years) };
        Some((step as usize, years, market?))
    };
    match [steps.round(), steps.ceil(), steps.floor()].into_iter().find_map(quoted_at) {
        Some((step, years, market)) => {
            Ok(Check { market: Some(market), ..put(subject, fund, 1.0, years, Some(step))? })
        }
        None => Ok(at_own_term),
    }
}

fn put(subject: &Subject, fund: &str, moneyness: f64, years: f64, step: Option<usize>) -> Result<Check> {
    progress::report(0.0)?;
    let basis = subject.basis;
    let local = basis.in_own_currency(fund);
    let (forward, curve) = match &local {
        Some(valuation) => (valuation.forward(fund, years), valuation.rates.curve()),
        None => (basis.forward(fund, years), basis.curve()),
    };
    let strike = moneyness * forward;
    let exact = match &local {
        Some(valuation) => valuation.fund_option(fund, Right::Put, strike, years, &basis.simulation.opening)?,
        None => basis.put(fund, strike, years)?,
    };
    let payoff = |step| {
        let put = Payoff::option(step, fund, Right::Put, strike);
        Figure::Mean(local.iter().fold(put, Payoff::in_currency))
    };
    Ok(Check {
        kind: "fund_option",
        of: if moneyness == 1.0 { fund.into() } else { format!("{fund} at {}", show(moneyness)) },
        term: years,
        market: None,
        is_quoted: false,
        exact,
        figure: step.map(payoff),
        quantity: Quantity::Put { moneyness, forward: forward * curve.discount(years) },
        scope: step.map_or(Scope::FitOnly, |step| subject.scope(step)),
        is_further: exact.is_none(),
    })
}
