//! The report's sections on the model itself, and on how it fits its data.

use super::{MODEL_FILE, Report};
use crate::{Cell, Result, Table};

/// Entries that are too many to read, or that the page shows elsewhere.
const UNLISTED: [&str; 4] = ["cov", "quote", "curve", "warning"];

impl Report<'_> {
    pub fn rows_of_block(&self, keep: impl Fn(&str) -> bool) -> impl Iterator<Item = &[Cell]> {
        self.model.iter_rows().filter(move |row| keep(&row[0].to_string()))
    }

    /// Whether an entry is a statistic of the residuals of one equation of a wilkie model.
    fn is_residual_statistic(&self, name: &str) -> bool {
        let is_fitted_part =
            |part: &str| self.rows_of_block(|name| name.strip_suffix(".n") == Some(part)).next().is_some();
        self.name == "wilkie" && name.split_once('.').is_some_and(|(part, _)| is_fitted_part(part))
    }

    pub fn parameters(&mut self) {
        self.page.text("h2", "Parameters");
        let shown = self.rows_of_block(|name| {
            !self.is_residual_statistic(name) && !name.split('.').any(|word| UNLISTED.contains(&word))
        });
        self.page.table(&Table::new(self.model.columns(), shown.flatten().cloned().collect()));
    }

    /// The block's entries `part.figure`, with a row for each part.
    fn residual_statistics(&self) -> Option<Table> {
        let rows = self.rows_of_block(|name| self.is_residual_statistic(name));
        let entries: Vec<(&str, &str, &Cell)> = rows
            .filter_map(|row| row[0].text()?.split_once('.').map(|(part, figure)| (part, figure, &row[1])))
            .collect();
        let parts: Vec<_> = entries.chunk_by(|a, b| a.0 == b.0).collect();
        let figures: Vec<&str> = parts.first()?.iter().map(|entry| entry.1).collect();
        let mut cells: Vec<Cell> =
            ["figure"].into_iter().chain(parts.iter().map(|part| part[0].0)).map(Cell::from).collect();
        for figure in figures {
            cells.push(figure.into());
            cells.extend(parts.iter().map(|part| {
                part.iter().find(|entry| entry.1 == figure).map_or(Cell::Missing, |entry| entry.2.clone())
            }));
        }
        Some(Table::new(parts.len() + 1, cells))
    }

    pub fn diagnostics(&mut self) -> Result<()> {
        self.page.text("h2", "Diagnostics");
        if let Some(checks) = self.residual_statistics() {
            self.page.text("h3", "Residuals of each part");
            self.page.table(&checks);
        }
        if let Some(answer) = self.call_if_supported("Properties", "model_properties", &[MODEL_FILE])? {
            self.page.table(&answer.table);
        }
        if self.has_own_curve {
            return Ok(());
        }
        if self.request.data.is_empty() {
            self.page.text("p", "No data were given, so the model is not tested against any.");
            return Ok(());
        }
        let options = self.options.for_function("describe", &[]);
        let words = [MODEL_FILE, self.request.data, &options];
        for (heading, name) in [("Regimes", "regime_probabilities"), ("The long rate", "long_rate_split")] {
            let is_relevant =
                name != "long_rate_split" || self.rows_of_block(|name| name == "long_rate.n").next().is_some();
            if is_relevant && let Some(answer) = self.call_if_supported(heading, name, &words)? {
                self.draw(&answer)?;
            }
        }
        if let Some(answer) = self.call_if_supported("Volatility and residuals", "conditional_volatility", &words)? {
            self.draw(&answer)?;
            self.page.text("p", "If the model is right, its residuals are independent standard normals.");
            self.page.table(&crate::call("describe", &[&answer.table, &"column=residual".into()])?);
            self.commands.last_mut().into_iter().for_each(|command| *command += " --output residuals.csv");
            self.commands.push("esgkit describe residuals.csv --column residual".into());
        }
        Ok(())
    }
}
