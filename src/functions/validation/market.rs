//! Evidence that scenarios are consistent with the market.

use crate::analysis::market::checks::{Checks, KINDS, Outcome};
use crate::analysis::market::index::{Experiment, MEASURE};
use crate::analysis::market::{Comparison, Observed};
use crate::data::{Cell, Key, Table, quoted, suggest};
use crate::error::Result;
use crate::functions::call::Call;
use crate::functions::guarantees::risk::real_world_options;
use crate::functions::{Argument, Chart, Function, Kind, category};
use crate::model::Model;
use crate::model::process::{Market, Measure};
use crate::numerics::check;
use crate::scenarios::{self, Simulation};
use crate::volatility::Grid;

const MODEL: Argument = Argument::model("hardy-tse");
const TERMS: Argument = Argument::new("terms", Kind::List, "The terms in years.", "1,5,10");
const RATE: Argument = Argument::new(
    "rate",
    Kind::Text,
    "A flat risk-free rate such as 0.05, or zero rates by term such as 1:0.03,10:0.045; or own, for a model that has its own curve.",
    "1:0.03,10:0.045",
);
const DIVIDEND_YIELD: Argument = Argument::new(
    "dividend_yield",
    Kind::Number,
    "The dividend yield: annual, continuously compounded, as a decimal.",
    "",
)
.or("0");
const TESTS: Key = Key::new(
    "tests",
    "",
    "Some of curve, bond, fund, leakage, real_curve, swaption, fund_option and correlation, separated by commas. Without it, all.",
);
const SCENARIOS: Key = Key { default: "10000", ..scenarios::SCENARIOS };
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

pub static OF_ECONOMIES: &[Function] = &[Function {
    name: "market_test",
    category: category::VALIDATION,
    help: "Tests that an economy's scenarios reprice its curves, bonds, funds, swaptions and options, and have its correlations. The market's, the model's and the simulated figure stand side by side.",
    arguments: &[
        Argument::model("sample:economy"),
        TERMS.or("1,2,3,5,7,10,15,20,25,30"),
        Argument::new(
            "set",
            Kind::Data,
            "Scenarios to test in place of new ones: the columns scenario and step, and one for each series.",
            "",
        )
        .or(""),
        Argument::options("scenarios=1024;sampling=sobol"),
    ],
    options: || [vec![&TESTS, &TEST_CONFIDENCE, &SCENARIOS], without(real_world_options(), &["series"])].concat(),
    has_chart: true,
    run: market_test,
}];

/// The tests of one call, which share its confidence.
struct Judge {
    confidence: f64,
    tests: usize,
}

impl Judge {
    fn new(call: &Call, tests: usize) -> Result<Self> {
        Ok(Self { confidence: check::level("option confidence", call.options.number(&TEST_CONFIDENCE)?)?, tests })
    }

    fn verdict(&self, comparison: &Comparison) -> Result<Cell> {
        Ok(if comparison.passes(self.confidence, self.tests)? { "pass" } else { "fail" }.into())
    }

    fn figures(&self, comparison: &Comparison) -> Result<[Cell; 5]> {
        let Comparison { simulated, exact, .. } = *comparison;
        Ok(row![simulated.value, exact, simulated.std_error, comparison.score(), self.verdict(comparison)?])
    }
}

/// `None` if the model is to be tested on its own curve.
fn experiment<'a>(call: &Call, model: &'a Model) -> Result<Option<Experiment<'a>>> {
    let (rate, dividend_yield) = (call.text("rate")?, call.number("dividend_yield")?);
    if rate.eq_ignore_ascii_case("own") {
        ensure!(
            dividend_yield == 0.0,
            Argument,
            "dividend_yield has no effect with rate=own, as funds reinvest their dividends; leave it out"
        );
        return Ok(None);
    }
    ensure!(model.measure().is_none(), Argument, "model {} has its own curve; give own as the rate", model.name());
    let (market, is_risk_neutral) =
        (Market::new("rate", &rate, dividend_yield)?, call.options.choice(&MEASURE)? == "risk_neutral");
    Ok(Some(Experiment::new(model, market, is_risk_neutral, call.simulation()?)))
}

fn martingale_test(call: &Call) -> Result<Table> {
    let (model, terms) = (call.model()?, call.list("terms")?);
    let Some(experiment) = experiment(call, &model)? else {
        return of_economy(call, &model, &KINDS[..5], &[1.0], None, call.simulation()?);
    };
    let judge = Judge::new(call, Grid::new(&terms, &[1.0])?.cells())?;
    let mut table = call.result(["term", "simulated", "exact", "std_error", "z", "result"], judge.tests)?;
    for (years, comparison) in experiment.martingale(&terms)? {
        table.push(row![years].into_iter().chain(judge.figures(&comparison)?));
    }
    call.chart(Chart::lines("Martingale test", "mean discounted index", [1, 2]));
    Ok(table)
}

fn repricing_test(call: &Call) -> Result<Table> {
    let (model, terms, moneyness) = (call.model()?, call.list("terms")?, call.list("moneyness")?);
    let grid = Grid::new(&terms, &moneyness)?;
    let Some(experiment) = experiment(call, &model)? else {
        return of_economy(call, &model, &KINDS[5..], &moneyness, None, call.simulation()?);
    };
    let judge = Judge::new(call, grid.cells())?;
    let mut table =
        call.result(["term", "moneyness", "simulated", "exact", "std_error", "z", "result"], judge.tests)?;
    for ((years, comparison), &ratio) in experiment.repricing(&grid)?.iter().zip(moneyness.iter().cycle()) {
        table.push(row![*years, ratio].into_iter().chain(judge.figures(comparison)?));
    }
    Ok(table)
}

fn market_test(call: &Call) -> Result<Table> {
    let kind = |name: &String| {
        let unknown = || error!(Argument, "unknown test {}; {}", quoted(name), suggest(name, KINDS));
        KINDS.into_iter().find(|kind| kind == name).ok_or_else(unknown)
    };
    let kinds = call
        .options
        .words(&TESTS)
        .map_or(Ok(KINDS.into()), |names| names.iter().map(kind).collect::<Result<Vec<_>>>())?;
    let simulation =
        Simulation { count: call.options.tracked(|options| options.count(&SCENARIOS))?, ..call.simulation()? };
    let set = call.other_frame("set")?.map(|table| Observed::from_table(&table, *simulation.antithetic.get()));
    of_economy(call, &call.model()?, &kinds, &[1.0], set.transpose().map_err(|error| error.within("set"))?, simulation)
}

fn of_economy(
    call: &Call,
    model: &Model,
    kinds: &[&str],
    moneyness: &[f64],
    set: Option<Observed>,
    simulation: Simulation,
) -> Result<Table> {
    let checks = Checks::new(model, kinds, &call.list("terms")?, moneyness, &simulation)?;
    if model.measure() == Some(Measure::RealWorld) {
        call.notes.warn("these scenarios are real-world, so they are not meant to pass; test the model with measure=risk_neutral and no term_premium");
    }
    let (observed, planned) = (set.map_or_else(|| checks.simulate(&simulation), Ok)?, checks.len());
    let outcomes = checks.run(&observed)?;
    ensure!(
        !outcomes.is_empty(),
        Data,
        "no test can be made of set; it needs the series discount, at the steps of the terms"
    );
    if outcomes.len() < planned {
        call.notes.add(format!(
            "{} of {planned} tests were left out, as set lacks their series or steps",
            planned - outcomes.len()
        ));
    }
    let judge = Judge::new(call, outcomes.len())?;
    let mut table =
        call.result(["test", "of", "term", "market", "model", "simulated", "std_error", "z", "result"], judge.tests)?;
    for Outcome { kind, of, term, market, model, simulated, comparison } in outcomes {
        let (value, error) = simulated.map(|it| (it.value, it.std_error)).unzip();
        table.push(row![kind, of, term, market, model, value, error, comparison.score(), judge.verdict(&comparison)?]);
    }
    let failed = table.iter_rows().filter(|row| row[8].text() == Some("fail")).count();
    call.notes.add(format!("{} of {} tests pass", judge.tests - failed, judge.tests));
    call.chart(Chart {
        x: 2,
        panel: Some(0),
        group: Some(1),
        points: vec![5],
        ..Chart::lines("The model, as lines, and its scenarios", "", [4])
    });
    Ok(table)
}
