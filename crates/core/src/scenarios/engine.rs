//! Runs a model's recursion over a range of scenarios. Scenario `i` depends on the model, the seed and `i` alone.
//!
//! Scenarios are taken [`WIDTH`] at a time, one to a lane, and a few steps at a time: the shocks are drawn into a
//! tile, the model advances it, and the tile is transposed into the caller's buffer.

use super::Simulation;
use super::shocks::{Grouping, Shocks};
use crate::model::process::{Process, Setup, Tails};
use crate::model::tile::{NO_DRIFT, STRIP_ROWS, Strip, TILE_STEPS, Tile};
use crate::model::{Model, Name};
use esgkit_numerics::lanes::{self, Isa, Lookahead, Row, WIDTH, dispatch};
use esgkit_numerics::{Result, limits, parallel, progress};
use esgkit_table::{Notes, quoted, suggest};

/// About how many values a thread takes at a time: enough to pay for starting it, few enough to cancel promptly.
const VALUES_PER_JOB: usize = 1 << 19;

/// About how many values [`Plan::stream`] holds at a time.
const VALUES_PER_BATCH: usize = 1 << 21;

/// A simulation, ready to run on any range of scenarios.
pub struct Plan {
    process: Box<dyn Process>,
    shocks: Shocks,
    start: Vec<f64>,
    names: Vec<Name>,
    /// The numbers of the series that are kept.
    kept: Vec<usize>,
    pub steps: usize,
    /// Steps `every`, `2 * every` and so on are kept.
    pub every: usize,
    pub threads: usize,
    isa: Isa,
    allows_overflow: bool,
}

/// The memory behind one thread's [`Tile`].
struct Scratch {
    shocks: Vec<Strip>,
    state: Vec<Row>,
    values: Vec<Strip>,
    wanted: Vec<bool>,
    bridges: Vec<Row>,
}

impl Plan {
    /// A plan that keeps the series and steps that the user asks for.
    pub fn new(model: &Model, seed: u64, steps: usize, simulation: &Simulation) -> Result<Self> {
        Self::thinned(model, seed, steps, 1, simulation)
    }

    /// As [`Plan::new`], with another default for the option `every`.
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
        Self::unsettled(model, 0, every, every, simulation.series.get().as_deref(), &quiet)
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
        simulation.notes.unless_asked(Self::unsettled(model, seed, steps, every, series, simulation))
    }

    /// As [`Plan::keeping`], but it leaves any questions in the notes.
    fn unsettled(
        model: &Model,
        seed: u64,
        steps: usize,
        every: usize,
        series: Option<&[String]>,
        simulation: &Simulation,
    ) -> Result<Self> {
        ensure!(limits::STEPS.check(steps)? > 0, Argument, "steps must be 1 or more");
        ensure!(
            steps.is_multiple_of(every),
            Argument,
            "steps ({steps}) must be a multiple of the option every ({every})"
        );
        let Simulation { opening, market, hardware, notes, .. } = simulation;
        model.require_estimates()?;
        model.repeat_warnings(notes);
        let plain = Setup::plain(opening, market, notes, model.spec().periods_per_year);
        let (series_asked, stream) = (series.unwrap_or_default(), Some(&simulation.stream));
        let process = model.process(&Setup { steps, every, series: series_asked, seed, stream, ..plain })?;
        let names = process.series();
        let offered = || (0..names.len()).filter(|&number| !names[number].is_empty());
        let find = |name: &String| {
            let unknown = || {
                let hint = suggest(name, offered().map(|number| names[number].as_ref()));
                error!(Argument, "model {} has no series {}; {hint}", model.name(), quoted(name))
            };
            offered().find(|&number| names[number] == *name).ok_or_else(unknown)
        };
        let kept: Vec<usize> = match series {
            None => offered().filter(|&number| process.is_default(number)).collect(),
            Some([all]) if all == "all" => offered().collect(),
            Some(chosen) => chosen.iter().map(find).collect::<Result<_>>()?,
        };
        ensure!((1..kept.len()).all(|i| !kept[..i].contains(&kept[i])), Argument, "option series names a series twice");
        if kept.iter().any(|&number| names[number] == "index") {
            model.require_decimals()?;
        }
        // A rate and a volatility are annual. All else is by steps.
        if !model.spec().has_frequency
            && (market.get().is_some() || kept.iter().any(|&number| names[number] == "volatility"))
        {
            model.spec().require_frequency()?;
        }
        let shocks = Shocks::new(process.shocks(), seed, model.spec().periods_per_year, simulation)?;
        let (threads, isa) = (hardware.threads, hardware.isa());
        let allows_overflow =
            simulation.allows_overflow && kept.iter().any(|&number| !process.tails(number).has_mean());
        Ok(Self { shocks, start: process.start(), process, names, kept, steps, every, threads, isa, allows_overflow })
    }

    /// The names of the series that are kept, in order.
    pub fn series(&self) -> Vec<&str> {
        self.kept.iter().map(|&number| self.names[number].as_ref()).collect()
    }

    /// Which moments each series that is kept has.
    pub fn tails(&self) -> Vec<Tails> {
        self.kept.iter().map(|&number| self.process.tails(number)).collect()
    }

    /// The names of all the model's total-return indices, kept or not.
    pub fn funds(&self) -> Vec<&str> {
        self.process.funds().into_iter().map(|number| self.names[number].as_ref()).collect()
    }

    /// The numbers, from 1, of the steps that are kept.
    pub fn kept_steps(&self) -> impl ExactSizeIterator<Item = usize> + Clone + use<> {
        let every = self.every;
        (0..self.steps / every).map(move |index| (index + 1) * every)
    }

    /// How scenarios 0 to `count - 1` fall into independent groups.
    pub fn grouping(&self, count: usize) -> Grouping {
        self.shocks.grouping(count)
    }

    /// The number of values in one scenario.
    pub fn path_len(&self) -> usize {
        self.steps / self.every * self.kept.len()
    }

    /// Checks a range of scenarios, and gives its number of values.
    pub fn len(&self, first: u64, count: usize) -> Result<usize> {
        check_range(first, count)?;
        let len = count.checked_mul(self.path_len()).filter(|&len| len <= isize::MAX as usize / 8);
        len.ok_or_else(|| error!(Limit, "{count} scenarios of {} values overflow the address space", self.path_len()))
    }

    /// Fills `out`, as `[scenario][step][series]`, with as many whole scenarios as it holds.
    pub fn fill(&self, first: u64, out: &mut [f64]) -> Result<()> {
        self.process.check_scenarios(first, out.len() / self.path_len())?;
        let per_job = WIDTH * (VALUES_PER_JOB / (WIDTH * self.steps * self.kept.len())).max(1);
        let jobs = out.chunks_mut(per_job.saturating_mul(self.path_len())).enumerate();
        parallel::for_each(
            self.threads,
            jobs,
            || self.scratch(),
            |scratch, (job, mut rest)| {
                let mut scenario = first + (job * per_job) as u64;
                while !rest.is_empty() {
                    let now;
                    (now, rest) = rest.split_at_mut(rest.len().min(WIDTH * self.path_len()));
                    self.fill_row(scratch, scenario, now, rest)?;
                    scenario = scenario.wrapping_add(WIDTH as u64);
                }
                Ok(())
            },
        )
    }

    /// Scenarios `first` to `first + count - 1`, in a new buffer.
    pub fn run(&self, first: u64, count: usize) -> Result<Vec<f64>> {
        let mut values = limits::filled(0.0, limits::STORED_VALUES.check(self.len(first, count)?)?)?;
        self.fill(first, &mut values)?;
        Ok(values)
    }

    /// Fails unless the stream has every scenario of this range.
    pub fn check_scenarios(&self, first: u64, count: usize) -> Result<()> {
        check_range(first, count)?;
        self.process.check_scenarios(first, count)
    }

    /// How many scenarios have about so many values. They fill whole rows of lanes, unless one row is too large.
    pub fn batch_of(&self, values: usize) -> usize {
        (values / self.path_len() / WIDTH * WIDTH).max((VALUES_PER_BATCH / self.path_len()).clamp(1, WIDTH))
    }

    /// Gives a range of scenarios to `take` in batches, each with its first scenario's number, in constant memory.
    pub fn stream(&self, first: u64, count: usize, mut take: impl FnMut(u64, &mut [f64]) -> Result<()>) -> Result<()> {
        self.check_scenarios(first, count)?;
        let batch = self.batch_of(VALUES_PER_BATCH).min(count);
        let mut values = limits::filled(0.0, batch * self.path_len())?;
        for (index, done) in (0..count).step_by(batch).enumerate() {
            let (first, values) = (first + done as u64, &mut values[..batch.min(count - done) * self.path_len()]);
            progress::part(index, count.div_ceil(batch), || self.fill(first, values))?;
            take(first, values)?;
        }
        Ok(())
    }

    fn scratch(&self) -> Scratch {
        let blank = Strip::default();
        let mut wanted: Vec<bool> = (0..self.names.len()).map(|number| self.kept.contains(&number)).collect();
        self.process.require(&mut wanted);
        Scratch {
            shocks: vec![blank; self.shocks.channels.len()],
            state: vec![Row::default(); self.start.len()],
            values: vec![blank; self.names.len()],
            wanted,
            bridges: self.shocks.scratch(),
        }
    }

    /// Up to [`WIDTH`] scenarios. `next` is the memory that will be written after `out`.
    fn fill_row(&self, scratch: &mut Scratch, first: u64, out: &mut [f64], next: &[f64]) -> Result<()> {
        let (path_len, lanes) = (self.path_len(), out.len() / self.path_len());
        let Scratch { shocks, state, values, wanted, bridges } = scratch;
        let source = self.shocks.source(self.isa, first, bridges);
        let mut tile = Tile {
            isa: self.isa,
            first_scenario: first,
            first_step: 0,
            steps: 0,
            drift: &NO_DRIFT,
            shocks,
            state,
            values,
            earlier: &[],
            wanted,
        };
        tile.state.iter_mut().zip(&self.start).for_each(|(row, &value)| row.fill(value));
        let (mut picks, mut written) = (Vec::with_capacity(TILE_STEPS * self.kept.len()), 0);
        // A tile writes a little to each of many paths, which the processor cannot foresee.
        let slow_channels = self.shocks.channels.iter().filter(|shock| !shock.is_uniform()).count();
        let mut ahead = Lookahead::new(&next[..next.len().min(out.len())], slow_channels * self.steps);
        let (mut next_kept, mut kept_in_tile) = (self.every - 1, (0, 0));
        for first_step in (0..self.steps).step_by(TILE_STEPS) {
            (tile.first_step, tile.steps) = (first_step, TILE_STEPS.min(self.steps - first_step));
            // Most tiles keep the same rows as the one before.
            if kept_in_tile != (next_kept - first_step, tile.steps) {
                kept_in_tile = (next_kept - first_step, tile.steps);
                picks.clear();
                for step in (kept_in_tile.0..tile.steps).step_by(self.every) {
                    picks.extend(self.kept.iter().map(|number| number * STRIP_ROWS + step));
                }
            }
            next_kept += picks.len() / self.kept.len() * self.every;
            self.shocks.fill(&source, bridges, &mut tile, &mut ahead);
            self.process.advance(&mut tile);
            let (rows, target) = (tile.values.as_flattened(), &mut out[written..]);
            let is_finite = dispatch!(self.isa, simd => lanes::transpose(simd, rows, &picks, lanes, target, path_len));
            if !is_finite && !self.allows_overflow {
                return Err(self.overflow(first, out, written..written + picks.len()));
            }
            written += picks.len();
        }
        Ok(())
    }

    fn overflow(&self, first: u64, out: &[f64], positions: std::ops::Range<usize>) -> esgkit_numerics::Error {
        let mut places = (0..)
            .zip(out.chunks(self.path_len()))
            .flat_map(|(lane, path)| positions.clone().map(move |at| (lane, at, path[at])));
        let (lane, at, _) = places.find(|(_, _, value)| !value.is_finite()).unwrap_or_default();
        let (series, step) = (self.series()[at % self.kept.len()], (at / self.kept.len() + 1) * self.every);
        error!(
            NoSolution,
            "{series} overflows at step {step} of scenario {}; check the parameters' units, or take fewer steps",
            first + lane
        )
    }

    /// The value at step 0 of each series that is kept, where it has one.
    pub fn starting_values(&self) -> Vec<Option<f64>> {
        self.kept.iter().map(|&number| self.process.starting_value(number)).collect()
    }

    /// The number of the stream's first scenario.
    pub fn first_scenario(&self) -> u64 {
        self.process.first_scenario()
    }

    /// The yield by which the model ranks its scenarios, kept or not.
    pub fn ranking_yield(&self) -> Option<&str> {
        self.process.ranking_yield().map(|number| self.names[number].as_ref())
    }

    /// Refuses a user's scenario from before a published set starts. `argument` is what the user calls it.
    pub fn check_first(&self, argument: &str, first: u64) -> Result<()> {
        let own = self.first_scenario();
        ensure!(
            first >= own,
            Argument,
            "this stream counts from {own}, so it has no scenario {first}; give {argument}={own}"
        );
        Ok(())
    }
}

pub fn check_range(first: u64, count: usize) -> Result<()> {
    ensure!(limits::SCENARIOS.check(count)? > 0, Argument, "the number of scenarios must be 1 or more");
    ensure!(
        first.checked_add(count as u64 - 1).is_some(),
        Argument,
        "the last scenario's number would overflow 2^64 - 1"
    );
    Ok(())
}
