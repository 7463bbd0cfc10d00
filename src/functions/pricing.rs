//! European options under any model that prices them.

use super::call::Call;
use super::distributions::start_options;
use super::{Argument, Function, Kind};
use crate::data::{Key, Options, Table};
use crate::error::Result;
use crate::models::Model;
use crate::models::black_scholes::{Contract, Right};

pub(super) const CATEGORY: &str = "Options and guarantees";

const SPOT: Argument = Argument::new("spot", Kind::Array, "Today's level of the index.", "100");
const STRIKE: Argument = Argument::new("strike", Kind::Array, "The strike.", "100,180,260");
const YEARS: Argument = Argument::new("years", Kind::Array, "The term in years.", "10");
pub(super) const RATE: Argument =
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
        category: CATEGORY,
        help: "The exact risk-neutral price of a European put.",
        arguments: CONTRACT,
        options: start_options,
        has_chart: false,
        run: |call| of_option(call, Right::Put, Model::price),
    },
    Function {
        name: "call_price",
        category: CATEGORY,
        help: "The exact risk-neutral price of a European call.",
        arguments: CONTRACT,
        options: start_options,
        has_chart: false,
        run: |call| of_option(call, Right::Call, Model::price),
    },
    Function {
        name: "put_delta",
        category: CATEGORY,
        help: "The change in a European put's price for each unit of the spot.",
        arguments: CONTRACT,
        options: start_options,
        has_chart: false,
        run: |call| of_option(call, Right::Put, Model::delta),
    },
    Function {
        name: "call_delta",
        category: CATEGORY,
        help: "The change in a European call's price for each unit of the spot.",
        arguments: CONTRACT,
        options: start_options,
        has_chart: false,
        run: |call| of_option(call, Right::Call, Model::delta),
    },
    Function {
        name: "implied_volatility",
        category: CATEGORY,
        help: "The Black-Scholes volatility that gives the model's price for this strike and term.",
        arguments: CONTRACT,
        options: start_options,
        has_chart: false,
        run: |call| {
            let model = call.model()?;
            call.each(|terms| model.implied_volatility(terms, &call.options))
        },
    },
    Function {
        name: "black_scholes_volatility",
        category: CATEGORY,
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

fn of_option(call: &Call, right: Right, figure: fn(&Model, &Contract, &Options) -> Result<f64>) -> Result<Table> {
    let model = call.model()?;
    call.each(|terms| figure(&model, &Contract::new(right, terms)?, &call.options))
}
