//! The risk of a maturity guarantee, and the parameter uncertainty in it.

use super::pricing::RATE;
use crate::functions::call::{Call, or_missing};
use crate::functions::models::fitting::DATA;
use crate::functions::{Argument, Function, Kind, category, without};
use esgkit_core::scenarios::sampling;
use esgkit_models::equity::regimes::{DRAWS, Posterior};
use esgkit_numerics::stats::chains::Convergence;
use esgkit_numerics::{Result, check};
use esgkit_studies::guarantee::{Guarantee, METHOD, Method};
use esgkit_studies::uncertainty::{Interval, MEASURES, Valuation};
use esgkit_table::{Key, Table, keys};

const FUND: Argument = Argument::new("fund", Kind::Number, "The value of the fund today.", "100");
const GUARANTEE: Argument = Argument::new("guarantee", Kind::Number, "The amount guaranteed at maturity.", "100");
const YEARS: Argument = Argument::new("years", Kind::Number, "The term in years.", "10");
const FEE: Argument = Argument::new(
    "fee",
    Kind::Number,
    "The fee taken from the fund: annual, continuously compounded, as a decimal.",
    "0.03",
)
.or("0");
const ONE_RATE: Argument = Argument { kind: Kind::Number, ..RATE };
const LEVEL: Argument = Argument::new(
    "level",
    Kind::Number,
    "The probability level of the quantile and the conditional tail expectation (CTE).",
    "",
)
.or("0.95");
pub const LEVELS: Argument = Argument::new(
    "levels",
    Kind::List,
    "The probability levels of the quantile and the conditional tail expectation (CTE).",
    "",
)
.or("0.9,0.95,0.975");

/// Chains whose `r_hat` exceeds this have not converged.
const MAX_R_HAT: f64 = 1.05;

/// The options of a simulation, less those that would make it risk-neutral.
pub fn real_world_options() -> Vec<&'static Key> {
    without(sampling::options(), &["rate", "dividend_yield"])
}

fn risk_options() -> Vec<&'static Key> {
    [vec![&METHOD], real_world_options()].concat()
}

fn posterior_options() -> Vec<&'static Key> {
    [&[&DRAWS, &keys::SEED, &keys::CONFIDENCE], keys::HARDWARE].concat()
}

pub static FUNCTIONS: &[Function] = &[
    Function {
        name: "guarantee_risk",
        category: category::GUARANTEES,
        help: "The risk of a maturity guarantee: the probability that it costs nothing, and the quantile and CTE of its undiscounted cost. The results are exact where the model allows, and otherwise simulated, with standard errors.",
        arguments: &[Argument::model("hardy-tse"), FUND, GUARANTEE, YEARS, FEE, LEVELS, Argument::options("")],
        options: risk_options,
        has_chart: false,
        run: risk,
    },
    Function {
        name: "guarantee_intervals",
        category: category::GUARANTEES,
        help: "Confidence intervals for a guarantee's risk measures and option prices, by the delta method, from the covariance matrix of a fitted model's parameters.",
        arguments: &[
            Argument::model("sample:us_market_rsln2"),
            FUND,
            GUARANTEE,
            YEARS,
            ONE_RATE,
            FEE,
            LEVEL,
            Argument::options(""),
        ],
        options: || [vec![&keys::CONFIDENCE], risk_options()].concat(),
        has_chart: false,
        run: guarantee_intervals,
    },
    Function {
        name: "posterior",
        category: category::GUARANTEES,
        help: "The posterior distribution of the parameters of rsln2, by seeded Metropolis-Hastings sampling, with credible intervals and convergence diagnostics. The estimates are missing unless every r_hat is at most 1.05.",
        arguments: &[DATA, Argument::options("from=1956;draws=2000")],
        options: posterior_options,
        has_chart: false,
        run: posterior,
    },
    Function {
        name: "guarantee_posterior",
        category: category::GUARANTEES,
        help: "Credible intervals for a guarantee's risk measures and option prices under rsln2, and their predictive values, which include parameter uncertainty.",
        arguments: &[DATA, FUND, GUARANTEE, YEARS, ONE_RATE, FEE, LEVEL, Argument::options("from=1956;draws=2000")],
        options: posterior_options,
        has_chart: false,
        run: guarantee_posterior,
    },
];

fn guarantee(call: &Call) -> Result<Guarantee> {
    Guarantee::new(call.number("fund")?, call.number("guarantee")?, call.number("years")?, call.number("fee")?)
}

fn valuation(call: &Call) -> Result<Valuation> {
    let rate = check::rate("rate", call.number("rate")?)?;
    let level = check::level("level", call.number("level")?)?;
    Ok(Valuation { guarantee: guarantee(call)?, rate, level })
}

fn risk(call: &Call) -> Result<Table> {
    let levels = call.list("levels")?;
    let header =
        ["level", "no_cost_probability", "quantile", "cte", "no_cost_std_error", "quantile_std_error", "cte_std_error"];
    let mut table = call.result(header, levels.len())?;
    let risks = guarantee(call)?.risks(&call.model()?, &levels, &Method::from_options(&call.options)?)?;
    for (&level, risk) in levels.iter().zip(risks) {
        table.push(row![
            level,
            risk.no_cost.value,
            risk.quantile.value,
            risk.cte.value,
            risk.no_cost.std_error,
            risk.quantile.std_error,
            risk.cte.std_error
        ]);
    }
    Ok(table)
}

fn guarantee_intervals(call: &Call) -> Result<Table> {
    let valuation = valuation(call)?;
    let model = call.model()?;
    let confidence = keys::confidence(&call.options)?;
    let intervals = valuation.delta_method(&model, confidence, &Method::from_options(&call.options)?)?;
    let mut table = Table::with_header(["measure", "estimate", "std_error", "lower", "upper"]);
    for (name, interval) in MEASURES.into_iter().zip(intervals) {
        table.push(row![name, interval.estimate, interval.std_error, interval.lower, or_missing(interval.upper)]);
    }
    Ok(table)
}

/// Each parameter's draws, chain by chain.
fn by_parameter(posterior: &Posterior) -> impl Iterator<Item = (&'static str, Vec<Vec<f64>>)> {
    let draws =
        |index: usize| posterior.chains.iter().map(|chain| chain.iter().map(|draw| draw[index]).collect()).collect();
    posterior.names().into_iter().enumerate().map(move |(index, name)| (name, draws(index)))
}

fn require_convergence(posterior: &Posterior) -> Result<()> {
    for (name, chains) in by_parameter(posterior) {
        let r_hat = Convergence::of(&chains).r_hat;
        ensure!(
            r_hat <= MAX_R_HAT,
            NoSolution,
            "the chains have not converged: r_hat of {name} is {r_hat:.3}; raise the option draws"
        );
    }
    Ok(())
}

fn posterior(call: &Call) -> Result<Table> {
    let confidence = keys::confidence(&call.options)?;
    let posterior = Posterior::from_options(&call.frame("data")?, &call.options)?;
    let mut table = Table::with_header([
        "parameter",
        "mean",
        "std_dev",
        "lower",
        "upper",
        "r_hat",
        "effective_draws",
        "acceptance_rate",
    ]);
    let has_converged = require_convergence(&posterior).inspect_err(|error| call.notes.add(error.to_string())).is_ok();
    for (name, chains) in by_parameter(&posterior) {
        let interval = Interval::of_draws(&chains.concat(), confidence);
        let convergence = Convergence::of(&chains);
        table.push(row![
            name,
            has_converged.then_some(interval.estimate),
            has_converged.then_some(interval.std_error),
            has_converged.then_some(interval.lower),
            has_converged.then_some(interval.upper),
            convergence.r_hat,
            convergence.effective_draws.round(),
            posterior.acceptance_rate
        ]);
    }
    Ok(table)
}

fn guarantee_posterior(call: &Call) -> Result<Table> {
    let valuation = valuation(call)?;
    let confidence = keys::confidence(&call.options)?;
    let posterior = Posterior::from_options(&call.frame("data")?, &call.options)?;
    require_convergence(&posterior)?;
    let mut table = Table::with_header(["measure", "mean", "std_dev", "lower", "upper", "predictive"]);
    let measures = valuation.bayesian(&posterior, confidence, &Method::from_options(&call.options)?)?;
    for (name, (interval, predictive)) in MEASURES.into_iter().zip(measures) {
        table.push(row![name, interval.estimate, interval.std_error, interval.lower, interval.upper, predictive]);
    }
    Ok(table)
}
