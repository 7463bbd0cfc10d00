//! What the fuzz targets share.

use esgkit::internal::read_model;
use esgkit::{Cell, ErrorKind, Result, Table};

/// The result of a call, which may be refused but may not report a fault of its own.
pub fn sound<T>(outcome: Result<T>) -> Option<T> {
    outcome.inspect_err(|error| assert_ne!(error.kind(), ErrorKind::Internal, "{error}")).ok()
}

/// Reads a table as data. What comes out must be finite, and oldest first.
pub fn read_as_data(table: &Table, options: &Table) {
    sound(esgkit::call("log_returns", &[table, options]));
    sound(esgkit::call("join", &[table, table, options]));
    for show in ["show=records", "show=decisions"] {
        sound(esgkit::call("tidy", &[table, &show.into()]));
    }
    let Some(tidy) = sound(esgkit::call("tidy", &[table, options])) else { return };
    assert!(tidy.cells().iter().all(|cell| !matches!(cell, Cell::Number(value) if !value.is_finite())));
    let labels: Vec<&Cell> = (1..tidy.rows()).map(|row| &tidy.row(row)[0]).collect();
    let rise = |pair: &[&Cell]| (pair[0].number(), pair[0].text()) < (pair[1].number(), pair[1].text());
    assert!(labels.windows(2).all(rise), "the rows are not oldest first: {labels:?}");
}

/// A model that loads must read back from its own JSON, and must simulate or refuse.
pub fn use_as_model(text: &str) {
    let Some(model) = sound(read_model(&text.into())) else { return };
    let json = model.to_json();
    let again = read_model(&json.as_str().into()).unwrap_or_else(|error| panic!("{error}\n{json}"));
    assert_eq!(again.to_json(), json);
    let [model, seed, scenario, steps, options] = [&json, "1", "0", "2", "series=all"].map(Table::from);
    sound(esgkit::call("simulate_path", &[&model, &seed, &scenario, &steps, &options]));
}
