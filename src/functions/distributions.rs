//! Exact results for the index under the lognormal and regime-switching models.

use super::call::Call;
use super::{Argument, Chart, Function, Kind};
use crate::data::{Cell, Key, Table};
use crate::error::Result;
use crate::models::process::START;
use crate::models::regimes::{REGIME, Regimes};
use crate::models::{Mixture, Model};
use crate::numerics::check;

const CATEGORY: &str = "Exact distributions";
const MODEL: Argument = Argument::model("hardy-tse");
const STEPS: Argument = Argument::new("steps", Kind::Array, "The horizon, in periods of the model.", "120");
const ONE_HORIZON: &[Argument] =
    &[MODEL, Argument { kind: Kind::Number, example: "12", ..STEPS }, Argument::options("")];
const X: Argument = Argument::new("x", Kind::Array, "The level of the index, which starts at 1.", "1");

pub(super) fn start_options() -> Vec<&'static Key> {
    vec![&START, &REGIME]
}

pub static FUNCTIONS: &[Function] = &[
    Function {
        name: "rsln_cdf",
        category: CATEGORY,
        help: "The probability that the index is at most x after some steps. It is also the percentile of a realised outcome.",
        arguments: &[MODEL, STEPS, X, Argument::options("")],
        options: start_options,
        has_chart: false,
        run: |call| of_distribution(call, |index, x| Ok(index.cdf(x))),
    },
    Function {
        name: "rsln_density",
        category: CATEGORY,
        help: "The density of the index after some steps.",
        arguments: &[MODEL, STEPS, X.shown_as("0.5:3:0.5"), Argument::options("")],
        options: start_options,
        has_chart: false,
        run: |call| of_distribution(call, Mixture::density),
    },
    Function {
        name: "rsln_quantile",
        category: CATEGORY,
        help: "The level that the index, which starts at 1, does not exceed with this probability after some steps.",
        arguments: &[
            MODEL,
            STEPS,
            Argument::new("probability", Kind::Array, "The probability, as a decimal.", "0.025,0.05,0.1"),
            Argument::options(""),
        ],
        options: start_options,
        has_chart: false,
        run: |call| of_distribution(call, Mixture::quantile),
    },
    Function {
        name: "rsln_moments",
        category: CATEGORY,
        help: "The mean, standard deviation, skewness and kurtosis of the index and of its logarithm after some steps.",
        arguments: ONE_HORIZON,
        options: start_options,
        has_chart: false,
        run: |call| {
            let moments = call.model()?.distribution(call.count("steps")? as f64, &call.options)?.moments();
            let mut table = Table::with_header(["of", "mean", "std_dev", "skewness", "kurtosis"]);
            for (name, [mean, deviation, skewness, kurtosis]) in ["index", "log_index"].into_iter().zip(moments) {
                let shape = |value: f64| (deviation > 0.0).then_some(value);
                table.push(row![name, mean, deviation, shape(skewness), shape(kurtosis)]);
            }
            Ok(table)
        },
    },
    Function {
        name: "sojourn",
        category: CATEGORY,
        help: "The probability of spending each number of periods in each regime.",
        arguments: ONE_HORIZON,
        options: start_options,
        has_chart: true,
        run: sojourn,
    },
    Function {
        name: "crash_probability",
        category: CATEGORY,
        help: "The probability that at least one period in some steps has a log return this low or lower.",
        arguments: &[
            MODEL,
            STEPS.shown_as("1,527"),
            Argument::new("log_return", Kind::Array, "The log return that counts as a crash.", "-0.2552"),
            Argument::options(""),
        ],
        options: start_options,
        has_chart: false,
        run: |call| {
            let model = call.model()?;
            call.each(|[steps, crash]| {
                regimes(&model)?.crash_probability(crash, check::whole("steps", steps)?, &call.options)
            })
        },
    },
];

fn regimes(model: &Model) -> Result<&Regimes> {
    model
        .downcast()
        .ok_or_else(|| error!(Unsupported, "model {} has no regimes; use iln, rsln2, rsln3 or mixture2", model.name()))
}

/// Keeps the distribution while the horizon stays the same.
fn of_distribution(call: &Call, figure: fn(&Mixture, f64) -> Result<f64>) -> Result<Table> {
    let model = call.model()?;
    let (mut horizon, mut index) = (None, Mixture(Vec::new()));
    call.each(|[steps, value]| {
        if horizon != Some(steps) {
            (horizon, index) = (Some(steps), model.distribution(check::whole("steps", steps)? as f64, &call.options)?);
        }
        figure(&index, value)
    })
}

fn sojourn(call: &Call) -> Result<Table> {
    let (model, steps) = (call.model()?, call.count("steps")?);
    let regimes = regimes(&model)?;
    let chances = regimes.sojourn_probabilities(steps, &call.options)?;
    let names = (1..=regimes.count).map(|k| format!("regime_{k}"));
    let mut table = call.result(["periods".to_owned()].into_iter().chain(names), chances.len())?;
    for (periods, chances) in chances.iter().enumerate() {
        table.push(row![periods].into_iter().chain(chances[..regimes.count].iter().map(|&chance| Cell::from(chance))));
    }
    call.chart(Chart::lines("Time spent in each regime", "probability", 1..=regimes.count));
    Ok(table)
}
