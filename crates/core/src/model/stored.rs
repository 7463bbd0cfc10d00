//! What the engine asks of a set of scenarios that was made earlier, by esgkit or by another generator.

use super::Model;
use super::extent::Numbers;
use super::process::Market;
use super::series::Description;
use crate::scenarios::Plan;
use crate::scenarios::nested::Nesting;
use esgkit_numerics::Result;
use esgkit_numerics::check::show_years;

/// What a set holds.
#[derive(Clone)]
pub struct Contents {
    pub series: Vec<Description>,
    pub periods_per_year: f64,
    /// The steps that it has after step 0. They rise, but need not be evenly spaced.
    pub steps: Vec<usize>,
    pub numbers: Numbers,
    /// The seed with which it was made, or 0 if it came from another generator.
    pub seed: u64,
}

impl Contents {
    pub fn last_step(&self) -> usize {
        self.steps.last().copied().unwrap_or(0)
    }

    /// The fewest steps of which the set holds every multiple up to its end, if it has two or more such multiples or
    /// no other step.
    pub fn stride(&self) -> Option<usize> {
        let last = self.last_step();
        let is_held = |step: usize| self.steps.binary_search(&step).is_ok();
        let divides = |&stride: &usize| last.is_multiple_of(stride) && (stride < last || self.steps.len() == 1);
        self.steps.iter().copied().filter(divides).find(|&stride| (stride..=last).step_by(stride).all(is_held))
    }

    /// The place of each of these steps among those that are held.
    pub fn rows(&self, steps: impl Iterator<Item = usize> + Clone) -> Result<Vec<usize>> {
        let years = |step: usize| show_years(step as f64 / self.periods_per_year);
        let last = self.last_step();
        let needed = steps.clone().last().unwrap_or(0);
        ensure!(
            needed <= last,
            Argument,
            "the set ends at step {last}, after {} years, and step {needed} is needed, after {} years; use a longer set",
            years(last),
            years(needed)
        );
        let row = |step: usize| {
            self.steps.binary_search(&step).map_err(|next| {
                let before = next.checked_sub(1).map_or(0, |row| self.steps[row]);
                error!(
                    Argument,
                    "the set has no step {step}, as it goes from step {before} to step {}; use the steps that it has, or import it with interpolate=true",
                    self.steps[next]
                )
            })
        };
        steps.map(row).collect()
    }
}

/// What a set was simulated from, where esgkit made it.
pub struct Origin {
    pub model: Model,
    /// The option `rate`, if it was given.
    pub market: Option<Market>,
    /// The options `inner` and `widen`, if its first year alone is real-world.
    pub nesting: Option<Nesting>,
}

/// How a set of scenarios falls into independent groups.
pub struct Grouping {
    pub size: usize,
    /// The places of further groups of scenarios, which only help to measure the sampling error.
    pub spares: Vec<std::ops::Range<u64>>,
}

impl Grouping {
    /// The size of the groups that give a standard error from the `count` scenarios alone.
    ///
    /// Where there are too few scrambles, each is cut into equal runs. A run of Sobol's points is less even than the
    /// whole, and the runs' errors tend to cancel, so their spread overstates the error of the mean.
    pub fn size_without_spares(&self, count: usize) -> usize {
        const MIN_GROUPS: usize = 16;
        match count / MIN_GROUPS {
            _ if self.spares.is_empty() => self.size,
            max_size @ 4.. => self.size.min(1 << max_size.ilog2()),
            _ => 1,
        }
    }
}

/// Some series of any scenario at some steps.
pub trait Paths: Send + Sync {
    /// Fills `out`, as `[scenario][step][series]`, with as many whole scenarios as it holds, from the place `first`.
    fn fill(&self, first: u64, out: &mut [f64]) -> Result<()>;

    /// How the first `count` scenarios fall into independent groups.
    fn grouping(&self, count: usize) -> Grouping;
}

pub trait StoredSet: Send + Sync {
    fn contents(&self) -> &Contents;

    fn origin(&self) -> Option<&Origin>;

    /// A simulation of other series of the same scenarios, and the place in it of the first. Only an unbroken run that
    /// esgkit made has one.
    fn replay(&self, steps: usize, every: usize, series: &[String]) -> Option<(Plan, u64)>;

    /// A reader of the steps and series at these places in its contents.
    fn reader(&self, rows: Vec<usize>, series: Vec<usize>) -> Box<dyn Paths>;
}
