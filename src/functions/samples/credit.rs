//! Invented credit data for the examples.

use esgkit_numerics::Result;
use esgkit_table::{Cell, Table};

/// The ratings, and then the state of default.
const RATINGS: [&str; 6] = ["AA", "A", "BBB", "BB", "B", "D"];

const TRANSITIONS: [[f64; 6]; 5] = [
    [0.93, 0.064, 0.005, 0.0005, 0.0002, 0.0003],
    [0.02, 0.915, 0.059, 0.004, 0.0012, 0.0008],
    [0.002, 0.04, 0.905, 0.043, 0.0075, 0.0025],
    [0.0005, 0.003, 0.06, 0.845, 0.0815, 0.01],
    [0.0, 0.001, 0.004, 0.07, 0.875, 0.05],
];

/// The transition matrix as entries in a model's text, each with this prefix.
pub fn entries(prefix: &str) -> String {
    let of_row = |(from, row): (&str, [f64; 6])| {
        let entry = |(to, probability)| format!("{prefix}transition.{from}.{to}={probability}");
        RATINGS.into_iter().zip(row).map(entry).collect::<Vec<_>>()
    };
    RATINGS.into_iter().zip(TRANSITIONS).flat_map(of_row).collect::<Vec<_>>().join(";")
}

pub fn transitions() -> Result<Table> {
    let mut table = Table::with_header(["from"].into_iter().chain(RATINGS));
    for (from, row) in RATINGS.into_iter().zip(TRANSITIONS) {
        table.push([from.into()].into_iter().chain(row.map(Cell::from)));
    }
    Ok(table)
}

pub fn spreads() -> Result<Table> {
    let rows = [
        [1.0, 0.001, 0.0025, 0.006, 0.02, 0.068],
        [3.0, 0.0018, 0.0038, 0.0088, 0.026, 0.062],
        [5.0, 0.0027, 0.0052, 0.0112, 0.0285, 0.0565],
        [7.0, 0.0036, 0.0066, 0.013, 0.029, 0.0515],
        [10.0, 0.005, 0.0082, 0.0145, 0.0285, 0.045],
    ];
    Ok(Table::listing(["term", "AA", "A", "BBB", "BB", "B"], rows.map(|row| row.map(Cell::from))))
}
