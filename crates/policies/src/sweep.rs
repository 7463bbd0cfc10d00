//! Takes every policy along every scenario, a batch of scenarios at a time, so that memory holds neither product.

use super::book::Book;
use super::paths::{Paths, Source};
use super::policy::Policy;
use super::tally::{Lot, Tally};
use esgkit_core::scenarios::{Grouping, Simulation};
use esgkit_numerics::lanes::{Isa, Row, WIDTH};
use esgkit_numerics::stats::tail::{self, Estimated};
use esgkit_numerics::{Result, parallel, progress};

/// The policies whose figures are added up together. It is fixed, as the book's sums must not depend on the threads.
const CHUNK: usize = 128;
/// The chunks whose sums are held at once.
const WAVE: usize = 64;
/// About how many simulated values are held at once.
const VALUES_PER_BATCH: usize = 1 << 19;

/// How many scenarios, and drawn how.
pub struct Sampling {
    pub simulation: Simulation,
    pub count: usize,
}

pub struct Sweep<'a> {
    pub book: &'a Book,
    /// The same shocks under each of some models.
    sources: Vec<Source>,
    pub count: usize,
    pub grouping: Grouping,
    threads: usize,
    pub isa: Isa,
}

/// One policy's work on a row of scenarios from each source. It adds what the book needs to the last argument.
pub trait Work<T>: Fn(&Policy, &mut T, &[&Paths], Lot, &mut [Row]) + Sync {}
impl<T, F: Fn(&Policy, &mut T, &[&Paths], Lot, &mut [Row]) + Sync> Work<T> for F {}

/// `total + factor * values`.
pub fn accumulate(total: &mut Row, factor: f64, values: &Row) {
    total.iter_mut().zip(values.iter()).for_each(|(total, value)| *total += factor * value);
}

/// `factor * (first - second)`.
pub fn difference(factor: f64, first: &Row, second: &Row) -> Row {
    Row(std::array::from_fn(|lane| factor * (first[lane] - second[lane])))
}

impl<'a> Sweep<'a> {
    pub fn new(book: &'a Book, sources: Vec<Source>, sampling: &Sampling) -> Result<Self> {
        let (count, hardware) = (sampling.count, &sampling.simulation.hardware);
        sources[0].plan.len(0, count)?;
        let grouping = sources[0].plan.grouping(count)?;
        tail::check_groups(count, grouping.size, grouping.spares.len() * grouping.size)?;
        Ok(Self { book, sources, count, grouping, threads: hardware.threads, isa: hardware.isa() })
    }

    /// Leaves out the scenarios that only a standard error needs.
    pub fn without_spares(&mut self) {
        self.grouping.spares.clear();
    }

    /// The number of independent groups of scenarios behind a standard error.
    pub fn groups(&self) -> usize {
        self.count / self.grouping.size + self.grouping.spares.len()
    }

    pub fn estimate(&self, tally: &Tally) -> Estimated {
        tally.estimate(self.count, self.grouping.size, self.grouping.spares.len())
    }

    /// `states` has one for each policy. `take` is given the book's `width` sums for each row of scenarios, in order.
    pub fn run<T: Send>(
        &self,
        states: &mut [T],
        width: usize,
        work: impl Work<T>,
        mut take: impl FnMut(Lot, &[Row]),
    ) -> Result<()> {
        let per_scenario = self.sources.iter().map(Source::path_len).sum::<usize>().max(width * WAVE / 8);
        let batch = WIDTH * (VALUES_PER_BATCH / (WIDTH * per_scenario)).max(1);
        let spares = self.grouping.spares.iter().map(|group| (group.start, self.grouping.size, true));
        let (mut done, all) = (0, self.count + self.grouping.size * self.grouping.spares.len());
        for (first, count, is_spare) in [(0, self.count, false)].into_iter().chain(spares) {
            for start in (0..count).step_by(batch) {
                let size = batch.min(count - start);
                let lot = |row: usize| Lot {
                    position: start + row * WIDTH,
                    lanes: WIDTH.min(size - row * WIDTH),
                    is_spare,
                    group: self.grouping.size,
                };
                let sums = progress::span(done as f64 / all as f64, size as f64 / all as f64, || {
                    let rows = progress::span(0.0, 0.0, || {
                        self.sources
                            .iter()
                            .map(|source| source.rows(first + start as u64, size))
                            .collect::<Result<Vec<_>>>()
                    })?;
                    self.batch(states, &rows, lot, width, &work)
                })?;
                (0..size.div_ceil(WIDTH)).for_each(|row| take(lot(row), &sums[row * width..][..width]));
                done += size;
            }
        }
        Ok(())
    }

    fn batch<T: Send>(
        &self,
        states: &mut [T],
        rows: &[Vec<Paths>],
        lot: impl Fn(usize) -> Lot + Sync,
        width: usize,
        work: &impl Work<T>,
    ) -> Result<Vec<Row>> {
        let blank = vec![Row::default(); rows[0].len() * width];
        let (mut total, waves) = (blank.clone(), states.len().div_ceil(CHUNK * WAVE));
        for (wave, (policies, states)) in
            self.book.policies.chunks(CHUNK * WAVE).zip(states.chunks_mut(CHUNK * WAVE)).enumerate()
        {
            let mut sums = vec![blank.clone(); policies.len().div_ceil(CHUNK)];
            let jobs = policies.chunks(CHUNK).zip(states.chunks_mut(CHUNK)).zip(&mut sums);
            let run = |(): &mut (), ((policies, states), sums): ((&[Policy], &mut [T]), &mut Vec<Row>)| {
                for row in 0..rows[0].len() {
                    progress::report(row as f64 / rows[0].len() as f64)?;
                    let paths: Vec<&Paths> = rows.iter().map(|source| &source[row]).collect();
                    policies.iter().zip(states.iter_mut()).for_each(|(policy, state)| {
                        work(policy, state, &paths, lot(row), &mut sums[row * width..][..width])
                    });
                }
                Ok(())
            };
            progress::part(wave, waves, || parallel::for_each(self.threads, jobs, || (), run))?;
            sums.iter()
                .for_each(|sums| total.iter_mut().zip(sums).for_each(|(total, sum)| accumulate(total, 1.0, sum)));
        }
        Ok(total)
    }
}
