//! Volatility surfaces from a price history or from a model.

use super::arguments::{CURVES, MONEYNESS, OPTIONAL_QUOTES, PRICES, TERMS, YEARS, inputs, quotes, surface};
use crate::functions::call::Call;
use crate::functions::{Argument, Chart, Function, Kind, category};
use esgkit_core::market::black::{Contract, Right};
use esgkit_core::model::InitialState;
use esgkit_numerics::{Result, check, progress};
use esgkit_studies::volatility::canonical::{self, Valuation};
use esgkit_studies::volatility::{Grid, break_even};
use esgkit_table::{Table, keys};

pub static FUNCTIONS: &[Function] = &[
    Function {
        name: "bev_surface",
        category: category::VOLATILITY,
        help: "The break-even volatility surface: for each term and strike, the volatility at which delta-hedging the option through the price history would have made neither a profit nor a loss. Gives a row for each term.",
        arguments: &[PRICES, TERMS, MONEYNESS, CURVES, Argument::options("")],
        options: break_even::options,
        has_chart: true,
        run: |call| {
            surface(call, "Break-even volatility", &[], |grid| {
                Ok((break_even::surface_from_options(&inputs(call)?, grid, &call.options)?, Vec::new()))
            })
        },
    },
    Function {
        name: "cv_surface",
        category: category::VOLATILITY,
        help: "The volatility surface by canonical valuation, which reweights historical returns so that they price the forward and any option quotes. Gives a row for each term, with the effective sample size in the last column.",
        arguments: &[PRICES, TERMS, MONEYNESS, CURVES, OPTIONAL_QUOTES, Argument::options("")],
        options: canonical::options,
        has_chart: true,
        run: |call| {
            let estimate = |grid: &Grid| {
                let inputs = inputs(call)?;
                let quotes = quotes(call)?;
                let valuation = Valuation::from_options(&inputs, quotes.as_ref(), &call.options)?;
                canonical::surface(&valuation, grid, keys::threads(&call.options)?)
            };
            surface(call, "Canonical volatility", &["effective_size"], estimate)
        },
    },
    Function {
        name: "cv_price",
        category: category::VOLATILITY,
        help: "European put and call prices by canonical valuation, using the interest rate and dividend yield on the date of the last price. Gives a row for each strike.",
        arguments: &[
            PRICES,
            Argument::new("spot", Kind::Number, "Today's level of the index or basket.", "100"),
            Argument::new("strikes", Kind::List, "The strikes.", "80,100,120"),
            YEARS.shown_as("5"),
            CURVES,
            OPTIONAL_QUOTES,
            Argument::options("rate=0.03;dividend_yield=0.02"),
        ],
        options: canonical::options,
        has_chart: true,
        run: cv_price,
    },
    Function {
        name: "cv_weights",
        category: category::VOLATILITY,
        help: "The risk-neutral distribution from canonical valuation, with which any payoff can be priced. Each row gives the start of a historical window, its final price divided by the forward, and its probability weight.",
        arguments: &[PRICES, YEARS, CURVES, OPTIONAL_QUOTES, Argument::options("from=2016")],
        options: canonical::options,
        has_chart: true,
        run: cv_weights,
    },
    Function {
        name: "implied_surface",
        category: category::VOLATILITY,
        help: "The implied volatility surface of any model that prices options, with a row for each term.",
        arguments: &[
            Argument::model("heston;v0=0.03;kappa=1.5;theta=0.06;eta=0.6;rho=-0.7"),
            TERMS.shown_as("0.25,1,5,10,30"),
            MONEYNESS,
            Argument::options(""),
        ],
        options: InitialState::keys,
        has_chart: true,
        run: |call| surface(call, "Implied volatility", &[], |grid| Ok((implied(call, grid)?, Vec::new()))),
    },
];

fn implied(call: &Call, grid: &Grid) -> Result<Vec<Option<f64>>> {
    let model = call.model()?;
    let initial_state = call.initial_state()?;
    let cell = |index: usize| {
        let years = grid.terms[index / grid.moneyness.len()];
        let moneyness = grid.moneyness[index % grid.moneyness.len()];
        match progress::part(index, grid.cells(), || {
            model.implied_volatility([1.0, moneyness, years, 0.0, 0.0], &initial_state)
        }) {
            Err(error) if error.kind() == esgkit_numerics::ErrorKind::NoSolution => {
                call.notes.add("a cell is missing where the model's price implies no volatility".into());
                Ok(None)
            }
            volatility => volatility.map(Some),
        }
    };
    (0..grid.cells()).map(cell).collect()
}

fn cv_price(call: &Call) -> Result<Table> {
    let inputs = inputs(call)?;
    let quotes = quotes(call)?;
    let strikes = call.list("strikes")?;
    let spot = call.number("spot")?;
    let years = check::positive("years", call.number("years")?)?;
    let mut table = call.result(["strike", "put", "call", "implied_vol", "effective_size"], strikes.len())?;
    let valuation = Valuation::from_options(&inputs, quotes.as_ref(), &call.options)?;
    valuation.check_quotes(&[years])?;
    let distribution = valuation.at(years)?;
    let (rate, dividend_yield) = valuation.histories[0].latest_rates(years);
    let effective_size = distribution.effective_size();
    valuation.review(years, effective_size)?;
    for (index, &strike) in strikes.iter().enumerate() {
        progress::report(index as f64 / strikes.len() as f64)?;
        let Contract { forward, discount, .. } =
            Contract::new(Right::Put, [spot, strike, years, rate, dividend_yield])?;
        let price = |right| discount * forward * distribution.value(right, strike / forward);
        table.push(row![
            strike,
            price(Right::Put),
            price(Right::Call),
            distribution.volatility(strike / forward),
            effective_size
        ]);
    }
    call.chart(Chart::lines("Canonical prices", "price", [1, 2]));
    Ok(table)
}

fn cv_weights(call: &Call) -> Result<Table> {
    let inputs = inputs(call)?;
    let quotes = quotes(call)?;
    let years = check::positive("years", call.number("years")?)?;
    let valuation = Valuation::from_options(&inputs, quotes.as_ref(), &call.options)?;
    valuation.check_quotes(&[years])?;
    let distribution = valuation.at(years)?;
    valuation.review(years, distribution.effective_size())?;
    let mut names: Vec<&str> = valuation.names.iter().map(String::as_str).collect();
    names.resize(distribution.outcomes.len(), "outcome");
    let header = [&[inputs.prices.label_name()], names.as_slice(), &["weight"]].concat();
    let mut table = call.result(header, distribution.weights.len())?;
    for (start, &weight) in distribution.weights.iter().enumerate() {
        let label = valuation.histories[0].label(&inputs.prices, start);
        let outcomes = distribution.outcomes.iter().map(|outcomes| outcomes[start].into());
        table.push([label].into_iter().chain(outcomes).chain(row![weight]));
    }
    call.chart(Chart { x: 1, points: vec![names.len() + 1], ..Chart::lines("Canonical weights", "weight", []) });
    Ok(table)
}
