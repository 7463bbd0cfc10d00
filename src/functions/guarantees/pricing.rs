//! Options under any model that prices them.

use super::pricer::{self, Pricer, Terms};
use crate::functions::call::Call;
use crate::functions::{Argument, Function, Kind, category};
use esgkit_core::market::black::{Contract, Right};
use esgkit_numerics::Result;
use esgkit_table::{Key, Table};

pub const SPOT: Argument = Argument::new("spot", Kind::Array, "Today's level of the index.", "100");
pub const STRIKE: Argument = Argument::new("strike", Kind::Array, "The strike price.", "100,180,260");
pub const YEARS: Argument = Argument::new("years", Kind::Array, "The term in years.", "10");
pub const RATE: Argument =
    Argument::new("rate", Kind::Array, "The risk-free rate: annual, continuously compounded, as a decimal.", "0.06");
pub const DIVIDEND_YIELD: Argument = Argument::new(
    "dividend_yield",
    Kind::Array,
    "The dividend yield or fee: annual, continuously compounded, as a decimal.",
    "",
)
.or("0");
const CONTRACT: &[Argument] =
    &[Argument::model("hardy-tse"), SPOT, STRIKE, YEARS, RATE, DIVIDEND_YIELD, Argument::options("")];
const RIGHT: Key = Key::choice("right", &["put", "call"]).about("guarantees pricing");

pub static FUNCTIONS: &[Function] = &[
    Function {
        name: "put_price",
        category: category::GUARANTEES,
        help: "The risk-neutral price of a put, European by default. It is exact where the model allows, and simulated for the GARCH family.",
        arguments: CONTRACT,
        options: pricer::options,
        has_chart: false,
        run: |call| of_option(call, |pricer, terms| pricer.price(Right::Put, terms)),
    },
    Function {
        name: "call_price",
        category: category::GUARANTEES,
        help: "The risk-neutral price of a call, European by default. It is exact where the model allows, and simulated for the GARCH family.",
        arguments: CONTRACT,
        options: pricer::options,
        has_chart: false,
        run: |call| of_option(call, |pricer, terms| pricer.price(Right::Call, terms)),
    },
    Function {
        name: "put_delta",
        category: category::GUARANTEES,
        help: "The delta of a put: the change in its price per unit change in the spot.",
        arguments: CONTRACT,
        options: pricer::options,
        has_chart: false,
        run: |call| of_option(call, |pricer, terms| pricer.delta(Right::Put, terms)),
    },
    Function {
        name: "call_delta",
        category: category::GUARANTEES,
        help: "The delta of a call: the change in its price per unit change in the spot.",
        arguments: CONTRACT,
        options: pricer::options,
        has_chart: false,
        run: |call| of_option(call, |pricer, terms| pricer.delta(Right::Call, terms)),
    },
    Function {
        name: "implied_volatility",
        category: category::GUARANTEES,
        help: "The Black-Scholes implied volatility of the model's option price at this strike and term.",
        arguments: CONTRACT,
        options: pricer::european_options,
        has_chart: false,
        run: |call| of_option(call, |pricer, terms| pricer.implied_volatility(terms)),
    },
    Function {
        name: "black_scholes_volatility",
        category: category::GUARANTEES,
        help: "The Black-Scholes implied volatility of a quoted option price.",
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

fn of_option(call: &Call, value: fn(&mut Pricer, Terms) -> Result<f64>) -> Result<Table> {
    let model = call.model()?;
    let mut pricer = Pricer::new(call, &model)?;
    let table = call.each(|terms| value(&mut pricer, Terms::new(terms)))?;
    pricer.finish();
    Ok(table)
}
