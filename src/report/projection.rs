//! The report's summaries of the scenarios.

use super::{MODEL_FILE, Report};
use crate::Result;
use crate::{Cell, Table};

const MOST_FUNNELS: usize = 40;

impl Report<'_> {
    pub fn projection(&mut self) -> Result<()> {
        let years = self.years;
        let options = self.simulating("funnel", &["rate", "dividend_yield"]) + &self.choice_of_series();
        self.page.text("h2", "Projection");
        if let Some(answer) = self.offered("Percentiles by year", "funnel", &[MODEL_FILE, years, "", &options])? {
            self.draw(&answer)?;
            let (table, horizon) = (&answer.table, years.parse().ok());
            let is_shown =
                |row: &&[Cell]| row[1].number().is_none_or(|year| Some(year) == horizon || year == 1.0 || year == 10.0);
            self.page.table(&Table::new(
                table.columns(),
                (0..table.rows()).map(|row| table.row(row)).filter(is_shown).flatten().cloned().collect(),
            ));
        }
        self.spreads()?;
        self.funds_and_yields()
    }

    /// The funnels of a model's usual credit spreads. A set's are among its others already.
    fn spreads(&mut self) -> Result<()> {
        let listed = crate::call("series_names", &[&self.model, &"series=all".into()]).unwrap_or_default();
        let is_spread = |name: &String| name.split('.').rev().nth(2) == Some("spread");
        let spreads: Vec<String> =
            listed.cells().iter().map(Cell::to_string).filter(is_spread).take(MOST_FUNNELS).collect();
        if self.is_set || spreads.is_empty() {
            return Ok(());
        }
        let options = format!(
            "{};series={}",
            self.simulating("funnel", &["rate", "dividend_yield", "series"]),
            spreads.join(",")
        );
        let answer = self.offered("Credit spreads", "funnel", &[MODEL_FILE, self.years, "", &options])?;
        answer.map_or(Ok(()), |answer| self.draw(&answer))
    }

    /// The option that chooses the funnels of a set with too many series to draw: its funds, and a few points of each curve.
    fn choice_of_series(&self) -> String {
        let listed = crate::call("series_names", &[&self.model]).unwrap_or_default();
        if !self.is_set || listed.rows() <= MOST_FUNNELS {
            return String::new();
        }
        let is_shown = |name: &String| name.split_once('.').is_none_or(|(_, term)| ["1", "10", "30"].contains(&term));
        let names: Vec<String> = listed.cells().iter().map(Cell::to_string).collect();
        let shown: Vec<String> = names.iter().filter(|name| is_shown(name)).take(MOST_FUNNELS).cloned().collect();
        format!(";series={}", if shown.is_empty() { &names[..MOST_FUNNELS] } else { &shown }.join(","))
    }

    /// The model's funds, as `realised_correlations` lists them. A model with none has no such list.
    pub fn funds(&self) -> Vec<String> {
        let listed = crate::call("realised_correlations", &[&self.model, &"1".into(), &"scenarios=2".into()])
            .unwrap_or_default();
        (1..listed.rows()).map(|row| listed.row(row)[0].to_string()).collect()
    }

    fn funds_and_yields(&mut self) -> Result<()> {
        let options = self.simulating("realised_correlations", &["rate", "dividend_yield"]);
        let words = [MODEL_FILE, self.years, &options];
        if self.funds().len() > 1
            && let Some(answer) = self.offered("Returns of the funds", "realised_correlations", &words)?
        {
            self.page.table(&answer.table);
        }
        let has_yields = crate::call("series_names", &[&self.model, &"series=par.1,par.20".into()]).is_ok();
        if has_yields && let Some(answer) = self.offered("Yield curves", "yield_curve_statistics", &words)? {
            self.draw(&answer)?;
        }
        Ok(())
    }
}
