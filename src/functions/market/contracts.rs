//! The prices that an economy gives to a table of contracts.

use super::calibration::ECONOMY;
use crate::analysis::guarantee::METHOD;
use crate::analysis::market::contracts::{self, Priced};
use crate::data::{Cell, Listing, Table};
use crate::error::Result;
use crate::functions::call::Call;
use crate::functions::guarantees::risk::real_world_options;
use crate::functions::{Argument, Function, Kind, category};
use crate::scenarios::sampling::require_risk_neutral;

pub static FUNCTIONS: &[Function] = &[Function {
    name: "contract_prices",
    category: category::MARKET,
    help: "Prices a table of options on funds, swaps, bonds and rates, and gives zero yields: exact where the model has a formula, and otherwise simulated, with standard errors.",
    arguments: &[
        ECONOMY,
        Argument::new(
            "contracts",
            Kind::Data,
            "A row for each, with contract, expiry, and as needed fund, tenor, and strike or moneyness.",
            "{contract,fund,expiry,tenor;put,shares,5,;put,balanced,5,;receiver_swaption,,10,5;zero_yield,,20,}",
        ),
        Argument::options("scenarios=10000"),
    ],
    options: || [vec![&METHOD], real_world_options()].concat(),
    has_chart: false,
    run: contract_prices,
}];

fn contract_prices(call: &Call) -> Result<Table> {
    let (model, listing) = (call.model()?, Listing::read(call.table("contracts")?, &["contract"], &call.notes)?);
    require_risk_neutral(&model)?;
    let simulation = call.simulation()?;
    let header = ["contract", "fund", "expiry", "tenor", "strike", "value", "std_error", "method", "implied_vol"];
    let mut table = call.result(header, listing.rows())?;
    let or_blank = |value: Option<f64>| value.map_or(Cell::Empty, Cell::from);
    for Priced { contract, price, is_exact, volatility } in
        contracts::prices(&model, &listing, call.options.choice(&METHOD)? == "auto", &simulation)?
    {
        table.push(row![
            contract.name,
            contract.fund.map_or(Cell::Empty, Cell::from),
            contract.expiry,
            or_blank(contract.tenor),
            or_blank(contract.strike),
            price.value,
            price.std_error,
            if is_exact { "exact" } else { "simulated" },
            or_blank(volatility)
        ]);
    }
    Ok(table)
}
