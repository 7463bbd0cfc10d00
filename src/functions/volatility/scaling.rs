//! Ratios of implied to historical volatility, and history scaled by them.

use super::arguments::{CURVES, PRICES, TERMS, inputs, terms};
use crate::functions::call::Call;
use crate::functions::{Argument, Chart, Function, Kind, category};
use esgkit_core::market::quotes::{self, Implied};
use esgkit_numerics::{Result, progress};
use esgkit_studies::volatility::historical::UNBIASED;
use esgkit_studies::volatility::ratios::{self, Ratio};
use esgkit_studies::volatility::{History, Inputs, forwards};
use esgkit_table::{Cell, Key, Table};
use std::collections::BTreeSet;

const IMPLIED: Argument = Argument::new(
    "implied",
    Kind::Data,
    "Option quotes on the date of the last price; or at-the-money implied volatilities, with a row for each date and a column for each term, named like 3m or 1y.",
    "{date,3m,1y;2012-12,0.19,0.21;2014-12,0.18,0.2;2016-12,0.15,0.18;2018-11,0.2,0.19}",
).of(&quotes::OR_HISTORY);
const BY: Key = Key::choice("by", &["date", "year"]).about("volatility scaling");

pub static FUNCTIONS: &[Function] = &[
    Function {
        name: "implied_ratios",
        category: category::VOLATILITY,
        help: "The ratio of each at-the-money implied volatility to the terminal historical volatility for the same term, which is measured from the prices up to the date of the quote.",
        arguments: &[PRICES, IMPLIED, CURVES, Argument::options("")],
        options: || [vec![&BY], ratios::options()].concat(),
        has_chart: true,
        run: implied_ratios,
    },
    Function {
        name: "scaled_volatility",
        category: category::VOLATILITY,
        help: "Terminal historical volatility multiplied by the ratio of implied to historical volatility. The ratio is measured at the quoted terms and extrapolated to the others.",
        arguments: &[PRICES, IMPLIED, TERMS, CURVES, Argument::options("")],
        options: || [vec![&ratios::EXTRAPOLATION], ratios::options()].concat(),
        has_chart: true,
        run: scaled_volatility,
    },
];

fn observed_ratios(call: &Call, inputs: &Inputs, history: &History) -> Result<Vec<Ratio>> {
    let implied = Implied::read(&call.source("implied")?)?;
    ratios::observe(inputs, history, &implied, &ratios::Method::from_options(&call.options)?)
}

fn implied_ratios(call: &Call) -> Result<Table> {
    let inputs = inputs(call)?;
    let history = History::read(&inputs)?;
    let mut ratios = observed_ratios(call, &inputs, &history)?;
    if call.options.choice(&BY)? == "year" {
        return by_year(call, &ratios);
    }
    ratios.retain(|ratio| !ratio.is_excluded);
    let mut table =
        call.result([inputs.prices.label_name(), "term", "implied", "historical", "ratio"], ratios.len())?;
    for ratio in &ratios {
        let label = history.label(&inputs.prices, ratio.time);
        table.push(row![label, ratio.term, ratio.implied, ratio.historical, ratio.value()]);
    }
    let chart = Chart::lines("Implied over historical volatility", "ratio", [4]);
    let is_one_date = ratios.iter().all(|ratio| ratio.time == ratios[0].time);
    call.chart(if is_one_date { Chart { x: 1, ..chart } } else { Chart { group: Some(1), ..chart } });
    Ok(table)
}

/// The mean ratios of each calendar year, as in Figure 8 of the source paper.
fn by_year(call: &Call, ratios: &[Ratio]) -> Result<Table> {
    let year_of = |ratio: &Ratio| ratio.date.map(|date| date.year);
    let years: BTreeSet<i32> = ratios.iter().filter_map(year_of).collect();
    ensure!(!years.is_empty(), Argument, "by=year needs implied volatilities with a row for each date");
    let of_year = |year: i32| (f64::from(year).into(), ratios::averages(ratios, |ratio| year_of(ratio) == Some(year)));
    let mut periods: Vec<(Cell, _)> = years.into_iter().map(of_year).collect();
    periods.push(("all".into(), ratios::averages(ratios, |_| true)));
    if ratios.iter().any(|ratio| ratio.is_excluded) {
        periods.push(("kept".into(), ratios::averages(ratios, |ratio| !ratio.is_excluded)));
    }
    let rows = periods.iter().map(|(_, averages)| averages.len()).sum();
    let mut table = call.result(["period", "term", "implied", "historical", "ratio", "n"], rows)?;
    for (period, averages) in periods {
        for it in averages {
            table.push(row![period.clone(), it.term, it.implied, it.historical, it.ratio, it.count]);
        }
    }
    call.chart(Chart {
        x: 1,
        group: Some(0),
        ..Chart::lines("Mean of implied over historical volatility", "ratio", [4])
    });
    Ok(table)
}

fn scaled_volatility(call: &Call) -> Result<Table> {
    let inputs = inputs(call)?;
    let terms = terms(call)?;
    let history = History::read(&inputs)?;
    let header = ["term", "historical", "scaled", "ratio", "observed_ratio", "independent_windows"];
    let mut table = call.result(header, terms.len())?;
    let means = ratios::means(&observed_ratios(call, &inputs, &history)?);
    let law = ratios::extrapolate(&means, &ratios::Method::from_options(&call.options)?)?;
    let unbiased = call.options.flag(&UNBIASED)?;
    for term in terms {
        progress::report(1.0)?;
        let length = history.length(term, 2)?;
        let ratio = law.at(term);
        let historical = forwards::terminal(&history, length, unbiased);
        let observed = means.iter().find(|mean| (mean.0 - term).abs() < 1e-6).map(|mean| mean.1);
        table.push(row![term, historical, historical * ratio, ratio, observed, history.independent_windows(length)]);
    }
    call.chart(Chart::lines("Historical volatility scaled to the market", "volatility", [1, 2]));
    Ok(table)
}
