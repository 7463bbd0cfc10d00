//! A book's risk-neutral value.

use super::inputs::{self, FLOWS, Grouping, IMPROVEMENT, Inputs, MORTALITY, POLICIES};
use crate::functions::call::Call;
use crate::functions::{Argument, Function, category};
use esgkit_core::scenarios::sampling::require_risk_neutral;
use esgkit_numerics::Result;
use esgkit_numerics::stats::tail::Estimated;
use esgkit_policies::TOTAL;
use esgkit_policies::fair_fee::{self, CHARGE, Outcome};
use esgkit_policies::value::{self, Outputs};
use esgkit_table::{Cell, Key, Table};
use std::cell::RefCell;

const MODEL: Argument = Argument {
    help: "A risk-neutral economy, or a model of returns with the option rate.",
    ..Argument::model("sample:economy")
};
const GREEKS: Key = Key::flag("greeks");
const BEST_ESTIMATE: Key = Key::flag("best_estimate");
const BY: Key = Key::new("by", "policy").about("policies value");

pub static FUNCTIONS: &[Function] = &[
    Function {
        name: "value_policies",
        category: category::POLICIES,
        help: "The risk-neutral value of each policy's claims, fees and expenses, with standard errors, and the book's total in the last row. Options add further cash flows, the components of the best estimate, and Greeks.",
        arguments: &[MODEL, POLICIES, MORTALITY, Argument::options("count=1000"), IMPROVEMENT],
        options: || inputs::options(&[&GREEKS, &BY, &FLOWS, &BEST_ESTIMATE], true),
        has_chart: false,
        run: value_policies,
    },
    Function {
        name: "fair_fee",
        category: category::POLICIES,
        help: "The break-even fee, or another charge, for each policy: the one at which its income has the same value as its claims and expenses. Gives its standard error too. A fee is annual and continuously compounded.",
        arguments: &[MODEL, POLICIES, MORTALITY, Argument::options("count=1000"), IMPROVEMENT],
        options: || inputs::options(&[&CHARGE], true),
        has_chart: false,
        run: fair_fee,
    },
];

fn risk_neutral<'a>(call: &'a Call, group_by: Option<String>) -> Result<Inputs<'a>> {
    let inputs = Inputs::read(call, call.model_on_even_steps()?, |reader| reader.group_by = group_by)?;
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
    let by = Grouping::from_options(call, &BY, &["policy", "scenario", TOTAL]);
    let greeks = call.options.flag(&GREEKS)?;
    let parts = call.options.flag(&BEST_ESTIMATE)?;
    let outputs = Outputs { greeks, parts, flows: inputs::flows(call)? };
    let inputs = risk_neutral(call, by.column())?;
    let Inputs { model, book, sampling, .. } = &inputs;
    let names = outputs.names();
    if greeks {
        model.require_equations("the option greeks")?;
    }
    let with_errors = |first: &str| {
        let columns = names.iter().flat_map(|name| [name.to_string(), format!("{name}_std_error")]);
        [first.to_owned()].into_iter().chain(columns).collect::<Vec<_>>()
    };
    let table = RefCell::new(match by.name.as_str() {
        "scenario" => call.result([&["scenario"], names.as_slice()].concat(), sampling.count),
        "policy" => call.result(with_errors("id"), book.count + 1).map_err(|error| error.within("without by=total")),
        name => call.result(with_errors(if by.is_column { name } else { "id" }), book.groups.len() + 1),
    }?);
    let push = |label: &Cell, estimates: &[Estimated]| {
        let cells = estimates.iter().flat_map(|estimate| row![estimate.value, estimate.std_error]);
        table.borrow_mut().push([label.clone()].into_iter().chain(cells));
    };
    let each_policy = |id: &Cell, estimates: &[Estimated]| {
        if by.name == "policy" {
            push(id, estimates);
        }
    };
    let each_scenario = |position: usize, estimates: &mut dyn Iterator<Item = f64>| {
        if by.name == "scenario" {
            table.borrow_mut().push([inputs.scenario(position)].into_iter().chain(estimates.map(Cell::from)));
        }
    };
    let totals = value::value(model, book, &outputs, sampling, each_policy, each_scenario)?;
    if by.name != "scenario" {
        book.groups.iter().chain([&TOTAL.into()]).zip(&totals).for_each(|(label, estimates)| push(label, estimates));
    }
    Ok(table.into_inner())
}

/// The policies that have no fair fee, for one reason.
#[derive(Default)]
struct Unsolved {
    count: usize,
    first_id: Option<Cell>,
}

fn fair_fee(call: &Call) -> Result<Table> {
    let charge = call.options.choice(&CHARGE)?;
    let Inputs { model, book, sampling, .. } = risk_neutral(call, None)?;
    let mut table = call.result(["id", charge, "std_error"], book.count)?;
    let mut not_needed = Unsolved::default();
    let mut none_enough = Unsolved::default();
    fair_fee::solve(&model, &book, charge, &sampling, |id, outcome| {
        let unsolved = match outcome {
            Outcome::Found(fee) => return table.push(row![id.clone(), fee.value, fee.std_error]),
            Outcome::NoneEnough => &mut none_enough,
            _ => &mut not_needed,
        };
        unsolved.count += 1;
        unsolved.first_id.get_or_insert_with(|| id.clone());
        table.push([id.clone(), Cell::Missing, Cell::Missing]);
    })?;
    for (reason, unsolved) in
        [("their other charges are enough", not_needed), ("none pays for their claims", none_enough)]
    {
        if let Unsolved { count, first_id: Some(id) } = unsolved {
            call.notes.add(format!(
                "the {charge} is missing for {count} of the policies, as {reason}; the first has id {id}"
            ));
        }
    }
    Ok(table)
}
