//! The tests of volatility: swaptions, and puts on funds and inflation, at the user's terms and at every quote that the model keeps.

use super::checks::{
    BOND_TERM, Check, Quantity, REAL_BOND_YIELD, Scope, Setting, Statistic, Term, at_strike, tested_side,
};
use super::martingales::on_bond;
use super::payoff::Payoff;
use esgkit_core::market::black::Right;
use esgkit_core::market::levels;
use esgkit_core::market::quotes::Quote;
use esgkit_core::market::swaptions::Swaption;
use esgkit_core::model::calibration;
use esgkit_models::economy::{TESTED_TENORS, Valuation};
use esgkit_numerics::check::show;
use esgkit_numerics::{Result, progress};

/// An option on a fund, at any term.
#[derive(Clone, Copy)]
struct FundOption {
    right: Right,
    moneyness: f64,
}

const AT_THE_MONEY: FundOption = FundOption { right: Right::Put, moneyness: 1.0 };

/// The quoted swaptions, and a grid of the usual tenors unless a quote expires at one of the terms.
pub fn swaptions(setting: &Setting, valuation: &Valuation) -> Result<Vec<Check>> {
    let read = |(name, volatility): (&str, f64)| Some((Swaption::terms_in(name)?, volatility));
    let mut quotes: Vec<_> = calibration::quotes(valuation.rates_spec).filter_map(read).collect();
    // Those at the money come first, by tenor, and then each smile.
    let order = |&((_, tenor, offset), _): &((f64, f64, f64), f64)| (offset != 0.0, tenor.to_bits());
    quotes.sort_by_key(order);
    let quoted = |(terms, volatility)| swaption(setting, valuation, terms, Some(volatility));
    let mut checks = quotes.into_iter().map(quoted).collect::<Result<Vec<_>>>()?;
    if checks.iter().all(|check| check.scope != Scope::Scenarios) {
        let is_further = checks.iter().any(|check| !check.is_further);
        for tenor in TESTED_TENORS {
            for term in &setting.terms {
                checks.push(Check { is_further, ..swaption(setting, valuation, (term.years, tenor, 0.0), None)? });
            }
        }
    }
    Ok(checks)
}

/// The test of one swaption. A model whose formula is an approximation is priced by further scenarios, at any expiry
/// that falls on a step.
fn swaption(setting: &Setting, valuation: &Valuation, terms: (f64, f64, f64), quote: Option<f64>) -> Result<Check> {
    progress::report(0.0)?;
    let (expiry, tenor, offset) = terms;
    let term = setting.on_step(expiry);
    let simulated = setting.on_any_step(expiry).filter(|_| valuation.rates.normal().is_none());
    let expiry = term.or(simulated).map_or(expiry, |term| term.years);
    let swap = valuation.swap(expiry, tenor)?;
    let right = if offset < 0.0 { Right::Put } else { Right::Call };
    let strike = swap.forward + offset;
    let payoff = |term: Term| {
        let paid = move |price: f64| right.payoff(1.0, price);
        on_bond(setting, valuation, term.step, swap.fixed_leg(strike), paid)
    };
    let quantity = Quantity::Swaption { vega: swap.normal_vega(), offset };
    Ok(Check {
        kind: "swaption",
        of: at_strike(&format!("tenor {}", show(tenor)), &quantity),
        term: expiry,
        market: quote,
        is_quoted: quote.is_some(),
        exact: simulated.is_none().then(|| valuation.rates.swaption(right, &swap, strike)).transpose()?,
        statistic: term.or(simulated).map(payoff).map(Statistic::Mean),
        scope: term.map_or(Scope::FitOnly, |term| setting.scope(term.step)),
        is_further: term.is_none() || offset != 0.0,
        quantity,
    })
}

/// Puts at the money on the price index, and on a real bond. The model prices both by further scenarios.
pub fn inflation_options(setting: &Setting, valuation: &Valuation) -> Vec<Check> {
    let Some(real) = valuation.real_curve() else { return Vec::new() };
    let check = |of: &str, term: f64, forward: f64, payoff: Payoff| Check {
        kind: "inflation_option",
        of: of.into(),
        term,
        market: None,
        is_quoted: false,
        exact: None,
        statistic: Some(Statistic::Mean(payoff)),
        quantity: Quantity::Black { right: Right::Put, moneyness: 1.0, forward },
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
    setting.terms.iter().map(on_index).chain(setting.terms.iter().map(on_real_bond)).collect()
}

/// Puts on a fund at each moneyness. `quotes` are its at-the-money volatilities, by rising term.
pub fn fund_options(setting: &Setting, fund: &str, moneyness: &[f64], quotes: &[(f64, f64)]) -> Result<Vec<Check>> {
    let mut terms: Vec<Term> =
        setting.terms.iter().copied().chain(quotes.iter().filter_map(|&(years, _)| setting.on_step(years))).collect();
    terms.sort_by_key(|term| term.step);
    terms.dedup_by_key(|term| term.step);
    let mut checks = Vec::new();
    for &ratio in moneyness {
        let quotes = if ratio == 1.0 { quotes } else { &[] };
        for term in &terms {
            let quote =
                quotes.iter().find(|&&(years, _)| setting.on_step(years).is_some_and(|it| it.step == term.step));
            checks.push(Check {
                market: quote.map(|&(_, volatility)| volatility).or(levels::between(quotes, term.years)),
                is_quoted: quote.is_some(),
                ..on_fund(
                    setting,
                    fund,
                    FundOption { right: Right::Put, moneyness: ratio },
                    term.years,
                    Some(term.step),
                )?
            });
        }
        let off_step = quotes.iter().filter(|&&(years, _)| setting.on_step(years).is_none());
        let test = |&quote| quoted(setting, fund, AT_THE_MONEY, quote, |years| levels::between(quotes, years));
        let mut others = off_step.map(test).collect::<Result<Vec<_>>>()?;
        others.dedup_by_key(|check| check.term);
        checks.extend(others);
    }
    Ok(checks)
}

/// The row that says that a fund's fit cannot be tested.
pub fn missing_quotes(setting: &Setting, fund: &str) -> Result<Check> {
    Ok(Check {
        is_quoted: true,
        is_further: true,
        ..on_fund(setting, fund, AT_THE_MONEY, setting.horizon().years, None)?
    })
}

/// The options of a fund's quotes away from the money, which are in order of term and moneyness.
pub fn smiles(setting: &Setting, fund: &str, quotes: &[Quote]) -> Result<Vec<Check>> {
    let check = |&Quote { years, moneyness, volatility, .. }: &Quote| {
        let between = |years| levels::on_surface(quotes, years, moneyness);
        quoted(setting, fund, FundOption { right: tested_side(moneyness), moneyness }, (years, volatility), between)
    };
    quotes.iter().filter(|quote| quote.moneyness != 1.0).map(check).collect()
}

/// The test of one quote. Between steps only the fit is tested, unless the model has no formula. It is then simulated, to
/// the nearest step at which `between` has the market's volatility.
fn quoted(
    setting: &Setting,
    fund: &str,
    option: FundOption,
    (years, volatility): (f64, f64),
    between: impl Fn(f64) -> Option<f64>,
) -> Result<Check> {
    let at = |years: f64, step: Option<usize>, market: f64| {
        Ok(Check {
            market: Some(market),
            is_quoted: true,
            is_further: true,
            ..on_fund(setting, fund, option, years, step)?
        })
    };
    if let Some(Term { years, step }) = setting.on_step(years) {
        return at(years, Some(step), volatility);
    }
    let at_own_term = at(years, None, volatility)?;
    let steps = years * setting.basis.periods_per_year;
    let quoted_at = |step: f64| {
        let years = setting.basis.time(step as usize);
        Some((step as usize, years, if (step - steps).abs() < 1e-4 { volatility } else { between(years)? }))
    };
    match [steps.round(), steps.ceil(), steps.floor()].into_iter().find_map(quoted_at) {
        Some((step, years, market)) if at_own_term.exact.is_none() => at(years, Some(step), market),
        _ => Ok(at_own_term),
    }
}

fn on_fund(setting: &Setting, fund: &str, option: FundOption, years: f64, step: Option<usize>) -> Result<Check> {
    progress::report(0.0)?;
    let basis = setting.basis;
    let FundOption { right, moneyness } = option;
    let local = basis.in_own_currency(fund);
    let (forward, curve) = match &local {
        Some(valuation) => (valuation.forward(fund, years), valuation.rates.curve()),
        None => (basis.forward(fund, years), basis.curve()),
    };
    let strike = moneyness * forward;
    let exact = match &local {
        Some(valuation) => valuation.fund_option(fund, right, strike, years, &basis.simulation.initial_state)?,
        None => basis.option(fund, right, strike, years)?,
    };
    let payoff =
        |step| Statistic::Mean(local.iter().fold(Payoff::option(step, fund, right, strike), Payoff::in_currency));
    let quantity = Quantity::Black { right, moneyness, forward: forward * curve.discount(years) };
    Ok(Check {
        kind: "fund_option",
        of: at_strike(fund, &quantity),
        term: years,
        market: None,
        is_quoted: false,
        exact,
        statistic: step.map(payoff),
        quantity,
        scope: step.filter(|&step| step <= setting.horizon().step).map_or(Scope::FitOnly, |step| setting.scope(step)),
        is_further: exact.is_none(),
    })
}
