//! Summaries of real-world sets of several funds and a yield curve.

use super::projection::{YEARS, yearly_stride};
use crate::functions::call::{Call, or_missing};
use crate::functions::{Argument, Chart, Function, category};
use esgkit_core::scenarios::Simulation;
use esgkit_core::scenarios::sampling::{self, steps_in};
use esgkit_numerics::{Result, check};
use esgkit_studies::validation::real_world::{correlations, curves};
use esgkit_table::{Cell, Key, Table};

const SCENARIOS: Key = Key::new("scenarios", "10000").about("scenarios sets");
const LOW_YIELD: Key = Key::new("low_yield", "0.02");

pub static FUNCTIONS: &[Function] = &[
    Function {
        name: "realised_correlations",
        category: category::SCENARIOS,
        help: "The annual mean, volatility, skewness, kurtosis and correlations of the funds' log returns, over all scenarios and steps. For a series that is not an index, such as a yield, the statistics are of its changes.",
        arguments: &[
            Argument::model("airg-2019-12"),
            YEARS,
            Argument::options("series=us,intgov,par.10;scenarios=1000"),
        ],
        options: || [vec![&SCENARIOS], sampling::options()].concat(),
        has_chart: false,
        run: realised_correlations,
    },
    Function {
        name: "yield_curve_statistics",
        category: category::SCENARIOS,
        help: "The mean short and long yields in each year, and the proportions of scenarios with an inverted curve, a negative yield or a persistently low long yield. The yields are par.1 and par.20, unless the option series names two others.",
        arguments: &[Argument::model("airg-2019-12"), YEARS, Argument::options("scenarios=1000")],
        options: || [vec![&SCENARIOS, &LOW_YIELD], sampling::options()].concat(),
        has_chart: true,
        run: yield_curve_statistics,
    },
];

/// The simulation for these summaries. They use every step of every scenario, so by default they take fewer scenarios
/// than a percentile does.
fn simulation(call: &Call) -> Result<Simulation> {
    let mut options = call.options.clone();
    options.set_default(SCENARIOS.name, SCENARIOS.default);
    Simulation::from_options(&options)
}

fn realised_correlations(call: &Call) -> Result<Table> {
    let model = call.model_on_even_steps()?;
    let periods_per_year = model.periods_per_year()?;
    let set = correlations::realised(&model, steps_in(call.number("years")?, periods_per_year)?, &simulation(call)?)?;
    let header = ["series", "of", "mean", "volatility", "skewness", "kurtosis"];
    let mut table = call.result(header.into_iter().chain(set.names.iter().map(String::as_str)), set.names.len())?;
    for (i, name) in set.names.iter().enumerate() {
        let [mean, deviation, skewness, kurtosis] = set.moments[i];
        let moments = [mean * periods_per_year, deviation * periods_per_year.sqrt(), skewness, kurtosis];
        let figures = moments.into_iter().chain((0..set.names.len()).map(|j| set.correlations[(i, j)]));
        let kind = if set.are_indices[i] { "log_return" } else { "change" };
        table.push(row![name.as_str(), kind].into_iter().chain(figures.map(or_missing)));
    }
    Ok(table)
}

fn yield_curve_statistics(call: &Call) -> Result<Table> {
    let model = call.model_on_even_steps()?;
    let periods_per_year = model.periods_per_year()?;
    let steps = steps_in(call.number("years")?, periods_per_year)?;
    let every = yearly_stride(steps, periods_per_year);
    let low = check::rate("option low_yield", call.options.number(&LOW_YIELD)?)?;
    let mut table = call.result(["year"].into_iter().chain(curves::FIGURES), steps / every)?;
    for (kept, figures) in (1..).zip(curves::statistics(&model, steps, every, low, &simulation(call)?)?) {
        table.push(row![(kept * every) as f64 / periods_per_year].into_iter().chain(figures.map(Cell::from)));
    }
    call.chart(Chart::lines("Inverted, negative and low yields", "share of scenarios", 3..=5));
    Ok(table)
}
