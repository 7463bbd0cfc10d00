//! The report's summaries of the scenarios.

use super::{MODEL_FILE, Report};
use crate::{Cell, Result, Table};

const MAX_FUNNELS: usize = 40;

impl Report<'_> {
    pub fn projection(&mut self) -> Result<()> {
        let years = self.years;
        let options = self.simulation_options("funnel", &["rate", "dividend_yield"]) + &self.choice_of_series();
        self.page.text("h2", "Projection");
        if let Some(answer) =
            self.call_if_supported("Percentiles by year", "funnel", &[MODEL_FILE, years, "", &options])?
        {
            self.draw(&answer)?;
            let table = &answer.table;
            let horizon = years.parse().ok();
            let is_shown =
                |row: &&[Cell]| row[1].number().is_none_or(|year| Some(year) == horizon || year == 1.0 || year == 10.0);
            self.page
                .table(&Table::new(table.columns(), table.iter_rows().filter(is_shown).flatten().cloned().collect()));
        }
        self.spreads()?;
        self.funds_and_yields()
    }

    /// The funnels of a model's usual credit spreads. A set's are among its others already.
    fn spreads(&mut self) -> Result<()> {
        let is_spread = |name: &String| name.split('.').rev().nth(2) == Some("spread");
        let spreads: Vec<String> =
            self.series_names("series=all").into_iter().filter(is_spread).take(MAX_FUNNELS).collect();
        if self.is_set || spreads.is_empty() {
            return Ok(());
        }
        let options = format!(
            "{};series={}",
            self.simulation_options("funnel", &["rate", "dividend_yield", "series"]),
            spreads.join(",")
        );
        let answer = self.call_if_supported("Credit spreads", "funnel", &[MODEL_FILE, self.years, "", &options])?;
        answer.map_or(Ok(()), |answer| self.draw(&answer))
    }

    /// The option that chooses the funnels of a set with too many series to draw: its funds, and a few points of each curve.
    fn choice_of_series(&self) -> String {
        let names = self.series_names("");
        if !self.is_set || names.len() <= MAX_FUNNELS {
            return String::new();
        }
        let is_shown = |name: &String| name.split_once('.').is_none_or(|(_, term)| ["1", "10", "30"].contains(&term));

        let shown: Vec<String> = names.iter().filter(|name| is_shown(name)).take(MAX_FUNNELS).cloned().collect();
        format!(";series={}", if shown.is_empty() { &names[..MAX_FUNNELS] } else { &shown }.join(","))
    }

    /// The model's funds, as `realised_correlations` lists them. A model with none has no such list.
    pub fn funds(&self) -> Vec<String> {
        let listed = crate::call("realised_correlations", &[&self.model, &"1".into(), &"scenarios=2".into()])
            .unwrap_or_default();
        listed.iter_rows().skip(1).map(|row| row[0].to_string()).collect()
    }

    fn funds_and_yields(&mut self) -> Result<()> {
        let options = self.simulation_options("realised_correlations", &["rate", "dividend_yield"]);
        let words = [MODEL_FILE, self.years, &options];
        if self.funds().len() > 1
            && let Some(answer) = self.call_if_supported("Returns of the funds", "realised_correlations", &words)?
        {
            self.page.table(&answer.table);
        }
        let has_yields = !self.series_names("series=par.1,par.20").is_empty();
        if has_yields && let Some(answer) = self.call_if_supported("Yield curves", "yield_curve_statistics", &words)? {
            self.draw(&answer)?;
        }
        Ok(())
    }
}
