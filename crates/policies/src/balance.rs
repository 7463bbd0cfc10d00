//! A check on every value: a policy's fees, fund costs and payouts must together be worth its fund and its premiums.
//!
//! At a high volatility and a long term, most of a fund's value lies in scenarios too rare to be drawn. The estimates
//! then fall short, and their standard errors do not show it.

use super::book::Book;
use super::policy::Policy;
use esgkit_core::model::series::SeriesKey;
use esgkit_numerics::Result;
use esgkit_numerics::check::show;
use esgkit_numerics::stats::student;
use esgkit_numerics::stats::tail::Estimated;

/// The confidence with which a gap must be more than sampling error.
const CONFIDENCE: f64 = 1.0 - 2e-6;
/// The share of a policy's fund, premiums and claims below which a gap does not matter.
const TOLERANCE: f64 = 0.02;

pub struct Balance {
    /// The number of standard errors that a gap may come to.
    max_std_errors: f64,
    /// Whether each of the book's funds pays dividends away, and so is not worth its price.
    pays_away: Vec<bool>,
}

impl Balance {
    /// `groups` is the number of independent scenarios, or of independent groups of them.
    pub fn new(book: &Book, groups: usize) -> Result<Self> {
        Ok(Self {
            max_std_errors: student::multiplier(CONFIDENCE, groups.max(2) as f64 - 1.0)?,
            pays_away: book.funds.iter().map(|fund| matches!(SeriesKey::of(fund), SeriesKey::Price(_))).collect(),
        })
    }

    /// Refuses a policy whose value is out of balance.
    ///
    /// `returned` is the value of one policy's [`RETURNED`](super::flows::RETURNED).
    pub fn check(&self, policy: &Policy, claims: f64, returned: Estimated) -> Result<()> {
        let gap = returned.value - policy.fund;
        let paid_in = policy.paid_in();
        let is_off = gap.abs() > TOLERANCE * (paid_in + claims) && gap.abs() > self.max_std_errors * returned.std_error;
        ensure!(
            !is_off || paid_in == 0.0 || policy.mix.iter().any(|&(fund, _)| self.pays_away[fund]),
            NoSolution,
            "the fees and payouts of the policy with id {} are worth {}% of its fund and premiums, not 100%, which its \
             standard errors do not explain: these scenarios miss the rare ones that hold the rest. Check the model's \
             volatility and the term, or raise the option count",
            policy.id,
            show((1000.0 * (1.0 + gap / paid_in)).round() / 10.0)
        );
        Ok(())
    }
}
