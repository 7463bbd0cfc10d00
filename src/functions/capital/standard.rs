//! A book's capital for market risk under the standard formula.

use super::rules::{self, Uses};
use super::{LIABILITY, liability};
use crate::functions::call::Call;
use crate::functions::policies::inputs::{self, IMPROVEMENT, Inputs, MORTALITY, POLICIES};
use crate::functions::{Argument, Function, category};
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
        let is_kept = |key: &&Key| key.name != "rate";
        inputs::options(&[rules::OPTIONS.as_slice(), &[&ADDED, &LIABILITY]].concat(), true)
            .into_iter()
            .filter(is_kept)
            .collect()
    },
    has_chart: false,
    run: standard_formula,
}];

/// What the rest of the balance sheet loses in each stress, and then in concentration.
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

/// The capital for currencies, and for all. `losses` are those of the stresses, and then that of concentration.
fn totals(factors: &Factors, losses: &[f64]) -> [f64; 2] {
    let (own, rest) = losses.split_at(Risk::Concentration as usize);
    let currency = rest.chunks_exact(2).map(|both| both[0].max(both[1]).max(0.0)).sum::<f64>() + 0.0;
    let all = Risk::ALL.map(|risk| match risk {
        Risk::Concentration => rest[rest.len() - 1],
        Risk::Currency => currency,
        _ => own[risk as usize],
    });
    [currency, factors.total(all)]
}

fn standard_formula(call: &Call) -> Result<Table> {
    let model = call.model()?;
    let shocks = standard::shocks(&model)?;
    require_risk_neutral(&model)?;
    let (figure, added) = (liability(call)?, added(call, &shocks)?);
    let Inputs { book, sampling, .. } = Inputs::of(call, model.clone(), |_| {})?;
    standard::require_classes(&model, Some(&book.funds)).unwrap_or_else(|question| call.notes.ask(question));
    let uses = Uses { curve_to: Some(book.needs.years_of_flows), shares: true, spreads: true, others: true };
    let rules = rules::read(call, &call.source("policies")?.options, &uses)?;
    let stressed = |shock: &Shock| {
        let moves_scenarios = matches!(shock, Shock::Of(Risk::InterestUp | Risk::InterestDown));
        Ok(Stressed { model: rules.stressed(&model, shock)?, moves_scenarios })
    };
    let mut table = call.result(["risk", "loss", "std_error", "value", "stressed_value"], shocks.len() + 3)?;
    let found =
        Losses::new(&model, &shocks.iter().map(stressed).collect::<Result<Vec<_>>>()?, &book, figure, &sampling)?;

    let own: Vec<Estimated> = (0..=shocks.len()).map(|place| found.weighted(&[(place, 1.0)])).collect();
    let value = own[shocks.len()].value;
    let losses: Vec<f64> =
        own[..shocks.len()].iter().map(|loss| loss.value).chain([0.0]).zip(&added).map(|(a, b)| a + b).collect();
    for ((shock, loss), own) in shocks.iter().zip(&losses).zip(&own) {
        table.push(row![shock.name(), *loss, own.std_error, value, value + own.value]);
    }
    // A total is linear in small changes to the losses, so its error is that of their sum with its slopes.
    let (here, nudge) =
        (totals(&rules.factors, &losses), 1e-7 * losses.iter().fold(f64::MIN_POSITIVE, |most, it| most.max(it.abs())));
    let error = |total: usize| {
        let slope = |place: usize| {
            let mut moved = losses.clone();
            moved[place] += nudge;
            (place, ((totals(&rules.factors, &moved)[total] - here[total]) / nudge).clamp(0.0, 1.0))
        };
        found.weighted(&(0..shocks.len()).map(slope).collect::<Vec<_>>()).std_error
    };
    table.push(row![Risk::Currency.name(), here[0], error(0), value, Cell::Empty]);
    table.push(row![Risk::Concentration.name(), losses[shocks.len()], 0.0, value, Cell::Empty]);
    table.push(row!["total", here[1], error(1), value, Cell::Empty]);
    Ok(table)
}
