//! The report's tests of the scenarios.

use super::{MODEL_FILE, Report, Request};
use crate::Outcome;
use esgkit::{Cell, Table};

impl Report<'_> {
    pub fn validation(&mut self) -> Outcome {
        let Request { years, sampling, rate, .. } = *self.request;
        self.page.text("h2", "Validation");
        self.page.text("p", "These tests are evidence for your own judgement. They are no regulatory approval.");
        let horizon: f64 = years.parse().unwrap_or(1.0);
        let usual: &[f64] = if self.has_own_curve {
            &[1.0, 2.0, 3.0, 5.0, 7.0, 10.0, 15.0, 20.0, 25.0, 30.0, 40.0, 50.0]
        } else {
            &[1.0, 2.0, 5.0, 10.0, 20.0, 30.0]
        };
        let terms: Vec<String> =
            usual.iter().filter(|&&term| term < horizon).map(f64::to_string).chain([years.into()]).collect();
        let terms = terms.join(",");
        let paired = if sampling.contains("sobol") { sampling.into() } else { format!("{sampling};antithetic=true") };
        if self.has_own_curve {
            return self.market_consistency(&terms);
        }
        let series = esgkit::call("series_names", &[&self.model, &"series=all".into()]).unwrap_or_default();
        let has_index = series.cells().iter().any(|name| matches!(name.text(), Some("index" | "share_total_return")));
        if !has_index {
            return self.wealth_of_each_fund();
        }
        // Exact percentiles take no sampling options.
        let is_exact = esgkit::call("rsln_cdf", &[&self.model, &"1".into(), &"1".into()]).is_ok();
        let tests: [(String, &str, &[&str]); 3] = [
            (
                "Wealth factors against the American Academy of Actuaries' 2005 points for US equity".into(),
                "wealth_factors",
                &[MODEL_FILE, "", if is_exact { "" } else { sampling }],
            ),
            (
                format!("Martingale test at the rate {rate}"),
                "martingale_test",
                &[MODEL_FILE, &terms, rate, "", &paired],
            ),
            (
                "Puts from the scenarios against their exact prices".into(),
                "repricing_test",
                &[MODEL_FILE, &terms, "0.8,1", rate, "", &paired],
            ),
        ];
        for (heading, name, words) in &tests {
            if let Some(answer) = self.offered(heading, name, words)? {
                self.page.table(&answer.table);
            }
        }
        Ok(())
    }

    fn wealth_of_each_fund(&mut self) -> Outcome {
        for fund in self.funds() {
            let heading =
                format!("Wealth factors of {fund}, beside the Academy's 2005 points, which are for US equity");
            let options = format!("{};series={fund}", self.request.sampling);
            if let Some(answer) = self.offered(&heading, "wealth_factors", &[MODEL_FILE, "", &options])? {
                self.page.table(&answer.table);
            }
        }
        Ok(())
    }

    /// The verdicts first, and then a chart and a table for each kind of test.
    fn market_consistency(&mut self, terms: &str) -> Outcome {
        let Some(mut answer) =
            self.offered("Market consistency", "market_test", &[MODEL_FILE, terms, "", self.request.sampling])?
        else {
            return Ok(());
        };
        let whole = std::mem::take(&mut answer.table);
        let rows: Vec<&[Cell]> = (1..whole.rows()).map(|row| whole.row(row)).collect();
        let failed = rows.iter().filter(|row| row.last().and_then(Cell::text) == Some("fail")).count();
        if failed > 0 {
            self.page.warn(&format!("warning: {failed} of the {} tests of market consistency fail", rows.len()));
        }
        self.page.text("p", &format!("{} of {} tests pass. The market's figure differs from the model's by the error of the fit, and the model's from the simulated one by sampling error, which alone is judged.", rows.len() - failed, rows.len()));
        for kind in rows.chunk_by(|a, b| a[0] == b[0]) {
            answer.table = Table::new(whole.columns(), [whole.row(0), &kind.concat()].concat());
            self.page.text("h3", &format!("Test {}", kind[0][0]));
            if kind.iter().any(|row| row[2] != kind[0][2]) {
                self.draw(&answer)?;
            }
            self.page.table(&answer.table);
        }
        Ok(())
    }
}
