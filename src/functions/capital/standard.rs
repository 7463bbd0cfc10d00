//! A book's capital for market risk under the standard formula.

use super::rules::{self, RulesNeeded};
use super::{LIABILITY, liability};
use crate::functions::call::Call;
use crate::functions::policies::inputs::{self, IMPROVEMENT, Inputs, MORTALITY, POLICIES};
use crate::functions::{Argument, Function, category, without};
use esgkit_core::scenarios::sampling::require_risk_neutral;
use esgkit_models::economy::standard::{self, Factors, Risk, Shock};
use esgkit_numerics::Result;
use esgkit_numerics::stats::tail::Estimated;
use esgkit_policies::stresses::{Losses, Stressed};
use esgkit_table::{Cell, Key, Table, quoted, suggest};

const ADDED: Key = Key::new("added.<risk>", "");

pub static FUNCTIONS: &[Function] = &[Function {
    name: "standard_formula",
    category: category::CAPITAL,
    help: "A book's loss in each market risk stress of the Solvency II standard formula, with the total capital requirement in the last row. The holdings are repriced in each stress. Every equity or property fund needs a risk_class.",
    arguments: &[
        Argument { help: "A risk-neutral economy.", ..Argument::model("sample:economy") },
        POLICIES,
        MORTALITY,
        Argument::options("rules=2015;count=1000"),
        IMPROVEMENT,
        rules::BASIC_CURVE,
        rules::INTEREST,
        rules::SPREAD,
        rules::OTHERS,
    ],
    options: || {
        let own = [rules::OPTIONS.as_slice(), &[&ADDED, &LIABILITY]].concat();
        without(inputs::options(&own, true), &["rate"])
    },
    has_chart: false,
    run: standard_formula,
}];

/// The losses on the rest of the balance sheet: one for each stress, and then one for concentration.
fn added(call: &Call, shocks: &[Shock]) -> Result<Vec<f64>> {
    let names: Vec<String> = shocks.iter().map(Shock::name).chain([Risk::Concentration.name().into()]).collect();
    let mut added = vec![0.0; names.len()];
    for (name, loss) in call.options.prefixed(&ADDED)? {
        let unknown = || {
            error!(
                Argument,
                "there is no stress {} to add to; {}",
                quoted(name),
                suggest(name, names.iter().map(String::as_str))
            )
        };
        added[names.iter().position(|known| known == name).ok_or_else(unknown)?] = loss;
    }
    Ok(added)
}

/// The capital requirements that combine several stresses.
struct Totals {
    currency: f64,
    market: f64,
}

/// Aggregates the losses, which are those of the stresses and then that of concentration.
fn totals(factors: &Factors, losses: &[f64]) -> Totals {
    let (own, rest) = losses.split_at(Risk::Concentration as usize);
    let currency =
        rest.chunks_exact(2).map(|up_and_down| up_and_down[0].max(up_and_down[1]).max(0.0)).sum::<f64>() + 0.0;
    let all = Risk::ALL.map(|risk| match risk {
        Risk::Concentration => rest[rest.len() - 1],
        Risk::Currency => currency,
        _ => own[risk as usize],
    });
    Totals { currency, market: factors.total(all) }
}

fn standard_formula(call: &Call) -> Result<Table> {
    let model = call.model()?;
    let shocks = standard::shocks(&model)?;
    require_risk_neutral(&model)?;
    let liability = liability(call)?;
    let added = added(call, &shocks)?;
    let Inputs { book, sampling, .. } = Inputs::read(call, model.clone(), |_| {})?;
    standard::require_classes(&model, Some(&book.funds)).unwrap_or_else(|question| call.notes.ask(question));
    let needed = RulesNeeded { curve_to: Some(book.needs.years_of_flows), shares: true, spreads: true, others: true };
    let rules = rules::read(call, &call.source("policies")?.options, &needed)?;
    let stressed = |shock: &Shock| {
        let moves_scenarios = matches!(shock, Shock::Of(Risk::InterestUp | Risk::InterestDown));
        Ok(Stressed { model: rules.stressed(&model, shock)?, moves_scenarios })
    };
    let mut table = call.result(["risk", "loss", "std_error", "value", "stressed_value"], shocks.len() + 3)?;
    let simulated =
        Losses::new(&model, &shocks.iter().map(stressed).collect::<Result<Vec<_>>>()?, &book, liability, &sampling)?;

    let own: Vec<Estimated> = (0..=shocks.len()).map(|place| simulated.weighted(&[(place, 1.0)])).collect();
    let value = own[shocks.len()].value;
    let losses: Vec<f64> =
        own[..shocks.len()].iter().map(|loss| loss.value).chain([0.0]).zip(&added).map(|(a, b)| a + b).collect();
    for ((shock, loss), own) in shocks.iter().zip(&losses).zip(&own) {
        table.push(row![shock.name(), *loss, own.std_error, value, value + own.value]);
    }
    // A total is linear in small changes to the losses, so its error is that of their sum with its slopes.
    let capital = totals(&rules.factors, &losses);
    let bump = 1e-7 * losses.iter().fold(f64::MIN_POSITIVE, |largest, loss| largest.max(loss.abs()));
    let std_error = |total: fn(&Totals) -> f64| {
        let slope = |place: usize| {
            let mut bumped = losses.clone();
            bumped[place] += bump;
            (place, ((total(&totals(&rules.factors, &bumped)) - total(&capital)) / bump).clamp(0.0, 1.0))
        };
        simulated.weighted(&(0..shocks.len()).map(slope).collect::<Vec<_>>()).std_error
    };
    table.push(row![Risk::Currency.name(), capital.currency, std_error(|it| it.currency), value, Cell::Empty]);
    table.push(row![Risk::Concentration.name(), losses[shocks.len()], 0.0, value, Cell::Empty]);
    table.push(row!["total", capital.market, std_error(|it| it.market), value, Cell::Empty]);
    Ok(table)
}
