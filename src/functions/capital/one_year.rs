//! Capital over one year, for a book or for the values that another engine gives.

use super::{LIABILITY, liability};
use crate::functions::call::Call;
use crate::functions::policies::inputs::{self, IMPROVEMENT, Inputs, MORTALITY, POLICIES};
use crate::functions::{Argument, Chart, Function, Kind, category, number_list, without};
use esgkit_core::model::Model;
use esgkit_core::model::stored::Origin;
use esgkit_core::scenarios::Simulation;
use esgkit_core::scenarios::nested::{self, Nesting, WIDEN};
use esgkit_numerics::lanes::WIDTH;
use esgkit_numerics::stats::sample::mean;
use esgkit_numerics::{Result, check, limits};
use esgkit_policies::capital::{self, Capital, Request, Valuer};
use esgkit_table::kind::role;
use esgkit_table::{Cell, Key, Listing, Quantity, Table, keys};

const METHOD: Key = Key::choice("method", &["proxy", "nested"]).about("capital");
const LEVELS: Key = Key::new("levels", "0.995");
const POINTS: Key = Key::new("points", "").about("capital");
const INNER: Key = Key { topic: "capital", ..nested::INNER };
const DISCOUNTING: Key = Key::choice("discounting", &["bond", "cash"]);
const LEVEL_COUNT: limits::Limit = limits::Limit { most: 20, of: "levels of one-year capital" };
/// The options on how scenarios are drawn. This function does not take them, because its method decides that.
const SAMPLING_OPTIONS: [&str; 6] = ["count", "scenarios", "antithetic", "sampling", "bridge_years", "sobol_points"];

pub static VALUES: esgkit_table::Kind = esgkit_table::Kind {
    name: "scenario_values",
    roles: &[
        role("scenario", Quantity::Number, "trial simulation"),
        role("value", Quantity::Amount, "present_value pv"),
    ],
    needed: &["scenario", "value"],
    value: "value",
    ..esgkit_table::Kind::PLAIN
};

pub static FUNCTIONS: &[Function] = &[
    Function {
        name: "one_year_capital",
        category: category::CAPITAL,
        help: "A book's one-year value at risk, at 99.5% or other levels, with its standard error. The liability at the end of each real-world year is valued risk-neutrally, by a polynomial proxy that is validated out of sample or by nested simulation.",
        arguments: &[
            Argument {
                help: "A real-world economy with interest rates.",
                ..Argument::model("sample:real_world_economy")
            },
            POLICIES.shown_as("{id,benefit,fund,guarantee,years,fee,mix;a,maturity,100,100,5,0.01,shares}"),
            MORTALITY.shown_as(""),
            Argument::options("points=2048"),
            IMPROVEMENT,
        ],
        options: || {
            let own = [&METHOD, &LEVELS, &POINTS, &INNER, &WIDEN, &DISCOUNTING, &LIABILITY];
            without(inputs::options(&own, false), &SAMPLING_OPTIONS)
        },
        has_chart: true,
        run: one_year_capital,
    },
    Function {
        name: "proxy_capital",
        category: category::CAPITAL,
        help: "One-year value at risk from another engine's liability values. It fits a polynomial proxy to the values on the fitting scenarios, which export writes when it has the option inner, and validates the proxy out of sample.",
        arguments: &[
            Argument {
                help: "The exported set of fitting scenarios. Or give its real-world economy, with the export's seed, inner and widen as options.",
                ..Argument::model("sample:real_world_economy")
            },
            Argument::new(
                "values",
                Kind::Data,
                "The columns scenario and value: the liability in each scenario, discounted to today with the set's series discount.",
                "sample:scenario_values",
            )
            .of(&VALUES),
            Argument::new("value", Kind::Number, "The value of the same liability today.", "10"),
            Argument::options("seed=1;inner=2"),
        ],
        options: || [&[&LEVELS, &DISCOUNTING, &keys::SEED, &nested::INNER, &WIDEN], keys::HARDWARE].concat(),
        has_chart: true,
        run: proxy_capital,
    },
];

fn levels(call: &Call) -> Result<Vec<f64>> {
    let listed = number_list("option levels", call.options.text(&LEVELS).unwrap_or_default())?;
    LEVEL_COUNT.check(listed.cells().len())?;
    listed.cells().iter().map(|cell| check::level("option levels", cell.number().unwrap_or(f64::NAN))).collect()
}

fn request<'a>(call: &'a Call, model: &'a Model, simulation: Simulation, levels: &'a [f64]) -> Result<Request<'a>> {
    let discounts_by_cash = call.options.choice(&DISCOUNTING)? == "cash";
    let by = if discounts_by_cash { "its own cash" } else { "today's one-year bond" };
    call.notes.add(format!("each year's end is discounted by {by}"));
    Ok(Request { model, simulation, levels, discounts_by_cash, notes: &call.notes })
}

fn one_year_capital(call: &Call) -> Result<Table> {
    let model = call.model()?;
    let levels = levels(call)?;
    let options = &call.options;
    model.require_equations("one-year capital")?;
    nested::steps_in_year(&model)?;
    let is_nested = options.choice(&METHOD)? == "nested";
    let points = options.optional_count(&POINTS)?.unwrap_or(if is_nested { 1 << 14 } else { 1 << 15 });
    let inner = options.optional_count(&INNER)?.unwrap_or(if is_nested { 512 } else { 2 });
    ensure!(
        !is_nested || inner.is_multiple_of(WIDTH),
        Argument,
        "with method=nested, inner must be a multiple of {WIDTH}, not {inner}"
    );
    let widening = if is_nested { 1.0 } else { nested::widening(options)? };
    let Inputs { book, sampling, .. } = Inputs::read_without_note(call, model.clone(), |_| {})?;
    call.notes.add(format!("read {}", inputs::counted(book.count, "policy", "policies")));
    let request = request(call, &model, sampling.simulation.clone(), &levels)?;
    let valuer = Valuer::new(&request, &book, liability(call)?, &sampling)?;
    let capital = if is_nested {
        valuer.by_nesting(points, inner)?
    } else {
        valuer.by_proxy(points, Nesting { inner, widening })?
    };
    result(call, &capital)
}

/// The number of each outer scenario, with the mean of the values in its inner scenarios.
fn means(listing: &Listing, inner: usize) -> Result<Vec<(usize, f64)>> {
    let scenarios = listing.required("scenario")?;
    let values = listing.required("value")?;
    let row = |row: usize| {
        let scenario = limits::STORED_VALUES.check(check::whole("its scenario", scenarios.needed(row)?)?)?;
        Ok(Some((scenario, values.needed(row)?)))
    };
    let mut rows = listing.each_row(0..listing.rows(), row)?;
    rows.sort_by_key(|row| row.0);
    let point = |own: &[(usize, f64)]| {
        let number = own[0].0 / inner;
        let is_distinct = own.is_sorted_by(|a, b| a.0 < b.0);
        ensure!(
            own.len() == inner && is_distinct,
            Data,
            "the scenarios {} to {} share a first year, so each needs one row; number them as the set does, from 0",
            number * inner,
            (number + 1) * inner - 1
        );
        Ok((number, mean(&own.iter().map(|row| row.1).collect::<Vec<_>>())))
    };
    rows.chunk_by(|a, b| a.0 / inner == b.0 / inner).map(point).collect()
}

fn proxy_capital(call: &Call) -> Result<Table> {
    let given = call.model()?;
    let levels = levels(call)?;
    let simulation = call.simulation()?;
    let (model, nesting) = match given.stored().map(|set| (set.origin(), set.contents().seed)) {
        Some((Some(Origin { model, nesting: Some(nesting), .. }), seed)) => {
            ensure!(*simulation.seed.get() == seed, Argument, "the set's seed is {seed}; leave out the option seed");
            (model, *nesting)
        }
        Some(_) => fail!(Argument, "the set has no fitting points; export a real-world economy with inner=2"),
        None => (
            &given,
            simulation.nesting.get().ok_or_else(|| error!(Argument, "give the export's own inner, such as inner=2"))?,
        ),
    };
    let means = call.source("values")?.read(&VALUES, |listing| means(listing, nesting.inner))?;
    call.notes.settled()?;
    ensure!(!means.is_empty(), Data, "values has no rows");
    let request = request(call, model, Simulation { nesting: None.into(), ..simulation }, &levels)?;
    result(call, &capital::from_values(&request, nesting.widening, &means, call.number("value")?)?)
}

fn result(call: &Call, all: &[Capital]) -> Result<Table> {
    let header = ["level", "loss", "std_error", "tail_mean", "tail_mean_std_error", "value", "value_std_error"];
    let of_validation = ["validated_loss", "validation_std_error", "validation_scatter", "result"];
    let mut table = call.result(header.into_iter().chain(of_validation), all.len())?;
    for Capital { level, loss, tail_mean, value, validation } in all {
        let own = [loss, tail_mean, value].into_iter().flat_map(|it| row![it.value, it.std_error]);
        let validation = validation.as_ref().map_or(vec![Cell::Missing; 4], |it| {
            row![loss.value - it.bias.value, it.bias.std_error, it.scatter, if it.passes { "pass" } else { "fail" }]
                .into()
        });
        table.push(row![*level].into_iter().chain(own).chain(validation));
    }
    match all.iter().find(|it| it.validation.as_ref().is_some_and(|it| !it.passes)) {
        Some(Capital { level, .. }) => call.fail_tests(format!(
            "the verdict is fail: the proxy misses the values of points that it did not see, at the level {level}. Give more points, or value the book with method=nested"
        )),
        None if all[0].validation.is_some() => call.notes.add("the verdict is pass: the proxy meets the values of points that it did not see".into()),
        None => {}
    }
    call.chart(Chart { points: vec![7], ..Chart::lines("One-year loss", "loss", [1]) });
    Ok(table)
}
