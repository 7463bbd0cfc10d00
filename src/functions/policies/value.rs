//! A book's risk-neutral value.

use super::inputs::{self, Inputs, MORTALITY, POLICIES};
use crate::functions::call::Call;
use crate::functions::{Argument, Function, category};
use esgkit_core::scenarios::sampling::require_risk_neutral;
use esgkit_numerics::Result;
use esgkit_numerics::stats::tail::Estimated;
use esgkit_policies::TOTAL;
use esgkit_policies::value::{self, FIGURES, GREEKS};
use esgkit_table::{Cell, Key, Table};

const MODEL: Argument = Argument {
    help: "A risk-neutral economy, or a model of returns with the option rate.",
    ..Argument::model("sample:economy")
};
const WITH_GREEKS: Key = Key::flag("greeks");
const BY: Key = Key::choice("by", &["policy", "scenario"]).about("policies value");

pub static FUNCTIONS: &[Function] = &[
    Function {
        name: "value_policies",
        category: category::POLICIES,
        help: "The risk-neutral value of each policy's claims and fees, and of the whole book's in the last row, with standard errors.",
        arguments: &[MODEL, POLICIES, MORTALITY, Argument::options("count=1000")],
        options: || inputs::options(&[&WITH_GREEKS, &BY], true),
        has_chart: false,
        run: value_policies,
    },
    Function {
        name: "fair_fee",
        category: category::POLICIES,
        help: "The fee at which each policy's fees are worth its claims: annual, continuously compounded, with its standard error.",
        arguments: &[MODEL, POLICIES, MORTALITY, Argument::options("count=1000")],
        options: || inputs::options(&[], true),
        has_chart: false,
        run: fair_fee,
    },
];

fn risk_neutral(call: &Call) -> Result<Inputs> {
    let inputs = Inputs::of(call, call.model_on_even_steps()?)?;
    require_risk_neutral(&inputs.model)?;
    ensure!(
        inputs.model.is_risk_neutral() || inputs.sampling.simulation.market.get().is_some(),
        Argument,
        "a value needs risk-neutral scenarios; give the option rate, or use an economy"
    );
    ensure!(
        inputs.has_discount,
        Argument,
        "a value needs a deflator, and the set has no series discount or cash; use a set that has one"
    );
    Ok(inputs)
}

fn value_policies(call: &Call) -> Result<Table> {
    let (inputs, has_greeks) = (risk_neutral(call)?, call.options.flag(&WITH_GREEKS)?);
    if has_greeks {
        inputs.model.require_equations("the option greeks")?;
    }
    let is_by_scenario = call.options.choice(&BY)? == "scenario";
    let names: Vec<&str> = FIGURES.into_iter().chain(GREEKS.into_iter().filter(|_| has_greeks)).collect();
    let mut table = match is_by_scenario {
        true => call.result([&["scenario"], names.as_slice()].concat(), inputs.sampling.count)?,
        false => {
            let columns = names.iter().flat_map(|name| [name.to_string(), format!("{name}_std_error")]);
            call.result(["id".to_owned()].into_iter().chain(columns), inputs.book.policies.len() + 1)?
        }
    };
    let valued = value::value(&inputs.model, &inputs.book, has_greeks, is_by_scenario, &inputs.sampling)?;
    if is_by_scenario {
        for (scenario, figures) in valued.scenarios.chunks(names.len()).enumerate() {
            table.push([inputs.scenario(scenario)].into_iter().chain(figures.iter().map(|&figure| Cell::from(figure))));
        }
        return Ok(table);
    }
    for (id, figures) in
        inputs.ids().zip(valued.policies.chunks(names.len())).chain([(TOTAL.into(), valued.total.as_slice())])
    {
        table.push([id].into_iter().chain(figures.iter().flat_map(|it| row![it.value, it.std_error])));
    }
    Ok(table)
}

fn fair_fee(call: &Call) -> Result<Table> {
    let inputs = risk_neutral(call)?;
    let mut table = call.result(["id", "fee", "std_error"], inputs.book.policies.len())?;
    let fees = value::fair_fees(&inputs.model, &inputs.book, &inputs.sampling)?;
    if let Some(first) = fees.iter().position(Option::is_none) {
        let (count, id) = (fees.iter().filter(|fee| fee.is_none()).count(), &inputs.book.policies[first].id);
        call.notes.add(format!(
            "the fee is missing for {count} of the policies, as none pays for their claims; the first has id {id}"
        ));
    }
    for (id, fee) in inputs.ids().zip(fees) {
        table.push([id, fee.map(|it| it.value).into(), fee.map(|Estimated { std_error, .. }| std_error).into()]);
    }
    Ok(table)
}
