//! What the tests found, and the verdict of the whole in a sentence.

use super::checks::Check;
use super::payoff::Reading;
use super::verdict::Verdict;
use esgkit_numerics::check::{show, show_years};
use esgkit_numerics::stats::tail::Estimated;
use esgkit_table::list;
use std::collections::BTreeSet;
use std::fmt;

/// A message advises at most this many scenarios.
const MAX_ADVISED: f64 = 2_097_152.0;

/// What decided a verdict.
#[derive(Clone, PartialEq)]
pub enum Reason {
    WithinTolerance,
    /// The model meets a quote that the scenarios do not reach.
    FitOnly,
    Bias,
    Misfit,
    WideError,
    LacksSeries(String),
    LacksStep(Reading),
    NoPrice,
    NoQuotes,
    NoMean,
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::WithinTolerance => write!(f, "within tolerance"),
            Self::FitOnly => write!(f, "only the fit is tested"),
            Self::Bias => write!(f, "the scenarios miss the model"),
            Self::Misfit => write!(f, "the model misses the market"),
            Self::WideError => write!(f, "the error is too wide to tell"),
            Self::LacksSeries(name) => write!(f, "the set lacks {name}"),
            Self::LacksStep(Reading { series, step }) => write!(f, "the set lacks {series} at step {step}"),
            Self::NoPrice => write!(f, "the model has no price here"),
            Self::NoQuotes => write!(f, "the fit kept no quotes at the money"),
            Self::NoMean => write!(f, "the fund has no mean"),
        }
    }
}

/// One test. An option's values are prices.
pub struct Outcome {
    pub check: Check,
    pub model: Option<f64>,
    /// The simulated value's error is that of its difference from the model's value.
    pub simulated: Option<Estimated>,
    pub tolerance: Option<f64>,
    pub verdict: Verdict,
    pub reason: Reason,
    /// How many times as many scenarios would make a pass likely.
    pub shortfall: f64,
}

impl Outcome {
    /// The difference in standard errors. There is none when every scenario gives the same value, to within rounding.
    pub fn score(&self) -> Option<f64> {
        let (simulated, model) = self.simulated.zip(self.model)?;
        (simulated.std_error > 1e-14 * model.abs()).then(|| (simulated.value - model) / simulated.std_error)
    }
}

pub struct Outcomes {
    pub rows: Vec<Outcome>,
    /// The number of scenarios that were tested.
    pub count: usize,
    pub is_of_set: bool,
    /// Whether the errors are those of independent scenarios.
    pub is_plain: bool,
    /// The terms at which the scenarios have a step.
    pub held_terms: Vec<f64>,
}

impl Outcomes {
    pub fn verdict(&self) -> Verdict {
        self.rows.iter().map(|row| row.verdict).max().unwrap_or(Verdict::Untested)
    }

    /// The verdict, the number of rows with each result, and what would settle those that are open.
    pub fn summary(&self) -> String {
        let count = |verdict| self.rows.iter().filter(|row| row.verdict == verdict).count();
        let mut summary = format!(
            "the verdict is {}: {} of {} tests pass",
            self.verdict().name(),
            count(Verdict::Pass),
            self.rows.len()
        );
        for (verdict, words) in
            [(Verdict::Fail, "failed"), (Verdict::Untested, "untested"), (Verdict::Inconclusive, "inconclusive")]
        {
            if count(verdict) > 0 {
                summary += &format!(", {} {words}", count(verdict));
            }
        }
        let Some(first) = self.rows.iter().find(|row| row.verdict == self.verdict() && row.verdict != Verdict::Pass)
        else {
            let has_options = self.rows.iter().any(|row| row.check.quantity.is_option());
            let has_quotes = self.rows.iter().any(|row| row.check.is_quoted);
            return summary
                + if has_options && !has_quotes { ". No option is tested against a market quote" } else { "" };
        };
        let Check { kind, of, term, .. } = &first.check;
        summary += &format!(". The first is {kind} {of} at term {}, where {}", show_years(*term), first.reason);
        match self.verdict() {
            Verdict::Inconclusive => summary + &self.more_scenarios(),
            Verdict::Untested => summary + &self.what_is_lacking(),
            _ => summary,
        }
    }

    fn more_scenarios(&self) -> String {
        let shortfall = self.rows.iter().map(|row| row.shortfall).fold(2.0, f64::max);
        let needed = (self.count as f64 * shortfall).max(1024.0);
        if needed > MAX_ADVISED {
            let sobol = if self.is_plain && !self.is_of_set { "sampling=sobol, " } else { "" };
            return format!(
                ". Millions of such scenarios would be needed; try {sobol}shorter terms or wider tolerances"
            );
        }
        let needed = (needed as usize).next_power_of_two();
        match (self.is_of_set, self.is_plain) {
            (false, _) => format!(". Give scenarios={needed}"),
            (true, false) => format!(". It takes a set of about {needed} scenarios"),
            (true, true) => format!(
                ". It takes a set of about {needed} plain scenarios; if these are not plain, give sampling=sobol or antithetic=true"
            ),
        }
    }

    fn what_is_lacking(&self) -> String {
        let lacking = self.rows.iter().filter_map(|row| match &row.reason {
            Reason::LacksSeries(name) => Some(name.as_str()),
            _ => None,
        });
        let lacking: BTreeSet<&str> = lacking.collect();
        let mut remedies = String::new();
        if !lacking.is_empty() {
            let names = list(lacking, "and");
            remedies +=
                &format!(". Export the default series, which serve for {names}, or choose with the option tests");
        }
        if self.rows.iter().any(|row| matches!(row.reason, Reason::LacksStep(_))) && !self.held_terms.is_empty() {
            let terms: Vec<String> = self.held_terms.iter().map(|&term| show(term)).collect();
            remedies += &format!(". The set has steps for terms={}", terms.join(","));
        }
        if self.rows.iter().any(|row| row.reason == Reason::NoQuotes) {
            remedies += ". Fit the fund again, to quotes that include some near the money";
        }
        remedies
    }
}
