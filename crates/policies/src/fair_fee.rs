//! The least charge at which a policy's net cost is 0, if any is. Every trial has the same scenarios.

use super::balance::Balance;
use super::book::Book;
use super::flows::{Flows, NET, RETURNED};
use super::paths::{Paths, Sampling, Source};
use super::policy::Policy;
use super::projection::Terms;
use super::sweep::{Sums, Sweep};
use super::tally::{Lot, Tally};
use esgkit_core::model::Model;
use esgkit_numerics::lanes::{Isa, Row};
use esgkit_numerics::stats::tail::Estimated;
use esgkit_numerics::{Result, limits, progress};
use esgkit_table::{Cell, Key};

pub const CHARGE: Key = Key::choice("charge", &["fee", "rider_fee", "policy_fee", "surrender_charge", "allocation"]);

/// Charges are sought from 0 to 1 of their [`unit`].
const NUDGE: f64 = 1e-6;
const TOLERANCE: f64 = 1e-7;
const MAX_PASSES: usize = 60;

/// The value of a column at no charge, and what a charge of 1 adds to it.
fn unit(charge: &str, policy: &Policy) -> (f64, f64) {
    match charge {
        "policy_fee" => (0.0, policy.paid_in()),
        "allocation" => (1.0, -1.0),
        _ => (0.0, 1.0),
    }
}

fn flows_at(isa: Isa, policy: &Policy, paths: &Paths, charge: &str, level: f64) -> Flows {
    let (free, slope) = unit(charge, policy);
    let (mut terms, value) = (Terms::of(policy), [free + slope * level]);
    match charge {
        "fee" => terms.charges.fee = value[0],
        "rider_fee" => terms.charges.rider_fee = value[0],
        "policy_fee" => terms.charges.policy_fee = value[0],
        "allocation" => terms.charges.allocation = value[0],
        _ => terms.surrender_charges = &value,
    }
    terms.project(isa, paths)
}

#[derive(Clone, Copy)]
pub enum Outcome {
    Found(Estimated),
    /// Its other charges already pay for its claims and expenses.
    NoneNeeded,
    NoneEnough,
}

/// One policy's search. The net cost mostly falls ever more slowly as a charge rises, so that Newton's method climbs to
/// the root from 0. Where it overshoots, the root is kept within a bracket.
#[derive(Clone, Copy, Default)]
struct Search {
    level: f64,
    /// The highest level that was too low, and the lowest that was too high.
    low: f64,
    high: Option<f64>,
    /// Of the net cost at that level, and at a slightly higher one.
    tallies: [Tally; 2],
    returned: Tally,
    outcome: Option<Outcome>,
}

impl Search {
    /// Moves on from a level with this net cost, which falls so fast there.
    fn advance(&mut self, net: Estimated, fall: f64) {
        if net.value > 0.0 {
            self.low = self.level;
        } else {
            self.high = Some(self.level);
        }
        let newton = self.level + if net.value == 0.0 { 0.0 } else { net.value / fall };
        let next = match self.high {
            Some(high) if !(self.low..=high).contains(&newton) => 0.5 * (self.low + high),
            _ => newton,
        };
        let std_error = if net.std_error == 0.0 { 0.0 } else { net.std_error / fall.abs() };
        self.outcome = match self.high {
            Some(0.0) if net.value < 0.0 => Some(Outcome::NoneNeeded),
            None if !(fall > 0.0 && next < 1.0) => Some(Outcome::NoneEnough),
            _ => {
                ((next - self.level).abs() < TOLERANCE).then_some(Outcome::Found(Estimated { value: next, std_error }))
            }
        };
        self.level = next;
    }
}

/// Gives `each_policy` its id and the fair value of the column that `charge` names.
pub fn solve(
    model: &Model,
    book: &Book,
    charge: &str,
    sampling: &Sampling,
    mut each_policy: impl FnMut(&Cell, Outcome),
) -> Result<()> {
    let sweep = Sweep::new(vec![Source::new(model, book, None, sampling)?])?;
    let (isa, balance) = (sweep.isa, Balance::new(book, sweep.groups())?);
    let work = |policy: &Policy, search: &mut Search, paths: &[&Paths], lot: Lot, _: &mut [Row]| {
        if search.outcome.is_none() {
            let flows = flows_at(isa, policy, paths[0], charge, search.level);
            search.returned.add(lot, &RETURNED.of(isa, &flows));
            search.tallies[0].add(lot, &NET.of(isa, &flows));
            search.tallies[1].add(lot, &NET.of(isa, &flows_at(isa, policy, paths[0], charge, search.level + NUDGE)));
        }
    };
    book.each_block(|block| {
        let mut searches = limits::filled(Search::default(), block.policies.len())?;
        for pass in 0..MAX_PASSES {
            if searches.iter().all(|search| search.outcome.is_some()) {
                break;
            }
            progress::part(pass.min(5), 6, || sweep.run(block, &mut searches, &mut Sums::new(0), work, |_, _| {}))?;
            for (policy, search) in block.policies.iter().zip(&mut searches).filter(|it| it.1.outcome.is_none()) {
                let returned = sweep.estimate(&std::mem::take(&mut search.returned));
                let [here, there] = std::mem::take(&mut search.tallies).map(|tally| sweep.estimate(&tally));
                search.advance(here, (here.value - there.value) / NUDGE);
                if search.outcome.is_some() {
                    balance.check(policy, here.value.max(0.0), returned)?;
                }
            }
        }
        for (policy, search) in block.policies.iter().zip(searches) {
            let (free, slope) = unit(charge, policy);
            let outcome = match search.outcome.ok_or_else(|| {
                error!(NoSolution, "the search for the {charge} of the policy with id {} did not settle", policy.id)
            })? {
                Outcome::Found(level) => Outcome::Found(Estimated {
                    value: free + slope * level.value,
                    std_error: slope.abs() * level.std_error,
                }),
                none => none,
            };
            each_policy(&policy.id, outcome);
        }
        Ok(())
    })
}
