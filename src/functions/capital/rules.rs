//! The standard formula's rules, as a call states them.

use crate::functions::call::Call;
use crate::functions::market::curve_arguments::{CURVE, curve_argument};
use crate::functions::{Argument, Kind};
use esgkit_core::market::smoothing::{self, Smoothing};
use esgkit_models::economy::standard::{Factors, INTEREST_FACTORS, MARKET_FACTORS, Rules, SPREAD_FACTORS};
use esgkit_numerics::Result;
use esgkit_numerics::check::{self, show};
use esgkit_table::{Date, Key, Options, keys};

pub const BASIC_CURVE: Argument = Argument {
    name: "basic_curve",
    help: "The base currency's basic risk-free curve, without the volatility adjustment. Give it if the economy's curve includes that adjustment.",
    ..CURVE
};
pub const INTEREST: Argument = Argument::new(
    "interest_factors",
    Kind::Data,
    "Your own interest rate shocks: the columns term, up and down (relative changes in the spot rate), and optionally up_shift, down_shift, least_rise, least_fall and floor (rates).",
    "",
)
.of(&INTEREST_FACTORS)
.or("");
pub const SPREAD: Argument = Argument::new(
    "spread_factors",
    Kind::Data,
    "Your own spread risk factors, by credit quality step and duration band: the columns step, above_duration, start and slope.",
    "",
)
.of(&SPREAD_FACTORS)
.or("");
pub const OTHERS: Argument = Argument::new(
    "market_factors",
    Kind::Data,
    "Your own equity, property and currency shocks and correlations: the columns factor and value, with rows such as type1, currency and correlation.equity.property.",
    "",
)
.of(&MARKET_FACTORS)
.or("");

pub const RULES: Key = Key::open_choice("rules", &["2015", "2027"]);
pub const UNCHECKED_NOTE: &str =
    "the rules of 2027 follow two implementations that agree, and have not been checked against the regulation's text";
const SYMMETRIC_ADJUSTMENT: Key = Key::new("symmetric_adjustment", "0");
const UFR: Key = Key::new("ufr", "");
pub const OPTIONS: [&Key; 6] =
    [&RULES, &SYMMETRIC_ADJUSTMENT, &UFR, &smoothing::LAST_LIQUID_POINT, &smoothing::LIQUID_WEIGHTS, &smoothing::ALPHA];
const FIRST_DAY_OF_2027: &str = "2027-01-30";
/// The euro's first smoothing point, and the shortest of any large market.
const EURO_FIRST_SMOOTHING_POINT: f64 = 20.0;

/// Which parts of the rules a call's stresses need.
pub struct RulesNeeded {
    /// The years for which the shocked curve matters, if it does.
    pub curve_to: Option<f64>,
    pub shares: bool,
    pub spreads: bool,
    pub others: bool,
}

/// Whether the 2027 rules apply, by the option `rules` or else by the valuation date among the options `dated`.
fn is_from_2027(call: &Call, dated: &Options) -> Result<bool> {
    if let Some(rules) = call.options.optional_choice(&RULES)? {
        return Ok(rules == "2027");
    }
    let Some((today, first)) = keys::valuation_date(dated)?.zip(Date::parse(FIRST_DAY_OF_2027)) else {
        fail!(
            Argument,
            "say which rules apply: give rules=2015, or rules=2027 from {FIRST_DAY_OF_2027}, or the valuation_date"
        )
    };
    let is_later = today.in_days() >= first.in_days();
    call.notes
        .add(format!("took the rules of {}, as the valuation date is {today}", if is_later { 2027 } else { 2015 }));
    Ok(is_later)
}

/// Reads the rules and any factors of the user's own. A table that no stress needs is refused.
pub fn read(call: &Call, dated: &Options, needed: &RulesNeeded) -> Result<Rules> {
    let options = &call.options;
    let mut factors = Factors::published(is_from_2027(call, dated)?);
    for (argument, is_used) in [
        (BASIC_CURVE, needed.curve_to.is_some()),
        (INTEREST, needed.curve_to.is_some()),
        (SPREAD, needed.spreads),
        (OTHERS, needed.others),
    ] {
        ensure!(
            is_used || call.optional(argument.name).is_none(),
            Argument,
            "{} has no effect on this stress; leave it out",
            argument.name
        );
    }
    call.optional_source(INTEREST.name).iter().try_for_each(|source| factors.replace_interest(source))?;
    call.optional_source(SPREAD.name).iter().try_for_each(|source| factors.replace_spread(source))?;
    call.optional_source(OTHERS.name).iter().try_for_each(|source| factors.replace_others(source))?;
    let basic_curve = curve_argument(call, BASIC_CURVE.name, false)?.map(|given| given.curve);
    if let Some(question) =
        basic_curve.as_ref().zip(needed.curve_to).and_then(|(curve, years)| curve.question_at(years, None, ""))
    {
        call.notes.ask(format!(
            "basic_curve: {}; give it as far as the economy's",
            question.split(';').next().unwrap_or_default()
        ));
    }
    let symmetric_adjustment = if needed.shares { options.number(&SYMMETRIC_ADJUSTMENT)? } else { 0.0 };
    let max = if factors.is_from_2027 { 0.13 } else { 0.1 };
    ensure!(
        symmetric_adjustment.abs() <= max,
        Argument,
        "option symmetric_adjustment must lie from -{max} to {max}, not {}",
        show(symmetric_adjustment)
    );
    if needed.shares && !options.has(&SYMMETRIC_ADJUSTMENT) {
        call.notes
            .add("shares fall with no symmetric adjustment; give the published one as symmetric_adjustment".into());
    }
    let mut extrapolation = None;
    if factors.is_from_2027 {
        call.notes.add(UNCHECKED_NOTE.into());
        if needed.curve_to.is_some_and(|years| {
            years > EURO_FIRST_SMOOTHING_POINT || options.has(&UFR) || options.has(&smoothing::LAST_LIQUID_POINT)
        }) {
            let (Some(ufr), true) = (options.optional_number(&UFR)?, options.has(&smoothing::LAST_LIQUID_POINT)) else {
                fail!(
                    Argument,
                    "from 2027 a shocked curve is extrapolated again; say how, in the form ufr=0.033;last_liquid_point=20"
                )
            };
            extrapolation = Some((Smoothing::from_options(options)?, check::rate("option ufr", ufr)?));
        }
    }
    call.notes.settled()?;
    Ok(Rules { factors, symmetric_adjustment, basic_curve, extrapolation })
}
