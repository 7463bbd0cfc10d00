//! Evidence that scenarios are consistent with the market: `market_test`, and two views of it.

use super::verdicts;
use crate::functions::call::Call;
use crate::functions::{Argument, Chart, Function, Kind, category};
use esgkit_core::model::Model;
use esgkit_core::model::process::Market;
use esgkit_core::scenarios::sampling;
use esgkit_models::economy::Valuation;
use esgkit_numerics::Result;
use esgkit_studies::validation::market::Observed;
use esgkit_studies::validation::market::basis::Basis;
use esgkit_studies::validation::market::checks::KINDS;
use esgkit_studies::validation::market::outcomes::Outcomes;
use esgkit_studies::validation::market::suite::{Request, Suite};
use esgkit_studies::validation::market::verdict::{self, CONFIDENCE, MARTINGALE_TOLERANCE, Tolerances};
use esgkit_studies::volatility::Grid;
use esgkit_table::{Key, Table, list, quoted, suggest};

const MODEL: Argument = Argument::model("hardy-tse");
const TERMS: Argument = Argument::new("terms", Kind::List, "The terms in years.", "1,5,10");
const USUAL_TERMS: [f64; 10] = [1.0, 2.0, 3.0, 5.0, 7.0, 10.0, 15.0, 20.0, 25.0, 30.0];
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
    "Some of curve, bond, fund, leakage, real_curve, swaption, fund_option, correlation and inflation_option, separated by commas. Without it, all.",
);
const MEASURE: Key = Key::choice(
    "measure",
    &["risk_neutral", "real_world"],
    "real_world keeps the model's own drift, which should fail the test unless it is the market's.",
);
const IGNORE: Key = Key::new("ignore", "", "The columns of set to leave out, separated by commas.");
const OF_OPTIONS: [&Key; 4] = [
    &verdict::VOLATILITY_TOLERANCE,
    &verdict::CORRELATION_TOLERANCE,
    &verdict::SWAPTION_FIT_TOLERANCE,
    &verdict::FUND_FIT_TOLERANCE,
];

/// These options, and then those of a simulation but for the ones named.
fn with_simulation(own: &[&'static Key], without: &[&str]) -> Vec<&'static Key> {
    let is_kept = |key: &&Key| key.name != "series" && !without.contains(&key.name);
    own.iter().copied().chain(sampling::options().into_iter().filter(is_kept)).collect()
}

fn options_of_view(tolerances: &[&'static Key]) -> Vec<&'static Key> {
    with_simulation(&[&[&MEASURE, &CONFIDENCE], tolerances].concat(), &["rate", "dividend_yield"])
}

pub static FUNCTIONS: &[Function] = &[
    Function {
        name: "martingale_test",
        category: category::VALIDATION,
        help: "Tests that the discounted index of risk-neutral scenarios averages 1 at each term. These are the martingale rows of market_test, with its verdicts.",
        arguments: &[MODEL, TERMS, RATE, DIVIDEND_YIELD, Argument::options("scenarios=10000;antithetic=true")],
        options: || options_of_view(&[&MARTINGALE_TOLERANCE]),
        has_chart: true,
        run: martingale_test,
    },
    Function {
        name: "repricing_test",
        category: category::VALIDATION,
        help: "Tests that risk-neutral scenarios give the model's exact put prices, on an index of 1. These are the option rows of market_test, with its verdicts.",
        arguments: &[
            MODEL,
            TERMS,
            Argument::new("moneyness", Kind::List, "The strikes, each over the forward.", "0.8,1")
                .or("0.8,0.9,1,1.1,1.2"),
            RATE.shown_as("0.05"),
            DIVIDEND_YIELD,
            Argument::options("scenarios=10000"),
        ],
        options: || options_of_view(&OF_OPTIONS),
        has_chart: false,
        run: repricing_test,
    },
];

pub static OF_ECONOMIES: &[Function] = &[Function {
    name: "market_test",
    category: category::VALIDATION,
    help: "Tests that scenarios reprice a model's curves, bonds, funds and options, and that the model meets its quotes. Each row, and the whole, is pass, fail, inconclusive or untested.",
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
        Argument::options("scenarios=4096;sampling=sobol"),
    ],
    options: || {
        let own = [[&TESTS, &CONFIDENCE, &MARTINGALE_TOLERANCE].as_slice(), &OF_OPTIONS, &[&MEASURE, &IGNORE]].concat();
        with_simulation(&own, &[])
    },
    has_chart: true,
    run: market_test,
}];

/// The model on its own curve, or on the market's. `remedies` say how to give none and how to give one.
fn basis<'a>(call: &Call, model: &'a Model, market: Option<Market>, remedies: [&str; 2]) -> Result<Basis<'a>> {
    let [without_rate, with_rate] = remedies;
    match (Valuation::of(model).is_ok(), market) {
        (true, None) => Basis::own(model, call.simulation()?),
        (true, Some(_)) => fail!(Argument, "model {} has its own curve; {without_rate}", model.name()),
        (false, None) => fail!(Argument, "model {} has no curve of its own; {with_rate}", model.name()),
        (false, Some(market)) => {
            Basis::fixed(model, market, call.options.choice(&MEASURE)? == "risk_neutral", call.simulation()?)
        }
    }
}

fn basis_of_view<'a>(call: &Call, model: &'a Model) -> Result<Basis<'a>> {
    let rate = call.text("rate")?;
    let dividend_yield = call.number("dividend_yield")?;
    let is_own = rate.eq_ignore_ascii_case("own");
    ensure!(
        !is_own || dividend_yield == 0.0,
        Argument,
        "dividend_yield has no effect with rate=own, as funds reinvest their dividends; leave it out"
    );
    let market = (!is_own).then(|| Market::new("rate", &rate, dividend_yield)).transpose()?;
    basis(call, model, market, ["give own as the rate", "give a rate such as 0.03"])
}

/// Whether a view gives the short table of one index on a fixed curve.
fn is_one_index(basis: &Basis) -> bool {
    basis.valuation().is_none() && basis.funds.len() == 1
}

fn run(call: &Call, suite: Suite) -> Result<Outcomes> {
    let tolerances = Tolerances::from_options(&call.options)?;
    call.make_room(suite.checks.len() + 1, verdicts::WIDEST)?;
    call.notes.settled()?;
    let outcomes = suite.run(&tolerances)?;
    verdicts::announce(call, &outcomes);
    Ok(outcomes)
}

fn martingale_test(call: &Call) -> Result<Table> {
    let model = call.model()?;
    let terms = call.list("terms")?;
    let basis = basis_of_view(call, &model)?;
    let kinds = if is_one_index(&basis) { &["fund"] } else { &KINDS[..5] };
    let outcomes = run(call, Suite::new(&basis, Request::new(kinds, &terms))?)?;
    if !is_one_index(&basis) {
        return verdicts::in_full(call, &outcomes);
    }
    call.chart(Chart::lines("Martingale test", "mean discounted index", [1, 2]));
    verdicts::of_index(call, &outcomes, terms.iter().map(|&term| (term, None)).collect())
}

fn repricing_test(call: &Call) -> Result<Table> {
    let model = call.model()?;
    let terms = call.list("terms")?;
    let moneyness = call.list("moneyness")?;
    let grid = Grid::new(&terms, &moneyness)?;
    let basis = basis_of_view(call, &model)?;
    let has_fund_quotes = !is_one_index(&basis);
    let suite =
        Suite::new(&basis, Request { moneyness: &moneyness, has_fund_quotes, ..Request::new(&KINDS[5..], &terms) })?;
    if !is_one_index(&basis) {
        return verdicts::in_full(call, &run(call, suite)?);
    }
    ensure!(
        suite.checks.iter().all(|check| check.exact.is_some()),
        Unsupported,
        "model {} has no exact put prices; market_test takes its prices from further scenarios",
        model.name()
    );
    verdicts::of_index(call, &run(call, suite)?, grid.points().map(|(term, ratio)| (term, Some(ratio))).collect())
}

fn market_test(call: &Call) -> Result<Table> {
    let model = call.model()?;
    let terms = call.list("terms")?;
    let market = Market::from_options(&call.options)?;
    let basis = basis(call, &model, market, ["leave out the option rate", "give one, such as rate=0.03"])?;
    let chosen = chosen_kinds(call)?;
    let set = read_set(call, &basis)?;
    let further_terms =
        set.as_ref().filter(|_| terms == USUAL_TERMS).map_or(Vec::new(), |set| longer_terms(set, &basis));
    let request = Request::new(chosen.as_deref().unwrap_or(&KINDS), &terms);
    let suite = Suite::new(&basis, Request { further_terms: &further_terms, set, ..request })?;
    if let Some(idle) = chosen.iter().flatten().find(|&&kind| suite.checks.iter().all(|check| check.kind != kind)) {
        fail!(Argument, "the model has nothing that the test {idle} applies to; leave it out of the option tests");
    }
    verdicts::in_full(call, &run(call, suite)?)
}

fn chosen_kinds(call: &Call) -> Result<Option<Vec<&'static str>>> {
    let kind = |name: &String| {
        let unknown = || error!(Argument, "unknown test {}; {}", quoted(name), suggest(name, KINDS));
        KINDS.into_iter().find(|kind| kind == name).ok_or_else(unknown)
    };
    call.options.words(&TESTS).map(|names| names.iter().map(kind).collect()).transpose()
}

/// The user's own scenarios. A column that is no series of the model cannot be tested, and is refused.
fn read_set(call: &Call, basis: &Basis) -> Result<Option<Observed>> {
    let Some(table) = call.other_frame("set")? else { return Ok(None) };
    let names = || table.columns().iter().map(|column| column.name.as_str());
    let mut ignored = call.options.words(&IGNORE).unwrap_or_default();
    if let Some(name) = ignored.iter().find(|name| names().all(|column| column != *name)) {
        fail!(Argument, "set has no column {} to ignore; {}", quoted(name), suggest(name, names()));
    }
    let is_known = |column: &str| {
        let column = column.replace('.', "_");
        let is_yield = ["zero_", "par_"].iter().any(|kind| column.trim_start_matches("real_").starts_with(kind));
        ["scenario", "step", "discount"].contains(&column.as_str())
            || is_yield && basis.valuation().is_some()
            || basis.series.iter().any(|series| series.replace('.', "_") == column)
    };
    let set = Observed::from_table(&table, &ignored, &basis.simulation).map_err(|error| error.within("set"))?;
    let is_stray = |column: &&str| !is_known(column) && ignored.iter().all(|name| name != column);
    let strays: Vec<String> = names().filter(is_stray).map(String::from).collect();
    if !strays.is_empty() {
        let strange = list(&strays, "or");
        ignored.extend(strays);
        call.notes.ask(format!(
            "the model has no series {strange}, so these columns of set cannot be tested; rename them, or give ignore={}",
            ignored.join(",")
        ));
    }
    Ok(Some(set))
}

/// Every tenth year of a set after the usual terms, and its last step.
fn longer_terms(set: &Observed, basis: &Basis) -> Vec<f64> {
    let steps = set.steps();
    let last = steps.last().copied();
    let is_wanted = |&step: &usize| Some(step) == last || basis.time(step) % 10.0 == 0.0;
    let terms = steps.into_iter().filter(is_wanted).map(|step| basis.time(step));
    terms.filter(|&term| term > USUAL_TERMS[USUAL_TERMS.len() - 1]).collect()
}
