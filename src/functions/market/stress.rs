//! A model with its curves, spreads, exchange rates or volatilities stressed.

use super::calibration::ECONOMY;
use crate::functions::call::Call;
use crate::functions::models::finding;
use crate::functions::{Argument, Function, category};
use esgkit_core::market::Curve;
use esgkit_models::economy::Stress;
use esgkit_numerics::{Result, check};
use esgkit_table::{Key, Table, list};

const SHIFT: Key = Key::new("shift", "").about("market stress");
const TWIST: Key = Key::new("twist", "0");
const RATE_VOLATILITY: Key = Key::new("rate_volatility", "");
const FUND_VOLATILITY: Key = Key::new("fund_volatility", "");
const EXCHANGE_RATE: Key = Key::new("exchange_rate", "");
const FX_VOLATILITY: Key = Key::new("fx_volatility", "");
const SPREAD_SHIFT: Key = Key::new("spread_shift", "");
const SPREAD_VOLATILITY: Key = Key::new("spread_volatility", "");
const CURRENCY: Key = Key::new("currency", "").about("market stress");
const STRESSES: [&Key; 8] = [
    &SHIFT,
    &TWIST,
    &RATE_VOLATILITY,
    &FUND_VOLATILITY,
    &EXCHANGE_RATE,
    &FX_VOLATILITY,
    &SPREAD_SHIFT,
    &SPREAD_VOLATILITY,
];

pub static FUNCTIONS: &[Function] = &[Function {
    name: "stress",
    category: category::MARKET,
    help: "A model with its curves shifted or twisted, its spreads and exchange rates moved, and its volatilities scaled. A seed gives it the same shocks, so that differences are free of noise.",
    arguments: &[ECONOMY, Argument::options("shift=-0.01;fund_volatility=1.25")],
    options: || [STRESSES.as_slice(), &[&CURRENCY]].concat(),
    has_chart: false,
    run: stress,
}];

fn stress(call: &Call) -> Result<Table> {
    let options = &call.options;
    let factor = |key: &Key| {
        let factor = options
            .optional_number(key)?
            .map(|factor| check::non_negative(&format!("option {}", key.name), factor))
            .transpose()?;
        if factor.is_some_and(|factor| factor > 0.0 && factor < 0.4 || factor > 5.0) {
            call.notes
                .warn(format!("{} multiplies the volatilities by an unusual factor (1.25 adds a quarter)", key.name));
        }
        Ok::<_, esgkit_numerics::Error>(factor)
    };
    let shifts =
        options.text(&SHIFT).map(|text| Curve::points_in("option shift", text)).transpose()?.unwrap_or_default();
    ensure!(
        shifts.iter().all(|shift| shift.0 > 0.0 && shift.0 <= 200.0) && shifts.is_sorted_by(|a, b| a.0 < b.0),
        Argument,
        "the terms of option shift must rise, from above 0 to at most 200"
    );
    let twist = check::rate("option twist", options.number(&TWIST)?)?;
    let spread_shift =
        options.optional_number(&SPREAD_SHIFT)?.map(|it| check::rate("option spread_shift", it)).transpose()?;
    let exchange_rate = options.optional_number(&EXCHANGE_RATE)?;
    ensure!(
        exchange_rate.is_none_or(|factor| factor > 0.0),
        Argument,
        "option exchange_rate multiplies the value of foreign money, so it must be above 0 (0.75 takes off a quarter)"
    );
    if exchange_rate.is_some_and(|factor| !(0.4..=5.0).contains(&factor)) {
        call.notes
            .warn("exchange_rate multiplies the value of foreign money by an unusual factor (1.25 adds a quarter)");
    }
    if shifts.iter().map(|shift| shift.1).chain([twist]).chain(spread_shift).any(|change| change.abs() >= 0.1) {
        call.notes.warn("the stress moves rates by 10 points or more, which is unusual (0.001 is 10 basis points)");
    }
    ensure!(
        STRESSES.iter().any(|key| options.has(key)),
        Argument,
        "the model would be unchanged; give the option {}",
        list(STRESSES.map(|key| key.name), "or")
    );
    let stress = Stress {
        shifts,
        twist,
        rate_volatility: factor(&RATE_VOLATILITY)?,
        fund_volatility: factor(&FUND_VOLATILITY)?,
        fx_volatility: factor(&FX_VOLATILITY)?,
        spread_volatility: factor(&SPREAD_VOLATILITY)?,
        exchange_rate,
        spread_shift,
        currency: options.text(&CURRENCY).map(String::from),
    };
    Ok(call.block(stress.model(&finding::model(call.table("model")?)?)?))
}
