//! The general univariate dynamic linear model.

use super::forecasts::{ForecastTable, forecast_chart, state_values};
use crate::functions::call::Call;
use crate::functions::{Argument, Function, Kind, category};
use esgkit_numerics::{Result, check, limits, progress};
use esgkit_studies::dividends::dlm::{Data, Matrix, Run, Start, State, System, Triangle, discount, identity};
use esgkit_table::keys::{self, CONFIDENCE};
use esgkit_table::{Cell, Key, Table, quoted};

const VARIANCE: Key = Key::new("variance", "");
const KAPPA: Key = Key::new("kappa", "1");
const PRIOR_VARIANCE: Key = Key::new("prior_variance", "");
const PRIOR_DOF: Key = Key::new("prior_dof", "1");
const COMPONENTS: Key = Key::new("components", "");
const AHEAD: Key = Key::new("ahead", "");
const SUMMARY: Key = Key::flag("summary");

const fn optional_matrix(name: &'static str, help: &'static str, example: &'static str) -> Argument {
    Argument::new(name, Kind::Data, help, example).or("")
}

pub static FUNCTIONS: &[Function] = &[Function {
    name: "dlm_filter",
    category: category::DIVIDENDS,
    help: "Filters a series through any univariate dynamic linear model (DLM). Gives one-step forecasts with their limits, the path of the state, and forecasts beyond the data.",
    arguments: &[
        Argument::new(
            "data",
            Kind::Data,
            "The observations, which are used as they are. A blank is a missing observation.",
            "{1;3;4;7;8;11}",
        ),
        optional_matrix(
            "design",
            "The design matrix F: one row for all observations, or a row for each observation and each step ahead. By default it is the single number 1.",
            "{1,0}",
        ),
        optional_matrix(
            "transition",
            "The transition matrix G: one square matrix, or one for each observation and each step ahead, stacked vertically. By default it is the identity.",
            "{1,1;0,1}",
        ),
        Argument::new(
            "discounts",
            Kind::List,
            "One discount factor for the whole state, or one for each component.",
            "0.9",
        )
        .or("1"),
        optional_matrix(
            "evolution",
            "A known evolution covariance W, added to the one that the discount factors imply: one matrix, or several as for transition. If the observation variance is estimated, W is a multiple of that variance.",
            "",
        ),
        Argument::new(
            "prior_mean",
            Kind::List,
            "The prior mean of the state. Without a prior, the filter starts from a reference analysis.",
            "",
        )
        .or(""),
        optional_matrix("prior_covariance", "The prior covariance matrix of the state.", ""),
        Argument::options("ahead=3"),
        Argument::new(
            "variances",
            Kind::List,
            "A known observation variance V for each observation and each step ahead, in place of the option variance.",
            "",
        )
        .or(""),
    ],
    options: || vec![&VARIANCE, &KAPPA, &PRIOR_VARIANCE, &PRIOR_DOF, &COMPONENTS, &AHEAD, &SUMMARY, &CONFIDENCE],
    has_chart: true,
    run: dlm_filter,
}];

/// The numbers of a matrix argument row by row, under any header and with NaN for blanks, and its width.
fn numbers(call: &Call, name: &'static str) -> Result<Option<(Vec<f64>, usize)>> {
    let Some(table) = call.optional(name) else { return Ok(None) };
    // Without options, a lone row is a row and a blank one counts, as neither would in a series.
    if call.options.has_any_for(name) {
        let source = call.source(name)?;
        let frame = esgkit_import::frame(table, &source.options.or_else(&keys::ORIENTATION, "down"))?;
        let columns = frame.columns().iter().map(|column| frame.numbers(column)).collect::<Result<Vec<_>>>()?;
        let values = (0..frame.rows()).flat_map(|row| columns.iter().map(move |column| column[row]));
        return Ok(Some((values.collect(), columns.len())));
    }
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

/// Checks that an argument has either one row, value or matrix for all the observations, or one for each.
fn check_count(call: &Call, name: &str, given: usize, what: &str, count: usize) -> Result<()> {
    ensure!(
        given == 1 || given >= count,
        Argument,
        "{name} has {given} {what}; give 1, or 1 for each of {count} observations"
    );
    // Where options have left rows out, a longer list would be matched with the wrong ones.
    let ahead = call.options.optional_count(&AHEAD)?.unwrap_or(0);
    let leaves_rows_out = [&keys::FROM, &keys::FREQUENCY, &keys::GAPS].iter().any(|key| call.options.has(key));
    ensure!(
        !leaves_rows_out || [1, count, count.saturating_add(ahead)].contains(&given),
        Argument,
        "{name} has {given} {what}, but the options keep {count} observations; give 1 for each that is kept"
    );
    Ok(())
}

/// The square matrices of an argument, which are stacked vertically: one, or one for each of `count` observations.
fn square_matrices(call: &Call, name: &'static str, size: usize, count: usize) -> Result<Option<Vec<Matrix>>> {
    let Some((values, width)) = numbers(call, name)? else { return Ok(None) };
    let is_whole = values.len().is_multiple_of(size * size) && (count > 1 || values.len() == size * size);
    let is_full = width == size && is_whole && values.iter().all(|value| value.is_finite());
    ensure!(is_full, Argument, "{name} must be {size} by {size} numbers, as design has {size} columns");
    check_count(call, name, values.len() / (size * size), "matrices", count)?;
    Ok(Some(values.chunks(size * size).map(|matrix| matrix.chunks(size).map(<[f64]>::to_vec).collect()).collect()))
}

/// The Cholesky factors of an argument's covariance matrices, each divided by `variance`.
fn cholesky_factors(
    call: &Call,
    name: &'static str,
    size: usize,
    count: usize,
    variance: f64,
) -> Result<Vec<Triangle>> {
    let matrices = square_matrices(call, name, size, count)?.unwrap_or_default();
    let root = |(index, matrix): (usize, &Matrix)| {
        let Some(mut root) = Triangle::cholesky(matrix) else {
            let which = if matrices.len() > 1 { format!("matrix {} of {name}", index + 1) } else { name.into() };
            fail!(Argument, "{which} must be a covariance matrix: symmetric and positive semi-definite");
        };
        root.scale(1.0 / variance.sqrt());
        Ok(root)
    };
    matrices.iter().enumerate().map(root).collect()
}

/// The observation variance if it is known, and each observation's multiple of it if they differ.
fn known_variances(call: &Call, count: usize) -> Result<(Option<f64>, Vec<f64>)> {
    let constant = call.options.optional_number(&VARIANCE)?.map(|value| check::positive("option variance", value));
    if call.optional("variances").is_none() {
        return Ok((constant.transpose()?, Vec::new()));
    }
    ensure!(constant.is_none(), Argument, "give either variances or the option variance, not both");
    let variances = call.list("variances")?;
    check_count(call, "variances", variances.len(), "values", count)?;
    for (number, &value) in (1..).zip(&variances) {
        check::positive(&format!("value {number} of variances"), value)?;
    }
    Ok((Some(1.0), variances))
}

fn system(call: &Call, size: usize, count: usize, known: Option<f64>) -> Result<System> {
    let discounts = call.list("discounts")?;
    let sizes = match call.options.words(&COMPONENTS) {
        Some(words) => words.iter().map(|word| word.parse().unwrap_or(0)).collect(),
        None if discounts.len() == 1 => vec![size],
        None => vec![1; size],
    };
    let covers = sizes.iter().all(|count| (1..=size).contains(count)) && sizes.iter().sum::<usize>() == size;
    ensure!(covers, Argument, "option components must be whole numbers that add up to the {size} states");
    let given = discounts.len();
    let needed = sizes.len();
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
    let factors = cholesky_factors(call, "evolution", size, count, known.unwrap_or(1.0))?;
    let noises: Vec<Matrix> = factors.iter().map(|root| root.rows().map(<[f64]>::to_vec).collect()).collect();
    Ok(System {
        transitions: square_matrices(call, "transition", size, count)?.unwrap_or_else(|| vec![identity(size)]),
        components,
        noises: if noises.is_empty() { vec![Vec::new()] } else { noises },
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
    let root = cholesky_factors(call, "prior_covariance", size, 1, variance)?.pop();
    let root = root.ok_or_else(|| error!(Argument, "prior_covariance is needed with prior_mean"))?;
    Ok(Some(Start { state: State { mean, root, variance, dof, was_capped: false }, used: 0 }))
}

fn dlm_filter(call: &Call) -> Result<Table> {
    let frame = call.frame("data")?;
    let values = frame.with_gaps(frame.chosen(&[])?)?;
    let (design, size) = numbers(call, "design")?.unwrap_or((vec![1.0], 1));
    let rows = design.len() / limits::STATES.check(size)?;
    let count = values.len();
    check_count(call, "design", rows, "rows", count)?;
    let ahead = limits::STEPS.check(call.options.optional_count(&AHEAD)?.unwrap_or(0))?;
    limits::YIELD_WORK.check_product(&[count + ahead, size * size, size + 4])?;
    let (known, variances) = known_variances(call, count)?;
    let data = Data { values, design, size, variances: &variances };
    let system = system(call, size, count, known)?;
    let start = prior(call, size, known)?.map_or_else(|| Start::reference(&system, &data, known), Ok)?;
    let run = progress::part(0, 2, || Run::new(&system, &data, start, 1))?;
    if call.options.flag(&SUMMARY)? {
        ensure!(ahead == 0, Argument, "option ahead has no effect on a summary; leave it out");
        run.require_bounded()?;
        let score = run.score(values, 0)?;
        let mut table = call.result(["n", "loglik", "mse", "mad"], 1)?;
        table.push(row![score.count, score.loglik, score.mse, score.mad]);
        return Ok(table);
    }
    let states: Vec<String> = (1..=size).map(|number| format!("state_{number}")).collect();
    // Steps beyond the data have no dates.
    let label = |time: usize| if ahead == 0 { frame.label(time) } else { (time + 1).into() };
    let label_name = if ahead == 0 { frame.label_name() } else { "observation" };
    let mut table = ForecastTable::new(call, [label_name, "value"], &states, count + ahead)?;
    progress::part(1, 2, || table.add_run((0..count).map(label), values, &run))?;
    for (time, prior) in (count..count + ahead).zip(system.ahead(&run.last, count)) {
        let forecast = data.forecast(&prior, time);
        let state = state_values(&prior.mean, &prior.std_errors(), prior.variance * data.variance(time));
        table.add(label(time), f64::NAN, forecast.as_ref(), state)?;
    }
    call.chart(forecast_chart("Observations and their forecasts", "value"));
    Ok(table.finish())
}
