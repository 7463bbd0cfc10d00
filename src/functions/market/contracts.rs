//! The prices that an economy gives to a table of contracts.

use super::calibration::ECONOMY;
use crate::functions::call::Call;
use crate::functions::guarantees::risk::real_world_options;
use crate::functions::{Argument, Function, Kind, category};
use esgkit_core::scenarios::sampling::require_risk_neutral;
use esgkit_numerics::Result;
use esgkit_studies::guarantee::METHOD;
use esgkit_studies::validation::market::contracts::{self, Columns, Priced};
use esgkit_table::{Cell, Table, keys};

/// What a result adds to its contracts, and so passes over when it is priced again.
const RESULTS: [&str; 4] = ["value", "std_error", "method", "implied_vol"];

pub static FUNCTIONS: &[Function] = &[Function {
    name: "contract_prices",
    category: category::MARKET,
    help: "Prices a table of options on funds, swaps, bonds and rates, and gives zero yields: exact where the model has a formula, and otherwise simulated, with standard errors.",
    arguments: &[
        ECONOMY,
        Argument::new(
            "contracts",
            Kind::Data,
            "A row for each, with contract, expiry, and as needed fund, tenor, strike or moneyness, and coupons_per_year.",
            "{contract,fund,expiry,tenor;put,shares,5,;put,balanced,5,;receiver_swaption,,10,5;zero_yield,,20,}",
        ),
        Argument::options("scenarios=10000"),
    ],
    options: || [vec![&METHOD, &keys::IGNORE], real_world_options()].concat(),
    has_chart: false,
    run: contract_prices,
}];

fn contract_prices(call: &Call) -> Result<Table> {
    let model = call.model()?;
    let listing = esgkit_import::listing(
        call.table("contracts")?,
        &["contract"],
        &esgkit_table::Options::default(),
        &call.notes,
    )?
    .ignoring(&call.options, &keys::IGNORE)?;
    let results: Option<Vec<usize>> = RESULTS.iter().map(|name| listing.position(name)).collect();
    let read = [Columns::of(&listing)?.all(), results.unwrap_or_default()].concat();
    listing.ask_about_unread(&read, "the contracts", &call.options, &keys::IGNORE);
    call.notes.settled()?;
    require_risk_neutral(&model)?;
    let simulation = call.simulation()?;
    let priced = contracts::prices(&model, &listing, call.options.choice(&METHOD)? == "auto", &simulation)?;
    // The result carries legs that the model alone would not show.
    let coupons_name = listing.find(&["coupons_per_year"]).map(|_| "coupons_per_year");
    let header = ["contract", "fund", "expiry", "tenor", "strike"].into_iter().chain(RESULTS).chain(coupons_name);
    let mut table = call.result(header, listing.rows())?;
    let or_blank = |value: Option<f64>| value.map_or(Cell::Empty, Cell::from);
    for Priced { contract, price, is_exact, volatility } in priced {
        let coupons =
            coupons_name.map(|_| or_blank(contract.name.ends_with("swaption").then_some(contract.coupons_per_year)));
        table.push(
            row![
                contract.name,
                contract.fund.map_or(Cell::Empty, Cell::from),
                contract.expiry,
                or_blank(contract.tenor),
                or_blank(contract.strike),
                price.value,
                price.std_error,
                if is_exact { "exact" } else { "simulated" },
                or_blank(volatility)
            ]
            .into_iter()
            .chain(coupons),
        );
    }
    Ok(table)
}
