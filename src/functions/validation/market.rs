//! Tests of market consistency: `market_test`, and `martingale_test` and `repricing_test`, which each give a part of
//! it.

use super::{market_inputs, verdicts};
use crate::functions::call::Call;
use crate::functions::{Argument, Chart, Function, Kind, category, without};
use esgkit_core::model::Model;
use esgkit_core::model::process::Market;
use esgkit_core::model::stored::Origin;
use esgkit_core::scenarios::Simulation;
use esgkit_core::scenarios::sampling;
use esgkit_models::economy::Valuation;
use esgkit_numerics::Result;
use esgkit_studies::validation::market::Observed;
use esgkit_studies::validation::market::basis::Basis;
use esgkit_studies::validation::market::checks::{KINDS, MARTINGALE_KINDS};
use esgkit_studies::validation::market::outcomes::Outcomes;
use esgkit_studies::validation::market::quoted::MarketQuotes;
use esgkit_studies::validation::market::suite::{Request, Suite};
use esgkit_studies::validation::market::verdict::{self, CONFIDENCE, MARTINGALE_TOLERANCE, Tolerances};
use esgkit_studies::volatility::Grid;
use esgkit_table::{Key, Table, quoted, suggest};

const MODEL: Argument = Argument::model("hardy-tse");
const TERMS: Argument = Argument::terms("1,5,10");
const DEFAULT_TERMS: [f64; 10] = [1.0, 2.0, 3.0, 5.0, 7.0, 10.0, 15.0, 20.0, 25.0, 30.0];
const RATE: Argument = Argument::new(
    "rate",
    Kind::Text,
    "A flat risk-free rate such as 0.05, or zero rates by term such as 1:0.03,10:0.045. For a model that has its own yield curve, give the word own.",
    "1:0.03,10:0.045",
);
const DIVIDEND_YIELD: Argument = Argument::new(
    "dividend_yield",
    Kind::Number,
    "The dividend yield: annual, continuously compounded, as a decimal.",
    "",
)
.or("0");
const TESTS: Key = Key::new("tests", "");
const MEASURE: Key = Key::choice("measure", &["risk_neutral", "real_world"]).about("validation market");
const PRICE_TOLERANCES: [&Key; 5] = [
    &verdict::VOLATILITY_TOLERANCE,
    &verdict::CORRELATION_TOLERANCE,
    &verdict::SWAPTION_FIT_TOLERANCE,
    &verdict::FUND_FIT_TOLERANCE,
    &verdict::SPREAD_FIT_TOLERANCE,
];

/// A test's own options, and then those of a simulation except `series`.
fn with_simulation(own: &[&'static Key]) -> Vec<&'static Key> {
    [own, &without(sampling::options(), &["series"])].concat()
}

/// The options of `martingale_test` or `repricing_test`, which take the rate and the dividend yield as arguments.
fn partial_test_options(tolerances: &[&'static Key]) -> Vec<&'static Key> {
    without(with_simulation(&[&[&MEASURE, &CONFIDENCE], tolerances].concat()), &["rate", "dividend_yield"])
}

pub static FUNCTIONS: &[Function] = &[
    Function {
        name: "martingale_test",
        category: category::VALIDATION,
        help: "The martingale (1 = 1) test: whether the discounted index in risk-neutral scenarios averages 1 at each term. It gives the martingale rows of market_test, with the same verdicts.",
        arguments: &[MODEL, TERMS, RATE, DIVIDEND_YIELD, Argument::options("scenarios=10000;antithetic=true")],
        options: || partial_test_options(&[&MARTINGALE_TOLERANCE]),
        has_chart: true,
        run: martingale_test,
    },
    Function {
        name: "repricing_test",
        category: category::VALIDATION,
        help: "Tests whether risk-neutral scenarios reproduce the model's exact put prices, on an index that starts at 1. It gives the option rows of market_test, with the same verdicts.",
        arguments: &[
            MODEL,
            TERMS,
            Argument::new("moneyness", Kind::List, "The strikes, each divided by the forward price.", "0.8,1")
                .or("0.8,0.9,1,1.1,1.2"),
            RATE.shown_as("0.05"),
            DIVIDEND_YIELD,
            Argument::options("scenarios=10000"),
        ],
        options: || partial_test_options(&PRICE_TOLERANCES),
        has_chart: false,
        run: repricing_test,
    },
];

pub static MARKET_TEST: &[Function] = &[Function {
    name: "market_test",
    category: category::VALIDATION,
    help: "Tests market consistency: whether scenarios reprice a model's curves, bonds, currencies, spreads, funds and options, and whether the model fits its quotes. A set needs only a curve and quotes. Each verdict is pass, fail, inconclusive or untested.",
    arguments: &[
        Argument::model("sample:economy"),
        TERMS.or("1,2,3,5,7,10,15,20,25,30"),
        market_inputs::SET,
        Argument::options("scenarios=4096;sampling=sobol"),
        market_inputs::CURVE,
        market_inputs::SWAPTIONS,
        market_inputs::QUOTES,
    ],
    options: || {
        let own = [[&TESTS, &CONFIDENCE, &MARTINGALE_TOLERANCE].as_slice(), &PRICE_TOLERANCES, &[&MEASURE]].concat();
        [with_simulation(&own), market_inputs::options()].concat()
    },
    has_chart: true,
    run: market_test,
}];

/// The basis of a test: the model on its own curve, or on the market's. `without_rate` and `with_rate` tell the user
/// how to leave a rate out and how to give one.
fn basis<'a>(
    call: &Call,
    model: &'a Model,
    market: Option<Market>,
    without_rate: &str,
    with_rate: &str,
) -> Result<Basis<'a>> {
    if let Some(set) = model.stored() {
        // A set that esgkit made is tested against its own model, unless the user gives a market.
        return match (set.origin(), market) {
            (Some(Origin { model, market: Some(market), .. }), None) => {
                Basis::fixed(model, market.clone(), true, call.simulation()?)
            }
            (Some(Origin { model, .. }), None) if Valuation::if_any(model)?.is_some() => {
                Basis::own(model, call.simulation()?)
            }
            (_, Some(market)) => Basis::quoted(
                model,
                market,
                MarketQuotes::default(),
                Simulation { market: None.into(), ..call.simulation()? },
            ),
            (_, None) => fail!(Argument, "the set has no curve of its own; {with_rate}"),
        };
    }
    match (Valuation::if_any(model)?.is_some(), market) {
        (true, None) => Basis::own(model, call.simulation()?),
        (true, Some(_)) => fail!(Argument, "model {} has its own curve; {without_rate}", model.name()),
        (false, None) => fail!(Argument, "model {} has no curve of its own; {with_rate}", model.name()),
        (false, Some(market)) => {
            Basis::fixed(model, market, call.options.choice(&MEASURE)? == "risk_neutral", call.simulation()?)
        }
    }
}

fn basis_from_arguments<'a>(call: &Call, model: &'a Model) -> Result<Basis<'a>> {
    let rate = call.text("rate")?;
    let dividend_yield = call.number("dividend_yield")?;
    let is_own = rate.eq_ignore_ascii_case("own");
    ensure!(
        !is_own || dividend_yield == 0.0,
        Argument,
        "dividend_yield has no effect with rate=own, as funds reinvest their dividends; leave it out"
    );
    let market = (!is_own).then(|| Market::new("rate", &rate, dividend_yield)).transpose()?;
    basis(call, model, market, "give own as the rate", "give a rate such as 0.03")
}

/// Whether the test is of one index on a fixed curve, which has a shorter table.
fn is_one_index(model: &Model, basis: &Basis) -> bool {
    basis.valuation().is_none() && basis.funds.len() == 1 && model.stored().is_none()
}

/// The model's own scenarios, if it is a stored set.
fn own_set(model: &Model, basis: &Basis) -> Result<Option<Observed>> {
    model.stored().map(|_| Observed::of_set(model, basis, Some(*basis.simulation.count.get()))).transpose()
}

fn run(call: &Call, suite: Suite) -> Result<Outcomes> {
    let tolerances = Tolerances::from_options(&call.options)?;
    call.check_result_size(suite.checks.len() + 1, verdicts::MAX_COLUMNS)?;
    call.notes.settled()?;
    let outcomes = suite.run(&tolerances)?;
    verdicts::report_verdict(call, &outcomes);
    Ok(outcomes)
}

fn martingale_test(call: &Call) -> Result<Table> {
    let model = call.model()?;
    let terms = call.list("terms")?;
    let basis = basis_from_arguments(call, &model)?;
    let kinds = if is_one_index(&model, &basis) { &["fund"] } else { &KINDS[..MARTINGALE_KINDS] };
    let outcomes =
        run(call, Suite::new(&basis, Request { set: own_set(&model, &basis)?, ..Request::new(kinds, &terms) })?)?;
    if !is_one_index(&model, &basis) {
        return verdicts::full_table(call, &outcomes);
    }
    call.chart(Chart::lines("Martingale test", "mean discounted index", [1, 2]));
    verdicts::index_table(call, &outcomes, terms.iter().map(|&term| (term, None)).collect())
}

fn repricing_test(call: &Call) -> Result<Table> {
    let model = call.model()?;
    let terms = call.list("terms")?;
    let moneyness = call.list("moneyness")?;
    let grid = Grid::new(&terms, &moneyness)?;
    let basis = basis_from_arguments(call, &model)?;
    let has_fund_quotes = !is_one_index(&model, &basis);
    if basis.quotes.is_some() {
        model.require_equations("an exact price")?;
    }
    let set = own_set(&model, &basis)?;
    let suite = Suite::new(
        &basis,
        Request { moneyness: &moneyness, has_fund_quotes, set, ..Request::new(&KINDS[MARTINGALE_KINDS..], &terms) },
    )?;
    if !is_one_index(&model, &basis) {
        return verdicts::full_table(call, &run(call, suite)?);
    }
    ensure!(
        suite.checks.iter().all(|check| check.exact.is_some()),
        Unsupported,
        "model {} has no exact put prices; market_test takes its prices from further scenarios",
        model.name()
    );
    verdicts::index_table(call, &run(call, suite)?, grid.points().map(|(term, ratio)| (term, Some(ratio))).collect())
}

fn market_test(call: &Call) -> Result<Table> {
    let model = call.model()?;
    let terms = call.list("terms")?;
    let market = Market::from_options(&call.options)?;
    let basis = if market_inputs::are_given(call) {
        ensure!(
            model.stored().is_some(),
            Argument,
            "curve, swaptions and quotes are for a set, and a model is tested against those that it was fitted to; leave them out"
        );
        market_inputs::quoted_basis(call, &model, market)?
    } else {
        let with_rate = if model.stored().is_some() {
            "give the argument curve, or an option such as rate=0.03"
        } else {
            "give one, such as rate=0.03"
        };
        basis(call, &model, market, "leave out the option rate", with_rate)?
    };
    let chosen = chosen_kinds(call)?;
    let set = match own_set(&model, &basis)? {
        Some(_) if call.optional("set").is_some() => {
            fail!(Argument, "the model is a set already; leave out the argument set")
        }
        Some(set) => Some(set),
        None => market_inputs::given_set(call, &basis)?,
    };
    let are_default = terms == DEFAULT_TERMS;
    let further_terms = set.as_ref().filter(|_| are_default).map_or(Vec::new(), |set| longer_terms(set, &basis));
    let terms = match set.as_ref().filter(|set| are_default && set.is_stored()) {
        Some(set) => stored_terms(set, &basis),
        None => terms,
    };
    let request = Request::new(chosen.as_deref().unwrap_or(&KINDS), &terms);
    let suite = Suite::new(&basis, Request { further_terms: &further_terms, set, ..request })?;
    if let Some(unused) = chosen.iter().flatten().find(|&&kind| suite.checks.iter().all(|check| check.kind != kind)) {
        fail!(Argument, "the model has nothing that the test {unused} applies to; leave it out of the option tests");
    }
    verdicts::full_table(call, &run(call, suite)?)
}

fn chosen_kinds(call: &Call) -> Result<Option<Vec<&'static str>>> {
    let kind = |name: &String| {
        let unknown = || error!(Argument, "unknown test {}; {}", quoted(name), suggest(name, KINDS));
        KINDS.into_iter().find(|kind| kind == name).ok_or_else(unknown)
    };
    call.options.words(&TESTS).map(|names| names.iter().map(kind).collect()).transpose()
}

/// The usual terms at which a stored set has a step, and its last if that comes before the longest of them.
fn stored_terms(set: &Observed, basis: &Basis) -> Vec<f64> {
    let steps = set.steps();
    let longest = DEFAULT_TERMS[DEFAULT_TERMS.len() - 1];
    let is_wanted = |&&step: &&usize| {
        DEFAULT_TERMS.contains(&basis.time(step)) || Some(&step) == steps.last() && basis.time(step) < longest
    };
    steps.iter().filter(is_wanted).map(|&step| basis.time(step)).collect()
}

/// Every tenth year of a set after the usual terms, and its last step.
fn longer_terms(set: &Observed, basis: &Basis) -> Vec<f64> {
    let steps = set.steps();
    let last = steps.last().copied();
    let is_wanted = |&step: &usize| Some(step) == last || basis.time(step) % 10.0 == 0.0;
    let terms = steps.into_iter().filter(is_wanted).map(|step| basis.time(step));
    terms.filter(|&term| term > DEFAULT_TERMS[DEFAULT_TERMS.len() - 1]).collect()
}
