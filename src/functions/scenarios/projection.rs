//! Summaries of scenarios over time.

use crate::functions::call::Call;
use crate::functions::models::fitting::{DATA, MODEL_NAME, fit_options, without_errors};
use crate::functions::{Argument, Chart, Function, Kind, category};
use crate::registry;
use esgkit_core::model::Model;
use esgkit_core::scenarios::sampling::{self, ScenarioSet, steps_in};
use esgkit_core::scenarios::{self, Plan};
use esgkit_models::equity::joint;
use esgkit_numerics::stats::sample;
use esgkit_numerics::{Result, check};
use esgkit_studies::validation::backtest::{self, Actual};
use esgkit_table::{Cell, Frame, Table};

pub const YEARS: Argument = Argument::new("years", Kind::Number, "The horizon in years.", "10");

/// About how many simulated values a funnel holds at a time, unless one series has more.
const VALUES_AT_ONCE: usize = 1 << 24;

pub static FUNCTIONS: &[Function] = &[
    Function {
        name: "funnel",
        category: category::SCENARIOS,
        help: "The funnel of doubt: the mean and percentiles of each series at the end of each year. The mean is missing if the tails are too heavy for it to exist.",
        arguments: &[
            Argument::model("za-2018;mu_q=0.045"),
            YEARS,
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
        category: category::SCENARIOS,
        help: "Fits a model to the data up to a cut-off, and projects it over the remaining period. Gives the 95% and 99% prediction bands, and the percentile of each actual value.",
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
        options: || [without_errors(fit_options()), sampling::options()].concat(),
        has_chart: true,
        run: backtest,
    },
];

/// The steps in a year, if these steps make whole years, and otherwise 1.
pub fn yearly_stride(steps: usize, periods_per_year: f64) -> usize {
    let every = periods_per_year as usize;
    if every as f64 == periods_per_year && steps.is_multiple_of(every) { every } else { 1 }
}

/// A quantile of a series with no mean can be too large for a double, and is then missing.
fn unless_overflowed(quantile: f64) -> Cell {
    quantile.is_finite().then_some(quantile).into()
}

fn funnel(call: &Call) -> Result<Table> {
    let model = call.model_on_even_steps()?;
    let probabilities = call.list("probabilities")?;
    probabilities.iter().try_for_each(|&probability| check::level("each of probabilities", probability).map(drop))?;
    let periods_per_year = model.periods_per_year()?;
    let steps = steps_in(call.number("years")?, periods_per_year)?;
    let simulation = call.simulation()?.allowing_overflow();
    let plan = Plan::thinned(&model, 0, steps, yearly_stride(steps, periods_per_year), &simulation)?;
    let names = plan.series();
    let kept_steps = plan.kept_steps();
    let percentiles = probabilities.iter().map(|probability| format!("p{}", (probability * 1e12).round() / 1e10));
    let mut table =
        call.result(["series", "year", "mean"].map(String::from).into_iter().chain(percentiles), plan.path_len())?;
    let at_once = VALUES_AT_ONCE / kept_steps.len().saturating_mul(*simulation.count.get());
    for (name, _) in names.iter().zip(plan.tails()).filter(|(_, tails)| !tails.has_mean()) {
        call.notes.add(format!("the tails of {name} are too heavy for it to have a mean"));
    }
    for group in names.chunks(at_once.max(1)) {
        let series: Vec<String> = group.iter().map(|&name| name.into()).collect();
        let scenarios = ScenarioSet::run(&model, steps, plan.every(), &series, &simulation)?;
        let tails = scenarios.plan.tails();
        let summaries = scenarios.summarise(|place, sorted| {
            let mean = tails[place % group.len()].has_mean().then(|| sample::mean(sorted));
            let quantiles = probabilities.iter().map(|&probability| sample::quantile_of_sorted(sorted, probability));
            std::iter::once(mean.into()).chain(quantiles.map(unless_overflowed)).collect::<Vec<Cell>>()
        })?;
        for (place, &name) in group.iter().enumerate() {
            for (step, summary) in kept_steps.clone().zip(summaries[place..].iter().step_by(group.len())) {
                table.push(row![name, step as f64 / periods_per_year].into_iter().chain(summary.iter().cloned()));
            }
        }
    }
    let first = 3;
    let last = table.columns() - 1;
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
    let fitted_rows =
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
    let mut table = call.result(header, data.rows().saturating_sub(fitted_rows))?;
    let fit = |earlier: &Frame| registry::fit(&call.text("model")?, earlier, &call.options);
    let actual = |model: &Model| match joint::history_from_options(model, &data, &call.options)? {
        Some(history) => Ok(history.funds.into_iter().zip(history.returns).flat_map(Actual::of_fund).collect()),
        None => Ok(model.observed(&data)?.into_iter().map(Actual::from).collect()),
    };
    for outcome in backtest::backtest(&data, fitted_rows, fit, actual, &call.simulation()?.allowing_overflow())? {
        let [lower_99, lower_95, median, upper_95, upper_99] = outcome.bands;
        let outside = match outcome.actual {
            Some(actual) if !(lower_99..=upper_99).contains(&actual) => "99% band",
            Some(actual) if !(lower_95..=upper_95).contains(&actual) => "95% band",
            _ => "",
        };
        table.push(row![
            outcome.series.as_ref(),
            data.label(outcome.row),
            outcome.actual,
            lower_99,
            lower_95,
            median,
            unless_overflowed(upper_95),
            unless_overflowed(upper_99),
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
