//! A check on every value: a policy's fees and payouts must together be worth its opening fund.
//!
//! At a high volatility and a long term, most of a fund's value lies in scenarios too rare to be drawn. The estimates
//! then fall short, and their standard errors do not show it.

use super::book::Book;
use super::policy::Policy;
use esgkit_numerics::Result;
use esgkit_numerics::check::show;
use esgkit_numerics::stats::student;
use esgkit_numerics::stats::tail::Estimated;

/// The confidence with which a gap must be more than sampling error.
const CONFIDENCE: f64 = 1.0 - 2e-6;
/// The share of a policy's fund and claims below which a gap does not matter.
const TOLERANCE: f64 = 0.02;

pub struct Balance {
    /// The standard errors that a gap may come to.
    errors: f64,
    /// Whether each of the book's funds pays dividends away, and so is not worth its price.
    pays_away: Vec<bool>,
}

impl Balance {
    /// `groups` is the number of independent scenarios, or of independent groups of them.
    pub fn new(book: &Book, groups: usize) -> Result<Self> {
        Ok(Self {
            errors: student::multiplier(CONFIDENCE, groups.max(2) as f64 - 1.0)?,
            pays_away: book.funds.iter().map(|fund| fund.ends_with("price")).collect(),
        })
    }

    /// `returned` is the value of one policy's fees and payouts together.
    pub fn check(&self, policy: &Policy, claims: f64, returned: Estimated) -> Result<()> {
        let gap = (returned.value - policy.fund).abs();
        let is_off = gap > TOLERANCE * (policy.fund + claims) && gap > self.errors * returned.std_error;
        let share = 100.0 * returned.value / policy.fund;
        ensure!(
            !is_off || policy.fund == 0.0 || policy.mix.iter().any(|holding| self.pays_away[holding.0]),
            NoSolution,
            "the fees and payouts of the policy with id {} are worth {}% of its fund, not 100%, which its standard \
             errors do not explain: these scenarios miss the rare ones that hold the rest. Check the model's \
             volatility and the term, or raise the option count",
            policy.id,
            show((share * 10.0).round() / 10.0)
        );
        Ok(())
    }
}
