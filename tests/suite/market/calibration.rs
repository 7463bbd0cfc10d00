//! Calibration: the least error on real matrices, and the recovery of known parameters.

use super::*;
use crate::economies::{CURVE, Set, discount};
use esgkit::Cell;

const GRID: [f64; 10] = [1.0, 2.0, 3.0, 5.0, 7.0, 10.0, 15.0, 20.0, 25.0, 30.0];
pub const CHOSEN: &str = "expiries=1,2,3,5,7,10,15,20,25,30;tenors=1,2,3,5,7,10,15,20,25,30";

#[test]
#[cfg_attr(not(acceptance_data), ignore = "needs ESGKIT_DATA")]
fn both_models_reach_the_least_error_on_three_dates() {
    for (date, quote, least) in [
        ("2012-11-14", "lognormal", [8.5668, 6.4958]),
        ("2016-02-05", "normal", [9.2777, 4.0200]),
        ("2025-02-10", "normal", [1.7117, 1.5609]),
    ] {
        let matrix = data(&format!("market/eur_{date}_swaptions_{quote}.csv"));
        let curve = data(&format!("market/eur_{date}_discount.csv"));
        for (name, least) in ["hull-white", "g2"].into_iter().zip(least) {
            let options = format!("{CHOSEN};quote={quote}");
            let answer = answer!("fit", matrix, name, options, curve);
            let notes = answer.notes.join("\n");
            let model = answer.table;
            let error = 1e4 * entry(&model, "rmse");
            // Where the least error needs an absurd short rate, the fit holds that back and reports what it gave up.
            let is_held = name == "g2" && date != "2016-02-05";
            let cost = format!("the rmse is {least:.2} basis points in place of {error:.2}");
            assert_eq!(notes.contains(&cost), is_held, "{name} on {date}: {notes}");
            let most = if is_held { least + 0.05 } else { least + 0.001 };
            assert!(error <= most && error > least - 0.01, "{name} on {date}: {error}");
            assert_eq!((entry(&model, "n"), entry(&model, "converged")), (100.0, 1.0));
            assert!(name != "g2" || entry(&model, "a") > 10.0 * entry(&model, "b"), "one factor on {date}");
        }
    }
}

/// A model's own volatilities, as text in the layout of a broker's screen.
fn matrix(rates: &str, scale: f64) -> Table {
    let mut cells: Vec<Cell> =
        ["expiry".into()].into_iter().chain(GRID.map(|tenor| format!("{tenor}Y").into())).collect();
    for (label, expiry) in [("6M", 0.5), ("1Y", 1.0), ("2Y", 2.0), ("5Y", 5.0), ("10Y", 10.0), ("20Y", 20.0)] {
        let row = call!(
            "swaption_price",
            format!("{rates};curve={CURVE}"),
            expiry,
            GRID[..],
            0,
            "relative=true;quote=normal"
        );
        cells.extend(
            [label.into()].into_iter().chain(row.cells().iter().map(|cell| (scale * cell.number().unwrap()).into())),
        );
    }
    Table::new(GRID.len() + 1, cells)
}

fn edited(table: &Table, row: usize, column: usize, cell: Cell) -> Table {
    let mut cells = table.cells().to_vec();
    cells[row * table.columns() + column] = cell;
    Table::new(table.columns(), cells)
}

#[test]
fn known_parameters_are_recovered_from_their_own_prices() {
    let by_term =
        "hull-white;a=0.06;sigma.0.5=0.005;sigma.1=0.007;sigma.2=0.009;sigma.5=0.008;sigma.10=0.0075;sigma.20=0.006";
    let others = [
        "g2;a=1.4;sigma=0.03;b=0.03;eta=0.0096;rho=-0.93",
        "g2;a=0.25;sigma=0.006;b=0.01;eta=0.005;rho=0.4",
        "hull-white;a=0.4;sigma=0.02",
    ];
    for rates in [HULL_WHITE, G2, by_term].into_iter().chain(others) {
        let (name, entries) = rates.split_once(';').unwrap();
        let options = format!("rate={CURVE};{}", if rates == by_term { "sigma_by_term=true" } else { "" });
        let model = call!("fit", matrix(rates, 1.0), name, options);
        for (name, value) in entries.split(';').map(|entry| entry.split_once('=').unwrap()) {
            assert_near(entry(&model, name) / value.parse::<f64>().unwrap(), 1.0, 1e-9);
        }
    }
}

#[test]
fn basis_points_gaps_and_weights_are_understood() {
    let options = format!("rate={CURVE};quote=normal");
    let points = matrix(HULL_WHITE, 1e4);
    let gappy = call!("fit", edited(&points, 2, 3, Cell::Empty), "hull-white", options);
    assert_near(entry(&gappy, "sigma"), 0.008, 1e-13);
    assert_eq!(entry(&gappy, "n"), 59.0);
    let spoilt = edited(&points, 4, 5, 140.0.into());
    let ones = points.cells().iter().map(|cell| cell.number().map_or(cell.clone(), |_| 1.0.into()));
    let weights = edited(&Table::new(points.columns(), ones.collect()), 4, 5, 0.0.into());
    assert!((entry(&call!("fit", spoilt, "hull-white", options), "sigma") - 0.008).abs() > 1e-5);
    assert_near(entry(&call!("fit", spoilt, "hull-white", options, "", weights), "sigma"), 0.008, 1e-13);
}

#[test]
fn a_quote_that_cannot_be_met_is_named() {
    let negative = attempt!(
        "fit",
        "{expiry,1Y,10Y;1Y,0.5,0.4;5Y,0.4,0.3}",
        "hull-white",
        "rate=1:-0.005,3:-0.004,20:0.02;quote=lognormal"
    );
    assert_refused(negative, ErrorKind::NoSolution, &["1Y into 1Y", "shift"]);
    let quotes = "{term,volatility;1,0.2;30,0.03}";
    assert_refused(
        attempt!("fit_fund", "sample:economy", "shares", quotes),
        ErrorKind::NoSolution,
        &["30 years", "0.03"],
    );
}

#[test]
fn a_fund_reprices_its_quotes_and_its_long_end_under_stochastic_rates() {
    let long_end = "{term,historical,break_even;1,0.3,0.3;10,0.19,0.22;30,0.2,0.25}";
    let model = call!(
        "fit_fund",
        "sample:economy",
        "shares",
        "{term,volatility;0.5,0.15;1,0.17;3,0.18}",
        long_end,
        "method=break_even"
    );
    let contracts = "{contract,fund,expiry;put,shares,0.5;put,shares,1;put,shares,3;put,shares,10;put,shares,30}";
    let implied = column(&call!("contract_prices", model, contracts), "implied_vol");
    assert_all_near(&implied, &[0.15, 0.17, 0.18, 0.22, 0.25], 1e-13);
    assert_refused(
        attempt!("fit_fund", model, "shares", "{term,volatility;1,0.17}", long_end),
        ErrorKind::Argument,
        &["historical or break_even", "method"],
    );
}

#[test]
fn inflation_reprices_its_swaps() {
    let inflation = call!(
        "fit",
        "{term,rate;1,0.03;10,0.02}",
        "jarrow-yildirim",
        "fix.a=0.1;fix.sigma=0.006;fix.sigma_cpi=0.01;fix.rho=0"
    );
    let text = json(&call!(
        "economy",
        named_models(&[("rates", &format!("{G2};curve={CURVE}").as_table()), ("inflation", &inflation)])
    ));
    let set = Set::yearly(&text, 20_000, 10, "discount,cpi", "antithetic=true");
    set.assert_price(1, set.at(1, "cpi"), discount(1.0) * 1.03, "a swap");
    set.assert_price(10, set.at(10, "cpi"), discount(10.0) * libm::pow(1.02, 10.0), "a swap");
}
