//! A book's value under several stresses of its economy, in one pass over one set of shocks.
//!
//! A stress that only reprices today's holdings needs no scenarios of its own, and no work on a policy that has none of them.

use super::balance::Balance;
use super::book::Book;
use super::flows::{CLAIMS, LineItem, RETURNED};
use super::paths::{Paths, Sampling, Source};
use super::policy::Policy;
use super::projection::Terms;
use super::sweep::{Sums, Sweep, accumulate, difference};
use super::tally::{ScenarioRow, Tally};
use esgkit_core::model::Model;
use esgkit_numerics::Result;
use esgkit_numerics::lanes::{Row, WIDTH};
use esgkit_numerics::stats::tail::Estimated;

pub struct Stressed {
    pub model: Model,
    /// Whether its scenarios differ from the unstressed ones.
    pub moves_scenarios: bool,
}

/// A book's losses under some stresses.
pub struct Losses {
    sweep: Sweep,
    /// Each row of scenarios has what each stress adds to the book's value, and then that value.
    rows: Vec<(ScenarioRow, Vec<Row>)>,
}

impl Losses {
    pub fn new(
        model: &Model,
        stresses: &[Stressed],
        book: &Book,
        item: &LineItem,
        sampling: &Sampling,
    ) -> Result<Self> {
        let mut sources = vec![Source::new(model, book, None, sampling)?];
        let mut cases = Vec::new();
        for Stressed { model: stressed, moves_scenarios } in stresses {
            if *moves_scenarios {
                sources.push(sources[0].alongside(stressed, book, sampling.simulation.clone())?);
            }
            let factors = book.revaluations(model, stressed)?;
            cases.push((if *moves_scenarios { sources.len() - 1 } else { 0 }, factors));
        }
        let sweep = Sweep::new(sources)?;
        let isa = sweep.isa;
        let balance = Balance::new(book, sweep.groups())?;
        let work = |policy: &Policy,
                    [claims, returned]: &mut [Tally; 2],
                    paths: &[&Paths],
                    scenarios: ScenarioRow,
                    sums: &mut [Row]| {
            let flows = Terms::of(policy).project(isa, paths[0]);
            claims.add(scenarios, &CLAIMS.of(isa, &flows));
            returned.add(scenarios, &RETURNED.of(isa, &flows));
            let value = item.of(isa, &flows);
            accumulate(&mut sums[cases.len()], policy.count, &value);
            for ((source, factors), sum) in cases.iter().zip(sums) {
                if *source > 0 || policy.mix.iter().any(|&(fund, _)| factors[fund] != 1.0) {
                    let (fund, mix) = policy.revalued(factors);
                    let flows = Terms { fund, mix: &mix, ..Terms::of(policy) }.project(isa, paths[*source]);
                    accumulate(sum, policy.count, &difference(1.0, &item.of(isa, &flows), &value));
                }
            }
        };
        let mut sums = Sums::new(cases.len() + 1);
        let mut rows = Vec::new();
        book.each_block(|block| {
            let mut states = vec![[Tally::default(); 2]; block.policies.len()];
            sweep.run(block, &mut states, &mut sums, work, |scenarios, sums| rows.push((scenarios, sums.to_vec())))?;
            let check = |(policy, [claims, returned]): (&Policy, &[Tally; 2])| {
                balance.check(policy, sweep.estimate(claims).value, sweep.estimate(returned))
            };
            block.policies.iter().zip(&states).try_for_each(check)
        })?;
        Ok(Self { sweep, rows })
    }

    /// A sum of the losses and the value, each by its place and with its weight.
    pub fn weighted(&self, weights: &[(usize, f64)]) -> Estimated {
        let mut tally = Tally::default();
        for (scenarios, sums) in &self.rows {
            let mut row = Row([0.0; WIDTH]);
            weights.iter().for_each(|&(place, weight)| accumulate(&mut row, weight, &sums[place]));
            tally.add(*scenarios, &row);
        }
        self.sweep.estimate(&tally)
    }
}
