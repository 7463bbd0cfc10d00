//! A book's risk measures, cash flows and hedging cost in real-world scenarios.

use super::inputs::{self, DISCOUNT_RATE, FLOWS, Grouping, IMPROVEMENT, Inputs, MORTALITY, POLICIES};
use crate::functions::call::Call;
use crate::functions::guarantees::risk::LEVELS;
use crate::functions::{Argument, Chart, Function, category};
use esgkit_core::market::quotes;
use esgkit_core::scenarios::sampling::{expect_real_world, steps_in};
use esgkit_core::scenarios::{DISCOUNT_SPREAD, Simulation};
use esgkit_models::economy::Valuation;
use esgkit_numerics::stats::sample;
use esgkit_numerics::{Result, check};
use esgkit_policies::hedge::{COSTS, Hedger};
use esgkit_policies::risk::{self, MEASURES, Risk, Summary};
use esgkit_policies::{Reader, TOTAL, cash_flows};
use esgkit_sets::export::ranking;
use esgkit_table::{Cell, Key, Table};

const MODEL: Argument = Argument {
    help: "A real-world economy, or any model with a fund.",
    ..Argument::model("sample:real_world_economy")
};
const BY: Key = Key::new("by", "book").about("policies risk");
const FLOWS_BY: Key = Key::new("by", "book").about("policies cash flows");
const SUBSET: Key = Key::new("subset", "").about("policies risk");
const RANK_BY: Key = Key::new("rank_by", "");
const VOLATILITY: Key = Key::new("hedge_volatility", "");
const REBALANCE: Key = Key::new("rebalance_years", "");
const TRANSACTION_COST: Key = Key::new("transaction_cost", "0");
const SUMMARY: [&str; 8] =
    ["measure", "level", "mean", "quantile", "cte", "mean_std_error", "quantile_std_error", "cte_std_error"];

pub static FUNCTIONS: &[Function] = &[
    Function {
        name: "policy_risk",
        category: category::POLICIES,
        help: "The real-world quantile and CTE of a book's discounted net cost, of its greatest present value of accumulated deficiency, and of a reserve floored at the cash surrender value. It can also allocate the CTEs to policies.",
        arguments: &[
            MODEL,
            POLICIES,
            MORTALITY,
            LEVELS.shown_as("0.7,0.98"),
            Argument::options("count=1000"),
            IMPROVEMENT,
        ],
        options: || inputs::options(&[&DISCOUNT_RATE, &DISCOUNT_SPREAD, &BY, &SUBSET, &RANK_BY], false),
        has_chart: false,
        run: policy_risk,
    },
    Function {
        name: "policy_cash_flows",
        category: category::POLICIES,
        help: "A book's expected undiscounted cash flows in each year (claims, fees, expenses and payouts from the funds), and the policies in force at the end of each year.",
        arguments: &[MODEL, POLICIES, MORTALITY, Argument::options("count=1000"), IMPROVEMENT],
        options: || inputs::options(&[&FLOWS, &FLOWS_BY], false),
        has_chart: true,
        run: policy_cash_flows,
    },
    Function {
        name: "hedge_cost",
        category: category::POLICIES,
        help: "The real-world cost of a book's maturity and death guarantees, unhedged and delta-hedged, with the price of the hedge, the hedging error and the transaction costs.",
        arguments: &[
            Argument { example: "hardy-tse", ..MODEL },
            POLICIES.shown_as("{id,benefit,fund,guarantee,years,fee;1,maturity,100,100,10,0.03}"),
            MORTALITY.shown_as(""),
            LEVELS.shown_as("0.95"),
            Argument::options("discount_rate=0.06;hedge_volatility=0.2;transaction_cost=0.002;count=1000"),
            IMPROVEMENT,
        ],
        options: || inputs::options(&[&DISCOUNT_RATE, &VOLATILITY, &REBALANCE, &TRANSACTION_COST], false),
        has_chart: false,
        run: hedge_cost,
    },
];

fn real_world<'a>(call: &'a Call, prepare: impl FnOnce(&mut Reader)) -> Result<Inputs<'a>> {
    let model = call.model_on_even_steps()?;
    expect_real_world(&model, &call.notes);
    Inputs::read(call, model, prepare)
}

fn policy_cash_flows(call: &Call) -> Result<Table> {
    let by = Grouping::from_options(call, &FLOWS_BY, &["book", TOTAL]);
    let flows = inputs::flows(call)?;
    let Inputs { model, book, sampling, .. } = real_world(call, |reader| reader.group_by = by.column())?;
    let names = cash_flows::names(&flows);
    let years = book.years();
    let header = ["year"].into_iter().chain(names.iter().copied()).map(String::from).chain(by.column());
    let mut table = call.result(header, years * book.groups.len().max(1))?;
    for (place, means) in cash_flows::yearly(&model, &book, &flows, &sampling)?.chunks(names.len()).enumerate() {
        let cells = row![place % years + 1].into_iter().chain(means.iter().map(|&mean| mean.into()));
        table.push(cells.chain(book.groups.get(place / years).cloned()));
    }
    call.chart(Chart {
        panel: by.column().map(|_| names.len() + 1),
        ..Chart::lines("Expected cash flows", "amount", [1, 2])
    });
    Ok(table)
}

/// Applies the option `subset`, which keeps only that many representative scenarios.
fn take_subset(call: &Call, Inputs { model, book, sampling, extent, .. }: &mut Inputs) -> Result<()> {
    let Some(size) = call.options.optional_count(&SUBSET)? else { return Ok(()) };
    let ranking = Simulation { series: call.options.words(&RANK_BY).into(), ..sampling.simulation.clone() };
    let ranked =
        ranking::representatives(model, *ranking.seed.get(), (None, sampling.count), book.needs.steps, size, &ranking)
            .map_err(|error| {
                error!(Argument, "option subset: {}", error.to_string().replace("option series", "option rank_by"))
            })?;
    let mut places = ranked.iter().map(|&(number, _)| extent.place_of("subset", number)).collect::<Result<Vec<_>>>()?;
    places.sort_unstable();
    call.notes.add(format!("kept {size} representative scenarios of them"));
    sampling.count = size;
    sampling.subset = Some(places);
    Ok(())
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
    let by = Grouping::from_options(call, &BY, &["book", TOTAL, "policy", "scenario"]);
    let levels = levels(call)?;
    let mut inputs = real_world(call, |reader| {
        reader.group_by = by.column();
        reader.has_cash_values = true;
    })?;
    take_subset(call, &mut inputs)?;
    let Inputs { model, book, sampling, .. } = &inputs;
    let of_shares = |first: &str, labels: usize| {
        let header = [first.into(), "level".into()].into_iter().chain(MEASURES.map(|measure| format!("{measure}_cte")));
        call.result(header, (labels + 1).saturating_mul(levels.len()))
    };
    let mut table = match by.name.as_str() {
        "book" | TOTAL => call.result(SUMMARY, MEASURES.len() * levels.len()),
        "scenario" => call.result(["scenario"].into_iter().chain(MEASURES), sampling.count),
        "policy" => of_shares("id", book.count),
        column => of_shares(column, book.groups.len()),
    }?;
    let risk = Risk::new(model, book, inputs.discounting(call)?.as_ref(), sampling)?;
    call.notes.add(format!(
        "the reserve holds the funds of {:.2}, and is at least their cash value of {:.2}",
        risk.fund, risk.cash_value
    ));
    if by.name == "scenario" {
        for (position, measures) in risk.scenarios().enumerate() {
            table.push([inputs.scenario(position)].into_iter().chain(measures.map(Cell::from)));
        }
        return Ok(table);
    }
    let summaries = risk.summaries(&levels)?;
    if !by.is_column && by.name != "policy" {
        for (measure, summaries) in MEASURES.into_iter().zip(summaries) {
            levels
                .iter()
                .zip(summaries)
                .for_each(|(&level, summary)| table.push(summary_cells(measure, level, summary)));
        }
        return Ok(table);
    }
    let mut push = |label: &Cell, shares: &[f64]| {
        for (&level, shares) in levels.iter().zip(shares.chunks(MEASURES.len())) {
            table.push(row![label.clone(), level].into_iter().chain(shares.iter().map(|&share| share.into())));
        }
    };
    let mut of_groups = vec![vec![0.0; levels.len() * MEASURES.len()]; book.groups.len()];
    risk.shares(book, &levels, |id, group, shares| match of_groups.get_mut(group) {
        Some(totals) => totals.iter_mut().zip(shares).for_each(|(total, share)| *total += share),
        None => push(id, shares),
    })?;
    book.groups.iter().zip(&of_groups).for_each(|(label, shares)| push(label, shares));
    let ctes = (0..levels.len()).flat_map(|level| summaries.iter().map(move |measure| measure[level][2].value));
    push(&TOTAL.into(), &ctes.collect::<Vec<_>>());
    Ok(table)
}

fn hedge_cost(call: &Call) -> Result<Table> {
    let inputs = real_world(call, |_| {})?;
    let levels = levels(call)?;
    let options = &call.options;
    let Inputs { model, book, sampling, .. } = &inputs;
    let discounting = inputs.discounting(call)?;
    let volatility = match options.optional_number(&VOLATILITY)? {
        Some(given) => given,
        None => {
            let own = model.term_structure(&[book.years() as f64], &sampling.simulation.initial_state);
            let own = own.map_err(|error| error!(Argument, "{error}; give the option hedge_volatility"))?[0];
            call.notes.add(format!("the hedge is priced at the model's own volatility, {own:.4}"));
            own
        }
    };
    let transaction_cost = options.number(&TRANSACTION_COST)?;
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
        let deviation = if measure == "hedge_price" { 0.0 } else { sample::std_dev(values) };
        for (&level, summary) in levels.iter().zip(risk::summaries(values, group, &levels)?) {
            table.push(summary_cells(measure, level, summary).chain(row![deviation]));
        }
    }
    Ok(table)
}
