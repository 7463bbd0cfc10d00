//! The one interface to scenarios, whether they are simulated or read.

use super::Simulation;
use super::engine::Engine;
use super::nested::Nested;
use crate::model::series::Description;
use crate::model::stored::{Grouping, Paths, StoredSet};
use crate::model::{Extent, Model};
use esgkit_numerics::{Error, Result, limits};
use std::sync::Arc;

/// The steps that are kept.
#[derive(Clone)]
pub struct Grid {
    pub steps: usize,
    /// Steps `every`, `2 * every` and so on are kept, unless others are listed.
    pub every: usize,
    listed: Option<Arc<[usize]>>,
}

impl Grid {
    pub fn even(steps: usize, every: usize) -> Result<Self> {
        ensure!(limits::STEPS.check(steps)? > 0, Argument, "steps must be 1 or more");
        ensure!(
            steps.is_multiple_of(every),
            Argument,
            "steps ({steps}) must be a multiple of the option every ({every})"
        );
        Ok(Self { steps, every, listed: None })
    }

    /// Every step that a model has, up to this one. A stored set may have left some out.
    pub fn finest(model: &Model, steps: usize) -> Result<Self> {
        let held = |set: &Arc<dyn StoredSet>| {
            set.contents().steps.iter().copied().take_while(|&step| step < steps).chain([steps]).collect()
        };
        Ok(Self { listed: model.stored().map(held), ..Self::even(steps, 1)? })
    }

    /// These rising steps. A simulation also keeps those between that make them evenly spaced.
    pub fn landing_on(model: &Model, steps: &[usize]) -> Result<Self> {
        let (longest, every) = super::sampling::span(steps);
        Ok(Self { listed: model.stored().map(|_| steps.into()), ..Self::even(longest, every.max(1))? })
    }

    /// The numbers, from 1, of the steps.
    pub fn kept(&self) -> impl ExactSizeIterator<Item = usize> + Clone + use<> {
        let Self { steps, every, listed } = self.clone();
        let count = listed.as_ref().map_or(steps / every, |listed| listed.len());
        (0..count).map(move |index| listed.as_ref().map_or((index + 1) * every, |listed| listed[index]))
    }
}

/// What is asked of a model's scenarios.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub seed: u64,
    pub grid: &'a Grid,
    /// The names that the user chose, for a model that makes series to order.
    pub series: &'a [String],
    pub simulation: &'a Simulation,
}

/// Scenarios that are ready but for the choice of their series.
pub trait Scenarios {
    /// The series on offer. An empty name leaves its number unused.
    fn series(&self) -> &[Description];

    fn extent(&self) -> Extent;

    /// The paths of the series with these numbers.
    fn keeping(self: Box<Self>, kept: Vec<usize>) -> Box<dyn Paths>;
}

pub fn open(model: &Model, request: &Request) -> Result<Box<dyn Scenarios>> {
    if let Some(nesting) = *request.simulation.nesting.get() {
        return Ok(Box::new(Nested::new(model, request, nesting)?));
    }
    let Some(set) = model.stored() else { return Ok(Box::new(Engine::new(model, request)?)) };
    ensure!(
        set.origin().is_none_or(|origin| origin.nesting.is_none()),
        Unsupported,
        "the set is real-world for a year and risk-neutral after it, so it serves only proxy_capital"
    );
    let own = set.contents().seed;
    ensure!(
        [0, own].contains(&request.seed),
        Argument,
        "a set's scenarios are fixed, so the seed must be {own}, not {}",
        request.seed
    );
    if request.simulation.market.get().is_some() {
        model.require_risk_neutral_form()?;
    }
    Ok(Box::new(Stored { rows: set.contents().rows(request.grid.kept()), set: set.clone() }))
}

struct Stored {
    set: Arc<dyn StoredSet>,
    /// A step that the set lacks is refused only when values are wanted, so that any plan can learn its series.
    rows: Result<Vec<usize>>,
}

impl Scenarios for Stored {
    fn series(&self) -> &[Description] {
        &self.set.contents().series
    }

    fn extent(&self) -> Extent {
        Extent::Stored(self.set.contents().numbers.clone())
    }

    fn keeping(self: Box<Self>, kept: Vec<usize>) -> Box<dyn Paths> {
        match self.rows {
            Ok(rows) => self.set.reader(rows, kept),
            Err(error) => Box::new(Unavailable(error)),
        }
    }
}

struct Unavailable(Error);

impl Paths for Unavailable {
    fn fill(&self, _: u64, _: &mut [f64]) -> Result<()> {
        Err(self.0.clone())
    }

    fn grouping(&self, _: usize) -> Grouping {
        Grouping { size: 1, spares: Vec::new() }
    }
}
