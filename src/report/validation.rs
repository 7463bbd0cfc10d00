//! The report's tests of the scenarios, and its verdict.

use super::{MODEL_FILE, Report};
use crate::Result;
use crate::functions::{Answer, VERDICT_PREFIX};
use crate::pages::without_overall;

/// The rate at which a model with no curve is tested, unless the user gives one.
pub const DEFAULT_RATE: &str = "0.04";
/// The minimum number of scenarios in tests at that rate, which judge the model and not a set that the user has.
const MIN_TEST_SCENARIOS: f64 = 100_000.0;

/// The verdict of one call's tests.
pub struct Finding {
    pub subject: &'static str,
    /// One of [`crate::functions::VERDICTS`].
    pub verdict: &'static str,
    pub summary: String,
}

impl Report<'_> {
    pub fn validation(&mut self) -> Result<()> {
        self.page.text("h2", "Validation");
        self.page.text("p", "These tests are evidence for your own judgement. They are not regulatory approval.");
        if self.has_own_curve {
            return self.market_consistency();
        }
        if !self.series_names("series=all").iter().any(|name| name == "index" || name == "share_total_return") {
            return self.wealth_of_each_fund();
        }
        // Exact percentiles take no sampling options.
        let is_exact = crate::call("rsln_cdf", &[&self.model, &"1".into(), &"1".into()]).is_ok();
        let initial_state = self.options.for_function("rsln_cdf", &[]);
        let options = if is_exact { initial_state } else { self.simulation_options("wealth_factors", &[]) };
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

    fn wealth(&mut self, heading: &str, options: &str) -> Result<()> {
        if let Some(answer) = self.call_if_supported(heading, "wealth_factors", &[MODEL_FILE, "", options])? {
            self.page.text("p", "These points are for comparison, and are not part of the report's verdict.");
            self.page.table(&answer.table);
        }
        Ok(())
    }

    fn wealth_of_each_fund(&mut self) -> Result<()> {
        for fund in self.funds() {
            let heading =
                format!("Wealth factors of {fund}, beside the Academy's 2005 points, which are for US equity");
            self.wealth(&heading, &format!("{};series={fund}", self.simulation_options("wealth_factors", &[])))?;
        }
        Ok(())
    }

    /// The options of a test of one index. Its scenarios come in pairs unless the user chooses how they are drawn.
    fn options_of_index(&self, function: &str, without: &[&str]) -> String {
        let asked = self.options.get("scenarios").and_then(|count| count.parse().ok()).unwrap_or(MIN_TEST_SCENARIOS);
        let count = if self.options.get("rate").is_some() { asked } else { asked.max(MIN_TEST_SCENARIOS) };
        let is_sobol = self.options.get("sampling").is_some_and(|how| how.eq_ignore_ascii_case("sobol"));
        let is_paired = !is_sobol && self.options.get("antithetic").is_none() && count % 2.0 == 0.0;
        let options = self.simulation_options(function, &[without, &["scenarios", "rate"]].concat());
        format!("{options};scenarios={count}{}", if is_paired { ";antithetic=true" } else { "" })
    }

    fn tests_of_index(&mut self) -> Result<()> {
        let terms = self.terms(&[1.0, 2.0, 5.0, 10.0, 20.0, 30.0]);
        let rate = self.options.get("rate").unwrap_or(DEFAULT_RATE);
        let dividend_yield = self.options.get("dividend_yield").unwrap_or_default();
        let heading = format!("Martingale test at the rate {rate}");
        let options = self.options_of_index("martingale_test", &[]);
        let Some(answer) =
            self.call_if_supported(&heading, "martingale_test", &[MODEL_FILE, &terms, rate, dividend_yield, &options])?
        else {
            return Ok(());
        };
        self.options.mark_used("rate;dividend_yield");
        self.show_tests("Martingale test", &answer);

        let heading = "Puts from the scenarios against their exact prices";
        let options = self.options_of_index("repricing_test", &["fund_fit_tolerance"]);
        if let Some(answer) = self.call_if_supported(
            heading,
            "repricing_test",
            &[MODEL_FILE, &terms, "0.8,1", rate, dividend_yield, &options],
        )? {
            self.show_tests("Repricing test", &answer);
        }

        if self.rows_of_block(|name| name.starts_with("quote.")).next().is_some() {
            let options = self.options_of_index("market_test", &["martingale_tolerance"]);
            let words = [MODEL_FILE, &terms, "", &format!("tests=fund_option;rate={rate};{options}")];
            if let Some(answer) = self.call_if_supported("The model against its quotes", "market_test", &words)? {
                self.page.smiles(&answer.table, "fund_option")?;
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
        let verdict = answer.verdict().unwrap_or("untested");
        let summary = answer.stated_verdict().map_or(String::new(), |stated| format!("{VERDICT_PREFIX}{stated}"));
        self.findings.push(Finding { subject, verdict, summary });
    }

    fn market_consistency(&mut self) -> Result<()> {
        const SUBJECT: &str = "Market consistency";
        let terms = self.terms(&[1.0, 2.0, 3.0, 5.0, 7.0, 10.0, 15.0, 20.0, 25.0, 30.0, 40.0, 50.0]);
        let options =
            self.simulation_options("market_test", if self.is_set { &[] } else { &["rate", "dividend_yield"] });
        let Some(answer) = self.call_if_supported(SUBJECT, "market_test", &[MODEL_FILE, &terms, "", &options])? else {
            return Ok(());
        };
        self.record(SUBJECT, &answer);
        self.page.market_tests(&answer, usize::MAX)
    }
}
