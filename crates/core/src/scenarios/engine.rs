//! Runs a model's recursion over a range of scenarios. Scenario `i` depends on the model, the seed and `i` alone.
//!
//! Scenarios are taken [`WIDTH`] at a time, one to a lane, and a few steps at a time: the shocks are drawn into a
//! tile, the model advances it, and the tile is transposed into the caller's buffer.

use super::shocks::Shocks;
use super::source::{Request, Scenarios};
use crate::model::process::{Process, Setup};
use crate::model::series::Description;
use crate::model::stored::{Grouping, Paths};
use crate::model::tile::{NO_DRIFT, STRIP_ROWS, Strip, TILE_STEPS, Tile};
use crate::model::{Extent, Model};
use esgkit_numerics::lanes::{self, Isa, Lookahead, Row, WIDTH, dispatch};
use esgkit_numerics::{Result, parallel};
use std::ops::Range;
use std::sync::Mutex;

/// About how many values a thread takes at a time: enough to pay for starting it, few enough to cancel promptly.
pub(super) const VALUES_PER_JOB: usize = 1 << 19;

/// A model's process, with its shocks.
pub struct Engine {
    process: Box<dyn Process>,
    pub(super) shocks: Shocks,
    pub(super) start: Vec<f64>,
    series: Vec<Description>,
    extent: Extent,
    /// The numbers of the series that are kept.
    pub(super) kept: Vec<usize>,
    pub(super) steps: usize,
    /// Steps `every`, `2 * every` and so on are kept.
    every: usize,
    pub(super) threads: usize,
    pub(super) isa: Isa,
    allows_overflow: bool,
    /// The scratch of the last call that needed only one, for a caller that asks for a few scenarios at a time.
    idle_scratch: Mutex<Option<Scratch>>,
}

/// The memory behind one thread's [`Tile`].
pub(super) struct Scratch {
    shocks: Vec<Strip>,
    pub(super) state: Vec<Row>,
    values: Vec<Strip>,
    wanted: Vec<bool>,
    pub(super) bridges: Vec<Row>,
}

/// What a model's process is told of a request.
pub fn setup<'a>(model: &Model, request: &Request<'a>) -> Setup<'a> {
    let simulation = request.simulation;
    Setup {
        is_risk_neutral: simulation.market.get().is_some(),
        steps: request.grid.steps,
        every: request.grid.every,
        series: request.series,
        ..Setup::plain(&simulation.initial_state, &simulation.notes, model.spec().periods_per_year)
    }
}

/// The process that a request chooses: a published set's, or the model's own with any interest that it is to earn.
fn process(model: &Model, request: &Request, setup: &Setup) -> Result<(Box<dyn Process>, Extent)> {
    let simulation = request.simulation;
    let simulated = model.simulated()?;
    if let Some(market) = simulation.market.get() {
        model.require_risk_neutral_form()?;
        model.spec().require_frequency()?;
        return Ok((market.paid_to(simulated.process(setup)?, setup), Extent::Endless));
    }
    if let Some(sets) = &model.abilities().published
        && let Some((process, extent)) = sets.published(*simulation.stream.get(), setup)?
    {
        if let (Extent::Published { option, .. }, seed @ 1..) = (&extent, request.seed) {
            fail!(Argument, "{option} has its own fixed shocks, so the seed must be 0, not {seed}");
        }
        return Ok((process, extent));
    }
    Ok((simulated.process(setup)?, Extent::Endless))
}

impl Engine {
    pub fn new(model: &Model, request: &Request) -> Result<Self> {
        Self::set_up(model, request, &setup(model, request))
    }

    pub fn set_up(model: &Model, request: &Request, setup: &Setup) -> Result<Self> {
        let (process, extent) = process(model, request, setup)?;
        let funds = process.funds();
        let simulation = request.simulation;
        let describe = |(number, name)| Description {
            name,
            start: process.starting_value(number),
            tails: process.tails(number),
            is_fund: funds.contains(&number),
            is_default: process.is_default(number),
        };
        Ok(Self {
            series: process.series().into_iter().enumerate().map(describe).collect(),
            shocks: Shocks::new(process.shocks(), request.seed, model.spec().periods_per_year, simulation)?,
            start: process.start(),
            process,
            extent,
            kept: Vec::new(),
            steps: request.grid.steps,
            every: request.grid.every,
            threads: simulation.hardware.threads,
            isa: simulation.hardware.isa(),
            allows_overflow: simulation.allows_overflow,
            idle_scratch: Mutex::default(),
        })
    }

    /// One scenario's state after its last step, and the value then of each series that has a name.
    pub fn final_state(mut self, scenario: u64) -> Result<(Vec<f64>, Vec<f64>)> {
        self.kept = (0..self.series.len()).filter(|&number| !self.series[number].name.is_empty()).collect();
        self.every = self.steps;
        let mut scratch = self.scratch();
        self.fill_row(&mut scratch, scenario, &mut vec![0.0; self.path_len()], &[])?;
        let last = (self.steps - 1) % TILE_STEPS;
        Ok((scratch.state.iter().map(|row| row[0]).collect(), scratch.values.iter().map(|it| it[last][0]).collect()))
    }

    pub(super) fn path_len(&self) -> usize {
        self.steps / self.every * self.kept.len()
    }

    pub(super) fn scratch(&self) -> Scratch {
        let blank = Strip::default();
        let mut wanted: Vec<bool> = (0..self.series.len()).map(|number| self.kept.contains(&number)).collect();
        self.process.require(&mut wanted);
        Scratch {
            shocks: vec![blank; self.shocks.channels.len()],
            state: vec![Row::default(); self.start.len()],
            values: vec![blank; self.series.len()],
            wanted,
            bridges: self.shocks.scratch(),
        }
    }

    fn fill_rows(&self, scratch: &mut Scratch, mut scenario: u64, mut rest: &mut [f64]) -> Result<()> {
        while !rest.is_empty() {
            let now;
            (now, rest) = rest.split_at_mut(rest.len().min(WIDTH * self.path_len()));
            self.fill_row(scratch, scenario, now, rest)?;
            scenario = scenario.wrapping_add(WIDTH as u64);
        }
        Ok(())
    }

    /// Fills `out` with up to [`WIDTH`] scenarios. `next` is the memory that will be written after it.
    fn fill_row(&self, scratch: &mut Scratch, first: u64, out: &mut [f64], next: &[f64]) -> Result<()> {
        let source = self.shocks.source(self.isa, first, &mut scratch.bridges);
        // A tile writes a little to each of many paths, which the processor cannot foresee.
        let slow_channels = self.shocks.channels.iter().filter(|shock| !shock.is_uniform()).count();
        let mut ahead = Lookahead::new(&next[..next.len().min(out.len())], slow_channels * self.steps);
        self.begin(scratch);
        self.advance(scratch, first, 0..self.steps, out, |steps, bridges, strips| {
            self.shocks.fill(self.isa, &source, bridges, steps, strips, &mut ahead);
        })
    }

    pub(super) fn begin(&self, scratch: &mut Scratch) {
        scratch.state.iter_mut().zip(&self.start).for_each(|(row, &value)| row.fill(value));
    }

    /// Takes a row of scenarios through these steps from the state that they have. `draw` gives each tile its shocks.
    pub(super) fn advance(
        &self,
        scratch: &mut Scratch,
        first: u64,
        steps: Range<usize>,
        out: &mut [f64],
        mut draw: impl FnMut(Range<usize>, &[Row], &mut [Strip]),
    ) -> Result<()> {
        let path_len = self.path_len();
        let lanes = out.len() / self.path_len();
        let Scratch { shocks, state, values, wanted, bridges } = scratch;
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
        let kept_before = steps.start / self.every;
        let mut written = kept_before * self.kept.len();
        let mut next_kept = (kept_before + 1) * self.every - 1;
        // The rows of a tile that are kept, and the first kept step and the length for which they were listed.
        let mut picks = Vec::with_capacity(TILE_STEPS * self.kept.len());
        let mut listed_for = (0, 0);
        for first_step in steps.clone().step_by(TILE_STEPS) {
            tile.first_step = first_step;
            tile.steps = TILE_STEPS.min(steps.end - first_step);
            // Most tiles keep the same rows as the one before.
            let first_kept = next_kept - first_step;
            if listed_for != (first_kept, tile.steps) {
                listed_for = (first_kept, tile.steps);
                picks.clear();
                for step in (first_kept..tile.steps).step_by(self.every) {
                    picks.extend(self.kept.iter().map(|number| number * STRIP_ROWS + step));
                }
            }
            next_kept += picks.len() / self.kept.len() * self.every;
            draw(first_step..first_step + tile.steps, bridges, tile.shocks);
            self.process.advance(&mut tile);
            let rows = tile.values.as_flattened();
            let target = &mut out[written..];
            let is_finite = dispatch!(self.isa, simd => lanes::transpose(simd, rows, &picks, lanes, target, path_len));
            if !is_finite && !self.allows_overflow {
                return Err(self.overflow(first, out, written..written + picks.len()));
            }
            written += picks.len();
        }
        Ok(())
    }

    /// The error that names the first value that is not finite, among these positions of each path.
    fn overflow(&self, first: u64, out: &[f64], positions: Range<usize>) -> esgkit_numerics::Error {
        let mut places = (0..)
            .zip(out.chunks(self.path_len()))
            .flat_map(|(lane, path)| positions.clone().map(move |at| (lane, at, path[at])));
        let (lane, at, _) = places.find(|(_, _, value)| !value.is_finite()).unwrap_or_default();
        let series = &self.series[self.kept[at % self.kept.len()]].name;
        let step = (at / self.kept.len() + 1) * self.every;
        error!(
            NoSolution,
            "{series} overflows at step {step} of scenario {}; check the parameters' units, or take fewer steps",
            first + lane
        )
    }
}

impl Scenarios for Engine {
    fn series(&self) -> &[Description] {
        &self.series
    }

    fn extent(&self) -> Extent {
        self.extent.clone()
    }

    fn keeping(mut self: Box<Self>, kept: Vec<usize>) -> Box<dyn Paths> {
        self.allows_overflow &= kept.iter().any(|&number| !self.series[number].tails.has_mean());
        self.kept = kept;
        self
    }
}

impl Paths for Engine {
    fn fill(&self, first: u64, out: &mut [f64]) -> Result<()> {
        let per_job = WIDTH * (VALUES_PER_JOB / (WIDTH * self.steps * self.kept.len())).max(1);
        if out.len() <= WIDTH * self.path_len()
            && let Ok(mut idle) = self.idle_scratch.try_lock()
        {
            let scratch = idle.get_or_insert_with(|| self.scratch());
            return esgkit_numerics::progress::part(0, 1, || self.fill_rows(scratch, first, out));
        }
        let jobs = out.chunks_mut(per_job.saturating_mul(self.path_len())).enumerate();
        parallel::for_each(
            self.threads,
            jobs,
            || self.scratch(),
            |scratch, (job, out)| self.fill_rows(scratch, first + (job * per_job) as u64, out),
        )
    }

    fn grouping(&self, count: usize) -> Grouping {
        self.shocks.grouping(count)
    }
}
