//! Functions that give scenarios.

use crate::functions::call::Call;
use crate::functions::{Argument, Chart, Function, Kind, category, without};
use esgkit_core::scenarios::{self, Plan};
use esgkit_numerics::Result;
use esgkit_table::{Cell, Key, Table};

pub const SEED: Argument =
    Argument::new("seed", Kind::Number, "The random seed: a whole number that determines every scenario.", "42");
pub const STEPS: Argument = Argument::new(
    "steps",
    Kind::Number,
    "The number of time steps: months for a monthly model, and years for wilkie.",
    "12",
);

const SCENARIO: Argument = Argument::new("scenario", Kind::Number, "The scenario's number, from 0.", "7");

const LAYOUT: Key = Key::choice("layout", &["long", "wide"]).about("scenarios simulation");

pub static FUNCTIONS: &[Function] = &[
    Function {
        name: "simulate_path",
        category: category::SCENARIOS,
        help: "Simulates one scenario, with a row for each step. It is identical to the scenario of the same number in any batch.",
        arguments: &[Argument::model("hardy-tse"), SEED, SCENARIO, STEPS, Argument::options("series=index,regime")],
        options: scenarios::options,
        has_chart: true,
        run: simulate_path,
    },
    Function {
        name: "simulate",
        category: category::SCENARIOS,
        help: "Simulates a range of scenarios. Each scenario depends only on the model, the seed and its own number.",
        arguments: &[
            Argument::model("za-2018;mu_q=0.045"),
            SEED,
            Argument::new("first_scenario", Kind::Number, "The number of the first scenario.", "").or("0"),
            Argument::new("count", Kind::Number, "The number of scenarios.", "2"),
            STEPS.shown_as("3"),
            Argument::options("series=inflation,long_rate"),
        ],
        options: || [scenarios::options(), vec![&LAYOUT]].concat(),
        has_chart: false,
        run: simulate,
    },
    Function {
        name: "roll_forward",
        category: category::SCENARIOS,
        help: "The model after a number of steps of one scenario, with its state at that time, such as its yield curve, regime or volatility. Its indices start again from 1.",
        arguments: &[Argument::model("hardy-tse"), SEED, SCENARIO, STEPS, Argument::options("")],
        options: || without(scenarios::options(), &["series", "every", scenarios::DISCOUNT_SPREAD.name]),
        has_chart: false,
        run: |call| {
            let seed = call.whole_u64("seed")?;
            let scenario = call.whole_u64("scenario")?;
            let rolled =
                scenarios::roll_forward(&call.model()?, seed, scenario, call.count("steps")?, &call.simulation()?)?;
            Ok(call.block(rolled))
        },
    },
    Function {
        name: "series_names",
        category: category::SCENARIOS,
        help: "Lists the series that a simulation with these options gives, in order. With series=all it lists every series of the model.",
        arguments: &[Argument::model("za-2018"), Argument::options("")],
        options: scenarios::options,
        has_chart: false,
        run: |call| {
            let plan = Plan::for_names(&call.model()?, &call.simulation()?)?;
            Ok(Table::new(1, plan.series().into_iter().map(Cell::from).collect()))
        },
    },
];

fn numbers(values: &[f64]) -> impl Iterator<Item = Cell> {
    values.iter().map(|&value| Cell::Number(value))
}

/// A scenario number as a cell, which is text if a double would round it.
pub fn scenario_number(scenario: u64) -> Cell {
    if scenario <= 1 << 53 { Cell::Number(scenario as f64) } else { scenario.to_string().into() }
}

fn simulate_path(call: &Call) -> Result<Table> {
    let plan = plan(call)?;
    let place = plan.extent.place_of("scenario", call.whole_u64("scenario")?)?;
    let series = plan.series();
    let mut table = call.result([&["step"], series.as_slice()].concat(), plan.kept_steps().len())?;
    for (step, values) in plan.kept_steps().zip(plan.run(place, 1)?.chunks(series.len())) {
        table.push(row![step].into_iter().chain(numbers(values)));
    }
    call.chart(Chart::lines("One scenario", "value", 1..=series.len()));
    Ok(table)
}

fn plan(call: &Call) -> Result<Plan> {
    Plan::new(&call.model()?, call.whole_u64("seed")?, call.count("steps")?, &call.simulation()?)
}

fn simulate(call: &Call) -> Result<Table> {
    let plan = plan(call)?;
    let first = plan.extent.place_of("first_scenario", call.whole_u64("first_scenario")?)?;
    let count = call.count("count")?;
    let series = plan.series();
    let is_wide = call.options.choice(&LAYOUT)? == "wide";
    call.options.finish()?;
    let rows = plan.len(first, count)? / if is_wide { plan.path_len() } else { series.len() };
    let mut table = if is_wide {
        ensure!(series.len() == 1, Argument, "layout=wide holds one series; choose it with the option series");
        call.result(row!["scenario"].into_iter().chain(plan.kept_steps().map(Cell::from)), rows)?
    } else {
        call.result([&["scenario", "step"], series.as_slice()].concat(), rows)?
    };
    for (offset, path) in plan.run(first, count)?.chunks(plan.path_len()).enumerate() {
        let scenario = scenario_number(plan.extent.number_at(first + offset as u64));
        if is_wide {
            table.push([scenario].into_iter().chain(numbers(path)));
            continue;
        }
        for (step, values) in plan.kept_steps().zip(path.chunks(series.len())) {
            table.push([scenario.clone(), step.into()].into_iter().chain(numbers(values)));
        }
    }
    Ok(table)
}
