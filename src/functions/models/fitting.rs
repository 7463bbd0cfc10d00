//! Functions that make a model or look inside one.

use crate::data::{Cell, Key, Table, keys, pairs};
use crate::error::Result;
use crate::families::registry;
use crate::functions::call::Call;
use crate::functions::declare::UNLISTED;
use crate::functions::market::curves::{CURVE, given_curve};
use crate::functions::{Argument, Function, Kind, category};
use crate::market::curves;
use crate::model::entries::{self, Entries};
use crate::model::{MarketData, Model, Settings};
use crate::stats::estimate::{ERRORS, FIX};

pub const DATA: Argument = Argument::new(
    "data",
    Kind::Data,
    "Log returns or prices for a return model; named columns for the others.",
    "sample:us_market",
);
pub const MODEL_NAME: Argument =
    Argument::new("model", Kind::Text, "The name of the model to fit, such as rsln2.", "rsln2");

/// The argument `curve` as overrides of the model of rates among these entries.
pub fn curve_entries(call: &Call, entries: &Entries) -> Result<Entries> {
    let Some(curve) = given_curve(call)? else { return Ok(Entries::new()) };
    let points: Vec<String> = curve.points().map(|(term, rate)| format!("{term}:{rate}")).collect();
    let has_curve = |model: &Cell| {
        let name =
            entries::read(&model.clone().into()).ok().and_then(|own| own.into_iter().find(|entry| entry.0 == "model"));
        let found = name.and_then(|(_, name)| registry::lookup(&name.to_string()).ok());
        found.is_some_and(|(family, _)| family.required(&Settings::defaults(family)).contains(&"curve.<term>"))
    };
    let owner = entries.iter().rfind(|(name, model)| !name.contains('.') && has_curve(model));
    let (owner, _) =
        owner.ok_or_else(|| error!(Argument, "curve is for hull-white and g2, and this model has neither"))?;
    Ok(vec![(if owner == "model" { "curve".into() } else { format!("{owner}.curve") }, points.join(",").into())])
}

pub fn fit_options() -> Vec<&'static Key> {
    with_common(&registry::fit_options())
}

/// For a function that fits only some families: these options beyond the common ones, and the other fits' unlisted.
pub fn narrowed_fit_options(listed: &[&'static Key]) -> Vec<&'static Key> {
    [with_common(listed), vec![&UNLISTED], registry::fit_options()].concat()
}

fn with_common(own: &[&'static Key]) -> Vec<&'static Key> {
    [keys::DATA, &[&FIX, &ERRORS], own, keys::HARDWARE].concat()
}

pub static FUNCTIONS: &[Function] = &[
    Function {
        name: "fit",
        category: category::MODELS,
        help: "Fits a model to data. Gives a block of its parameters, standard errors and status, which every other function takes as its model.",
        arguments: &[
            DATA,
            MODEL_NAME,
            Argument::options("from=1956-02;to=1999-12"),
            CURVE,
            Argument::new("weights", Kind::Data, "For swaptions: the weight of each, laid out as they are.", "").or(""),
        ],
        options: || [fit_options(), registry::calibration_options(), curves::OPTIONS.to_vec()].concat(),
        has_chart: false,
        run: fit,
    },
    Function {
        name: "model",
        category: category::MODELS,
        help: "The block of a model or preset, with any overrides applied.",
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
        ],
        options: || curves::OPTIONS.to_vec(),
        has_chart: false,
        run: |call| {
            let entries = entries::read(call.table("model")?)?;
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
        help: "What follows from a return model's parameters: long-run volatility, persistence and stationarity, or each regime's share of time and expected run.",
        arguments: &[Argument::model("hardy-tse"), Argument::options("")],
        options: Vec::new,
        has_chart: false,
        run: |call| {
            let model = call.model()?;
            let properties = model.properties();
            ensure!(!properties.is_empty(), Unsupported, "model {} has no properties beyond its block", model.name());
            Ok(Table::named_values(properties))
        },
    },
    Function {
        name: "model_json",
        category: category::MODELS,
        help: "A model as versioned JSON text, which reads back to the same bits.",
        arguments: &[Argument::model("hardy-tse"), Argument::options("")],
        options: Vec::new,
        has_chart: false,
        run: |call| Ok(call.model_to_inspect()?.to_json().into()),
    },
];

fn fit(call: &Call) -> Result<Table> {
    let name = call.text("model")?;
    let market =
        MarketData { quotes: call.table("data")?, curve: given_curve(call)?, weights: call.optional("weights") };
    let (family, _) = registry::lookup(&name)?;
    Ok(call.block(match family.calibrate.is_some() || market.curve.is_some() || market.weights.is_some() {
        true => registry::fit_market(family, &market, &call.options)?,
        false => registry::fit(&name, &call.frame("data")?, &call.options)?,
    }))
}
