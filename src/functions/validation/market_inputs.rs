//! What a market test takes besides its model: the user's own scenarios, and the curve and quotes that a set must meet.

use crate::functions::call::Call;
use crate::functions::market::curve_arguments::{self, curve_argument, swap_coupons};
use crate::functions::{Argument, Kind};
use esgkit_core::market::extrapolation::EXTRAPOLATE_FROM;
use esgkit_core::market::quotes::{self, Quotes};
use esgkit_core::market::{curves, swaptions};
use esgkit_core::model::Model;
use esgkit_core::model::process::Market;
use esgkit_core::scenarios::Simulation;
use esgkit_core::scenarios::sampling::one_index;
use esgkit_numerics::Result;
use esgkit_studies::validation::market::Observed;
use esgkit_studies::validation::market::basis::Basis;
use esgkit_studies::validation::market::quoted::MarketQuotes;
use esgkit_table::{Key, keys, list, quoted, suggest};

pub const SET: Argument = Argument::new(
    "set",
    Kind::Data,
    "Existing scenarios to test, in place of newly simulated ones: the folder of a scenario set, or a table with the columns scenario and step and a column for each series.",
    "",
)
.or("");
pub const CURVE: Argument = Argument {
    help: "If the model is a scenario set: the yield curve that it must reprice.",
    ..curve_arguments::CURVE
};
pub const SWAPTIONS: Argument = Argument::new(
    "swaptions",
    Kind::Data,
    "If the model is a scenario set: the at-the-money swaptions that it must reprice.",
    "",
)
.of(&swaptions::KIND)
.or("");
pub const QUOTES: Argument = Argument::new(
    "quotes",
    Kind::Data,
    "If the model is a scenario set: the implied volatilities that one of its funds must reproduce.",
    "",
)
.of(&quotes::KIND)
.or("");

const FUND: Key = Key::new("fund", "");

pub fn options() -> Vec<&'static Key> {
    let of_swaptions =
        [&swaptions::QUOTE, &swaptions::SHIFT, &swaptions::EXPIRIES, &swaptions::TENORS, &swaptions::MATRIX_ROWS];
    [vec![&FUND], curve_arguments::options(), of_swaptions.into()].concat()
}

/// Whether the call gives a curve or quotes to test a set against.
pub fn are_given(call: &Call) -> bool {
    [CURVE, SWAPTIONS, QUOTES].iter().any(|argument| call.optional(argument.name).is_some())
}

/// The basis for testing a set against the argument `curve` or the option `rate`, and against any quotes.
pub fn quoted_basis<'a>(call: &Call, set: &'a Model, rate: Option<Market>) -> Result<Basis<'a>> {
    let options = &call.options;
    let given = curve_argument(call, "curve", true)?;
    let coupons = given.as_ref().and_then(|given| given.coupons_per_year);
    let market = match (given, rate) {
        (Some(given), None) => Market { curve: given.curve, dividend_yield: 0.0 },
        (None, Some(market)) => market,
        _ => fail!(
            Argument,
            "the set needs one curve to be tested against: the argument curve, or an option such as rate=0.03"
        ),
    };
    let extrapolate_from = market.curve.extrapolation_from_options(options)?;
    let require_curve_to = |term: f64| {
        let question =
            market.curve.question_at(term, extrapolate_from, &format!("the option {}", EXTRAPOLATE_FROM.name));
        question.into_iter().for_each(|question| call.notes.ask(question));
    };
    let mut quotes = MarketQuotes::default();
    if let Some(source) = call.optional_source(SWAPTIONS.name) {
        let coupons = swap_coupons(options, &curves::COUPONS, coupons)?;
        quotes.swaptions = swaptions::from_options(&source, None, &market.curve, coupons, require_curve_to)?;
    }
    let simulation = Simulation { market: None.into(), ..call.simulation()? };
    if let Some(source) = call.optional_source(QUOTES.name) {
        let choice = Simulation { series: options.words(&FUND).into(), ..simulation.clone() };
        let reworded = |error: esgkit_numerics::Error| {
            esgkit_numerics::Error::new(error.kind(), error.to_string().replace("option series", "option fund"))
        };
        quotes.fund = Some((one_index(set, &choice).map_err(reworded)?, Quotes::read(&source)?.all().to_vec()));
    }
    let basis = Basis::quoted(set, market, quotes, simulation)?;
    if let Some((fund, _)) =
        basis.quotes.iter().flat_map(|quotes| &quotes.fund).find(|(fund, _)| !basis.funds.contains(fund))
    {
        fail!(
            Argument,
            "the set has no fund {}; {}",
            quoted(fund),
            suggest(fund, basis.funds.iter().map(String::as_str))
        );
    }
    Ok(basis)
}

/// The scenarios of the argument `set`. A column that is not a series of the model cannot be tested, and is refused.
pub fn given_set(call: &Call, basis: &Basis) -> Result<Option<Observed>> {
    if let Some(set) = call.set(SET.name)? {
        return Observed::of_set(&set, basis, None).map(Some);
    }
    let Some(source) = call.optional_source(SET.name) else { return Ok(None) };
    let table = call.frame(SET.name)?;
    let names = || table.columns().iter().map(|column| column.name.as_str());
    let mut ignored = source.options.words(&keys::IGNORE).unwrap_or_default();
    let is_known = |column: &str| {
        let column = column.replace('.', "_");
        // A foreign curve's points follow their part's name.
        let is_yield = ["_zero_", "_par_", "_spread_"].iter().any(|kind| format!("_{column}").contains(kind));
        ["scenario", "step", "discount"].contains(&column.as_str())
            || is_yield && basis.valuation().is_some()
            || basis.series.iter().any(|series| series.replace('.', "_") == column)
    };
    let set = Observed::from_table(&table, &ignored, &basis.simulation).map_err(|error| error.within("set"))?;
    let is_unknown = |column: &&str| !is_known(column);
    let unknown: Vec<String> = names().filter(is_unknown).map(String::from).collect();
    if !unknown.is_empty() {
        let listed = list(&unknown, "or");
        ignored.extend(unknown);
        call.notes.ask(format!(
            "the model has no series {listed}, so these columns of set cannot be tested; rename them, or give ignore={}",
            ignored.join(",")
        ));
    }
    Ok(Some(set))
}
