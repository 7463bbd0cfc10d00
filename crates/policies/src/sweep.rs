//! Takes every policy along every scenario, a block of policies and a batch of scenarios at a time, so that memory holds
//! neither product.

use super::book::{Block, Book};
use super::paths::{Paths, Sampling, Source, VALUES_PER_BATCH};
use super::policy::Policy;
use super::tally::{ScenarioRow, Tally};
use esgkit_core::market::Curve;
use esgkit_core::model::Model;
use esgkit_numerics::lanes::{Isa, Row, WIDTH, fetch};
use esgkit_numerics::stats::tail::{self, Estimated};
use esgkit_numerics::{Result, limits, parallel, progress};

/// The number of policies that are added up together. It is fixed, as the book's sums must not depend on the threads.
const CHUNK: usize = 128;
/// The maximum number of chunks in a wave, whose sums are all held at once.
const MAX_CHUNKS_PER_WAVE: usize = 64;
/// About how many rows the sums of a wave may hold.
const ROWS_PER_WAVE: usize = 1 << 17;

pub struct Sweep {
    /// The same shocks under each of some models.
    pub sources: Vec<Source>,
    pub count: usize,
    /// The number of scenarios in each of the groups whose spread gives a standard error.
    pub group: usize,
    threads: usize,
    pub isa: Isa,
}

/// The book's sums: so many rows for each row of scenarios. They are carried only from one block of policies to the
/// next.
pub struct Sums {
    width: usize,
    carried: Vec<Row>,
}

impl Sums {
    pub fn new(width: usize) -> Self {
        Self { width, carried: Vec::new() }
    }
}

/// One policy's work on a row of scenarios from each source. It adds what the book needs to the last argument.
pub trait Work<T>: Fn(&Policy, &mut T, &[&Paths], ScenarioRow, &mut [Row]) + Sync {}
impl<T, F: Fn(&Policy, &mut T, &[&Paths], ScenarioRow, &mut [Row]) + Sync> Work<T> for F {}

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

/// Adds `factor * values` to `total`.
pub fn accumulate(total: &mut Row, factor: f64, values: &Row) {
    total.iter_mut().zip(values.iter()).for_each(|(total, value)| *total += factor * value);
}

/// Gives `factor * (first - second)`.
pub fn difference(factor: f64, first: &Row, second: &Row) -> Row {
    Row(std::array::from_fn(|lane| factor * (first[lane] - second[lane])))
}

impl Sweep {
    pub fn new(sources: Vec<Source>) -> Result<Self> {
        let Source { plan, sampling, .. } = &sources[0];
        let count = sampling.count;
        let hardware = &sampling.simulation.hardware;
        plan.len(0, count)?;
        let group = if sampling.subset.is_some() { 1 } else { plan.grouping(count)?.size_without_spares(count) };
        tail::check_groups(count, group, 0)?;
        Ok(Self { count, group, threads: hardware.threads, isa: hardware.isa(), sources })
    }

    /// A sweep along one model's scenarios. Without `discounting`, the model's own deflator discounts.
    pub fn of_model(model: &Model, book: &Book, discounting: Option<&Curve>, sampling: &Sampling) -> Result<Self> {
        Self::new(vec![Source::new(model, book, discounting, sampling)?])
    }

    /// The number of groups of scenarios behind a standard error.
    pub fn groups(&self) -> usize {
        self.count / self.group
    }

    pub fn estimate(&self, tally: &Tally) -> Estimated {
        tally.estimate(self.count, self.group)
    }

    /// Does the work for each policy of a block on each row of scenarios. `states` has one item for each policy.
    ///
    /// With the last block, `take` is given the book's sums for each row of scenarios, in order.
    pub fn run<T: Send>(
        &self,
        block: Block,
        states: &mut [T],
        sums: &mut Sums,
        work: impl Work<T>,
        mut take: impl FnMut(ScenarioRow, &[Row]),
    ) -> Result<()> {
        let Self { count, group, isa, .. } = *self;
        let width = sums.width;
        if !block.is_last && sums.carried.is_empty() {
            let rows = count.div_ceil(WIDTH);
            sums.carried =
                limits::filled(Row::default(), limits::STORED_VALUES.check_product(&[rows, width, WIDTH])? / WIDTH)?;
        }
        let per_scenario =
            self.sources.iter().map(Source::path_len).sum::<usize>().max(width * MAX_CHUNKS_PER_WAVE / 8);
        let batch = WIDTH * (VALUES_PER_BATCH / (WIDTH * per_scenario)).max(1);
        // Policies that hold one mix go together, while its growth is in the cache.
        let mut members: Vec<Member<T>> = block.policies.iter().zip(states).collect();
        members.sort_by_cached_key(|(policy, _)| policy.shape());
        let mut carried = sums.carried.as_mut_slice();
        for start in (0..count).step_by(batch) {
            let size = batch.min(count - start);
            let scenarios_in = |row: usize| ScenarioRow {
                position: start + row * WIDTH,
                lanes: WIDTH.min(size - row * WIDTH),
                group,
                isa,
            };
            let length = size.div_ceil(WIDTH) * width;
            let mut fresh = Vec::new();
            let totals = carried.split_off_mut(..length).unwrap_or_else(|| {
                fresh.resize(length, Row::default());
                &mut fresh
            });
            progress::span(start as f64 / count as f64, size as f64 / count as f64, || {
                let rows = self.sources.iter().map(|source| source.rows(start as u64, size));
                let rows = progress::span(0.0, 0.0, || rows.collect::<Result<Vec<_>>>())?;
                self.batch(&mut members, &rows, scenarios_in, totals, &work)
            })?;
            if block.is_last {
                (0..size.div_ceil(WIDTH)).for_each(|row| take(scenarios_in(row), &totals[row * width..][..width]));
            }
        }
        Ok(())
    }

    /// Does the work on one batch of scenarios, whose `rows` are by source, and adds its sums to `totals`.
    fn batch<T: Send>(
        &self,
        members: &mut [Member<T>],
        rows: &[Vec<Paths>],
        scenarios_in: impl Fn(usize) -> ScenarioRow + Sync,
        totals: &mut [Row],
        work: &impl Work<T>,
    ) -> Result<()> {
        let length = totals.len();
        let width = totals.len() / rows[0].len();
        let per_wave = CHUNK * (ROWS_PER_WAVE / length.max(1)).clamp(2, MAX_CHUNKS_PER_WAVE);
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
                        work(policy, state, &paths, scenarios_in(row), &mut sums[row * width..][..width]);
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
