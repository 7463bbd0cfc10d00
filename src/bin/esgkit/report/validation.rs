//! The report's tests of the scenarios, and its verdict.

use super::smiles::is_in_smile;
use super::{MODEL_FILE, Report};
use crate::Outcome;
use esgkit::internal::Answer;
use esgkit::{Cell, Table};

/// From the best to the worst.
pub const VERDICTS: [&str; 4] = ["pass", "inconclusive", "untested", "fail"];
/// The rate at which a model with no curve is tested, unless the user gives one.
pub const USUAL_RATE: &str = "0.04";
/// The fewest scenarios of those tests, which then judge the model and no set that the user has.
const ENOUGH_SCENARIOS: f64 = 100_000.0;

/// The verdict of one call's tests.
pub struct Finding {
    pub subject: &'static str,
    /// One of [`VERDICTS`].
    pub verdict: &'static str,
    pub summary: String,
}

pub fn position(table: &Table, name: &str) -> usize {
    table.row(0).iter().position(|cell| cell.text() == Some(name)).unwrap_or_default()
}

/// The table without its last column, which repeats the verdict of the whole.
fn without_overall(table: &Table) -> Table {
    let width = position(table, "overall");
    Table::new(width, (0..table.rows()).flat_map(|row| &table.row(row)[..width]).cloned().collect())
}

impl Report<'_> {
    pub fn validation(&mut self) -> Outcome {
        self.page.text("h2", "Validation");
        self.page.text("p", "These tests are evidence for your own judgement. They are no regulatory approval.");
        if self.has_own_curve {
            return self.market_consistency();
        }
        let series = esgkit::call("series_names", &[&self.model, &"series=all".into()]).unwrap_or_default();
        if !series.cells().iter().any(|name| matches!(name.text(), Some("index" | "share_total_return"))) {
            return self.wealth_of_each_fund();
        }
        // Exact percentiles take no sampling options.
        let is_exact = esgkit::call("rsln_cdf", &[&self.model, &"1".into(), &"1".into()]).is_ok();
        let opening = self.options.for_function("rsln_cdf", &[]);
        let options = if is_exact { opening } else { self.simulating("wealth_factors", &[]) };
        self.wealth("Wealth factors against the American Academy of Actuaries' 2005 points for US equity", &options)?;
        // A real-world set has earned its returns, and no rate can make it risk-neutral.
        if self.is_set { Ok(()) } else { self.tests_of_index() }
    }

    /// The usual terms within the horizon, and the horizon.
    fn terms(&self, usual: &[f64]) -> String {
        let horizon: f64 = self.years.parse().unwrap_or(1.0);
        let within = usual.iter().filter(|&&term| term < horizon).map(f64::to_string);
        within.chain([self.years.into()]).collect::<Vec<_>>().join(",")
    }

    fn wealth(&mut self, heading: &str, options: &str) -> Outcome {
        if let Some(answer) = self.offered(heading, "wealth_factors", &[MODEL_FILE, "", options])? {
            self.page.text("p", "These points are for comparison, and are no part of the report's verdict.");
            self.page.table(&answer.table);
        }
        Ok(())
    }

    fn wealth_of_each_fund(&mut self) -> Outcome {
        for fund in self.funds() {
            let heading =
                format!("Wealth factors of {fund}, beside the Academy's 2005 points, which are for US equity");
            self.wealth(&heading, &format!("{};series={fund}", self.simulating("wealth_factors", &[])))?;
        }
        Ok(())
    }

    /// The options of a test of one index. Its scenarios come in pairs unless the user chooses how they are drawn.
    fn options_of_index(&self, function: &str, without: &[&str]) -> String {
        let asked = self.options.get("scenarios").and_then(|count| count.parse().ok()).unwrap_or(ENOUGH_SCENARIOS);
        let count = if self.options.get("rate").is_some() { asked } else { asked.max(ENOUGH_SCENARIOS) };
        let is_sobol = self.options.get("sampling").is_some_and(|how| how.eq_ignore_ascii_case("sobol"));
        let is_paired = !is_sobol && self.options.get("antithetic").is_none() && count % 2.0 == 0.0;
        let options = self.simulating(function, &[without, &["scenarios", "rate"]].concat());
        format!("{options};scenarios={count}{}", if is_paired { ";antithetic=true" } else { "" })
    }

    fn tests_of_index(&mut self) -> Outcome {
        let terms = self.terms(&[1.0, 2.0, 5.0, 10.0, 20.0, 30.0]);
        let rate = self.options.get("rate").unwrap_or(USUAL_RATE);
        let paid = self.options.get("dividend_yield").unwrap_or_default();
        let heading = format!("Martingale test at the rate {rate}");
        let options = self.options_of_index("martingale_test", &[]);
        let Some(answer) = self.offered(&heading, "martingale_test", &[MODEL_FILE, &terms, rate, paid, &options])?
        else {
            return Ok(());
        };
        self.options.mark_used("rate;dividend_yield");
        self.show_tests("Martingale test", &answer);

        let heading = "Puts from the scenarios against their exact prices";
        let options = self.options_of_index("repricing_test", &["fund_fit_tolerance"]);
        if let Some(answer) =
            self.offered(heading, "repricing_test", &[MODEL_FILE, &terms, "0.8,1", rate, paid, &options])?
        {
            self.show_tests("Repricing test", &answer);
        }

        if self.rows_of_block(|name| name.starts_with("quote.")).next().is_some() {
            let options = self.options_of_index("market_test", &["martingale_tolerance"]);
            let words = [MODEL_FILE, &terms, "", &format!("tests=fund_option;rate={rate};{options}")];
            if let Some(answer) = self.offered("The model against its quotes", "market_test", &words)? {
                self.draw_smiles(&answer.table, "fund_option")?;
                self.show_tests("Test against the quotes", &answer);
            }
        }
        Ok(())
    }

    fn show_tests(&mut self, subject: &'static str, answer: &Answer) {
        self.record(subject, answer);
        self.page.table(&without_overall(&answer.table));
    }

    fn record(&mut self, subject: &'static str, answer: &Answer) {
        let overall = answer.table.row(1)[position(&answer.table, "overall")].text();
        let verdict = VERDICTS.into_iter().find(|&verdict| Some(verdict) == overall).unwrap_or("untested");
        let summary = answer.notes.iter().find(|note| note.starts_with("the verdict is")).cloned().unwrap_or_default();
        self.findings.push(Finding { subject, verdict, summary });
    }

    /// The count of each result by kind of test, and then a chart and a table for each kind.
    fn market_consistency(&mut self) -> Outcome {
        const SUBJECT: &str = "Market consistency";
        let terms = self.terms(&[1.0, 2.0, 3.0, 5.0, 7.0, 10.0, 15.0, 20.0, 25.0, 30.0, 40.0, 50.0]);
        let options = self.simulating("market_test", if self.is_set { &[] } else { &["rate", "dividend_yield"] });
        let Some(mut answer) = self.offered(SUBJECT, "market_test", &[MODEL_FILE, &terms, "", &options])? else {
            return Ok(());
        };
        self.record(SUBJECT, &answer);
        answer.notes.iter().filter(|note| note.contains("the ceiling")).for_each(|note| self.page.text("p", note));
        self.page.text("p", "The simulated figure is judged against the model's, allowing for sampling error, and the model's against the market's quote. A row passes only if an error as large as its tolerance is ruled out.");
        let whole = without_overall(&answer.table);
        let result = position(&whole, "result");
        let mut kinds: Vec<Vec<&[Cell]>> = Vec::new();
        for row in (1..whole.rows()).map(|row| whole.row(row)) {
            match kinds.iter_mut().find(|rows| rows[0][0] == row[0]) {
                Some(rows) => rows.push(row),
                None => kinds.push(vec![row]),
            }
        }
        let mut counts: Vec<Cell> = ["test", "result"].into_iter().chain(VERDICTS).map(Cell::from).collect();
        for rows in &kinds {
            let count = |verdict| rows.iter().filter(|row| row[result].text() == Some(verdict)).count();
            let worst = VERDICTS.into_iter().rfind(|&verdict| count(verdict) > 0).unwrap_or_default();
            counts.extend([rows[0][0].clone(), worst.into()]);
            counts.extend(VERDICTS.map(|verdict| Cell::from(count(verdict))));
        }
        self.page.table(&Table::new(2 + VERDICTS.len(), counts));
        for mut rows in kinds {
            // The rows of one series come together, by term.
            let order: Vec<Cell> = rows.iter().map(|row| row[1].clone()).collect();
            let place = |row: &[Cell]| (order.iter().position(|of| *of == row[1]), row[2].number());
            rows.sort_by(|a, b| place(a).partial_cmp(&place(b)).unwrap_or(std::cmp::Ordering::Equal));
            answer.table = Table::new(whole.columns(), [whole.row(0), &rows.concat()].concat());
            self.page.text("h3", &format!("Test {}", rows[0][0]));
            let (in_smiles, drawn): (Vec<_>, Vec<_>) = (1..).zip(&rows).partition(|(_, row)| is_in_smile(row));
            answer.chart.iter_mut().for_each(|chart| chart.left_out = in_smiles.iter().map(|it| it.0).collect());
            if drawn.iter().any(|(_, row)| row[2] != drawn[0].1[2]) {
                self.draw(&answer)?;
            }
            self.draw_smiles(&whole, &rows[0][0].to_string())?;
            self.page.table(&answer.table);
        }
        Ok(())
    }
}
