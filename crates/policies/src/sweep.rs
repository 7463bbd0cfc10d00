//! Takes every policy along every scenario, a block of policies and a batch of scenarios at a time, so that memory holds
//! neither product.

use super::book::Block;
use super::paths::{Paths, Source, VALUES_PER_BATCH};
use super::policy::Policy;
use super::tally::{Lot, Tally};
use esgkit_numerics::lanes::{Isa, Row, WIDTH, fetch};
use esgkit_numerics::stats::tail::{self, Estimated};
use esgkit_numerics::{Result, limits, parallel, progress};

/// The policies whose figures are added up together. It is fixed, as the book's sums must not depend on the threads.
const CHUNK: usize = 128;
/// The most chunks whose sums are held at once, and about the most rows in those sums.
const WAVE: usize = 64;
const ROWS_PER_WAVE: usize = 1 << 17;

pub struct Sweep {
    /// The same shocks under each of some models.
    pub sources: Vec<Source>,
    pub count: usize,
    /// The scenarios in each of the groups whose spread gives a standard error.
    pub group: usize,
    threads: usize,
    pub isa: Isa,
}

/// The book's sums: so many rows for each row of scenarios. They are kept only from one block of policies to the next.
pub struct Sums {
    width: usize,
    kept: Vec<Row>,
}

impl Sums {
    pub fn new(width: usize) -> Self {
        Self { width, kept: Vec::new() }
    }
}

/// One policy's work on a row of scenarios from each source. It adds what the book needs to the last argument.
pub trait Work<T>: Fn(&Policy, &mut T, &[&Paths], Lot, &mut [Row]) + Sync {}
impl<T, F: Fn(&Policy, &mut T, &[&Paths], Lot, &mut [Row]) + Sync> Work<T> for F {}

/// A policy, with what is gathered for it.
type Member<'a, T> = (&'a Policy, &'a mut T);

/// Starts to fetch the policies after the first, as each projection's scenarios push them out of the cache.
fn fetch_ahead<T>(members: &[Member<T>]) {
    if let [_, (next, _), (after_next, state), ..] = members {
        fetch(&*next.bases);
        fetch(&*next.changes_of_rate);
        fetch(*after_next);
        fetch::<T>(state);
    }
}

/// `total + factor * values`.
pub fn accumulate(total: &mut Row, factor: f64, values: &Row) {
    total.iter_mut().zip(values.iter()).for_each(|(total, value)| *total += factor * value);
}

/// `factor * (first - second)`.
pub fn difference(factor: f64, first: &Row, second: &Row) -> Row {
    Row(std::array::from_fn(|lane| factor * (first[lane] - second[lane])))
}

impl Sweep {
    pub fn new(sources: Vec<Source>) -> Result<Self> {
        let Source { plan, sampling, .. } = &sources[0];
        let (count, hardware) = (sampling.count, &sampling.simulation.hardware);
        plan.len(0, count)?;
        let group = if sampling.subset.is_some() { 1 } else { plan.grouping(count)?.size_without_spares(count) };
        tail::check_groups(count, group, 0)?;
        Ok(Self { count, group, threads: hardware.threads, isa: hardware.isa(), sources })
    }

    /// The number of groups of scenarios behind a standard error.
    pub fn groups(&self) -> usize {
        self.count / self.group
    }

    pub fn estimate(&self, tally: &Tally) -> Estimated {
        tally.estimate(self.count, self.group)
    }

    /// `states` has one for each policy of the block. With the last block, `take` is given the book's sums for each row
    /// of scenarios, in order.
    pub fn run<T: Send>(
        &self,
        block: Block,
        states: &mut [T],
        sums: &mut Sums,
        work: impl Work<T>,
        mut take: impl FnMut(Lot, &[Row]),
    ) -> Result<()> {
        let Self { count, group, isa, .. } = *self;
        let width = sums.width;
        if !block.is_last && sums.kept.is_empty() {
            let rows = count.div_ceil(WIDTH);
            sums.kept =
                limits::filled(Row::default(), limits::STORED_VALUES.check_product(&[rows, width, WIDTH])? / WIDTH)?;
        }
        let per_scenario = self.sources.iter().map(Source::path_len).sum::<usize>().max(width * WAVE / 8);
        let batch = WIDTH * (VALUES_PER_BATCH / (WIDTH * per_scenario)).max(1);
        // Policies that hold one mix go together, while its growth is in the cache.
        let mut members: Vec<Member<T>> = block.policies.iter().zip(states).collect();
        members.sort_by_key(|(policy, _)| policy.mix_number);
        let mut kept = sums.kept.as_mut_slice();
        for start in (0..count).step_by(batch) {
            let size = batch.min(count - start);
            let lot =
                |row: usize| Lot { position: start + row * WIDTH, lanes: WIDTH.min(size - row * WIDTH), group, isa };
            let (length, mut fresh) = (size.div_ceil(WIDTH) * width, Vec::new());
            let totals = kept.split_off_mut(..length).unwrap_or_else(|| {
                fresh.resize(length, Row::default());
                &mut fresh
            });
            progress::span(start as f64 / count as f64, size as f64 / count as f64, || {
                let rows = self.sources.iter().map(|source| source.rows(start as u64, size));
                let rows = progress::span(0.0, 0.0, || rows.collect::<Result<Vec<_>>>())?;
                self.batch(&mut members, &rows, lot, totals, &work)
            })?;
            if block.is_last {
                (0..size.div_ceil(WIDTH)).for_each(|row| take(lot(row), &totals[row * width..][..width]));
            }
        }
        Ok(())
    }

    fn batch<T: Send>(
        &self,
        members: &mut [Member<T>],
        rows: &[Vec<Paths>],
        lot: impl Fn(usize) -> Lot + Sync,
        totals: &mut [Row],
        work: &impl Work<T>,
    ) -> Result<()> {
        let (length, width) = (totals.len(), totals.len() / rows[0].len());
        let per_wave = CHUNK * (ROWS_PER_WAVE / length.max(1)).clamp(2, WAVE);
        let waves = members.len().div_ceil(per_wave);
        for (wave, members) in members.chunks_mut(per_wave).enumerate() {
            let sums = members.chunks(CHUNK).map(|_| limits::filled(Row::default(), length));
            let mut sums = sums.collect::<Result<Vec<_>>>()?;
            let jobs = members.chunks_mut(CHUNK).zip(&mut sums);
            let run = |(): &mut (), (members, sums): (&mut [Member<T>], &mut Vec<Row>)| {
                for row in 0..rows[0].len() {
                    progress::report(row as f64 / rows[0].len() as f64)?;
                    let paths: Vec<&Paths> = rows.iter().map(|source| &source[row]).collect();
                    for place in 0..members.len() {
                        fetch_ahead(&members[place..]);
                        let (policy, state) = &mut members[place];
                        work(policy, state, &paths, lot(row), &mut sums[row * width..][..width]);
                    }
                }
                Ok(())
            };
            progress::part(wave, waves, || parallel::for_each(self.threads, jobs, || (), run))?;
            for sums in &sums {
                totals.iter_mut().zip(sums).for_each(|(total, sum)| accumulate(total, 1.0, sum));
            }
        }
        Ok(())
    }
}
