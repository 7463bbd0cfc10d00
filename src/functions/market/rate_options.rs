//! Prices by formula of options on interest rates, and their volatilities.

use super::curve_arguments::{self, CURVE, curve_argument, swap_coupons};
use crate::functions::call::Call;
use crate::functions::{Argument, Function, Kind, category};
use esgkit_core::market::black::Right;
use esgkit_core::market::curves;
use esgkit_core::market::swap::{Convention, Swap};
use esgkit_core::market::swaptions::SHIFT;
use esgkit_models::economy::Valuation;
use esgkit_numerics::{Result, check};
use esgkit_table::{Key, Table};

const MODEL: Argument = Argument {
    help: "A hull-white, g2 or lmm model, or an economy that contains one.",
    ..Argument::model("sample:hull_white")
};
const EXPIRY: Argument = Argument::new("expiry", Kind::Array, "The time to the option's expiry, in years.", "1,5,10");
const TENOR: Argument =
    Argument::new("tenor", Kind::Array, "The time from the expiry to the last payment, in years.", "10");
const STRIKE: Argument = Argument::new("strike", Kind::Array, "The fixed rate, as a decimal.", "0.03");

const SWAPTION_RIGHT: Key = Key::choice("right", &["payer", "receiver"]).about("swaption right");
const CAP_RIGHT: Key = Key::choice("right", &["cap", "floor"]).about("cap right");
const BOND_RIGHT: Key = Key::choice("right", &["put", "call"]).about("bond right");
const RELATIVE: Key = Key::flag("relative");
const CONVENTIONS: &[&str] = &["price", "normal", "lognormal"];
const QUOTE: Key = Key::choice("quote", CONVENTIONS).about("market rate options");
const GIVEN: Key = Key { default: "normal", ..Key::choice("given", CONVENTIONS) };
const RESETS: Key = Key::new("resets_per_year", "");
const SWAP_COUPONS: Key = Key { topic: "swap", ..curves::COUPONS };
const BOND_COUPONS: Key = Key { default: "1", topic: "bond", ..curves::COUPONS };
const COUPON: Key = Key::new("coupon", "0").about("market rate options");

pub static FUNCTIONS: &[Function] = &[
    Function {
        name: "swaption_price",
        category: category::MARKET,
        help: "The price of a European swaption per unit of notional, or its implied volatility. It is exact for hull-white and g2, and an approximation for lmm.",
        arguments: &[MODEL, EXPIRY, TENOR, STRIKE, Argument::options("")],
        options: || vec![&SWAPTION_RIGHT, &RELATIVE, &QUOTE, &SHIFT, &SWAP_COUPONS],
        has_chart: false,
        run: swaption_price,
    },
    Function {
        name: "swaption_quote",
        category: category::MARKET,
        help: "Converts between a swaption's price, its normal volatility and its lognormal volatility.",
        arguments: &[
            Argument { default: None, example: "sample:par_swaps", ..CURVE },
            EXPIRY,
            TENOR,
            STRIKE.shown_as("0"),
            Argument::new("value", Kind::Array, "The price or volatility to convert, as a decimal.", "0.007"),
            Argument::options("relative=true;quote=lognormal"),
        ],
        options: || [vec![&GIVEN, &QUOTE, &SWAPTION_RIGHT, &RELATIVE, &SHIFT], curve_arguments::options()].concat(),
        has_chart: false,
        run: swaption_quote,
    },
    Function {
        name: "cap_price",
        category: category::MARKET,
        help: "The price of a cap or a floor per unit of notional. It is exact for hull-white and g2, and an approximation for lmm. Each period's simple rate is set at the start of the period and paid at its end.",
        arguments: &[
            MODEL,
            Argument::new("start", Kind::Array, "The time until the first rate is set, in years.", "1"),
            Argument { help: "The time from the start to the last payment, in years.", ..TENOR },
            STRIKE.shown_as("0.02,0.03,0.04"),
            Argument::options("resets_per_year=2"),
        ],
        options: || vec![&CAP_RIGHT, &RESETS],
        has_chart: false,
        run: cap_price,
    },
    Function {
        name: "bond_option_price",
        category: category::MARKET,
        help: "The exact price of a European option on a bond with a face value of 1.",
        arguments: &[
            Argument { help: "A hull-white or g2 model, or an economy that contains one.", ..MODEL },
            EXPIRY,
            TENOR,
            Argument::new("strike", Kind::Array, "The price at which the bond may be sold or bought.", "0.75"),
            Argument::options(""),
        ],
        options: || vec![&BOND_RIGHT, &COUPON, &BOND_COUPONS],
        has_chart: false,
        run: bond_option_price,
    },
];

/// The right that the option `key` chooses: `first` for its first choice, and the opposite for its second.
fn chosen_right(call: &Call, key: &Key, first: Right) -> Result<Right> {
    Ok(if call.options.choice(key)? == key.choices[0] { first } else { first.opposite() })
}

fn convention(call: &Call, key: &Key) -> Result<Convention> {
    Ok(match call.options.choice(key)? {
        "price" => Convention::Price,
        "normal" => Convention::Normal,
        _ => Convention::Lognormal(check::rate("option shift", call.options.number(&SHIFT)?)?),
    })
}

/// The settings that every swaption in a call shares.
struct SwaptionSettings {
    right: Right,
    is_relative: bool,
    quote: Convention,
}

impl SwaptionSettings {
    fn read(call: &Call) -> Result<Self> {
        Ok(Self {
            right: chosen_right(call, &SWAPTION_RIGHT, Right::Call)?,
            is_relative: call.options.flag(&RELATIVE)?,
            quote: convention(call, &QUOTE)?,
        })
    }

    fn strike(&self, swap: &Swap, given: f64) -> Result<f64> {
        Ok(check::rate("strike", given)? + if self.is_relative { swap.forward } else { 0.0 })
    }
}

fn note_approximation(call: &Call, valuation: &Valuation) {
    if valuation.rates.normal().is_none() {
        call.notes.add(format!(
            "the method is an approximation, which can be 5 basis points of normal volatility from the scenarios of {}; contract_prices with method=simulation gives theirs",
            valuation.rates_spec.family.name
        ));
    }
}

fn swaption_price(call: &Call) -> Result<Table> {
    let model = call.model()?;
    let settings = SwaptionSettings::read(call)?;
    let valuation = Valuation::of(&model)?;
    note_approximation(call, &valuation);
    let rates = valuation.rates;
    let coupons = swap_coupons(&call.options, &SWAP_COUPONS, Some(rates.coupons_per_year()))?;
    call.each(|[expiry, tenor, strike]| {
        let swap = Swap::new(rates.curve(), expiry, tenor, coupons)?;
        valuation.require_curve_to(expiry + tenor)?;
        let strike = settings.strike(&swap, strike)?;
        swap.quote(settings.right, strike, rates.swaption(settings.right, &swap, strike)?, settings.quote)
    })
}

fn swaption_quote(call: &Call) -> Result<Table> {
    let market = curve_argument(call, "curve", true)?.ok_or_else(|| error!(Argument, "curve is needed here"))?;
    let coupons = swap_coupons(&call.options, &curves::COUPONS, market.coupons_per_year)?;
    let extrapolate_from = market.curve.extrapolation_from_options(&call.options)?;
    let settings = SwaptionSettings::read(call)?;
    let given = convention(call, &GIVEN)?;
    call.each(|[expiry, tenor, strike, value]| {
        if given == Convention::Normal && value > 0.05 {
            call.notes.warn(
                "a normal volatility above 0.05 is 500 basis points; give it as a decimal, or give given=lognormal",
            );
        }
        let swap = Swap::new(&market.curve, expiry, tenor, coupons)?;
        if let Some(question) =
            market.curve.question_at(expiry + tenor, extrapolate_from, "the option extrapolate_from")
        {
            call.notes.ask(question);
            call.notes.settled()?;
        }
        let strike = settings.strike(&swap, strike)?;
        swap.quote(settings.right, strike, swap.price(settings.right, strike, value, given)?, settings.quote)
    })
}

fn cap_price(call: &Call) -> Result<Table> {
    let model = call.model()?;
    let Some(resets) = call.options.optional_count(&RESETS)? else {
        fail!(
            Argument,
            "say how often the rate is set: give resets_per_year=4 for a three-month rate, or resets_per_year=2 for a six-month one"
        )
    };
    ensure!(resets <= 52, Argument, "option resets_per_year may be at most 52, not {resets}");
    let valuation = Valuation::of(&model)?;
    note_approximation(call, &valuation);
    let right = chosen_right(call, &CAP_RIGHT, Right::Call)?;
    call.each(|[start, tenor, strike]| {
        let price = valuation.rates.cap(right, start, tenor, resets as f64, strike)?;
        valuation.require_curve_to(start + tenor).map(|()| price)
    })
}

fn bond_option_price(call: &Call) -> Result<Table> {
    let model = call.model()?;
    let coupon = check::rate("option coupon", call.options.number(&COUPON)?)?;
    let coupons = if coupon == 0.0 { 1.0 } else { swap_coupons(&call.options, &BOND_COUPONS, None)? };
    let valuation = Valuation::of(&model)?;
    let Some(rates) = valuation.rates.normal() else {
        fail!(
            Unsupported,
            "model {} has no formula for options on bonds; contract_prices simulates them, as zero_bond_put and zero_bond_call",
            valuation.rates_spec.family.name
        )
    };
    let right = chosen_right(call, &BOND_RIGHT, Right::Put)?;
    call.each(|[expiry, tenor, strike]| {
        ensure!(strike < 20.0, Argument, "strike is {strike}, but the bond repays 1; give 0.95 for 95%");
        let bond = Swap::new(valuation.rates.curve(), expiry, tenor, coupons)?.fixed_leg(coupon);
        valuation.require_curve_to(expiry + tenor)?;
        rates.bond_option(right, expiry, &bond, strike)
    })
}
