//! A model with its curves, spreads, exchange rates or volatilities stressed.

use super::calibration::ECONOMY;
use crate::functions::call::Call;
use crate::functions::capital::rules::{self, RulesNeeded};
use crate::functions::models::finding;
use crate::functions::{Argument, Function, category};
use esgkit_core::market::Curve;
use esgkit_core::model::Model;
use esgkit_models::economy::standard::{self, Risk, Shock};
use esgkit_models::economy::{Stress, Valuation};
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
const STANDARD: Key = Key::open_choice(
    "standard",
    &[
        "interest_up",
        "interest_down",
        "equity_type1",
        "equity_type2",
        "property",
        "spread",
        "currency_up",
        "currency_down",
    ],
)
.about("market stress");
const RECALIBRATE: Key = Key::flag("recalibrate");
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
    help: "Stresses a model's yield curves, credit spreads, exchange rates or volatilities, or applies a stress of the standard formula. With the same seed, the stressed model draws the same random numbers, which keeps sampling noise out of differences.",
    arguments: &[
        ECONOMY,
        Argument::options("shift=-0.01;fund_volatility=1.25"),
        rules::BASIC_CURVE,
        rules::INTEREST,
        rules::SPREAD,
        rules::OTHERS,
    ],
    options: || [STRESSES.as_slice(), &[&CURRENCY, &STANDARD, &RECALIBRATE], &rules::OPTIONS].concat(),
    has_chart: false,
    run: stress,
}];

fn stress(call: &Call) -> Result<Table> {
    let model = finding::model(call.table("model")?)?;
    let mut stressed = match call.options.optional_choice(&STANDARD)? {
        Some(name) => standard_stress(call, &model, name)?,
        None => custom_stress(call)?.model(&model)?,
    };
    if call.options.flag(&RECALIBRATE)? {
        stressed = standard::recalibrated(&model, &stressed, &call.options)?;
    }
    Ok(call.block(stressed))
}

fn standard_stress(call: &Call, model: &Model, name: &str) -> Result<Model> {
    let risk = Risk::ALL.into_iter().find(|risk| risk.name() == name);
    let is_of_rates = matches!(risk, Some(Risk::InterestUp | Risk::InterestDown));
    let shock = match risk {
        Some(risk) => Shock::Of(risk),
        None => Shock::Currency { code: call.options.text(&CURRENCY).map(String::from), is_up: name == "currency_up" },
    };
    if risk.is_some() && !is_of_rates {
        standard::require_classes(model, None).unwrap_or_else(|question| call.notes.ask(question));
    }
    let needed = RulesNeeded {
        curve_to: is_of_rates
            .then(|| Valuation::of(model).map(|it| it.rates.curve().last_term().max(30.0)))
            .transpose()?,
        shares: matches!(risk, Some(Risk::Type1 | Risk::Type2)),
        spreads: risk == Some(Risk::Spread),
        others: !is_of_rates && risk != Some(Risk::Spread),
    };
    rules::read(call, &call.options, &needed)?.stressed(model, &shock)
}

fn custom_stress(call: &Call) -> Result<Stress> {
    let options = &call.options;
    for table in [rules::BASIC_CURVE, rules::INTEREST, rules::SPREAD, rules::OTHERS].map(|argument| argument.name) {
        ensure!(
            call.optional(table).is_none(),
            Argument,
            "{table} is for a stress such as standard=interest_up; give one, or leave it out"
        );
    }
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
        list(STRESSES.iter().chain([&&STANDARD]).map(|key| key.name), "or")
    );
    Ok(Stress {
        shifts,
        twist,
        rate_volatility: factor(&RATE_VOLATILITY)?,
        fund_volatility: factor(&FUND_VOLATILITY)?,
        fx_volatility: factor(&FX_VOLATILITY)?,
        spread_volatility: factor(&SPREAD_VOLATILITY)?,
        exchange_rate,
        spread_shift,
        currency: options.text(&CURRENCY).map(String::from),
    })
}
