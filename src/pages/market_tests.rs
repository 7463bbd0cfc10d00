//! The market tests on a page: how many of each kind passed, the errors of calibration, and each kind's charts and rows.

use super::smiles::is_in_smile;
use super::{Page, position};
use crate::functions::{Answer, Chart, VERDICTS};
use esgkit_numerics::Result;
use esgkit_table::{Cell, Table};

// The positions of the first columns in a result of `market_test`.
pub const TEST: usize = 0;
pub const OF: usize = 1;
pub const TERM: usize = 2;
pub const MARKET: usize = 3;
pub const MODEL: usize = 4;
pub const SIMULATED: usize = 5;

/// The table without its last column, which repeats the verdict of the whole.
pub fn without_overall(table: &Table) -> Table {
    let width = position(table, "overall");
    Table::new(width, table.iter_rows().flat_map(|row| &row[..width]).cloned().collect())
}

/// How far the model lies from the market, over the rows of each kind of option or spread that have both.
fn calibration_errors(kinds: &[Vec<&[Cell]>]) -> Table {
    let errors = |rows: &Vec<&[Cell]>| {
        let errors: Vec<(f64, &[Cell])> =
            rows.iter().filter_map(|&row| Some((row[MODEL].number()? - row[MARKET].number()?, row))).collect();
        let (worst, at) = errors.iter().max_by(|a, b| a.0.abs().total_cmp(&b.0.abs()))?;
        let mean_square = errors.iter().map(|(error, _)| error * error).sum::<f64>() / errors.len() as f64;
        Some(row![
            at[TEST].clone(),
            errors.len(),
            1e4 * mean_square.sqrt(),
            1e4 * worst,
            at[OF].clone(),
            at[TERM].clone()
        ])
    };
    let is_quoted = |rows: &&Vec<&[Cell]>| matches!(rows[0][TEST].text(), Some("swaption" | "fund_option" | "spread"));
    Table::listing(
        ["test", "rows", "root mean square, bp", "largest, bp", "of", "term"],
        kinds.iter().filter(is_quoted).filter_map(errors),
    )
}

impl Page {
    /// Adds a result of `market_test`. A kind of test with more than `max_rows` rows lists only those that did not
    /// pass.
    pub fn market_tests(&mut self, answer: &Answer, max_rows: usize) -> Result<()> {
        answer.notes.iter().filter(|note| note.contains("the ceiling")).for_each(|note| self.text("p", note));
        self.text("p", "Each simulated value is tested against the model's exact value, allowing for sampling error, and the model's value against the market's quote. A row passes only if an error as large as its tolerance is ruled out.");
        let whole = without_overall(&answer.table);
        let result = position(&whole, "result");
        let mut kinds: Vec<Vec<&[Cell]>> = Vec::new();
        for row in whole.iter_rows().skip(1) {
            match kinds.iter_mut().find(|rows| rows[0][TEST] == row[TEST]) {
                Some(rows) => rows.push(row),
                None => kinds.push(vec![row]),
            }
        }
        let mut counts: Vec<Cell> = ["test", "result"].into_iter().chain(VERDICTS).map(Cell::from).collect();
        for rows in &kinds {
            let count = |verdict| rows.iter().filter(|row| row[result].text() == Some(verdict)).count();
            let worst = VERDICTS.into_iter().rfind(|&verdict| count(verdict) > 0).unwrap_or_default();
            counts.extend([rows[0][TEST].clone(), worst.into()]);
            counts.extend(VERDICTS.map(|verdict| Cell::from(count(verdict))));
        }
        self.table(&Table::new(2 + VERDICTS.len(), counts));
        let errors = calibration_errors(&kinds);
        if errors.rows() > 1 {
            self.text("h3", "Calibration errors: the model less the market");
            self.table(&errors);
        }
        for mut rows in kinds {
            // The rows of one series come together, by term.
            let order: Vec<Cell> = rows.iter().map(|row| row[OF].clone()).collect();
            rows.sort_by_cached_key(|row| {
                (order.iter().position(|of| *of == row[OF]), row[TERM].number().map(f64::to_bits))
            });
            let kind = rows[0][TEST].to_string();
            let listed = |rows: &[&[Cell]]| Table::new(whole.columns(), [whole.row(0), &rows.concat()].concat());
            self.text("h3", &format!("Test {kind}"));
            let drawn: Vec<&[Cell]> = rows.iter().copied().filter(|row| !is_in_smile(row)).collect();
            if let Some(chart) = answer.chart.as_ref().filter(|_| drawn.iter().any(|row| row[TERM] != drawn[0][TERM])) {
                self.chart(&Chart { hidden_rows: Vec::new(), ..chart.clone() }, &listed(&drawn))?;
            }
            self.smiles(&whole, &kind)?;
            if rows.len() > max_rows {
                let count = rows.len();
                rows.retain(|row| row[result].text() != Some("pass"));
                self.text("p", &format!("Of its {count} rows, {} pass and are not listed here.", count - rows.len()));
            }
            if !rows.is_empty() {
                self.table(&listed(&rows));
            }
        }
        Ok(())
    }
}
