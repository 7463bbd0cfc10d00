//! The tests that deflated prices are martingales, and that factors have their correlations.

use super::checks::{BOND_TERM, BOND_YIELD, Check, Quantity, REAL_BOND_YIELD, Scope, Setting, Statistic, Term};
use super::payoff::{Payoff, zero_yield};
use esgkit_models::economy::{NormalShock, Valuation};

/// What a fund pays out at each term of the leakage test.
const WITHDRAWN: f64 = 0.1;

/// The tests of one currency's curves in a model with its own rates, or else of the fixed curve.
pub fn curves(setting: &Setting, valuation: Option<&Valuation>) -> Vec<Check> {
    let curve = valuation.map_or(setting.basis.curve(), |valuation| valuation.rates.curve());
    // A fixed curve is worth testing only in a set that has its own copy.
    let has_discount = valuation.is_some() || setting.set.is_some_and(|set| set.has_series("discount"));
    let mut checks = Vec::new();
    for &Term { years, step } in setting.terms.iter().filter(|_| has_discount) {
        checks.push(Check::martingale(
            "curve",
            "discount",
            years,
            curve.discount(years),
            Payoff::at(step, [], |_| 1.0),
        ));
        if let Some(valuation) = valuation {
            let bond = on_bond(setting, valuation, step, vec![(BOND_TERM, 1.0)], |price| price);
            checks.push(Check::martingale("bond", BOND_YIELD, years, curve.discount(years + BOND_TERM), bond));
        }
    }
    let Some(real) = valuation.and_then(Valuation::real_curve) else { return checks };
    for &Term { years, step } in &setting.terms {
        checks.push(Check::martingale("real_curve", "cpi", years, real.discount(years), Payoff::series(step, "cpi")));
    }
    for &Term { years, step } in &setting.terms {
        let series = ["cpi", REAL_BOND_YIELD].map(String::from);
        let bond = Payoff::at(step, series, |values| values[0] * libm::exp(-BOND_TERM * values[1]));
        checks.push(Check::martingale("real_curve", REAL_BOND_YIELD, years, real.discount(years + BOND_TERM), bond));
    }
    checks
}

pub fn funds(setting: &Setting) -> Vec<Check> {
    let basis = setting.basis;
    let at_term = |fund: &str, term: &Term| {
        Check::martingale("fund", fund, term.years, 1.0, basis.reinvesting(Payoff::series(term.step, fund)))
    };
    let steps: Vec<usize> = setting.terms.iter().map(|term| term.step).collect();
    let mut checks = Vec::new();
    for fund in &basis.funds {
        checks.extend(setting.terms.iter().map(|term| at_term(fund, term)));
        let withdrawals = basis.reinvesting(Payoff::withdrawals(fund, &steps, WITHDRAWN));
        checks.push(Check::martingale("leakage", fund, setting.horizon().years, 1.0, withdrawals));
    }
    if (basis.valuation().is_some() || basis.quotes.is_some()) && setting.set.is_none_or(|set| set.has_series("cash")) {
        checks.extend(setting.terms.iter().map(|term| Check { is_further: true, ..at_term("cash", term) }));
    }
    checks
}

/// The tests of foreign cash, in base money. No other test reads a foreign deflator.
pub fn foreign_cash(setting: &Setting, valuation: &Valuation) -> Vec<Check> {
    let at_term = |term: &Term| {
        let cash = Payoff::at(term.step, ["discount".into()], |values| 1.0 / values[0]);
        Check { is_further: true, ..Check::martingale("fund", "cash", term.years, 1.0, cash) }
    };
    setting.terms.iter().filter(|_| valuation.exchange_rate().is_some()).map(at_term).collect()
}

/// A function of the price of a bond, given as each payment's time after the step and its amount.
///
/// A payment is discounted at the scenarios' own yield where they hold it, and otherwise at the one that their factors give.
pub fn on_bond(
    setting: &Setting,
    valuation: &Valuation,
    step: usize,
    bond: Vec<(f64, f64)>,
    paid: impl Fn(f64) -> f64 + 'static,
) -> Payoff {
    let factors = valuation.factors();
    let has_factors = setting.set.is_none_or(|set| factors.iter().all(|factor| set.has_series(factor)));
    let is_held = |after: f64| {
        setting.set.map_or(after == BOND_TERM, |set| set.has_series(&valuation.series(&zero_yield(after))))
    };
    let normal = valuation.rates.normal().filter(|_| has_factors && !bond.iter().all(|&(after, _)| is_held(after)));
    let Some(normal) = normal else { return Payoff::on_bond(step, bond, paid) };
    let (held, derived): (Vec<_>, Vec<_>) = bond.into_iter().partition(|&(after, _)| is_held(after));
    let terms: Vec<f64> = derived.iter().map(|&(after, _)| after).collect();
    // Each is a payment's value when the factors are 0, and its loadings on them.
    let exposed = derived.iter().zip(normal.exposures(setting.basis.time(step), &terms));
    let derived: Vec<(f64, Vec<f64>)> =
        exposed.map(|(&(_, amount), it)| (amount * libm::exp(it.log_price), it.loadings)).collect();
    let factor_count = factors.len();
    let series: Vec<String> = factors.into_iter().chain(held.iter().map(|&(after, _)| zero_yield(after))).collect();
    Payoff::at(step, series, move |values| {
        let (factors, yields) = values.split_at(factor_count);
        let exposure =
            |loadings: &[f64]| loadings.iter().zip(factors).map(|(loading, factor)| loading * factor).sum::<f64>();
        let by_factors = derived.iter().map(|(value, loadings)| value * libm::exp(-exposure(loadings)));
        let by_yields = held.iter().zip(yields).map(|(&(after, amount), rate)| amount * libm::exp(-rate * after));
        paid(by_factors.chain(by_yields).sum())
    })
}

/// The tests of the correlation of each pair of factors and lognormal funds, at the first term.
pub fn correlations(setting: &Setting, valuation: &Valuation) -> Vec<Check> {
    let Term { years, step } = setting.terms[0];
    let shocks = valuation.normal_shocks();
    let reading = |shock: &NormalShock| match shock.is_index {
        true => Payoff { rule: Box::new(|it| libm::log(it[0] * it[1])), ..Payoff::series(step, &shock.series) },
        false => Payoff { rule: Box::new(|it| it[1]), ..Payoff::series(step, &shock.series) },
    };
    let mut checks = Vec::new();
    for (index, first) in shocks.iter().enumerate() {
        for second in &shocks[..index] {
            let Some((given, exact)) = valuation.correlation(first, second, years) else { continue };
            checks.push(Check {
                kind: "correlation",
                of: format!("{}.{}", first.name, second.name),
                term: years,
                market: Some(given),
                is_quoted: false,
                exact,
                statistic: Some(Statistic::Correlation([first, second].map(reading))),
                quantity: Quantity::Correlation,
                scope: Scope::Scenarios,
                is_further: false,
            });
        }
    }
    checks
}
