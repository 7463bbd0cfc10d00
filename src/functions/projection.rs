//! Summaries of scenarios over time.

use super::call::Call;
use super::fitting::{DATA, MODEL_NAME, fit_options};
use super::simulation::CATEGORY;
use super::{Argument, Chart, Function, Kind};
use crate::data::{Cell, Key, Table, keys};
use crate::error::{ErrorKind, Result};
use crate::models::Model;
use crate::models::process::START;
use crate::models::regimes::REGIME;
use crate::numerics::check;
use crate::scenarios::sampling::{self, ScenarioSet, steps_in};
use crate::scenarios::{self, Plan, backtest};
use crate::stats::sample;
use crate::stats::tail::Draws;

const VARIANCE_SCENARIOS: Key =
    Key::new("scenarios", "4000", "The number of scenarios, where the model has no closed form.");

pub static FUNCTIONS: &[Function] = &[
    Function {
        name: "funnel",
        category: CATEGORY,
        help: "The funnel of doubt: the mean and percentiles of each series at the end of each year.",
        arguments: &[
            Argument::model("za-2018"),
            Argument::new("years", Kind::Number, "The horizon in years.", "10"),
            Argument::new("probabilities", Kind::List, "The percentiles, as decimals.", "")
                .or("0.005,0.05,0.25,0.5,0.75,0.95,0.995"),
            Argument::options("series=inflation,long_rate;scenarios=10000"),
        ],
        options: || [sampling::options(), scenarios::options()].concat(),
        has_chart: true,
        run: funnel,
    },
    Function {
        name: "backtest",
        category: CATEGORY,
        help: "Fits a model to the data up to a cut-off and projects it over the rest. Gives the 95% and 99% bands, and where each actual value fell.",
        arguments: &[
            DATA,
            MODEL_NAME,
            Argument::new(
                "cutoff",
                Kind::Text,
                "The last year, month or day to fit, or the number of rows if the data have no dates.",
                "2017",
            ),
            Argument::options("series=index;scenarios=10000"),
        ],
        options: || [fit_options(), sampling::options()].concat(),
        has_chart: true,
        run: backtest,
    },
    Function {
        name: "volatility_term_structure",
        category: "Long-term volatility",
        help: "A model's annual volatility of the log return over each term: exact where there is a closed form, and otherwise simulated, with a standard error.",
        arguments: &[
            Argument::model("sample:sp500_gjr"),
            Argument::new("terms", Kind::List, "The terms in years.", "").or("0.25,0.5,1,2,3,5,7,10,15,20,30,40,50"),
            Argument::options(""),
        ],
        options: || [&[&START, &REGIME, &VARIANCE_SCENARIOS, &keys::SEED], keys::HARDWARE].concat(),
        has_chart: true,
        run: term_structure,
    },
];

fn funnel(call: &Call) -> Result<Table> {
    let (model, probabilities) = (call.model()?, call.list("probabilities")?);
    probabilities.iter().try_for_each(|&probability| check::level("each of probabilities", probability).map(drop))?;
    let periods_per_year = model.periods_per_year();
    let steps = steps_in(call.number("years")?, periods_per_year)?;
    let yearly = Some(periods_per_year as usize)
        .filter(|&every| every as f64 == periods_per_year && steps.is_multiple_of(every));
    let plan = Plan::thinned(&model, keys::seed(&call.options)?, steps, yearly.unwrap_or(1), &call.options)?;
    let (names, kept_steps) = (plan.series(), plan.kept_steps());
    let percentiles = probabilities.iter().map(|probability| format!("p{}", (probability * 1e12).round() / 1e10));
    let mut table =
        call.result(["series", "year", "mean"].map(String::from).into_iter().chain(percentiles), plan.path_len())?;
    // One series at a time, to bound the memory.
    for name in names {
        let of_series =
            Plan::keeping(&model, keys::seed(&call.options)?, steps, plan.every, Some(&[name.into()]), &call.options)?;
        let summaries = ScenarioSet::run(of_series, &call.options)?.summarise(|_, sorted| {
            let quantiles = probabilities.iter().map(|&probability| sample::quantile_of_sorted(sorted, probability));
            std::iter::once(sample::mean(sorted)).chain(quantiles).map(Cell::from).collect::<Vec<_>>()
        })?;
        for (step, summary) in kept_steps.clone().zip(summaries) {
            table.push(row![name, step as f64 / periods_per_year].into_iter().chain(summary));
        }
    }
    let (first, last) = (3, table.columns() - 1);
    let bands = (0..probabilities.len() / 2).map(|depth| (first + depth, last - depth)).collect();
    let middle = if probabilities.len() % 2 == 1 { (first + last) / 2 } else { 2 };
    call.chart(Chart {
        x: 1,
        panel: Some(0),
        bands,
        allows_log_scale: true,
        ..Chart::lines("Funnel of doubt", "", [middle])
    });
    Ok(table)
}

fn backtest(call: &Call) -> Result<Table> {
    let data = call.frame("data")?;
    let known =
        if data.dates().is_some() { data.rows_by("cutoff", &call.text("cutoff")?)? } else { call.count("cutoff")? };
    let header = [
        "series",
        data.label_name(),
        "actual",
        "lower_99",
        "lower_95",
        "median",
        "upper_95",
        "upper_99",
        "percentile",
        "outside",
    ];
    let mut table = call.result(header, data.rows().saturating_sub(known))?;
    for outcome in backtest::backtest(&call.text("model")?, &data, known, &call.options)? {
        let [lower_99, lower_95, median, upper_95, upper_99] = outcome.bands;
        let outside = match outcome.actual {
            Some(actual) if !(lower_99..=upper_99).contains(&actual) => "99% band",
            Some(actual) if !(lower_95..=upper_95).contains(&actual) => "95% band",
            _ => "",
        };
        table.push(row![
            outcome.series,
            data.label(outcome.row),
            outcome.actual,
            lower_99,
            lower_95,
            median,
            upper_95,
            upper_99,
            outcome.percentile,
            outside
        ]);
    }
    call.chart(Chart {
        x: 1,
        panel: Some(0),
        points: vec![2],
        bands: vec![(3, 7), (4, 6)],
        ..Chart::lines("Backtest", "", [5])
    });
    Ok(table)
}

fn term_structure(call: &Call) -> Result<Table> {
    let (model, terms) = (call.model()?, call.list("terms")?);
    let mut table = call.result(["term", "volatility", "std_error"], terms.len())?;
    let figures = match model.term_structure(&terms, &call.options) {
        Err(error) if error.kind() == ErrorKind::Unsupported && model.spec().optional("omega").is_some() => {
            simulated_volatilities(call, &model, &terms)?
        }
        exact => exact?.into_iter().map(|volatility| (volatility, 0.0)).collect(),
    };
    if let Some((_, verdict)) =
        model.properties().iter().find(|(name, verdict)| name == "stationary" && verdict.text() != Some("yes"))
    {
        call.notes.add(format!("stationary: {verdict}"));
    }
    terms.iter().zip(figures).for_each(|(&term, (volatility, error))| table.push(row![term, volatility, error]));
    call.chart(Chart::lines(&format!("Volatility term structure of {}", model.name()), "volatility", [1]));
    Ok(table)
}

/// The root of the mean conditional variance over each term, with its standard error.
fn simulated_volatilities(call: &Call, model: &Model, terms: &[f64]) -> Result<Vec<(f64, f64)>> {
    let lengths = terms
        .iter()
        .map(|&term| Ok((check::positive("a term", term)? * model.periods_per_year()).round().max(1.0) as usize));
    let lengths = lengths.collect::<Result<Vec<_>>>()?;
    let longest = lengths.iter().copied().max().unwrap_or(1);
    let plan =
        Plan::keeping(model, keys::seed(&call.options)?, longest, 1, Some(&["volatility".into()]), &call.options)?;
    let count = call.options.count(&VARIANCE_SCENARIOS)?;
    crate::numerics::limits::CELLS.check_product(&[count, terms.len()])?;
    let mut means = vec![Vec::new(); terms.len()];
    plan.stream(0, count, |_, paths| {
        for path in paths.chunks_mut(longest) {
            let mut total = 0.0;
            for value in path.iter_mut() {
                total += *value * *value;
                *value = total;
            }
            means.iter_mut().zip(&lengths).for_each(|(means, &length)| means.push(path[length - 1] / length as f64));
        }
        Ok(())
    })?;
    let root = |means: &Vec<f64>| {
        let variance = Draws::new(means, false)?.mean_of(|mean| mean);
        Ok((variance.value.sqrt(), 0.5 * variance.std_error / variance.value.sqrt()))
    };
    means.iter().map(root).collect()
}
