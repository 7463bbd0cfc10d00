//! A book's value on many scenarios. A large book is valued on a different sample of its policies in each row of them.
//!
//! The market moves all policies together, so another scenario tells far more than another policy does. A policy's
//! probability of inclusion follows its size, and only its difference from its own rough value is scaled up. The
//! estimates have no bias.

use crate::book::Book;
use crate::flows::LineItem;
use crate::paths::Source;
use crate::policy::Policy;
use crate::projection::Terms;
use crate::sweep::accumulate;
use esgkit_numerics::lanes::{Row, WIDTH};
use esgkit_numerics::stats::sample::mean;
use esgkit_numerics::{Result, limits, parallel};

/// About how many policies each row values.
const SAMPLE_SIZE: f64 = 256.0;
/// The share of the sample that goes to all policies alike.
const EVEN_SHARE: f64 = 0.1;
/// The number of scenarios behind a policy's rough value.
const ROUGH_SCENARIOS: usize = 2 * WIDTH;
/// The golden ratio as a fraction of 2^64. Its multiples start each row's sample in a new place.
const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;

/// A policy's part in the systematic sample.
#[derive(Clone, Copy)]
struct Inclusion {
    /// The fractional part of the sum of the earlier policies' probabilities.
    start: f64,
    probability: f64,
    /// The policy's value on a few scenarios, times its count.
    rough: f64,
}

pub struct Sample<'a, 'b> {
    book: &'a Book<'b>,
    item: &'a LineItem,
    /// There is one for each policy.
    inclusions: Vec<Inclusion>,
    /// The sum of the rough values.
    rough: f64,
}

fn size(policy: &Policy) -> f64 {
    policy.count * (policy.paid_in() + policy.bases.iter().map(|base| base.initial()).fold(0.0, f64::max))
}

impl<'a, 'b> Sample<'a, 'b> {
    pub fn new(book: &'a Book<'b>, item: &'a LineItem, today: &Source) -> Result<Self> {
        let mut inclusions = limits::filled(Inclusion { start: 0.0, probability: 1.0, rough: 0.0 }, book.count)?;
        if book.count as f64 <= SAMPLE_SIZE {
            return Ok(Self { book, item, inclusions, rough: 0.0 });
        }
        let rows = today.rows(0, ROUGH_SCENARIOS)?;
        let hardware = &today.sampling.simulation.hardware;
        let isa = hardware.isa();
        let mut rest = inclusions.as_mut_slice();
        book.each_block(|block| {
            let own = rest.split_off_mut(..block.policies.len()).unwrap_or_default();
            parallel::for_each(
                hardware.threads,
                block.policies.chunks(128).zip(own.chunks_mut(128)),
                || (),
                |(), (policies, own)| {
                    for (policy, inclusion) in policies.iter().zip(own) {
                        let sum: f64 = rows
                            .iter()
                            .map(|paths| mean(&item.of(isa, &Terms::of(policy).project(isa, paths)).0))
                            .sum();
                        inclusion.probability = size(policy);
                        inclusion.rough = sum / rows.len() as f64 * policy.count;
                    }
                    Ok(())
                },
            )
        })?;
        let total = inclusions.iter().map(|inclusion| inclusion.probability).sum::<f64>().max(f64::MIN_POSITIVE);
        let mut start = 0.0;
        for inclusion in &mut inclusions {
            let share = (1.0 - EVEN_SHARE) * inclusion.probability / total + EVEN_SHARE / book.count as f64;
            inclusion.start = start;
            inclusion.probability = (SAMPLE_SIZE * share).min(1.0);
            start = (start + inclusion.probability).fract();
        }
        Ok(Self { book, item, rough: inclusions.iter().map(|inclusion| inclusion.rough).sum(), inclusions })
    }

    /// The book's value on each scenario of the rows that start at these.
    pub fn values(&self, source: &Source, starts: &[u64]) -> Result<Vec<f64>> {
        let hardware = &source.sampling.simulation.hardware;
        let item = self.item;
        let isa = hardware.isa();
        let mut values = limits::filled(Row([self.rough; WIDTH]), starts.len())?;
        let mut rest = &self.inclusions[..];
        self.book.each_block(|block| {
            let inclusions = rest.split_off(..block.policies.len()).unwrap_or_default();
            parallel::for_each(
                hardware.threads,
                starts.iter().zip(&mut values),
                || (),
                |(), (&start, total)| {
                    let paths = source.rows(start, WIDTH)?.remove(0);
                    let offset = ((start / WIDTH as u64).wrapping_mul(GOLDEN) >> 11) as f64 / (1u64 << 53) as f64;
                    let is_drawn =
                        |inclusion: &Inclusion| (inclusion.start + offset).fract() + inclusion.probability >= 1.0;
                    for (policy, inclusion) in
                        block.policies.iter().zip(inclusions).filter(|(_, inclusion)| is_drawn(inclusion))
                    {
                        let own = item.of(isa, &Terms::of(policy).project(isa, &paths));
                        accumulate(
                            total,
                            1.0 / inclusion.probability,
                            &Row(own.0.map(|value| policy.count * value - inclusion.rough)),
                        );
                    }
                    Ok(())
                },
            )
        })?;
        Ok(values.iter().flat_map(|row| row.0).collect())
    }
}
