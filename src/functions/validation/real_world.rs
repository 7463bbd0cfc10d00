//! Evidence about real-world scenarios, and measures of an engine's own results.

use crate::functions::call::{Call, default_to_whole_set};
use crate::functions::guarantees::risk::{LEVELS, real_world_options};
use crate::functions::models::fitting::{DATA, MODEL_NAME, with_common};
use crate::functions::scenarios::simulation::{SEED, STEPS, scenario_number};
use crate::functions::{Argument, Function, Kind, category, without};
use crate::registry;
use esgkit_core::model::{InitialState, Model};
use esgkit_core::scenarios::Simulation;
use esgkit_core::scenarios::sampling::{ScenarioSet, one_index, steps_in};
use esgkit_models::equity::returns::RANDOM_STARTS;
use esgkit_numerics::Result;
use esgkit_numerics::stats::tail::{self, Draws};
use esgkit_sets::export::ranking;
use esgkit_studies::guarantee::{METHOD, Method};
use esgkit_studies::validation::real_world::held;
use esgkit_studies::validation::wealth::{self, Criterion};
use esgkit_table::{Cell, Frame, Key, Options, Table};

const STANDARD: Key = Key::choice("standard", &["academy_2005", "canada_2000"]);

const CRITERIA: Argument = Argument::new(
    "criteria",
    Kind::Data,
    "Your own calibration criteria: a column percentile, in per cent, and a column of wealth factors for each term, named like y10.",
    "",
)
.or("");

const PAIRED: Key = Key::flag("antithetic").about("validation real world");

const LOSS_SERIES: Key = Key::new("series", "").about("tail risk");
const HORIZON: Key = Key::new("years", "").about("tail risk");

/// For each level: the quantile and the CTE of a column of losses, and then their standard errors.
pub fn tail_risk(data: &Frame, levels: &[f64], options: &Options) -> Result<Vec<[f64; 4]>> {
    let losses = data.single(data.chosen(&["loss", "losses"])?)?.values;
    tail::of_losses(&Draws::new(&losses, options.flag(&PAIRED)?)?, levels)
}

/// The quantile and CTE, and their standard errors, of one series of a set at one time. A fund's loss is per unit
/// invested.
fn tail_risk_of_set(set: &Model, levels: &[f64], call: &Call) -> Result<Vec<[f64; 4]>> {
    let Some(contents) = set.stored().map(|set| set.contents()) else {
        fail!(Argument, "losses must be a column or a set")
    };
    let mut options = call.options.clone();
    default_to_whole_set(&mut options, contents);
    let simulation = Simulation::from_options(&options)?;
    let series = match options.text(&LOSS_SERIES) {
        Some(series) => series.to_lowercase(),
        None => one_index(set, &simulation)?,
    };
    let years = options.optional_number(&HORIZON)?;
    let steps = years.map_or(Ok(contents.last_step()), |years| steps_in(years, set.periods_per_year()?))?;
    let scenarios = ScenarioSet::run(set, steps, steps, std::slice::from_ref(&series), &simulation)?;
    let is_fund = !scenarios.plan.funds().is_empty();
    call.notes.add(format!("the losses are {}{series} at step {steps}", if is_fund { "1 less " } else { "" }));
    tail::of_losses(&scenarios.draws(|path| if is_fund { 1.0 - path[0] } else { path[0] })?, levels)
}

pub static FUNCTIONS: &[Function] = &[
    Function {
        name: "wealth_factors",
        category: category::VALIDATION,
        help: "Tests the wealth factors of the index, or of the fund that the option series names, against calibration criteria, by default the American Academy of Actuaries' of 2005. Any unmet criterion is a failure. A pass is not regulatory approval.",
        arguments: &[Argument::model("sample:us_market_rsln2"), CRITERIA, Argument::options("")],
        options: || [vec![&METHOD], real_world_options(), vec![&STANDARD]].concat(),
        has_chart: false,
        run: wealth_factors,
    },
    Function {
        name: "tail_risk",
        category: category::VALIDATION,
        help: "The quantile (value at risk) and conditional tail expectation (CTE) of simulated losses, with their standard errors. Larger values are worse.",
        arguments: &[
            Argument::new(
                "losses",
                Kind::Data,
                "One loss for each scenario, or a set of scenarios.",
                "{0;0;0;0;0;0;2;5;9;20}",
            ),
            LEVELS.shown_as("0.5,0.8"),
            Argument::options(""),
        ],
        options: || vec![&PAIRED, &LOSS_SERIES, &HORIZON],
        has_chart: false,
        run: |call| {
            let levels = call.list("levels")?;
            let figures = match call.set("losses")? {
                Some(set) => tail_risk_of_set(&set, &levels, call)?,
                None => tail_risk(&call.frame("losses")?, &levels, &call.options)?,
            };
            let mut table =
                call.result(["level", "quantile", "cte", "quantile_std_error", "cte_std_error"], levels.len())?;
            for (&level, figures) in levels.iter().zip(figures) {
                table.push(row![level].into_iter().chain(figures.map(Cell::from)));
            }
            Ok(table)
        },
    },
    Function {
        name: "representative_scenarios",
        category: category::VALIDATION,
        help: "Selects a small, equally weighted subset of scenarios that represents the whole set, from the best outcome to the worst. Gives their scenario numbers.",
        arguments: &[
            Argument::model("hardy-tse"),
            SEED,
            Argument::new(
                "count",
                Kind::Number,
                "The number of scenarios to choose from, counted from the first.",
                "10000",
            ),
            STEPS.shown_as("120"),
            Argument::new("size", Kind::Number, "The number of scenarios to choose.", "10"),
            Argument::options(""),
        ],
        options: || without(esgkit_core::scenarios::options(), &["every", "discount_spread"]),
        has_chart: false,
        run: |call| {
            let count = call.count("count")?;
            let steps = call.count("steps")?;
            let size = call.count("size")?;
            let mut table = call.result(["scenario", "weight", "significance"], size)?;
            let model = call.model()?;
            let seed = call.whole_u64("seed")?;
            let chosen = ranking::representatives(&model, seed, (None, count), steps, size, &call.simulation()?)?;
            for (scenario, significance) in chosen {
                table.push(row![scenario_number(scenario), 1.0 / size as f64, significance]);
            }
            Ok(table)
        },
    },
    Function {
        name: "fit_to_criteria",
        category: category::VALIDATION,
        help: "Fits iln, rsln2, rsln3 or mixture2 by maximum likelihood, subject to meeting the calibration criteria of wealth_factors. The status reports the loss of log-likelihood.",
        arguments: &[DATA, MODEL_NAME, CRITERIA, Argument::options("from=1956-02;to=1999-12")],
        options: || with_common(&[vec![&STANDARD, &RANDOM_STARTS], InitialState::keys()].concat()),
        has_chart: false,
        run: |call| {
            let data = call.frame("data")?;
            let criteria = criteria(call)?;
            let free = registry::fit(&call.text("model")?, &data, &call.options)?;
            let initial_state = call.initial_state()?;
            // A model with no exact distribution says so, before its data are taken for one series of returns.
            wealth::exact_distributions(&free, &criteria[..1], &initial_state)?;
            Ok(call.block(held::hold(free, &data.returns()?.values, &criteria, &initial_state)?))
        },
    },
];

fn criteria(call: &Call) -> Result<Vec<Criterion>> {
    match call.optional("criteria") {
        Some(_) => wealth::read_criteria(&call.frame("criteria")?),
        None if call.options.choice(&STANDARD)? == "canada_2000" => Ok(wealth::canada_2000()),
        None => Ok(wealth::academy_2005()),
    }
}

fn wealth_factors(call: &Call) -> Result<Table> {
    let criteria = criteria(call)?;
    // A table of percentiles alone needs no column to say so.
    let width = if criteria.iter().all(|criterion| criterion.test.probability().is_some()) { 6 } else { 7 };
    let header = ["term", "probability", "criterion", "factor", "std_error", "result", "statistic"];
    let mut table = call.result(header.into_iter().take(width), criteria.len())?;
    let factors = wealth::factors(&call.model()?, &criteria, &Method::from_options(&call.options)?)?;
    let missed = criteria.iter().zip(&factors).filter(|(criterion, factor)| !criterion.is_met_by(factor.value));
    let missed: Vec<&Criterion> = missed.map(|(criterion, _)| criterion).collect();
    if let Some(first) = missed.first() {
        let missed = missed.len();
        let all = criteria.len();
        call.fail_tests(format!("the verdict is fail: {missed} of {all} criteria are not met. The first is {first}"));
    }
    let finite = |value: f64| Some(value).filter(|value| value.is_finite());
    for (criterion, factor) in criteria.iter().zip(factors) {
        let row = row![
            criterion.years,
            criterion.test.probability(),
            criterion.factor,
            finite(factor.value),
            finite(factor.std_error),
            if criterion.is_met_by(factor.value) { "pass" } else { "fail" },
            criterion.test.name()
        ];
        table.push(row.into_iter().take(width));
    }
    Ok(table)
}
