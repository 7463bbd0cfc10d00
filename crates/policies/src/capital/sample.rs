//! A book's value on many scenarios. A large book is valued on a different sample of its policies in each row of them.
//!
//! The market moves all policies together, so another scenario tells far more than another policy does. A policy's chance
//! follows its size, and only its difference from its own rough value is scaled up. The estimates have no bias.

use crate::book::Book;
use crate::flows::Figure;
use crate::paths::Source;
use crate::policy::Policy;
use crate::projection::Terms;
use crate::sweep::accumulate;
use esgkit_numerics::lanes::{Row, WIDTH};
use esgkit_numerics::stats::sample::mean;
use esgkit_numerics::{Result, limits, parallel};

/// About how many policies each row values.
const SAMPLED: f64 = 256.0;
/// The share of those that goes to all policies alike.
const EVEN_SHARE: f64 = 0.1;
/// The scenarios behind a policy's rough value.
const ROUGH: usize = 2 * WIDTH;
/// The golden ratio as a fraction of 2^64. Its multiples start each row's sample in a new place.
const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;

#[derive(Clone, Copy)]
struct Ticket {
    /// The fraction in the sum of the earlier policies' chances.
    start: f64,
    chance: f64,
    rough: f64,
}

pub struct Sample<'a, 'b> {
    book: &'a Book<'b>,
    figure: &'a Figure,
    /// One for each policy.
    tickets: Vec<Ticket>,
    /// The sum of the rough values.
    rough: f64,
}

fn size(policy: &Policy) -> f64 {
    policy.count * (policy.paid_in() + policy.bases.iter().map(|base| base.opening()).fold(0.0, f64::max))
}

impl<'a, 'b> Sample<'a, 'b> {
    pub fn new(book: &'a Book<'b>, figure: &'a Figure, today: &Source) -> Result<Self> {
        let mut tickets = limits::filled(Ticket { start: 0.0, chance: 1.0, rough: 0.0 }, book.count)?;
        if book.count as f64 <= SAMPLED {
            return Ok(Self { book, figure, tickets, rough: 0.0 });
        }
        let (rows, hardware) = (today.rows(0, ROUGH)?, &today.sampling.simulation.hardware);
        let (isa, mut rest) = (hardware.isa(), tickets.as_mut_slice());
        book.each_block(|block| {
            let own = rest.split_off_mut(..block.policies.len()).unwrap_or_default();
            parallel::for_each(
                hardware.threads,
                block.policies.chunks(128).zip(own.chunks_mut(128)),
                || (),
                |(), (policies, own)| {
                    for (policy, ticket) in policies.iter().zip(own) {
                        let sum: f64 = rows
                            .iter()
                            .map(|paths| mean(&figure.of(isa, &Terms::of(policy).project(isa, paths)).0))
                            .sum();
                        (ticket.chance, ticket.rough) = (size(policy), sum / rows.len() as f64 * policy.count);
                    }
                    Ok(())
                },
            )
        })?;
        let (total, mut start) = (tickets.iter().map(|ticket| ticket.chance).sum::<f64>().max(f64::MIN_POSITIVE), 0.0);
        for ticket in &mut tickets {
            let share = (1.0 - EVEN_SHARE) * ticket.chance / total + EVEN_SHARE / book.count as f64;
            (ticket.start, ticket.chance) = (start, (SAMPLED * share).min(1.0));
            start = (start + ticket.chance).fract();
        }
        Ok(Self { book, figure, rough: tickets.iter().map(|ticket| ticket.rough).sum(), tickets })
    }

    /// The book's value on each scenario of the rows that start at these.
    pub fn values(&self, source: &Source, starts: &[u64]) -> Result<Vec<f64>> {
        let (hardware, figure) = (&source.sampling.simulation.hardware, self.figure);
        let (isa, mut values, mut rest) =
            (hardware.isa(), limits::filled(Row([self.rough; WIDTH]), starts.len())?, &self.tickets[..]);
        self.book.each_block(|block| {
            let tickets = rest.split_off(..block.policies.len()).unwrap_or_default();
            parallel::for_each(
                hardware.threads,
                starts.iter().zip(&mut values),
                || (),
                |(), (&start, total)| {
                    let paths = source.rows(start, WIDTH)?.remove(0);
                    let offset = ((start / WIDTH as u64).wrapping_mul(GOLDEN) >> 11) as f64 / (1u64 << 53) as f64;
                    let is_drawn = |ticket: &Ticket| (ticket.start + offset).fract() + ticket.chance >= 1.0;
                    for (policy, ticket) in block.policies.iter().zip(tickets).filter(|it| is_drawn(it.1)) {
                        let own = figure.of(isa, &Terms::of(policy).project(isa, &paths));
                        accumulate(
                            total,
                            1.0 / ticket.chance,
                            &Row(own.0.map(|value| policy.count * value - ticket.rough)),
                        );
                    }
                    Ok(())
                },
            )
        })?;
        Ok(values.iter().flat_map(|row| row.0).collect())
    }
}
