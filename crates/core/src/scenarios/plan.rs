//! A choice of series and steps from a model's scenarios, ready to run on any range of them.

use super::Simulation;
use super::selection::{self, Selection};
use super::source::{Grid, Request};
use crate::model::process::Tails;
use crate::model::series::Description;
use crate::model::stored::{Grouping, Paths};
use crate::model::{Extent, Model, Name, check_range};
use esgkit_numerics::lanes::WIDTH;
use esgkit_numerics::{Result, limits, progress};
use esgkit_table::Notes;

/// About how many values [`Plan::stream`] holds at a time.
const VALUES_PER_BATCH: usize = 1 << 21;

/// A plan's methods take scenarios by their places, which [`Extent`] relates to the numbers that users give and see.
pub struct Plan {
    paths: Box<dyn Paths>,
    kept: Vec<Description>,
    funds: Vec<Name>,
    grid: Grid,
    path_len: usize,
    pub extent: Extent,
    pub threads: usize,
}

impl Plan {
    /// A plan that keeps the series and steps that the user asks for.
    pub fn new(model: &Model, seed: u64, steps: usize, simulation: &Simulation) -> Result<Self> {
        let grid =
            simulation.every.get().map_or_else(|| Grid::finest(model, steps), |every| Grid::even(steps, every))?;
        Self::settled(model, seed, grid, simulation.series.get().as_deref(), simulation)
    }

    /// A plan that keeps the series that the user asks for, with this default for the option `every`.
    pub fn thinned(model: &Model, seed: u64, steps: usize, every: usize, simulation: &Simulation) -> Result<Self> {
        let every = simulation.every.get().unwrap_or(every);
        Self::keeping(model, seed, steps, every, simulation.series.get().as_deref(), simulation)
    }

    /// A plan that is made only to learn which series it gives. Nothing is projected, so it repeats the model's own
    /// warnings, but raises none of a projection's warnings or questions.
    pub fn for_names(model: &Model, simulation: &Simulation) -> Result<Self> {
        model.repeat_warnings(&simulation.notes);
        let every = simulation.every.get().unwrap_or(1);
        let quiet = Simulation { notes: Notes::default(), ..simulation.clone() };
        Self::unsettled(model, 0, Grid::even(every, every)?, simulation.series.get().as_deref(), &quiet)
    }

    /// A plan that keeps these series, or the default ones, at every `every` steps.
    pub fn keeping(
        model: &Model,
        seed: u64,
        steps: usize,
        every: usize,
        series: Option<&[String]>,
        simulation: &Simulation,
    ) -> Result<Self> {
        Self::settled(model, seed, Grid::even(steps, every)?, series, simulation)
    }

    /// A plan that keeps these series at these rising steps, and at any others that it must to land on them all.
    pub fn at_steps(
        model: &Model,
        seed: u64,
        steps: &[usize],
        series: &[String],
        simulation: &Simulation,
    ) -> Result<Self> {
        Self::settled(model, seed, Grid::landing_on(model, steps)?, Some(series), simulation)
    }

    /// Makes a plan, and refuses it if any question is open.
    fn settled(
        model: &Model,
        seed: u64,
        grid: Grid,
        series: Option<&[String]>,
        simulation: &Simulation,
    ) -> Result<Self> {
        simulation.notes.unless_asked(Self::unsettled(model, seed, grid, series, simulation))
    }

    /// Makes a plan, and leaves any questions that it raises in the notes.
    fn unsettled(
        model: &Model,
        seed: u64,
        grid: Grid,
        series: Option<&[String]>,
        simulation: &Simulation,
    ) -> Result<Self> {
        model.require_estimates()?;
        model.repeat_warnings(&simulation.notes);
        let request = Request { seed, grid: &grid, series: series.unwrap_or_default(), simulation };
        let Selection { paths, kept, funds, extent } = selection::select(model, &request, series.is_some())?;
        if kept.iter().any(|series| series.is_fund) {
            model.require_decimals()?;
        }
        // A volatility is annual. All else is by steps.
        if kept.iter().any(|series| series.name == "volatility") {
            model.spec().require_frequency()?;
        }
        let path_len = grid.kept().len() * kept.len();
        Ok(Self { paths, kept, funds, grid, path_len, extent, threads: simulation.hardware.threads })
    }

    /// The series that are kept, in order.
    pub fn descriptions(&self) -> &[Description] {
        &self.kept
    }

    /// The names of the series that are kept, in order.
    pub fn series(&self) -> Vec<&str> {
        self.kept.iter().map(|series| series.name.as_ref()).collect()
    }

    /// Which moments each series that is kept has.
    pub fn tails(&self) -> Vec<Tails> {
        self.kept.iter().map(|series| series.tails).collect()
    }

    /// The value at step 0 of each series that is kept, where it has one.
    pub fn starting_values(&self) -> Vec<Option<f64>> {
        self.kept.iter().map(|series| series.start).collect()
    }

    /// The names of all the model's total-return indices, kept or not.
    pub fn funds(&self) -> Vec<&str> {
        self.funds.iter().map(Name::as_ref).collect()
    }

    pub fn steps(&self) -> usize {
        self.grid.steps
    }

    /// The distance between the steps that are kept, in a plan that was made with one.
    pub fn every(&self) -> usize {
        self.grid.every
    }

    /// The numbers, from 1, of the steps that are kept.
    pub fn kept_steps(&self) -> impl ExactSizeIterator<Item = usize> + Clone + use<> {
        self.grid.kept()
    }

    /// How the first `count` scenarios fall into independent groups.
    pub fn grouping(&self, count: usize) -> Result<Grouping> {
        self.extent.check(0, count)?;
        Ok(self.paths.grouping(count))
    }

    /// The number of values in one scenario.
    pub fn path_len(&self) -> usize {
        self.path_len
    }

    /// Checks a range of scenarios, and gives its number of values.
    pub fn len(&self, first: u64, count: usize) -> Result<usize> {
        check_range(first, count)?;
        let len = count.checked_mul(self.path_len).filter(|&len| len <= isize::MAX as usize / 8);
        len.ok_or_else(|| error!(Limit, "{count} scenarios of {} values overflow the address space", self.path_len))
    }

    /// Fails unless there is a scenario at each place of this range. Past the end of a stored set there are only the
    /// spares of [`Plan::grouping`], which its reader checks.
    fn check(&self, first: u64, count: usize) -> Result<()> {
        match &self.extent {
            Extent::Stored(numbers) if first >= numbers.count() as u64 => check_range(first, count),
            extent => extent.check(first, count),
        }
    }

    /// Fills `out`, as `[scenario][step][series]`, with as many whole scenarios as it holds.
    pub fn fill(&self, first: u64, out: &mut [f64]) -> Result<()> {
        self.check(first, out.len() / self.path_len)?;
        self.paths.fill(first, out)
    }

    /// The scenarios at places `first` to `first + count - 1`, in a new buffer.
    pub fn run(&self, first: u64, count: usize) -> Result<Vec<f64>> {
        let mut values = limits::filled(0.0, limits::STORED_VALUES.check(self.len(first, count)?)?)?;
        self.fill(first, &mut values)?;
        Ok(values)
    }

    /// How many scenarios have about so many values. They fill whole rows of lanes, unless one row is too large.
    pub fn batch_of(&self, values: usize) -> usize {
        (values / self.path_len / WIDTH * WIDTH).max((VALUES_PER_BATCH / self.path_len).clamp(1, WIDTH))
    }

    /// Gives a range of scenarios to `take` in batches, each with its first scenario's place, in constant memory.
    pub fn stream(&self, first: u64, count: usize, mut take: impl FnMut(u64, &mut [f64]) -> Result<()>) -> Result<()> {
        self.check(first, count)?;
        let batch = self.batch_of(VALUES_PER_BATCH).min(count);
        let mut values = limits::filled(0.0, batch * self.path_len)?;
        for (index, done) in (0..count).step_by(batch).enumerate() {
            let first = first + done as u64;
            let values = &mut values[..batch.min(count - done) * self.path_len];
            progress::part(index, count.div_ceil(batch), || self.fill(first, values))?;
            take(first, values)?;
        }
        Ok(())
    }
}
