//! European options under any model that prices them.

use crate::data::{Key, Table};
use crate::error::Result;
use crate::functions::call::Call;
use crate::functions::{Argument, Function, Kind, category};
use crate::market::black::{Contract, Right};
use crate::model::{Model, Opening};

const SPOT: Argument = Argument::new("spot", Kind::Array, "Today's level of the index.", "100");
const STRIKE: Argument = Argument::new("strike", Kind::Array, "The strike.", "100,180,260");
const YEARS: Argument = Argument::new("years", Kind::Array, "The term in years.", "10");
pub const RATE: Argument =
    Argument::new("rate", Kind::Array, "The risk-free rate: annual, continuously compounded, as a decimal.", "0.06");
const DIVIDEND_YIELD: Argument = Argument::new(
    "dividend_yield",
    Kind::Array,
    "The dividend yield or fee: annual, continuously compounded, as a decimal.",
    "",
)
.or("0");
const CONTRACT: &[Argument] =
    &[Argument::model("hardy-tse"), SPOT, STRIKE, YEARS, RATE, DIVIDEND_YIELD, Argument::options("")];
const RIGHT: Key = Key::choice("right", &["put", "call"], "The kind of option that the price is for.");

pub static FUNCTIONS: &[Function] = &[
    Function {
        name: "put_price",
        category: category::GUARANTEES,
        help: "The exact risk-neutral price of a European put.",
        arguments: CONTRACT,
        options: Opening::keys,
        has_chart: false,
        run: |call| of_option(call, Right::Put, Model::price),
    },
    Function {
        name: "call_price",
        category: category::GUARANTEES,
        help: "The exact risk-neutral price of a European call.",
        arguments: CONTRACT,
        options: Opening::keys,
        has_chart: false,
        run: |call| of_option(call, Right::Call, Model::price),
    },
    Function {
        name: "put_delta",
        category: category::GUARANTEES,
        help: "The change in a European put's price for each unit of the spot.",
        arguments: CONTRACT,
        options: Opening::keys,
        has_chart: false,
        run: |call| of_option(call, Right::Put, Model::delta),
    },
    Function {
        name: "call_delta",
        category: category::GUARANTEES,
        help: "The change in a European call's price for each unit of the spot.",
        arguments: CONTRACT,
        options: Opening::keys,
        has_chart: false,
        run: |call| of_option(call, Right::Call, Model::delta),
    },
    Function {
        name: "implied_volatility",
        category: category::GUARANTEES,
        help: "The Black-Scholes volatility that gives the model's price for this strike and term.",
        arguments: CONTRACT,
        options: Opening::keys,
        has_chart: false,
        run: |call| {
            let (model, opening) = (call.model()?, call.opening()?);
            call.each(|terms| model.implied_volatility(terms, &opening))
        },
    },
    Function {
        name: "black_scholes_volatility",
        category: category::GUARANTEES,
        help: "The Black-Scholes volatility that a quoted price implies.",
        arguments: &[
            Argument::new("price", Kind::Array, "The option's price.", "1.8"),
            SPOT,
            STRIKE.shown_as("100"),
            YEARS,
            RATE,
            DIVIDEND_YIELD,
            Argument::options(""),
        ],
        options: || vec![&RIGHT],
        has_chart: false,
        run: |call| {
            let right = if call.options.choice(&RIGHT)? == "call" { Right::Call } else { Right::Put };
            call.each(|[price, terms @ ..]: [f64; 6]| Contract::new(right, terms)?.implied_volatility(price))
        },
    },
];

fn of_option(call: &Call, right: Right, figure: fn(&Model, &Contract, &Opening) -> Result<f64>) -> Result<Table> {
    let (model, opening) = (call.model()?, call.opening()?);
    call.each(|terms| figure(&model, &Contract::new(right, terms)?, &opening))
}
