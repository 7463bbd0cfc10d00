//! Exact results for the index under the lognormal, regime-switching and log-stable models.

use crate::functions::call::Call;
use crate::functions::{Argument, Chart, Function, Kind, category};
use esgkit_core::model::{InitialState, Law, Mixture};
use esgkit_models::equity::regimes;
use esgkit_numerics::{Result, check};
use esgkit_table::{Cell, Table};

const MODEL: Argument = Argument::model("hardy-tse");
const STEPS: Argument = Argument::new("steps", Kind::Array, "The horizon, in periods of the model.", "120");
const ONE_HORIZON: &[Argument] =
    &[MODEL, Argument { kind: Kind::Number, example: "12", ..STEPS }, Argument::options("")];
const X: Argument = Argument::new("x", Kind::Array, "The level of the index, which starts at 1.", "1");

pub static FUNCTIONS: &[Function] = &[
    Function {
        name: "rsln_cdf",
        category: category::DISTRIBUTIONS,
        help: "The probability that the index, which starts at 1, is at most x after a number of steps. It is also the percentile of a realised outcome.",
        arguments: &[MODEL, STEPS, X, Argument::options("")],
        options: InitialState::keys,
        has_chart: false,
        run: |call| of_distribution(call, |index, x| Ok(index.cdf(x))),
    },
    Function {
        name: "rsln_density",
        category: category::DISTRIBUTIONS,
        help: "The probability density of the index, which starts at 1, after a number of steps.",
        arguments: &[MODEL, STEPS, X.shown_as("0.5:3:0.5"), Argument::options("")],
        options: InitialState::keys,
        has_chart: false,
        run: |call| of_distribution(call, |index, x| index.density(x)),
    },
    Function {
        name: "rsln_quantile",
        category: category::DISTRIBUTIONS,
        help: "A quantile of the index, which starts at 1, after a number of steps: the level that it does not exceed with the given probability.",
        arguments: &[
            MODEL,
            STEPS,
            Argument::new("probability", Kind::Array, "The probability, as a decimal.", "0.025,0.05,0.1"),
            Argument::options(""),
        ],
        options: InitialState::keys,
        has_chart: false,
        run: |call| of_distribution(call, |index, probability| index.quantile(probability)),
    },
    Function {
        name: "rsln_moments",
        category: category::DISTRIBUTIONS,
        help: "The mean, standard deviation, skewness and kurtosis of the index and of its logarithm after a number of steps.",
        arguments: ONE_HORIZON,
        options: InitialState::keys,
        has_chart: false,
        run: |call| {
            let moments = call.model()?.law(call.count("steps")? as f64, &call.initial_state()?)?.moments()?;
            let mut table = Table::with_header(["of", "mean", "std_dev", "skewness", "kurtosis"]);
            for (name, [mean, deviation, skewness, kurtosis]) in ["index", "log_index"].into_iter().zip(moments) {
                table.push(row![name, mean, deviation, skewness, kurtosis]);
            }
            Ok(table)
        },
    },
    Function {
        name: "sojourn",
        category: category::DISTRIBUTIONS,
        help: "The distribution of the sojourn time: the probability of spending each total number of periods in each regime.",
        arguments: ONE_HORIZON,
        options: InitialState::keys,
        has_chart: true,
        run: sojourn,
    },
    Function {
        name: "crash_probability",
        category: category::DISTRIBUTIONS,
        help: "The probability of at least one crash within a number of steps. A crash is a period whose log return is at or below log_return.",
        arguments: &[
            MODEL,
            STEPS.shown_as("1,527"),
            Argument::new("log_return", Kind::Array, "The log return that counts as a crash.", "-0.2552"),
            Argument::options(""),
        ],
        options: InitialState::keys,
        has_chart: false,
        run: |call| {
            let model = call.model()?;
            call.each(|[steps, crash]| {
                regimes::of(&model)?.crash_probability(crash, check::whole("steps", steps)?, &call.initial_state()?)
            })
        },
    },
];

/// Evaluates the index's distribution at each pair of array values, and reuses it while the horizon stays the same.
fn of_distribution(call: &Call, evaluate: fn(&dyn Law, f64) -> Result<f64>) -> Result<Table> {
    let model = call.model()?;
    let mut horizon = None;
    let mut index = Box::new(Mixture(Vec::new())) as Box<dyn Law>;
    call.each(|[steps, value]| {
        if horizon != Some(steps) {
            (horizon, index) = (Some(steps), model.law(check::whole("steps", steps)? as f64, &call.initial_state()?)?);
        }
        evaluate(index.as_ref(), value)
    })
}

fn sojourn(call: &Call) -> Result<Table> {
    let model = call.model()?;
    let steps = call.count("steps")?;
    let regimes = regimes::of(&model)?;
    let probabilities = regimes.sojourn_probabilities(steps, &call.initial_state()?)?;
    let names = (1..=regimes.count).map(|k| format!("regime_{k}"));
    let mut table = call.result(["periods".to_owned()].into_iter().chain(names), probabilities.len())?;
    for (periods, probabilities) in probabilities.iter().enumerate() {
        table.push(
            row![periods]
                .into_iter()
                .chain(probabilities[..regimes.count].iter().map(|&probability| Cell::from(probability))),
        );
    }
    call.chart(Chart::lines("Time spent in each regime", "probability", 1..=regimes.count));
    Ok(table)
}
