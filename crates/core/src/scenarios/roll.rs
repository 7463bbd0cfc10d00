//! A model as it stands at some point of one of its scenarios.

use super::Simulation;
use super::engine::{self, Engine};
use super::source::{Grid, Request, Scenarios};
use crate::model::Model;
use crate::model::process::{Position, Setup};
use esgkit_numerics::Result;

/// The model that starts where this scenario is after so many steps. Its indices start again from 1.
pub fn roll_forward(model: &Model, seed: u64, scenario: u64, steps: usize, simulation: &Simulation) -> Result<Model> {
    model.require_equations("a restart")?;
    model.require_sound_fit()?;
    let grid = Grid::even(steps, steps.max(1))?;
    let request = Request { seed, grid: &grid, series: &[], simulation };
    let setup = &Setup { is_for_restart: true, ..engine::setup(model, &request) };
    let engine = simulation.notes.unless_asked(Engine::set_up(model, &request, setup))?;
    let place = engine.extent().place_of("scenario", scenario)?;
    engine.extent().check(place, 1)?;
    let (state, values) = engine.final_state(place)?;
    Model::new(model.restarted(&Position {
        setup,
        state: &state,
        values: &values,
        earlier: &[],
        nominal_curve: None,
    })?)
}
