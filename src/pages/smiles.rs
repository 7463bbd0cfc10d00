//! Charts of volatility across strikes, with a panel for each expiry: market, model and simulated.

use super::market_tests::{MARKET, MODEL, OF, SIMULATED, TERM, TEST};
use super::{Page, position};
use crate::functions::Chart;
use esgkit_numerics::Result;
use esgkit_table::{Cell, Table};

/// What a row of the market tests puts between an option's underlying and its strike.
const AT: &str = " at ";
const MAX_EXPIRIES: usize = 12;
/// Of each currency's swaptions, those whose tenor is nearest this are drawn.
const TENOR: f64 = 10.0;

/// Whether a row tests an option that is away from the money.
pub fn is_in_smile(row: &[Cell]) -> bool {
    row[OF].text().is_some_and(|of| of.contains(AT))
}

fn underlying(row: &[Cell]) -> &str {
    let of = row[OF].text().unwrap_or_default();
    of.split_once(AT).map_or(of, |(underlying, _)| underlying)
}

/// A fund's name, or a swap's currency with its distance from the tenor that is drawn.
fn family(underlying: &str) -> (&str, f64) {
    let of_swap = underlying.split_once("tenor ").and_then(|(code, tenor)| Some((code, tenor.parse::<f64>().ok()?)));
    of_swap.map_or((underlying, 0.0), |(code, tenor)| (code, (tenor - TENOR).abs()))
}

impl Page {
    /// Draws the smiles of one kind of test. `tests` is a result of `market_test`.
    pub fn smiles(&mut self, tests: &Table, kind: &str) -> Result<()> {
        let rows: Vec<&[Cell]> = tests.iter_rows().skip(1).filter(|row| row[TEST].text() == Some(kind)).collect();
        let mut drawn: Vec<&str> = rows.iter().filter(|row| is_in_smile(row)).map(|row| underlying(row)).collect();
        drawn.sort_by(|a, b| family(a).0.cmp(family(b).0).then(family(a).1.total_cmp(&family(b).1)));
        drawn.dedup_by_key(|name| family(name).0);
        let (x_label, quote) = if kind == "swaption" {
            ("strike less forward rate", "normal volatility")
        } else {
            ("moneyness", "volatility")
        };
        for name in drawn {
            let own: Vec<&[Cell]> = rows.iter().copied().filter(|row| underlying(row) == name).collect();
            let chart = Chart {
                title: format!("Smiles of {name}"),
                y_label: quote.into(),
                panel: Some(4),
                lines: vec![2],
                points: vec![1, 3],
                ..Chart::default()
            };
            self.chart(&chart, &by_expiry(&own, position(tests, "strike"), x_label))?;
        }
        Ok(())
    }
}

/// The strike, the three volatilities and the panel's name, at evenly chosen expiries that have a smile.
fn by_expiry(rows: &[&[Cell]], strike: usize, x_label: &str) -> Table {
    let number = |row: &[Cell], column: usize| row[column].number().unwrap_or_default();
    let mut rows = rows.to_vec();
    rows.sort_by(|a, b| {
        number(a, TERM).total_cmp(&number(b, TERM)).then(number(a, strike).total_cmp(&number(b, strike)))
    });
    let smiles: Vec<_> =
        rows.chunk_by(|a, b| a[TERM] == b[TERM]).filter(|smile| smile.iter().any(|row| is_in_smile(row))).collect();
    let mut cells: Vec<Cell> = [x_label, "market", "model", "simulated", ""].map(Cell::from).into();
    for row in smiles.iter().step_by(smiles.len().div_ceil(MAX_EXPIRIES)).copied().flatten() {
        cells.extend([strike, MARKET, MODEL, SIMULATED].map(|column| row[column].clone()));
        cells.push(format!("expiry {}", (number(row, TERM) * 1e3).round() / 1e3).into());
    }
    Table::new(5, cells)
}
