//! The prices that an economy gives to a table of contracts.

use super::calibration::ECONOMY;
use crate::functions::call::Call;
use crate::functions::guarantees::risk::real_world_options;
use crate::functions::{Argument, Function, Kind, category};
use esgkit_core::scenarios::sampling::require_risk_neutral;
use esgkit_numerics::Result;
use esgkit_studies::guarantee::METHOD;
use esgkit_studies::validation::market::contracts::{self, Priced};
use esgkit_table::{Cell, Table};

/// The columns that a result adds to its contracts. They are ignored if that result is priced again.
const RESULT_COLUMNS: [&str; 4] = ["value", "std_error", "method", "implied_vol"];
/// The columns that a result has only if its contracts do.
const OPTIONAL_COLUMNS: [&str; 4] = ["coupons_per_year", "currency", "rating", "to_rating"];

pub static FUNCTIONS: &[Function] = &[Function {
    name: "contract_prices",
    category: category::MARKET,
    help: "Prices a table of options on funds, exchange rates, swaps, bonds and interest rates, and gives zero yields, forwards and credit spreads. It uses a formula where the model has one, and otherwise simulation, with standard errors.",
    arguments: &[
        ECONOMY,
        Argument::new(
            "contracts",
            Kind::Data,
            "A row for each contract, with the columns contract and expiry and, where needed, fund, tenor, strike or moneyness, coupons_per_year, currency, rating and to_rating.",
            "{contract,fund,expiry,tenor;put,shares,5,;put,balanced,5,;receiver_swaption,,10,5;zero_yield,,20,}",
        ).of(&contracts::KIND),
        Argument::options("scenarios=10000"),
    ],
    options: || [vec![&METHOD], real_world_options()].concat(),
    has_chart: false,
    run: contract_prices,
}];

fn contract_prices(call: &Call) -> Result<Table> {
    let model = call.model()?;
    require_risk_neutral(&model)?;
    let simulation = call.simulation()?;
    let prefers_exact = call.options.choice(&METHOD)? == "auto";
    let (priced, optional) = call.source("contracts")?.read(&contracts::KIND, |listing| {
        let results: Option<Vec<usize>> = RESULT_COLUMNS.iter().map(|name| listing.chosen(name).ok()).collect();
        results.into_iter().flatten().for_each(|column| listing.mark(column));
        let optional: Vec<&str> = OPTIONAL_COLUMNS.into_iter().filter(|name| listing.has(name)).collect();
        Ok((contracts::prices(&model, listing, prefers_exact, &simulation)?, optional))
    })?;
    let header = ["contract", "fund", "expiry", "tenor", "strike"]
        .into_iter()
        .chain(RESULT_COLUMNS)
        .chain(optional.iter().copied());
    let mut table = call.result(header, priced.len())?;
    let or_blank = |value: Option<f64>| value.map_or(Cell::Empty, Cell::from);
    for Priced { contract, price, method, volatility } in priced {
        let word = |word: &Option<String>| word.as_deref().map_or(Cell::Empty, Cell::from);
        let cell = |&name: &&str| match name {
            "currency" => word(&contract.currency),
            "rating" => word(&contract.rating),
            "to_rating" => word(&contract.to_rating),
            _ => or_blank(contract.name.ends_with("swaption").then_some(contract.coupons_per_year)),
        };
        table.push(
            row![
                contract.name,
                word(&contract.fund),
                contract.expiry,
                or_blank(contract.tenor),
                or_blank(contract.strike),
                price.value,
                price.std_error,
                method.name(),
                or_blank(volatility)
            ]
            .into_iter()
            .chain(optional.iter().map(cell)),
        );
    }
    Ok(table)
}
