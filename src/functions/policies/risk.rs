//! A book in the real world.

use super::inputs::{self, Inputs, MORTALITY, POLICIES};
use crate::functions::call::Call;
use crate::functions::guarantees::risk::LEVELS;
use crate::functions::{Argument, Chart, Function, category};
use esgkit_core::market::{Curve, quotes};
use esgkit_core::scenarios::DISCOUNT_SPREAD;
use esgkit_core::scenarios::sampling::{expect_real_world, steps_in};
use esgkit_models::economy::Valuation;
use esgkit_numerics::stats::sample;
use esgkit_numerics::{Result, check};
use esgkit_policies::TOTAL;
use esgkit_policies::hedge::{COSTS, Hedger};
use esgkit_policies::risk::{self, MEASURES, Risk, Summary};
use esgkit_table::{Cell, Key, Table};

const MODEL: Argument = Argument {
    help: "A real-world economy, or any model with a fund.",
    ..Argument::model("sample:real_world_economy")
};
const DISCOUNT_RATE: Key = Key::new("discount_rate", "");
const BY: Key = Key::choice("by", &["book", "policy", "scenario"]).about("policies risk");
const VOLATILITY: Key = Key::new("hedge_volatility", "");
const REBALANCE: Key = Key::new("rebalance_years", "");
const DEALING: Key = Key::new("transaction_cost", "0");
const SUMMARY: [&str; 8] =
    ["measure", "level", "mean", "quantile", "cte", "mean_std_error", "quantile_std_error", "cte_std_error"];

pub static FUNCTIONS: &[Function] = &[
    Function {
        name: "policy_risk",
        category: category::POLICIES,
        help: "The real-world quantile and CTE of a book's discounted claims less fees, and of the greatest deficiency that they accumulate to; or each policy's share of those CTEs.",
        arguments: &[MODEL, POLICIES, MORTALITY, LEVELS.shown_as("0.7,0.95"), Argument::options("count=1000")],
        options: || inputs::options(&[&DISCOUNT_RATE, &DISCOUNT_SPREAD, &BY], false),
        has_chart: false,
        run: policy_risk,
    },
    Function {
        name: "policy_cash_flows",
        category: category::POLICIES,
        help: "A book's expected claims, fees and payouts from its funds in each year, not discounted, and the policies in force at its end.",
        arguments: &[MODEL, POLICIES, MORTALITY, Argument::options("count=1000")],
        options: || inputs::options(&[], false),
        has_chart: true,
        run: |call| {
            let Inputs { model, book, sampling, .. } = real_world(call)?;
            let years = (1usize..).zip(risk::cash_flows(&model, &book, &sampling)?);
            let rows = years.map(|(year, [claims, fees, payouts, in_force])| {
                row![year, claims, fees, claims - fees, payouts, in_force]
            });
            call.chart(Chart::lines("Expected cash flows", "amount", [1, 2]));
            Ok(Table::listing(["year", "claims", "fees", "net", "payouts", "in_force"], rows))
        },
    },
    Function {
        name: "hedge_cost",
        category: category::POLICIES,
        help: "The real-world cost of a book's maturity and death guarantees, unhedged and delta-hedged, with the hedge's price, its error and its transaction costs.",
        arguments: &[
            Argument { example: "hardy-tse", ..MODEL },
            POLICIES.shown_as("{id,benefit,fund,guarantee,years,fee;1,maturity,100,100,10,0.03}"),
            MORTALITY.shown_as(""),
            LEVELS.shown_as("0.95"),
            Argument::options("discount_rate=0.06;hedge_volatility=0.2;transaction_cost=0.002;count=1000"),
        ],
        options: || inputs::options(&[&DISCOUNT_RATE, &VOLATILITY, &REBALANCE, &DEALING], false),
        has_chart: false,
        run: hedge_cost,
    },
];

fn real_world(call: &Call) -> Result<Inputs> {
    let model = call.model_on_even_steps()?;
    expect_real_world(&model, &call.notes);
    Inputs::of(call, model)
}

/// The option `discount_rate`, which only a model with its own cash may go without.
fn discounting(call: &Call, inputs: &Inputs) -> Result<Option<Curve>> {
    let curve = call.options.text(&DISCOUNT_RATE).map(|text| Curve::parse("option discount_rate", text)).transpose()?;
    ensure!(
        curve.is_some() || inputs.has_discount,
        Argument,
        "{} has no deflator, cash or short yield; give the option discount_rate, such as 0.04",
        inputs.model.title()
    );
    let years = inputs.book.steps() as f64 / inputs.book.per_year as f64;
    curve.iter().try_for_each(|curve| curve.require_typed_to("discount_rate", years))?;
    Ok(curve)
}

fn levels(call: &Call) -> Result<Vec<f64>> {
    call.list("levels")?.into_iter().map(|level| check::level("each of levels", level)).collect()
}

fn summary_cells(measure: &str, level: f64, summary: Summary) -> impl Iterator<Item = Cell> {
    row![measure, level]
        .into_iter()
        .chain(summary.map(|it| it.value.into()))
        .chain(summary.map(|it| it.std_error.into()))
}

fn policy_risk(call: &Call) -> Result<Table> {
    let (inputs, levels, by) = (real_world(call)?, levels(call)?, call.options.choice(&BY)?);
    let mut table = match by {
        "book" => call.result(SUMMARY, MEASURES.len() * levels.len()),
        "policy" => call.result(
            ["id", "level", "net_cost_cte", "deficiency_cte"],
            (inputs.book.policies.len() + 1).saturating_mul(levels.len()),
        ),
        _ => call.result(["scenario", MEASURES[0], MEASURES[1]], inputs.sampling.count),
    }?;
    let risk = Risk::new(&inputs.model, &inputs.book, discounting(call, &inputs)?.as_ref(), &inputs.sampling)?;
    if by == "scenario" {
        risk.scenarios()
            .enumerate()
            .for_each(|(scenario, (cost, deficiency))| table.push(row![inputs.scenario(scenario), cost, deficiency]));
        return Ok(table);
    }
    let summaries = risk.summaries(&levels)?;
    if by == "book" {
        for (measure, summaries) in MEASURES.into_iter().zip(summaries) {
            levels
                .iter()
                .zip(summaries)
                .for_each(|(&level, summary)| table.push(summary_cells(measure, level, summary)));
        }
        return Ok(table);
    }
    let mut shares = risk.shares(&levels)?;
    shares.extend((0..levels.len()).flat_map(|level| summaries.iter().map(move |measure| measure[level][2].value)));
    let rows = inputs.ids().chain([TOTAL.into()]).flat_map(|id| levels.iter().map(move |&level| (id.clone(), level)));
    rows.zip(shares.chunks(MEASURES.len()))
        .for_each(|((id, level), shares)| table.push([id, level.into(), shares[0].into(), shares[1].into()]));
    Ok(table)
}

fn hedge_cost(call: &Call) -> Result<Table> {
    let (inputs, levels, options) = (real_world(call)?, levels(call)?, &call.options);
    let (Inputs { model, book, sampling, .. }, discounting) = (&inputs, discounting(call, &inputs)?);
    let volatility = match options.optional_number(&VOLATILITY)? {
        Some(given) => given,
        None => {
            let own = model.term_structure(&[book.years() as f64], &sampling.simulation.opening);
            let own = own.map_err(|error| error!(Argument, "{error}; give the option hedge_volatility"))?[0];
            call.notes.add(format!("the hedge is priced at the model's own volatility, {own:.4}"));
            own
        }
    };
    let transaction_cost = options.number(&DEALING)?;
    ensure!(
        (0.0..=0.1).contains(&transaction_cost),
        Argument,
        "option transaction_cost must lie from 0 to 0.1 (0.002 for 0.2%)"
    );
    let own_curve = Valuation::if_any(model.underlying())?.map(|valuation| valuation.rates.curve().clone());
    let no_curve = || {
        error!(
            Argument,
            "{} has no curve on which to price the hedge; give the option discount_rate, such as 0.04",
            model.title()
        )
    };
    let hedger = Hedger {
        volatility: quotes::volatility("option hedge_volatility", volatility)?,
        curve: discounting.clone().or(own_curve).ok_or_else(no_curve)?,
        interval: options
            .optional_number(&REBALANCE)?
            .map_or(Ok(1), |years| steps_in(years, model.periods_per_year()?))?,
        transaction_cost,
    };
    let mut table = call.result(SUMMARY.into_iter().chain(["std_dev"]), COSTS.len() * levels.len())?;
    let (costs, group) = hedger.costs(model, book, discounting.as_ref(), sampling)?;
    for (measure, values) in COSTS.into_iter().zip(&costs) {
        let deviation = if measure == "hedge_price" { 0.0 } else { sample::std_dev(values.own()) };
        for (&level, summary) in levels.iter().zip(risk::summaries(&values.draws(group)?, &levels)?) {
            table.push(summary_cells(measure, level, summary).chain(row![deviation]));
        }
    }
    Ok(table)
}
