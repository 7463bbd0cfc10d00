//! European options under any model that prices them.

use super::call::Call;
use super::distributions::start_options;
use super::{Argument, Function, Kind};
use crate::data::Table;
use crate::error::Result;
use crate::models::black_scholes::{Contract, Right};

const CATEGORY: &str = "Options and guarantees";

const CONTRACT: &[Argument] = &[
    Argument::model("hardy-tse"),
    Argument::new("spot", Kind::Array, "Today's level of the index.", "100"),
    Argument::new("strike", Kind::Array, "The strike.", "100,180,260"),
    Argument::new("years", Kind::Array, "The term in years.", "10"),
    Argument::new("rate", Kind::Array, "The risk-free rate: annual, continuously compounded, as a decimal.", "0.06"),
    Argument::new(
        "dividend_yield",
        Kind::Array,
        "The dividend yield or fee: annual, continuously compounded, as a decimal.",
        "",
    )
    .or("0"),
    Argument::options(""),
];

pub static FUNCTIONS: &[Function] = &[
    Function {
        name: "put_price",
        category: CATEGORY,
        help: "The exact risk-neutral price of a European put.",
        arguments: CONTRACT,
        options: start_options,
        has_chart: false,
        run: |call| price(call, Right::Put),
    },
    Function {
        name: "call_price",
        category: CATEGORY,
        help: "The exact risk-neutral price of a European call.",
        arguments: CONTRACT,
        options: start_options,
        has_chart: false,
        run: |call| price(call, Right::Call),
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
];

fn price(call: &Call, right: Right) -> Result<Table> {
    let model = call.model()?;
    call.each(|terms| model.price(&Contract::new(right, terms)?, &call.options))
}
