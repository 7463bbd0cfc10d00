//! Functions that make a model or look inside one.

use super::transitions::{self, TRANSITIONS};
use crate::functions::call::Call;
use crate::functions::market::curve_arguments::{self, CURVE, curve_argument, curve_entries};
use crate::functions::{Argument, Function, Kind, category};
use crate::registry;
use esgkit_core::estimate::{ERRORS, FIX};
use esgkit_core::market::{curves, swaptions};
use esgkit_core::model::{MarketData, Model};
use esgkit_models::credit::JLT;
use esgkit_numerics::Result;
use esgkit_table::{Key, Table, keys, pairs};

pub const DATA: Argument = Argument::new(
    "data",
    Kind::Data,
    "The data: log returns or prices for a return model, and named columns for any other model.",
    "sample:us_market",
);
pub const MODEL_NAME: Argument =
    Argument::new("model", Kind::Text, "The name of the model to fit, such as rsln2.", "rsln2");

pub fn fit_options() -> Vec<&'static Key> {
    with_common(&registry::fit_options())
}

/// The options of a function whose result holds no standard errors of its fits.
pub fn without_errors(mut options: Vec<&'static Key>) -> Vec<&'static Key> {
    options.retain(|&key| *key != ERRORS);
    options
}

/// The options of any fit, with those of the families that a function fits.
pub fn with_common(own: &[&'static Key]) -> Vec<&'static Key> {
    [&[&FIX, &ERRORS], own, keys::HARDWARE].concat()
}

pub static FUNCTIONS: &[Function] = &[
    Function {
        name: "fit",
        category: category::MODELS,
        help: "Fits a model to historical data, or calibrates it to market quotes. Gives a model block of its parameters, standard errors and status, which the other functions take as their model.",
        arguments: &[
            DATA,
            MODEL_NAME,
            Argument::options("from=1956-02;to=1999-12"),
            CURVE,
            Argument::new(
                "weights",
                Kind::Data,
                "For a calibration to swaptions: the weight of each quote, in the same layout as the quotes.",
                "",
            )
            .of(&swaptions::KIND)
            .or(""),
            TRANSITIONS,
        ],
        options: || [fit_options(), registry::calibration_options(), curve_arguments::options()].concat(),
        has_chart: false,
        run: fit,
    },
    Function {
        name: "model",
        category: category::MODELS,
        help: "Gives a model or preset as a model block of names and values, with any overrides applied.",
        arguments: &[
            Argument::model("za-2018"),
            Argument::new(
                "overrides",
                Kind::Options,
                "Entries to replace: name=value;name=value, or a range of names and values.",
                "mu_q=0.045",
            )
            .or(""),
            CURVE,
            Argument::options(""),
            TRANSITIONS,
        ],
        options: curve_arguments::options,
        has_chart: false,
        run: |call| {
            let entries = transitions::put_in(call, call.model_entries()?)?;
            let mut overrides = curve_entries(call, &entries)?;
            overrides.extend(call.optional("overrides").map(pairs).transpose()?.unwrap_or_default());
            Ok(call.block(Model::new(registry::overridden(entries, overrides)?)?))
        },
    },
    Function {
        name: "model_get",
        category: category::MODELS,
        help: "One entry of a model: a parameter, a standard error such as se.mu1, a covariance such as cov.mu1.p12, loglik, n or status.",
        arguments: &[
            Argument::model("sample:us_market_rsln2"),
            Argument::new("name", Kind::Text, "The entry's name.", "se.mu1"),
            Argument::options(""),
        ],
        options: Vec::new,
        has_chart: false,
        run: |call| Ok(call.model_to_inspect()?.entry(&call.text("name")?)?.into()),
    },
    Function {
        name: "model_properties",
        category: category::MODELS,
        help: "The properties that a return model's parameters imply: its long-run volatility, persistence and stationarity, or each regime's long-run probability and expected duration.",
        arguments: &[Argument::model("hardy-tse"), Argument::options("")],
        options: Vec::new,
        has_chart: false,
        run: |call| {
            let model = call.model()?;
            let properties = model.properties()?;
            ensure!(!properties.is_empty(), Unsupported, "model {} has no properties beyond its block", model.name());
            Ok(Table::named_values(properties))
        },
    },
    Function {
        name: "model_json",
        category: category::MODELS,
        help: "A model as versioned JSON text, which reads back with no loss of precision.",
        arguments: &[Argument::model("hardy-tse"), Argument::options("")],
        options: Vec::new,
        has_chart: false,
        run: |call| Ok(call.model_to_inspect()?.to_json().into()),
    },
];

fn fit(call: &Call) -> Result<Table> {
    let name = call.text("model")?;
    let given = curve_argument(call, "curve", true)?;
    let (family, preset) = registry::lookup(&name)?;
    let mut quotes = call.source("data")?;
    let weights = call.optional_source("weights");
    let has_transitions = call.optional(TRANSITIONS.name).is_some();
    ensure!(
        !has_transitions || family.name == JLT.name,
        Argument,
        "transitions are for jlt, not {}; leave them out",
        family.name
    );
    if family.calibrate.is_none() && given.is_none() && weights.is_none() {
        return Ok(call.block(registry::fit_table(&name, &quotes)?));
    }
    // Swaptions are on the swaps that made the curve, unless the option says otherwise.
    if let Some(count) = given.as_ref().and_then(|given| given.coupons_per_year) {
        quotes.options = quotes.options.or_else(&curves::COUPONS, &count.to_string());
    }
    let curve = given.map(|given| given.curve);
    let market =
        MarketData { quotes: &quotes, curve, weights: weights.as_ref(), given: transitions::given(call, preset)? };
    Ok(call.block(registry::fit_market(family, &market)?))
}
