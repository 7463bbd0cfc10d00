//! Volatility surfaces: from a price history, from a model, or from the Safex formulas.

use crate::data::{Cell, Frame, Options, Table, keys};
use crate::error::Result;
use crate::families::equity::deterministic::safex::{self, PowerLaw};
use crate::functions::call::Call;
use crate::functions::{Argument, Chart, Function, Kind, category};
use crate::market::black::{Contract, Right};
use crate::market::quotes::Quotes;
use crate::model::Opening;
use crate::numerics::{check, progress};
use crate::volatility::canonical::{self, Valuation};
use crate::volatility::{Grid, Inputs, arbitrage, blend, break_even};

pub const PRICES: Argument = Argument::new("prices", Kind::Data, "The price history, oldest first.", "sample:sp500");
pub const TERMS: Argument = Argument::new("terms", Kind::List, "The terms in years.", "1,5,10");
pub const YEARS: Argument = Argument::new("years", Kind::Number, "The term in years.", "1");
pub const CURVES: Argument = Argument::new(
    "curves",
    Kind::Data,
    "Zero rates with a row for each date and a column for each term, named like 3m or 10y; or one curve as term and rate.",
    "",
)
.or("");
pub const QUOTES: Argument = Argument::new(
    "quotes",
    Kind::Data,
    "Option quotes: rows of spot, strike, years, rate, dividend_yield and implied_vol, or of years, moneyness and implied_vol; or a surface.",
    "sample:option_quotes",
);
const SOME_QUOTES: Argument = QUOTES.shown_as("").or("");
const MONEYNESS: Argument =
    Argument::new("moneyness", Kind::List, "The strikes, each over the forward.", "").or("0.8,0.9,1,1.1,1.2");

pub static FUNCTIONS: &[Function] = &[
    Function {
        name: "bev_surface",
        category: category::VOLATILITY,
        help: "Break-even volatility: the volatility at which delta-hedging each option through the price history made no profit. One row for each term.",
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
        help: "Canonical valuation: the implied volatilities of history's own returns, reweighted to price the forward and any quotes. One row for each term, ending in its effective sample size.",
        arguments: &[PRICES, TERMS, MONEYNESS, CURVES, SOME_QUOTES, Argument::options("")],
        options: canonical::options,
        has_chart: true,
        run: |call| {
            let estimate = |grid: &Grid| {
                let (inputs, quotes) = (inputs(call)?, quotes(call)?);
                let valuation = Valuation::from_options(&inputs, quotes.as_ref(), &call.options)?;
                canonical::surface(&valuation, grid, keys::threads(&call.options)?)
            };
            surface(call, "Canonical volatility", &["effective_size"], estimate)
        },
    },
    Function {
        name: "cv_price",
        category: category::VOLATILITY,
        help: "European put and call prices by canonical valuation, at the rate and dividend yield of the last price. One row for each strike.",
        arguments: &[
            PRICES,
            Argument::new("spot", Kind::Number, "Today's level of the index or basket.", "100"),
            Argument::new("strikes", Kind::List, "The strikes.", "80,100,120"),
            YEARS.shown_as("5"),
            CURVES,
            SOME_QUOTES,
            Argument::options("rate=0.03;dividend_yield=0.02"),
        ],
        options: canonical::options,
        has_chart: true,
        run: cv_price,
    },
    Function {
        name: "cv_weights",
        category: category::VOLATILITY,
        help: "The risk-neutral distribution of canonical valuation, to price any payoff: each window's start, its final price over the forward, and its weight.",
        arguments: &[PRICES, YEARS, CURVES, SOME_QUOTES, Argument::options("from=2016;drift=historical")],
        options: canonical::options,
        has_chart: true,
        run: cv_weights,
    },
    Function {
        name: "implied_surface",
        category: category::VOLATILITY,
        help: "The implied volatilities of any model that prices options. One row for each term.",
        arguments: &[
            Argument::model("heston;v0=0.03;kappa=1.5;theta=0.06;eta=0.6;rho=-0.7"),
            TERMS.shown_as("0.25,1,5,10,30"),
            MONEYNESS,
            Argument::options(""),
        ],
        options: Opening::keys,
        has_chart: true,
        run: |call| surface(call, "Implied volatility", &[], |grid| Ok((implied(call, grid)?, Vec::new()))),
    },
    Function {
        name: "safex_skews",
        category: category::VOLATILITY,
        help: "The Safex quadratic of each quoted term, beta0 + beta1 K + beta2 K^2 in the moneyness K, with its at-the-money volatility and the power law through those.",
        arguments: &[QUOTES, Argument::options("")],
        options: || vec![&keys::COLUMNS, &keys::UNITS],
        has_chart: true,
        run: safex_skews,
    },
    Function {
        name: "safex_blend",
        category: category::VOLATILITY,
        help: "A long-term surface: today's Safex skews on a term structure that moves from today's to the average of past ones. One row for each term.",
        arguments: &[
            Argument::new(
                "parameters",
                Kind::Data,
                "Parameters of the model safex, a row for each date and today's last, with an optional column weight.",
                "{theta,lambda,theta1,lambda1,theta2,lambda2;0.24,-0.02,-0.9,0.4,0.25,0.4;0.16,-0.1,-0.8,0.4,0.22,0.4}",
            ),
            TERMS.shown_as("1,2,5,10,20,30"),
            MONEYNESS,
            SOME_QUOTES,
            Argument::options(""),
        ],
        options: blend::options,
        has_chart: true,
        run: |call| {
            let estimate = |grid: &Grid| {
                blend::surface(
                    &call.frame("parameters")?,
                    quotes(call)?.as_ref(),
                    grid,
                    &blend::Exchange::from_options(&call.options)?,
                )
            };
            surface(call, "Blended Safex volatility", &[], |grid| Ok((estimate(grid)?, Vec::new())))
        },
    },
    Function {
        name: "arbitrage_check",
        category: category::VOLATILITY,
        help: "The spread, butterfly and calendar arbitrages in a surface or in quotes, each with the option that is too dear and the profit over the forward. A sound surface gives one row, none.",
        arguments: &[
            Argument::new(
                "surface",
                Kind::Data,
                "A surface as the other functions give it, with its header, or option quotes.",
                "{term,0.9,1,1.1;1,0.22,0.3,0.19;2,0.21,0.2,0.19}",
            ),
            Argument::options(""),
        ],
        options: || vec![&keys::COLUMNS, &keys::UNITS],
        has_chart: false,
        run: arbitrage_check,
    },
];

/// A frame of the table, in which a surface's header of numbers is not mistaken for data.
fn frame(call: &Call, table: &Table, options: &Options) -> Result<Frame> {
    let is_surface = !table.has_header()
        && matches!(table.row(0), [first, second, ..] if first.text() == Some("term") && second.number().is_some());
    if !is_surface {
        return Frame::from_table(table, options, call.notes.clone());
    }
    let mut headed = Table::with_header(table.row(0).iter().cloned());
    headed.reserve(table.rows() - 1)?;
    table.iter_rows().skip(1).filter(|row| !row[0].is_blank()).for_each(|row| headed.push(row.iter().cloned()));
    Frame::from_table(&headed, options, call.notes.clone())
}

/// Data besides the function's main data, to which the options on columns and dates do not apply.
pub fn secondary(call: &Call, name: &str) -> Result<Option<Frame>> {
    call.optional(name)
        .map(|table| frame(call, table, &Options::default()))
        .transpose()
        .map_err(|error| error.within(name))
}

pub fn inputs(call: &Call) -> Result<Inputs> {
    Inputs::from_options(call.frame("prices")?, secondary(call, "curves")?, &call.options)
}

pub fn quotes(call: &Call) -> Result<Option<Quotes>> {
    let read = |frame: Frame| Quotes::read(&frame).map_err(|error| error.within("quotes"));
    secondary(call, "quotes")?.map(read).transpose()
}

/// `estimate` gives the cells, and each term's values of the `extra` columns.
fn surface(
    call: &Call,
    title: &str,
    extra: &[&str],
    estimate: impl FnOnce(&Grid) -> Result<(Vec<Option<f64>>, Vec<f64>)>,
) -> Result<Table> {
    let (terms, moneyness) = (call.list("terms")?, call.list("moneyness")?);
    let grid = Grid::new(&terms, &moneyness)?;
    let header = moneyness.iter().map(|&ratio| Cell::from(ratio)).chain(extra.iter().map(|&name| name.into()));
    let mut table = call.result(row!["term"].into_iter().chain(header), terms.len())?;
    let (cells, figures) = estimate(&grid)?;
    for (index, smile) in cells.chunks(moneyness.len()).enumerate() {
        let figures = figures[index * extra.len()..][..extra.len()].iter().map(|&figure| Some(figure));
        table.push(row![terms[index]].into_iter().chain(smile.iter().copied().chain(figures).map(Cell::from)));
    }
    call.chart(Chart::lines(&format!("{title} by moneyness"), "volatility", 1..=moneyness.len()));
    Ok(table)
}

fn implied(call: &Call, grid: &Grid) -> Result<Vec<Option<f64>>> {
    let (model, opening) = (call.model()?, call.opening()?);
    let cell = |index: usize| {
        let (years, moneyness) =
            (grid.terms[index / grid.moneyness.len()], grid.moneyness[index % grid.moneyness.len()]);
        match progress::part(index, grid.cells(), || {
            model.implied_volatility([1.0, moneyness, years, 0.0, 0.0], &opening)
        }) {
            Err(error) if error.kind() == crate::ErrorKind::NoSolution => {
                call.notes.add("a cell is missing where the model's price implies no volatility".into());
                Ok(None)
            }
            volatility => volatility.map(Some),
        }
    };
    (0..grid.cells()).map(cell).collect()
}

fn cv_price(call: &Call) -> Result<Table> {
    let (inputs, quotes, strikes) = (inputs(call)?, quotes(call)?, call.list("strikes")?);
    let (spot, years) = (call.number("spot")?, check::positive("years", call.number("years")?)?);
    let mut table = call.result(["strike", "put", "call", "implied_vol", "effective_size"], strikes.len())?;
    let valuation = Valuation::from_options(&inputs, quotes.as_ref(), &call.options)?;
    valuation.check_quotes(&[years])?;
    let (distribution, (rate, dividend_yield)) = (valuation.at(years)?, valuation.histories[0].latest_rates(years));
    let effective_size = distribution.effective_size();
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
    let (inputs, quotes, years) = (inputs(call)?, quotes(call)?, check::positive("years", call.number("years")?)?);
    let valuation = Valuation::from_options(&inputs, quotes.as_ref(), &call.options)?;
    valuation.check_quotes(&[years])?;
    let distribution = valuation.at(years)?;
    let mut names: Vec<&str> = valuation.names.iter().map(String::as_str).collect();
    names.resize(distribution.outcomes.len(), "outcome");
    let header = [&[inputs.prices.label_name()], names.as_slice(), &["weight"]].concat();
    let mut table = call.result(header, distribution.weights.len())?;
    for (start, &weight) in distribution.weights.iter().enumerate() {
        let label = inputs.prices.label(valuation.histories[0].first_row + start);
        let outcomes = distribution.outcomes.iter().map(|outcomes| outcomes[start].into());
        table.push([label].into_iter().chain(outcomes).chain(row![weight]));
    }
    call.chart(Chart { x: 1, points: vec![names.len() + 1], ..Chart::lines("Canonical weights", "weight", []) });
    Ok(table)
}

fn safex_skews(call: &Call) -> Result<Table> {
    let quotes = Quotes::read(&frame(call, call.table("quotes")?, &call.options)?)?;
    let skews = quotes.smiles().map(|smile| Ok((smile[0].years, safex::skew(smile)?))).collect::<Result<Vec<_>>>()?;
    let levels: Vec<(f64, f64)> = skews.iter().map(|(years, (betas, _))| (*years, betas.iter().sum())).collect();
    let law = (levels.len() > 1).then(|| PowerLaw::fit(&levels, None)).transpose()?;
    let header = ["term", "beta0", "beta1", "beta2", "rmse", "at_the_money", "power_law", "theta", "lambda"];
    let mut table = call.result(header, skews.len())?;
    for ((years, ([beta0, beta1, beta2], rmse)), (_, level)) in skews.into_iter().zip(levels) {
        let fitted = [law.map(|law| law.at(years)), law.map(|law| law.theta), law.map(|law| law.lambda)];
        table.push(row![years, beta0, beta1, beta2, rmse, level].into_iter().chain(fitted.map(Cell::from)));
    }
    call.chart(Chart { points: vec![5], ..Chart::lines("Safex term structure", "volatility", [6]) });
    Ok(table)
}

fn arbitrage_check(call: &Call) -> Result<Table> {
    let violations = arbitrage::find(&Quotes::read(&frame(call, call.table("surface")?, &call.options)?)?)?;
    let mut table = call.result(["arbitrage", "term", "moneyness", "profit"], violations.len().max(1))?;
    if violations.is_empty() {
        table.push(row!["none", Cell::Empty, Cell::Empty, 0.0]);
    }
    for violation in violations {
        table.push(row![violation.kind, violation.quote.years, violation.quote.moneyness, violation.profit]);
    }
    Ok(table)
}
