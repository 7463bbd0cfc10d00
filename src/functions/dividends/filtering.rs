//! The general dynamic linear model, and the table of any such model's course.

use super::forecasts::{Path, forecast_chart, note_ceiling, state_figures};
use crate::data::keys::{self, CONFIDENCE};
use crate::data::{Cell, Key, Table, quoted};
use crate::error::Result;
use crate::families::dividends::dlm::{Data, Run, Start, State, System, Triangle, discount, identity};
use crate::functions::call::Call;
use crate::functions::{Argument, Function, Kind, category};
use crate::numerics::{check, limits, progress};

const VARIANCE: Key =
    Key::new("variance", "", "The variance of an observation, if it is known. Without it, it is learned.");
const KAPPA: Key = Key::new("kappa", "1", "The discount on what is known of the variance; 1 holds it constant.");
const PRIOR_VARIANCE: Key = Key::new("prior_variance", "", "With a prior and an unknown variance: its first estimate.");
const PRIOR_DOF: Key = Key::new("prior_dof", "1", "The observations that prior_variance is worth.");
const COMPONENTS: Key = Key::new(
    "components",
    "",
    "How many states each discount covers, such as 2,1. Without it, one each or one for all.",
);
const AHEAD: Key = Key::new("ahead", "", "Adds forecasts for this many steps beyond the data.");
const SUMMARY: Key = Key::flag("summary", "Gives the log predictive density, MSE and MAD in place of the path.");

const fn optional_matrix(name: &'static str, help: &'static str, example: &'static str) -> Argument {
    Argument::new(name, Kind::Data, help, example).or("")
}

pub static FUNCTIONS: &[Function] = &[Function {
    name: "dlm_filter",
    category: category::DIVIDENDS,
    help: "Filters a series through any univariate dynamic linear model: one-step forecasts with limits, the state path and forecasts beyond the data.",
    arguments: &[
        Argument::new(
            "data",
            Kind::Data,
            "The observations, taken as they are. Blanks are missing ones.",
            "{1;3;4;7;8;11}",
        ),
        optional_matrix(
            "design",
            "F: one row for all observations, or one row for each and for any steps ahead. Without it, a single 1.",
            "{1,0}",
        ),
        optional_matrix("transition", "G, a square matrix. Without it, the identity.", "{1,1;0,1}"),
        Argument::new("discounts", Kind::List, "One discount for the whole state, or one for each component.", "0.9")
            .or("1"),
        optional_matrix(
            "evolution",
            "A known W, added to the discounts' own. If the variance is learned, as a multiple of it.",
            "",
        ),
        Argument::new(
            "prior_mean",
            Kind::List,
            "The state's mean before the data. Without a prior, reference analysis.",
            "",
        )
        .or(""),
        optional_matrix("prior_covariance", "The state's covariance before the data.", ""),
        Argument::options("ahead=3"),
    ],
    options: || {
        let own = [&VARIANCE, &KAPPA, &PRIOR_VARIANCE, &PRIOR_DOF, &COMPONENTS, &AHEAD, &SUMMARY, &CONFIDENCE];
        own.into_iter().chain([&keys::COLUMN, &keys::COLUMNS]).collect()
    },
    has_chart: true,
    run: dlm_filter,
}];

/// The numbers of a matrix argument row by row, under any header and with NaN for blanks, and its width.
fn numbers(call: &Call, name: &str) -> Result<Option<(Vec<f64>, usize)>> {
    let Some(table) = call.optional(name) else { return Ok(None) };
    let is_name = |cell: &Cell| cell.text().is_some() && !cell.is_blank() && cell.number().is_none();
    let skipped = usize::from(table.rows() > 1 && table.row(0).iter().all(is_name));
    let number = |(index, cell): (usize, &Cell)| match cell.number() {
        Some(value) if !value.is_infinite() => Ok(value),
        None if !is_name(cell) => Ok(f64::NAN),
        _ => {
            let row = index / table.columns() + 1;
            fail!(Argument, "row {row} of {name} holds {}, not a finite number", quoted(&cell.to_string()))
        }
    };
    let values = table.cells().iter().enumerate().skip(skipped * table.columns()).map(number);
    Ok(Some((values.collect::<Result<_>>()?, table.columns())))
}

fn square(call: &Call, name: &str, size: usize) -> Result<Option<Vec<Vec<f64>>>> {
    let Some((values, width)) = numbers(call, name)? else { return Ok(None) };
    let is_full = width == size && values.len() == size * size && values.iter().all(|value| value.is_finite());
    ensure!(is_full, Argument, "{name} must be {size} by {size} numbers, as design has {size} columns");
    Ok(Some(values.chunks(size).map(<[f64]>::to_vec).collect()))
}

/// The root of a covariance argument, as a multiple of `variance`.
fn root(call: &Call, name: &str, size: usize, variance: f64) -> Result<Option<Triangle>> {
    let Some(matrix) = square(call, name, size)? else { return Ok(None) };
    let Some(mut root) = Triangle::cholesky(&matrix) else {
        fail!(Argument, "{name} must be a covariance matrix: symmetric and positive semi-definite");
    };
    root.scale(1.0 / variance.sqrt());
    Ok(Some(root))
}

fn system(call: &Call, size: usize, known: Option<f64>) -> Result<System> {
    let discounts = call.list("discounts")?;
    let sizes = match call.options.words(&COMPONENTS) {
        Some(words) => words.iter().map(|word| word.parse().unwrap_or(0)).collect(),
        None if discounts.len() == 1 => vec![size],
        None => vec![1; size],
    };
    let covers = sizes.iter().all(|count| (1..=size).contains(count)) && sizes.iter().sum::<usize>() == size;
    ensure!(covers, Argument, "option components must be whole numbers that add up to the {size} states");
    let (given, needed) = (discounts.len(), sizes.len());
    ensure!(
        given == needed,
        Argument,
        "there are {given} discounts for {needed} components; see the option components"
    );
    let mut components = Vec::new();
    let mut first = 0;
    for (count, value) in sizes.into_iter().zip(discounts) {
        components.push((first..first + count, discount("a discount", value)?));
        first += count;
    }
    let noise = root(call, "evolution", size, known.unwrap_or(1.0))?;
    Ok(System {
        transition: square(call, "transition", size)?.unwrap_or_else(|| identity(size)),
        components,
        noise: noise.iter().flat_map(|root| root.rows().map(<[f64]>::to_vec)).collect(),
        kappa: if known.is_some() { 1.0 } else { discount("option kappa", call.options.number(&KAPPA)?)? },
    })
}

fn prior(call: &Call, size: usize, known: Option<f64>) -> Result<Option<Start>> {
    if call.optional("prior_mean").or(call.optional("prior_covariance")).is_none() {
        return Ok(None);
    }
    let mean = call.list("prior_mean")?;
    ensure!(mean.len() == size, Argument, "prior_mean must have {size} values, as design has {size} columns");
    let option = |key: &Key| check::positive(&format!("option {}", key.name), call.options.number(key)?);
    let (variance, dof) = match known {
        Some(variance) => (variance, f64::INFINITY),
        None => (option(&PRIOR_VARIANCE)?, option(&PRIOR_DOF)?),
    };
    let root = root(call, "prior_covariance", size, variance)?;
    let root = root.ok_or_else(|| error!(Argument, "prior_covariance is needed with prior_mean"))?;
    Ok(Some(Start { state: State { mean, root, variance, dof, was_capped: false }, used: 0 }))
}

fn dlm_filter(call: &Call) -> Result<Table> {
    let frame = call.frame("data")?;
    let values = frame.with_gaps(frame.chosen(&[])?)?;
    let (design, size) = numbers(call, "design")?.unwrap_or((vec![1.0], 1));
    let (rows, count) = (design.len() / limits::STATES.check(size)?, values.len());
    ensure!(
        rows == 1 || rows >= count,
        Argument,
        "design has {rows} rows; give 1, or 1 for each of {count} observations"
    );
    let data = Data { values, design, size };
    let known =
        call.options.optional_number(&VARIANCE)?.map(|value| check::positive("option variance", value)).transpose()?;
    let system = system(call, size, known)?;
    let ahead = limits::STEPS.check(call.options.optional_count(&AHEAD)?.unwrap_or(0))?;
    limits::YIELD_WORK.check_product(&[count + ahead, size * size, size + 4])?;
    let start = prior(call, size, known)?.map_or_else(|| Start::reference(&system, &data, known), Ok)?;
    let run = progress::part(0, 2, || Run::new(&system, &data, start, 1))?;
    if call.options.flag(&SUMMARY)? {
        ensure!(ahead == 0, Argument, "option ahead has no effect on a summary; leave it out");
        note_ceiling(call, &run);
        let score = run.score(values, 0)?;
        let mut table = call.result(["n", "loglik", "mse", "mad"], 1)?;
        table.push(row![score.count, score.loglik, score.mse, score.mad]);
        return Ok(table);
    }
    let states: Vec<String> = (1..=size).map(|number| format!("state_{number}")).collect();
    // Steps beyond the data have no dates.
    let label = |time: usize| if ahead == 0 { frame.label(time) } else { (time + 1).into() };
    let label_name = if ahead == 0 { frame.label_name() } else { "observation" };
    let mut path = Path::new(call, [label_name, "value"], &states, count + ahead)?;
    progress::part(1, 2, || path.add_run((0..count).map(label), values, &run))?;
    for (time, prior) in (count..count + ahead).zip(system.ahead(&run.last)) {
        let forecast = data.design(time).map(|design| prior.forecast(design));
        let state = state_figures(&prior.mean, &prior.std_errors(), prior.variance);
        path.add(label(time), f64::NAN, forecast.as_ref(), state)?;
    }
    call.chart(forecast_chart("Observations and their forecasts", "value"));
    Ok(path.finish())
}
