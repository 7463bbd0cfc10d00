//! The least charge at which a policy's net cost is 0, if any is. Every trial has the same scenarios.

use super::balance::Balance;
use super::book::Book;
use super::flows::{Flows, NET, RETURNED};
use super::paths::{Paths, Sampling};
use super::policy::Policy;
use super::projection::Terms;
use super::sweep::{Sums, Sweep};
use super::tally::{ScenarioRow, Tally};
use esgkit_core::model::Model;
use esgkit_numerics::lanes::{Isa, Row};
use esgkit_numerics::stats::tail::Estimated;
use esgkit_numerics::{Result, limits, progress};
use esgkit_table::{Cell, Key};

pub const CHARGE: Key = Key::choice("charge", &["fee", "rider_fee", "policy_fee", "surrender_charge", "allocation"]);

/// The rise in a charge's level from which the net cost's slope is taken. Levels run from 0 to 1 of their [`Scale`].
const NUDGE: f64 = 1e-6;
const TOLERANCE: f64 = 1e-7;
const MAX_PASSES: usize = 60;

/// How the level of a charge gives the value of its column.
struct Scale {
    /// The value at no charge.
    free: f64,
    /// What a level of 1 adds to it.
    slope: f64,
}

impl Scale {
    fn of(charge: &str, policy: &Policy) -> Self {
        match charge {
            "policy_fee" => Self { free: 0.0, slope: policy.paid_in() },
            "allocation" => Self { free: 1.0, slope: -1.0 },
            _ => Self { free: 0.0, slope: 1.0 },
        }
    }
}

fn flows_at(isa: Isa, policy: &Policy, paths: &Paths, charge: &str, level: f64) -> Flows {
    let Scale { free, slope } = Scale::of(charge, policy);
    let mut terms = Terms::of(policy);
    let value = [free + slope * level];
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
    /// The policy's other charges already pay for its claims and expenses.
    NoneNeeded,
    /// No charge pays for the policy's claims and expenses.
    NoneEnough,
}

/// Finds one policy's fair charge. The net cost mostly falls ever more slowly as a charge rises, so that Newton's
/// method rises to the root from 0. Where it overshoots, the root is kept within a bracket.
#[derive(Clone, Copy, Default)]
struct RootFinder {
    level: f64,
    /// The highest level that was too low.
    low: f64,
    /// The lowest level that was too high.
    high: Option<f64>,
    /// The net cost at the level.
    net: Tally,
    /// The net cost at a level that is higher by [`NUDGE`].
    nudged_net: Tally,
    returned: Tally,
    outcome: Option<Outcome>,
}

impl RootFinder {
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
    let sweep = Sweep::of_model(model, book, None, sampling)?;
    let isa = sweep.isa;
    let balance = Balance::new(book, sweep.groups())?;
    let work = |policy: &Policy, finder: &mut RootFinder, paths: &[&Paths], scenarios: ScenarioRow, _: &mut [Row]| {
        if finder.outcome.is_none() {
            let flows = flows_at(isa, policy, paths[0], charge, finder.level);
            finder.returned.add(scenarios, &RETURNED.of(isa, &flows));
            finder.net.add(scenarios, &NET.of(isa, &flows));
            finder
                .nudged_net
                .add(scenarios, &NET.of(isa, &flows_at(isa, policy, paths[0], charge, finder.level + NUDGE)));
        }
    };
    book.each_block(|block| {
        let mut finders = limits::filled(RootFinder::default(), block.policies.len())?;
        for pass in 0..MAX_PASSES {
            if finders.iter().all(|finder| finder.outcome.is_some()) {
                break;
            }
            progress::part(pass.min(5), 6, || sweep.run(block, &mut finders, &mut Sums::new(0), work, |_, _| {}))?;
            for (policy, finder) in
                block.policies.iter().zip(&mut finders).filter(|(_, finder)| finder.outcome.is_none())
            {
                let returned = sweep.estimate(&std::mem::take(&mut finder.returned));
                let here = sweep.estimate(&std::mem::take(&mut finder.net));
                let there = sweep.estimate(&std::mem::take(&mut finder.nudged_net));
                finder.advance(here, (here.value - there.value) / NUDGE);
                if finder.outcome.is_some() {
                    balance.check(policy, here.value.max(0.0), returned)?;
                }
            }
        }
        for (policy, finder) in block.policies.iter().zip(finders) {
            let Scale { free, slope } = Scale::of(charge, policy);
            let outcome = match finder.outcome.ok_or_else(|| {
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
