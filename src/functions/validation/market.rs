//! Evidence that scenarios are consistent with the market.

use crate::analysis::validation::{Comparison, Experiment, MEASURE};
use crate::data::{Cell, Key, Table};
use crate::error::Result;
use crate::functions::call::Call;
use crate::functions::guarantees::risk::real_world_options;
use crate::functions::{Argument, Chart, Function, Kind, category};
use crate::model::Model;
use crate::model::process::Market;
use crate::numerics::check;
use crate::volatility::Grid;

const MODEL: Argument = Argument::model("hardy-tse");
const TERMS: Argument = Argument::new("terms", Kind::List, "The terms in years.", "1,5,10");
const RATE: Argument = Argument::new(
    "rate",
    Kind::Text,
    "A flat risk-free rate such as 0.05, or zero rates by term such as 1:0.03,10:0.045.",
    "1:0.03,10:0.045",
);
const DIVIDEND_YIELD: Argument = Argument::new(
    "dividend_yield",
    Kind::Number,
    "The dividend yield: annual, continuously compounded, as a decimal.",
    "",
)
.or("0");
const TEST_CONFIDENCE: Key = Key::new("confidence", "0.99", "The least chance that sound scenarios pass every row.");

fn without(mut keys: Vec<&'static Key>, names: &[&str]) -> Vec<&'static Key> {
    keys.retain(|key| !names.contains(&key.name));
    keys
}

fn test_options() -> Vec<&'static Key> {
    [vec![&MEASURE, &TEST_CONFIDENCE], without(real_world_options(), &["series"])].concat()
}

pub static FUNCTIONS: &[Function] = &[
    Function {
        name: "martingale_test",
        category: category::VALIDATION,
        help: "Tests that the discounted index of risk-neutral scenarios averages 1 at each term, within sampling error.",
        arguments: &[MODEL, TERMS, RATE, DIVIDEND_YIELD, Argument::options("scenarios=10000;antithetic=true")],
        options: test_options,
        has_chart: true,
        run: martingale_test,
    },
    Function {
        name: "repricing_test",
        category: category::VALIDATION,
        help: "Tests that risk-neutral scenarios give the model's exact put prices, on an index of 1, within sampling error.",
        arguments: &[
            MODEL,
            TERMS,
            Argument::new("moneyness", Kind::List, "The strikes, each over the forward.", "0.8,1")
                .or("0.8,0.9,1,1.1,1.2"),
            RATE.shown_as("0.05"),
            DIVIDEND_YIELD,
            Argument::options("scenarios=10000"),
        ],
        options: test_options,
        has_chart: false,
        run: repricing_test,
    },
];

fn verdict(passes: bool) -> &'static str {
    if passes { "pass" } else { "fail" }
}

fn experiment<'a>(call: &Call, model: &'a Model) -> Result<Experiment<'a>> {
    let market = Market::new("rate", &call.text("rate")?, call.number("dividend_yield")?)?;
    Ok(Experiment::new(model, market, call.options.choice(&MEASURE)? == "risk_neutral", call.simulation()?))
}

fn figures(comparison: &Comparison, confidence: f64, tests: usize) -> [Cell; 5] {
    let Comparison { simulated, exact, .. } = *comparison;
    row![simulated.value, exact, simulated.std_error, comparison.score(), verdict(comparison.passes(confidence, tests))]
}

fn martingale_test(call: &Call) -> Result<Table> {
    let (model, terms, confidence) = (
        call.model()?,
        call.list("terms")?,
        check::level("option confidence", call.options.number(&TEST_CONFIDENCE)?)?,
    );
    let mut table =
        call.result(["term", "simulated", "exact", "std_error", "z", "result"], Grid::new(&terms, &[1.0])?.cells())?;
    for comparison in experiment(call, &model)?.martingale(&terms)? {
        table.push(row![comparison.years].into_iter().chain(figures(&comparison, confidence, terms.len())));
    }
    call.chart(Chart::lines("Martingale test", "mean discounted index", [1, 2]));
    Ok(table)
}

fn repricing_test(call: &Call) -> Result<Table> {
    let (model, terms, moneyness, confidence) = (
        call.model()?,
        call.list("terms")?,
        call.list("moneyness")?,
        check::level("option confidence", call.options.number(&TEST_CONFIDENCE)?)?,
    );
    let grid = Grid::new(&terms, &moneyness)?;
    let mut table =
        call.result(["term", "moneyness", "simulated", "exact", "std_error", "z", "result"], grid.cells())?;
    for (comparison, &ratio) in experiment(call, &model)?.repricing(&grid)?.iter().zip(moneyness.iter().cycle()) {
        table.push(row![comparison.years, ratio].into_iter().chain(figures(comparison, confidence, grid.cells())));
    }
    Ok(table)
}
