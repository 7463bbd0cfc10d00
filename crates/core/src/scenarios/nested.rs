//! Scenarios that are real-world for a year and risk-neutral after it, for one-year capital.
//!
//! Scenario `i` has the first year numbered `i / inner`, and goes on from the state in which that year leaves the model.
//! First years are Sobol's, and depend on the seed and their number alone. Later steps are in antithetic pairs.

use super::engine::{self, Engine, Scratch, VALUES_PER_JOB};
use super::source::{Request, Scenarios};
use super::{Simulation, SobolLayout};
use crate::model::process::{Measure, Setup};
use crate::model::series::{Description, SeriesKey};
use crate::model::stored::{Grouping, Paths};
use crate::model::tile::{Strip, TILE_STEPS};
use crate::model::{Extent, Model};
use esgkit_numerics::check::show;
use esgkit_numerics::lanes::{Lookahead, Row, WIDTH};
use esgkit_numerics::random::Shock;
use esgkit_numerics::{Result, parallel};
use esgkit_table::{Key, Options};

pub const INNER: Key = Key::new("inner", "").about("scenarios nested");
pub const WIDEN: Key = Key::new("widen", "1.5");
/// The first years in each independent scramble.
pub const SCRAMBLE: usize = 1 << 14;
/// What sets the seed of the first years apart from that of the later steps.
const FIRST_YEARS: u64 = u64::from_be_bytes(*b"one_year");

#[derive(Clone, Copy)]
pub struct Nesting {
    /// The scenarios that share each first year.
    pub inner: usize,
    /// What multiplies each normal shock's total for that year. How it is spread over the year stays as it is.
    pub widening: f64,
}

impl Nesting {
    pub fn from_options(options: &Options) -> Result<Option<Self>> {
        options.optional_count(&INNER)?.map(|inner| Ok(Self { inner, widening: widening(options)? })).transpose()
    }
}

pub fn widening(options: &Options) -> Result<f64> {
    let factor = options.number(&WIDEN)?;
    ensure!((1.0..=3.0).contains(&factor), Argument, "option widen must lie from 1 to 3, not {}", show(factor));
    Ok(factor)
}

/// The steps in the first year of a model that can be nested.
pub fn steps_in_year(model: &Model) -> Result<usize> {
    ensure!(
        model.abilities().measure == Some(Measure::RealWorld) && !model.spec().parts.is_empty(),
        Argument,
        "the first year needs a real-world economy with interest rates; give an economy the entry measure=real_world"
    );
    let steps = model.periods_per_year()?;
    ensure!(steps.fract() == 0.0, Model, "no step ends the first year; give the economy periods_per_year=12");
    Ok(steps as usize)
}

pub struct Nested {
    first: Engine,
    later: Engine,
    year: usize,
    nesting: Nesting,
}

impl Nested {
    pub fn new(model: &Model, request: &Request, nesting: Nesting) -> Result<Self> {
        let year = steps_in_year(model)?;
        let simulation = request.simulation;
        let drawn = |sobol: Option<SobolLayout>, antithetic: bool| Simulation {
            sobol: sobol.into(),
            antithetic: antithetic.into(),
            ..simulation.clone()
        };
        let even = drawn(Some(SobolLayout { points: SCRAMBLE, bridge_years: 1.0 }), false);
        let paired = drawn(None, nesting.inner.is_multiple_of(2));
        let first = Engine::new(model, &Request { seed: request.seed ^ FIRST_YEARS, simulation: &even, ..*request })?;
        ensure!(
            first.series().iter().any(|series| series.key() == SeriesKey::Discount),
            Model,
            "the years after the first need interest rates; add a part hull-white, g2 or lmm"
        );
        let request = Request { simulation: &paired, ..*request };
        let later =
            Engine::set_up(model, &request, &Setup { is_risk_neutral: true, ..engine::setup(model, &request) })?;
        ensure!(
            first.start.len() == later.start.len(),
            Unsupported,
            "{} has another state under each measure",
            model.title()
        );
        Ok(Self { first, later, year, nesting })
    }

    /// The shocks of 32 first years from this one, for each tile and channel.
    fn first_years(&self, number: u64, scratch: &mut Scratch) -> Vec<Vec<Strip>> {
        let Engine { shocks, isa, .. } = &self.first;
        let source = shocks.source(*isa, number, &mut scratch.bridges);
        let mut ahead = Lookahead::new(&[], 1);
        let mut tiles = vec![vec![Strip::default(); shocks.channels.len()]; self.year.div_ceil(TILE_STEPS)];
        for (start, strips) in (0..).step_by(TILE_STEPS).zip(&mut tiles) {
            shocks.fill(*isa, &source, &scratch.bridges, start..self.year.min(start + TILE_STEPS), strips, &mut ahead);
        }
        let share = (self.nesting.widening - 1.0) / self.year as f64;
        for channel in (0..shocks.channels.len()).filter(|&channel| shocks.channels[channel] == Shock::Normal) {
            #[allow(clippy::needless_range_loop)]
            for lane in 0..WIDTH {
                let total: f64 =
                    (0..self.year).map(|step| tiles[step / TILE_STEPS][channel][step % TILE_STEPS][lane]).sum();
                (0..self.year)
                    .for_each(|step| tiles[step / TILE_STEPS][channel][step % TILE_STEPS][lane] += share * total);
            }
        }
        tiles
    }

    fn fill_row(&self, [of_first, of_later]: &mut [Scratch; 2], first: u64, out: &mut [f64]) -> Result<()> {
        let inner = self.nesting.inner as u64;
        let steps = self.first.steps;
        let years = self.first_years(first / inner, of_first);
        let lanes: [usize; WIDTH] = std::array::from_fn(|lane| ((first % inner + lane as u64) / inner) as usize);
        self.first.begin(of_first);
        self.first.advance(of_first, first, 0..self.year.min(steps), out, |steps, _, strips| {
            let drawn = years[steps.start / TILE_STEPS].as_flattened();
            for (row, drawn) in strips.as_flattened_mut().iter_mut().zip(drawn) {
                *row = Row(lanes.map(|lane| drawn[lane]));
            }
        })?;
        of_later.state.copy_from_slice(&of_first.state);
        let Engine { shocks, isa, .. } = &self.later;
        let source = shocks.source(*isa, first, &mut []);
        let mut ahead = Lookahead::new(&[], 1);
        self.later.advance(of_later, first, self.year..steps, out, |steps, _, strips| {
            shocks.fill(*isa, &source, &[], steps.start - self.year..steps.end - self.year, strips, &mut ahead);
        })
    }
}

impl Scenarios for Nested {
    fn series(&self) -> &[Description] {
        self.later.series()
    }

    fn extent(&self) -> Extent {
        Extent::Endless
    }

    /// The two processes number their series differently, but name the same ones in the same order.
    fn keeping(mut self: Box<Self>, kept: Vec<usize>) -> Box<dyn Paths> {
        let named = |engine: &Engine| -> Vec<usize> {
            (0..engine.series().len()).filter(|&number| !engine.series()[number].name.is_empty()).collect()
        };
        let of_first = named(&self.first);
        let of_later = named(&self.later);
        self.first.kept =
            kept.iter().map(|number| of_first[of_later.partition_point(|known| known < number)]).collect();
        self.later.kept = kept;
        self
    }
}

impl Paths for Nested {
    fn fill(&self, first: u64, out: &mut [f64]) -> Result<()> {
        let row = WIDTH * self.first.path_len();
        let rows = (VALUES_PER_JOB / (WIDTH * self.first.steps.max(self.year) * self.first.kept.len())).max(1);
        let scratch = || [self.first.scratch(), self.later.scratch()];
        parallel::for_each(
            self.first.threads,
            out.chunks_mut(rows * row).enumerate(),
            scratch,
            |scratch, (job, out)| {
                let starts = (first + (job * rows * WIDTH) as u64..).step_by(WIDTH);
                out.chunks_mut(row).zip(starts).try_for_each(|(out, first)| self.fill_row(scratch, first, out))
            },
        )
    }

    fn grouping(&self, _: usize) -> Grouping {
        Grouping { size: self.nesting.inner, spares: Vec::new() }
    }
}
