//! The values of credit that a table of contracts may ask for. They are always exact.

use super::reading::Contract;
use esgkit_core::model::credit::find_rating;
use esgkit_models::economy::{CreditPart, Valuation};
use esgkit_numerics::Result;
use esgkit_table::quoted;

#[derive(Clone, Copy, PartialEq)]
pub enum CreditValue {
    Spread,
    Survival,
    Migration,
}

/// The model of credit that a contract's `currency` or `fund` chooses in an economy, or else the base currency's.
fn chosen<'a>(contract: &Contract, base: &Valuation<'a>) -> Result<CreditPart<'a>> {
    let valuation = match &contract.currency {
        Some(code) => base.in_named_currency(code)?,
        None => base.in_currency_of(contract.fund.as_deref().unwrap_or_default()),
    };
    let currency = valuation.code().map_or(String::new(), |code| format!(" in {code}"));
    let lacking = || error!(Unsupported, "{} needs a part jlt, and the model has none{currency}", contract.name);
    valuation.credit().ok_or_else(lacking)
}

/// Gives the value that a contract asks for, of an economy with a valuation in its `base`, or of a model of credit
/// `alone`.
pub fn value(
    wanted: CreditValue,
    contract: &Contract,
    base: Option<&Valuation>,
    alone: Option<&CreditPart>,
) -> Result<f64> {
    let of_economy = base.map(|base| chosen(contract, base)).transpose()?;
    let credit = of_economy.as_ref().or(alone).ok_or_else(|| error!(Internal, "there is no model of credit"))?;
    if let Some(fund) = contract.fund.as_ref().filter(|&fund| fund != credit.name) {
        fail!(Data, "{} is not the part that models credit; leave the fund blank", quoted(fund));
    }
    ensure!(
        base.is_some() || contract.currency.is_none() || contract.currency == credit.spec.denomination.currency,
        Data,
        "the model is not in that currency; leave it blank"
    );
    let years = contract.expiry;
    ensure!((1e-4..=200.0).contains(&years), Data, "its expiry must lie from 0.0001 to 200 years");
    let rating = |column: &str, given: &Option<String>| {
        let given = given.as_ref().ok_or_else(|| error!(Data, "{} needs a {column}", contract.name))?;
        find_rating(credit.model.ratings(), given)
    };
    let from = rating("rating", &contract.rating)?;
    Ok(match wanted {
        CreditValue::Spread => credit.model.spread(from, years),
        CreditValue::Survival => credit.model.survival(from, years),
        CreditValue::Migration => credit.model.migration(from, rating("to_rating", &contract.to_rating)?, years),
    })
}
