//! The volatility that a model implies for each term.

use crate::functions::call::Call;
use crate::functions::{Argument, Chart, Function, category};
use esgkit_core::model::{Model, REGIME, START};
use esgkit_core::scenarios::{Plan, Simulation};
use esgkit_numerics::stats::tail::Draws;
use esgkit_numerics::{Result, check, limits};
use esgkit_table::{Key, Table, keys};

const VARIANCE_SCENARIOS: Key = Key::new("scenarios", "4000").about("volatility term structure");
const RATIO: Key = Key::new("ratio", "");

pub static FUNCTIONS: &[Function] = &[Function {
    name: "volatility_term_structure",
    category: category::VOLATILITY,
    help: "The annualised volatility of a model's log return over each term. It is exact where there is a closed form, and otherwise simulated, with a standard error.",
    arguments: &[
        Argument::model("sample:sp500_gjr"),
        Argument::terms("").or("0.25,0.5,1,2,3,5,7,10,15,20,30,40,50"),
        Argument::options(""),
    ],
    options: || [&[&START, &REGIME, &VARIANCE_SCENARIOS, &keys::SEED, &RATIO], keys::HARDWARE].concat(),
    has_chart: true,
    run: term_structure,
}];

fn term_structure(call: &Call) -> Result<Table> {
    let model = call.model()?;
    let terms = call.list("terms")?;
    let simulation = call.simulation()?;
    let of_volatility = Simulation { series: Some(vec!["volatility".into()]).into(), ..simulation.clone() };
    let simulates_volatility = || Plan::for_names(&model, &of_volatility).is_ok();
    let ratio =
        call.options.optional_number(&RATIO)?.map(|ratio| check::positive("option ratio", ratio)).transpose()?;
    if let Some(ratio) = ratio.filter(|ratio| !(0.5..=3.0).contains(ratio)) {
        call.notes.warn(format!("option ratio is {}; it is a multiple, so give 120% as 1.2", check::show(ratio)));
    }
    let header = ["term", "volatility", "std_error"].into_iter().chain(ratio.map(|_| "scaled"));
    let mut table = call.result(header, terms.len())?;
    let values = if model.abilities().volatility_by_term.is_err() && simulates_volatility() {
        simulated_volatilities(call, &model, &terms)?
    } else {
        model
            .term_structure(&terms, &simulation.initial_state)?
            .into_iter()
            .map(|volatility| (volatility, 0.0))
            .collect()
    };
    if !model.abilities().is_stationary {
        call.notes.warn("the model is not stationary, so its volatility settles at no long-run level");
    }
    for (&term, (volatility, error)) in terms.iter().zip(values) {
        table.push(row![term, volatility, error].into_iter().chain(ratio.map(|ratio| (ratio * volatility).into())));
    }
    let drawn = [1].into_iter().chain(ratio.map(|_| 3));
    call.chart(Chart::lines(&format!("Volatility term structure of {}", model.name()), "volatility", drawn));
    Ok(table)
}

/// The root of the mean conditional variance over each term, with its standard error.
fn simulated_volatilities(call: &Call, model: &Model, terms: &[f64]) -> Result<Vec<(f64, f64)>> {
    let lengths = terms
        .iter()
        .map(|&term| Ok((check::positive("a term", term)? * model.periods_per_year()?).round().max(1.0) as usize));
    let lengths = lengths.collect::<Result<Vec<_>>>()?;
    let longest = lengths.iter().copied().max().unwrap_or(1);
    let plan = Plan::keeping(
        model,
        keys::seed(&call.options)?,
        longest,
        1,
        Some(&["volatility".into()]),
        &call.simulation()?,
    )?;
    let count = call.options.count(&VARIANCE_SCENARIOS)?;
    limits::CELLS.check_product(&[count, terms.len()])?;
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
