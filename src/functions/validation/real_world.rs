//! Evidence about real-world scenarios, and measures of an engine's own results.

use crate::analysis::guarantee::{METHOD, Method};
use crate::analysis::{subset, wealth};
use crate::data::{Cell, Table, keys};
use crate::error::Result;
use crate::functions::call::Call;
use crate::functions::guarantees::risk::{LEVELS, real_world_options};
use crate::functions::scenarios::simulation::{SEED, STEPS};
use crate::functions::{Argument, Function, Kind, category};
use crate::stats::tail::{self, PAIRED};

pub static FUNCTIONS: &[Function] = &[
    Function {
        name: "wealth_factors",
        category: category::VALIDATION,
        help: "Compares percentiles of the index with calibration criteria: by default the American Academy of Actuaries' points of 2005. A pass is no regulatory approval.",
        arguments: &[
            Argument::model("sample:us_market_rsln2"),
            Argument::new(
                "criteria",
                Kind::Data,
                "Your own table: a column percentile, in per cent, and one for each term, named like y10.",
                "",
            )
            .or(""),
            Argument::options(""),
        ],
        options: || [vec![&METHOD], real_world_options()].concat(),
        has_chart: false,
        run: wealth_factors,
    },
    Function {
        name: "tail_risk",
        category: category::VALIDATION,
        help: "The quantile and CTE of a column of simulated losses, with their standard errors. Large values are bad.",
        arguments: &[
            Argument::new("losses", Kind::Data, "One loss for each scenario.", "{0;0;0;0;0;0;2;5;9;20}"),
            LEVELS.shown_as("0.5,0.8"),
            Argument::options(""),
        ],
        options: || [&[&PAIRED], keys::DATA].concat(),
        has_chart: false,
        run: |call| {
            let (data, levels) = (call.frame("losses")?, call.list("levels")?);
            let mut table =
                call.result(["level", "quantile", "cte", "quantile_std_error", "cte_std_error"], levels.len())?;
            for (&level, figures) in levels.iter().zip(tail::of_losses(&data, &levels, call.options.flag(&PAIRED)?)?) {
                table.push(row![level].into_iter().chain(figures.map(Cell::from)));
            }
            Ok(table)
        },
    },
    Function {
        name: "representative_scenarios",
        category: category::VALIDATION,
        help: "A small, equally weighted subset that spans a set of scenarios, from the best outcome to the worst. Gives their numbers.",
        arguments: &[
            Argument::model("hardy-tse"),
            SEED,
            Argument::new("count", Kind::Number, "The number of scenarios in the whole set, from scenario 0.", "10000"),
            STEPS.shown_as("120"),
            Argument::new("size", Kind::Number, "The number of scenarios to choose.", "10"),
            Argument::options(""),
        ],
        options: || crate::scenarios::options().into_iter().filter(|key| key.name != "every").collect(),
        has_chart: false,
        run: |call| {
            let (count, steps, size) = (call.count("count")?, call.count("steps")?, call.count("size")?);
            let mut table = call.result(["scenario", "weight", "significance"], size)?;
            for (scenario, significance) in subset::representatives(
                &call.model()?,
                call.big_count("seed")?,
                count,
                steps,
                size,
                &call.simulation()?,
            )? {
                table.push(row![scenario as f64, 1.0 / size as f64, significance]);
            }
            Ok(table)
        },
    },
];

fn wealth_factors(call: &Call) -> Result<Table> {
    let criteria = match call.other_frame("criteria")? {
        Some(table) => wealth::read_criteria(&table)?,
        None => wealth::academy_2005(),
    };
    let mut table =
        call.result(["term", "probability", "criterion", "factor", "std_error", "result"], criteria.len())?;
    for (criterion, factor) in
        criteria.iter().zip(wealth::factors(&call.model()?, &criteria, &Method::from_options(&call.options)?)?)
    {
        table.push(row![
            criterion.years,
            criterion.probability,
            criterion.factor,
            factor.value,
            factor.std_error,
            if criterion.is_met_by(factor.value) { "pass" } else { "fail" }
        ]);
    }
    Ok(table)
}
