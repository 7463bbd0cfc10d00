//! One policy on one scenario, step by step.

use super::inputs::{self, DISCOUNT_RATE, IMPROVEMENT, Inputs, MORTALITY, POLICIES};
use crate::functions::call::Call;
use crate::functions::{Argument, Chart, Function, Kind, category};
use esgkit_numerics::Result;
use esgkit_policies::cash_flows;
use esgkit_table::{Cell, Table};

pub static FUNCTIONS: &[Function] = &[Function {
    name: "trace_policy",
    category: category::POLICIES,
    help: "Projects one policy in one scenario step by step, for checking in a spreadsheet: the fund's growth, the decrements, the fund value, each benefit base and each cash flow.",
    arguments: &[
        Argument {
            help: "An economy, any model with a fund, or a set of scenarios.",
            ..Argument::model("sample:economy")
        },
        POLICIES,
        Argument::new(
            "id",
            Kind::Text,
            "The policy's id or, if the book has no ids, its position counted from 1.",
            "savings",
        ),
        Argument::new("scenario", Kind::Number, "The scenario's number.", "7"),
        MORTALITY,
        Argument::options(""),
        IMPROVEMENT,
    ],
    options: || inputs::options(&[&DISCOUNT_RATE], true),
    has_chart: true,
    run: trace_policy,
}];

fn trace_policy(call: &Call) -> Result<Table> {
    let inputs = Inputs::read(call, call.model_on_even_steps()?, |reader| reader.has_cash_values = true)?;
    let Inputs { model, book, sampling, extent, .. } = &inputs;
    let discounting = inputs.discounting(call)?;
    let place = extent.place_of("scenario", call.whole_u64("scenario")?)?;
    let table = cash_flows::trace(model, book, &call.text("id")?, place, discounting.as_ref(), sampling)?;
    let is_level = |name: &str| name == "fund" || name.ends_with("_base");
    let is_drawn =
        |&column: &usize| table.row(0)[column].text().is_some_and(is_level) && table.row(1)[column] != Cell::Missing;
    call.chart(Chart {
        x: 1,
        ..Chart::lines("The fund and its guarantees", "amount", (0..table.columns()).filter(is_drawn))
    });
    Ok(table)
}
