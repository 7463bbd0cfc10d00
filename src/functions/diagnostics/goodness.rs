//! Goodness of fit: whether a model is adequate, and not only the best of those compared.
//!
//! Hardy objects that these tests need independent observations. Each return's percentile in its forecast
//! distribution, given the returns before it, is independent and uniform under any model that is true.

use super::models::filtered;
use super::refit::refit;
use crate::functions::call::Call;
use crate::functions::models::fitting::DATA;
use crate::functions::{Argument, Chart, Function, category};
use esgkit_core::model::Model;
use esgkit_core::scenarios::{Plan, Simulation};
use esgkit_models::equity::garch::DIST;
use esgkit_numerics::stats::diagnostics::{self, Uniformity};
use esgkit_numerics::stats::incomplete::chi_squared_tail;
use esgkit_numerics::{Result, limits, normal, parallel};
use esgkit_table::{Cell, Key, Options, Table, keys};

const BINS: Key = Key::new("bins", "");
const REFITS: Key = Key::new("replicates", "199").about("diagnostics goodness");
const ARGUMENTS: &[Argument] = &[Argument::model("hardy-sp500"), DATA, Argument::options("from=2000")];

pub static FUNCTIONS: &[Function] = &[
    Function {
        name: "goodness_of_fit",
        category: category::DIAGNOSTICS,
        help: "The Kolmogorov-Smirnov and chi-squared tests of a return model against data. If the model was fitted to the same data, the p-values come from a seeded parametric bootstrap.",
        arguments: ARGUMENTS,
        options: || vec![&BINS, &REFITS, &keys::SEED, &keys::THREADS],
        has_chart: false,
        run: goodness_of_fit,
    },
    Function {
        name: "quantile_plot",
        category: category::DIAGNOSTICS,
        help: "A normal Q-Q plot of a return model's residuals: each residual in ascending order, beside its expected normal score and a confidence band. The first rows are the left tail.",
        arguments: ARGUMENTS,
        options: || vec![&keys::CONFIDENCE],
        has_chart: true,
        run: quantile_plot,
    },
];

fn goodness_of_fit(call: &Call) -> Result<Table> {
    let model = call.model()?;
    let (_, _, filtered) = filtered(call, &model)?;
    let count = filtered.residuals.len();
    ensure!(count >= 15, Data, "too few observations: the tests need at least 15 returns, and the data have {count}");
    let default = ((2.0 * libm::pow(count as f64, 0.4)).round() as usize).min(count / 5);
    let bins = call.options.optional_count(&BINS)?.unwrap_or(default);
    ensure!(
        (2..=count / 5).contains(&bins),
        Argument,
        "option bins must lie from 2 to {}, so that each class expects 5 returns",
        count / 5
    );
    let observed = Uniformity::of_scores(&filtered.residuals, bins);
    let reported = |name| model.spec().reported(name).and_then(Cell::number);
    // A pasted block may hold rounded values.
    let was_fitted = reported("n") == Some(count as f64)
        && reported("loglik").is_some_and(|loglik| (loglik - filtered.loglik).abs() < 0.01 + 1e-5 * loglik.abs());
    let degrees_of_freedom = bins as f64 - 1.0 - reported("k").filter(|_| was_fitted).unwrap_or(0.0);
    let nominal = [
        Some(diagnostics::kolmogorov_tail(observed.distance, count)),
        chi_squared_tail(degrees_of_freedom, observed.chi_squared),
    ];
    let p_values = if was_fitted { bootstrap(call, &model, count, bins, &observed)?.map(Some) } else { nominal };
    let mut table = Table::with_header(["test", "statistic", "p_value", "nominal_p_value", "degrees_of_freedom"]);
    table.push(row!["kolmogorov_smirnov", observed.distance, p_values[0], nominal[0], Cell::Empty]);
    table.push(row![
        "chi_squared",
        observed.chi_squared,
        p_values[1],
        nominal[1],
        (degrees_of_freedom > 0.0).then_some(degrees_of_freedom)
    ]);
    Ok(table)
}

/// Finds both p-values by a parametric bootstrap. A fit lies closer to its own data than the true model does, so the
/// nominal p-values would pass too many models.
fn bootstrap(call: &Call, model: &Model, count: usize, bins: usize, observed: &Uniformity) -> Result<[f64; 2]> {
    let replicates = limits::REPLICATES.check(call.options.count(&REFITS)?)?;
    let simulation = Simulation::from_options(&Options::default().or_else(&keys::THREADS, "1"))?;
    // These histories only stand in for the data, so no limit on how far the fit may be projected applies to them.
    let mut generator = model.spec().clone();
    generator.void_report();
    let plan = Plan::keeping(
        &Model::new(generator)?,
        keys::seed(&call.options)?,
        count,
        1,
        Some(&["log_return".into()]),
        &simulation,
    )?;
    let replicate = |number: usize| {
        let returns = plan.run(number as u64, 1)?;
        let fitted =
            refit(model.name(), model.spec().settings.get(&DIST), &returns, model.spec().periods_per_year, true)?;
        Ok(Uniformity::of_scores(&fitted.filter(&returns)?.residuals, bins))
    };
    let outcomes = parallel::map(keys::threads(&call.options)?, replicates, |number| match replicate(number) {
        Err::<_, esgkit_numerics::Error>(error) if error.is_fatal() => Err(error),
        outcome => Ok(outcome.ok()),
    })?;
    let outcomes: Vec<Uniformity> = outcomes.into_iter().flatten().collect();
    ensure!(2 * outcomes.len() > replicates, NoSolution, "most histories simulated from this model cannot be fitted");
    call.notes.add(format!("the model was fitted to these data, so p_value comes from {} refits", outcomes.len()));
    let share = |statistic: fn(&Uniformity) -> f64| {
        let worse = outcomes.iter().filter(|outcome| statistic(outcome) >= statistic(observed)).count();
        (worse + 1) as f64 / (outcomes.len() + 1) as f64
    };
    Ok([share(|it| it.distance), share(|it| it.chi_squared)])
}

fn quantile_plot(call: &Call) -> Result<Table> {
    let model = call.model()?;
    let confidence = keys::confidence(&call.options)?;
    let (data, returns, filtered) = filtered(call, &model)?;
    let count = returns.values.len();
    let mut order: Vec<usize> = (0..count).collect();
    order.sort_by(|&s, &t| filtered.residuals[s].total_cmp(&filtered.residuals[t]));
    let mut table = call.result(["expected", "residual", "lower", "upper", data.label_name(), "log_return"], count)?;
    for (rank, t) in (1..).zip(order) {
        // Blom's plotting position.
        let expected = normal::quantile((rank as f64 - 0.375) / (count as f64 + 0.25));
        let limit = |side: f64| diagnostics::ordered_score(rank, count, 0.5 + 0.5 * side * confidence);
        let label = data.label(returns.first_row + t);
        table.push(row![expected, filtered.residuals[t], limit(-1.0)?, limit(1.0)?, label, returns.values[t]]);
    }
    call.chart(Chart { points: vec![1], bands: vec![(2, 3)], ..Chart::lines("Quantile plot", "normal score", [0]) });
    Ok(table)
}
