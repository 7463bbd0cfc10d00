//! Stored models that were cut short, typed over or put in another order.

use crate::support::*;
use esgkit::{Cell, ErrorKind, Table};
use serde_json::Value;

/// Some rows of a block, in its first `columns`.
fn selection(block: &Table, rows: std::ops::Range<usize>, columns: usize) -> Table {
    Table::new(columns, rows.flat_map(|row| block.row(row)[..columns].to_vec()).collect())
}

fn row_of(block: &Table, name: &str) -> usize {
    (0..block.rows()).find(|&row| block.row(row)[0].text() == Some(name)).unwrap()
}

fn with_value(block: &Table, name: &str, value: f64) -> Table {
    let mut cells = block.cells().to_vec();
    cells[row_of(block, name) * block.columns() + 1] = value.into();
    Table::new(block.columns(), cells)
}

fn parsed(model: &Table) -> Value {
    json(model).parse().unwrap()
}

fn intervals(model: &Table) -> esgkit::Result<Table> {
    attempt!("guarantee_intervals", model, 100, 100, 10, 0.04, 0, 0.95)
}

#[test]
fn a_block_cut_short_is_refused_or_gives_the_same_scenarios() {
    let fits = ["iln", "rsln2", "garch", "joint-rsln2"]
        .map(|name| call!("fit", "sample:sp500", name, "column=close;frequency=weekly"));
    let others = [call!("fit", "sample:cascade", "wilkie"), call!("model", "sample:real_world_economy")];
    for block in fits.into_iter().chain(others) {
        let path = |model: &Table| {
            Ok((attempt!("simulate_path", model, 1, 0, 3)?, attempt!("model_get", model, "periods_per_year")?))
        };
        let whole: esgkit::Result<_> = path(&block);
        for end in 2..block.rows() {
            let cut = path(&selection(&block, 0..end, block.columns()));
            assert!(cut.is_err() || cut == whole, "{:?} to row {end}", block.row(1));
        }
    }
}

#[test]
fn a_block_that_stops_at_its_last_parameter_is_refused_however_it_was_selected() {
    let block = call!("fit", "sample:sp500", "iln");
    let end = row_of(&block, "sigma") + 1;
    for (first, columns) in [(0, 3), (0, 2), (1, 3), (1, 2)] {
        let cut = selection(&block, first..end, columns);
        assert_mentions(&refusal!("put_price", cut, 100, 100, 10, 0.05), &["cut short", "periods_per_year"]);
    }
    let economy = call!("model", "sample:economy");
    for first in [0, 1] {
        let cut = selection(&economy, first..economy.rows() - 1, 2);
        assert_refused(attempt!("model", cut), ErrorKind::Model, &["cut short"]);
        assert_refused(attempt!("economy", cut), ErrorKind::Model, &["cut short"]);
        assert_eq!(call!("economy", selection(&economy, first..economy.rows(), 2)), economy);
    }
}

#[test]
fn a_block_that_stops_among_its_covariances_gives_no_intervals() {
    let block = call!("fit", "sample:us_market", "iln");
    for end in row_of(&block, "periods_per_year")..row_of(&block, "cov.sigma.sigma") {
        let error = intervals(&selection(&block, 0..end + 1, 3)).map(drop).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Model, "row {end}: {error}");
    }
}

#[test]
fn a_parameter_that_was_typed_over_loses_the_fits_errors() {
    let block = call!("fit", "sample:us_market", "iln");
    let overridden = intervals(&call!("model", block, "sigma=0.1")).map(drop).unwrap_err();
    let mut edited_json = parsed(&block);
    edited_json["params"]["mu"] = (1.01 * entry(&block, "mu")).into();
    // Formats 1 and 2 ended with the covariances.
    let old = selection(&block, 0..row_of(&block, "checksum"), 3);
    for edited in [
        with_value(&block, "sigma", 0.1),
        with_value(&block, "sigma", 1.001 * entry(&block, "sigma")),
        with_value(&old, "sigma", 0.1),
        edited_json.to_string().into(),
    ] {
        assert_eq!(intervals(&edited).map(drop).unwrap_err(), overridden);
    }
    assert_eq!(intervals(&old), intervals(&block));
    let rounded =
        |cell: &Cell| cell.number().map_or(cell.clone(), |it| format!("{it:.5e}").parse::<f64>().unwrap().into());
    assert!(intervals(&Table::new(3, block.cells().iter().map(rounded).collect())).is_ok());
}

#[test]
fn the_order_of_keys_in_json_changes_no_scenario() {
    fn reversed(value: &Value) -> Value {
        let members =
            value.as_object().map(|members| members.iter().rev().map(|(name, it)| (name.clone(), reversed(it))));
        members.map_or(value.clone(), |members| Value::Object(members.collect()))
    }
    let joint = "joint-iln;mu.b=0.01;sigma.b=0.03;mu.a=0.005;sigma.a=0.05;rho.b.a=0.3";
    for model in [Table::from("sample:economy"), joint.into()] {
        let mut sorted = parsed(&model);
        sorted.sort_all_objects();
        for other in [sorted, reversed(&parsed(&model))] {
            assert_eq!(call!("simulate_path", other.to_string(), 1, 1, 3), call!("simulate_path", model, 1, 1, 3));
        }
    }
}

#[test]
fn a_state_that_the_user_gives_is_where_scenarios_start() {
    let wild_next = |model: &Table, options: &str| lookup(&call!("sojourn", model, 1, options), "1", "regime_2");
    let typed = Table::from("hardy-tse;state.p1=0;state.p2=1");
    let fit = Table::from("sample:us_market_rsln2");
    let overridden = call!("model", fit, "state.p1=0;state.p2=1");
    for model in [call!("model", typed), call!("model_json", typed), typed, overridden] {
        assert_near(wild_next(&model, ""), 1.0 - entry(&model, "p21"), 1e-15);
    }
    // A fit starts from the long run, whatever else is overridden, and so did any model that format 1 stored.
    let mut stored = parsed(&"hardy-tse".into());
    stored["format"] = 1.into();
    stored["state"] = serde_json::json!({"p1": 0, "p2": 1});
    for model in [call!("model", fit, "mu1=0.01"), stored.to_string().into()] {
        for model in [call!("model", model), call!("model_json", model), model] {
            assert_eq!(wild_next(&model, ""), wild_next(&model, "start=long_run"));
        }
    }
}

#[test]
fn a_fit_that_failed_can_be_read_but_gives_no_results() {
    let failed = with_value(&call!("fit", "sample:us_market", "iln"), "converged", 0.0);
    for model in [call!("model", failed, "mu=0.01"), call!("model_json", failed), failed] {
        assert_eq!(entry(&model, "converged"), 0.0);
        assert_refused(attempt!("put_price", model, 100, 100, 1, 0), ErrorKind::Model, &["failed"]);
        assert_refused(attempt!("simulate_path", model, 1, 0, 1), ErrorKind::Model, &["failed"]);
    }
}
