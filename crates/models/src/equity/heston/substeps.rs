//! Steps within a step, for schemes whose error grows with its length.
//!
//! A step's shock is shared out by a Brownian bridge, so it keeps its correlations with the other parts of an economy.

use esgkit_core::model::tile::Tile;
use esgkit_core::model::{Model, Parameter, Spec};
use esgkit_numerics::Result;
use esgkit_numerics::lanes::{Backend, Pack};
use esgkit_numerics::random::Shock;
use esgkit_table::Cell;

pub const SUBSTEPS: Parameter = Parameter::any("substeps").optional();
pub const MAX_SUBSTEPS: usize = 500;

/// The number of sub-steps that a model states, if it does. Otherwise its family chooses.
pub fn stated(spec: &Spec) -> Result<Option<usize>> {
    let is_whole = |count: f64| count.fract() == 0.0 && (1.0..=MAX_SUBSTEPS as f64).contains(&count);
    let checked = |_| spec.checked(SUBSTEPS.name, &format!("be a whole number from 1 to {MAX_SUBSTEPS}"), is_whole);
    Ok(spec.optional(SUBSTEPS.name).map(checked).transpose()?.map(|count| count as usize))
}

/// The row of a model's properties that shows how many sub-steps it takes.
pub fn property(count: usize) -> (String, Cell) {
    (SUBSTEPS.name.into(), count.into())
}

/// The number that a model's family chooses for it, unless it has no sub-steps or states their number.
fn chosen(spec: &Spec) -> Result<Option<f64>> {
    let has_substeps = (spec.family.parameters)(&spec.settings).iter().any(|it| it.name == SUBSTEPS.name);
    if !has_substeps || spec.optional(SUBSTEPS.name).is_some() {
        return Ok(None);
    }
    let properties = Model::new(spec.clone())?.properties()?;
    Ok(properties.iter().find(|(name, _)| name == SUBSTEPS.name).and_then(|(_, count)| count.number()))
}

/// Writes the chosen number into a model, so that it keeps its shocks when its parameters are moved.
pub fn pin(spec: &mut Spec) -> Result<()> {
    let entry = chosen(spec)?.map(|count| (SUBSTEPS.name.into(), count));
    spec.params.extend(entry);
    Ok(())
}

/// The entry with which a model stored in format 1 or 2 keeps the number that every model of its family then had.
pub fn migrated(spec: &Spec, former: f64) -> Vec<(&'static str, Cell)> {
    let has_changed = chosen(spec).is_ok_and(|count| count.is_some_and(|count| count != former));
    Vec::from_iter(has_changed.then(|| (SUBSTEPS.name, former.into())))
}

/// Shares a step's shock among its sub-steps.
pub struct Bridge {
    first_channel: usize,
    /// By the number of sub-steps that follow this one: its share of what is left, and the deviation about that.
    weights: Vec<[f64; 2]>,
}

impl Bridge {
    /// Makes a bridge for up to `most` sub-steps.
    pub fn new(most: usize, first_channel: usize) -> Self {
        let weights = |later: usize| [1.0 / (later + 1) as f64, (later as f64 / (later + 1) as f64).sqrt()];
        Self { first_channel, weights: (0..most).map(weights).collect() }
    }

    /// The shocks of the bridge's channels, which are a process's last.
    pub fn shocks(&self) -> Vec<Shock> {
        vec![Shock::Normal; self.weights.len() - 1]
    }

    /// Takes a sub-step's standard normal out of `left`, the sum of it and of the `later` ones that follow it.
    #[inline(always)]
    pub fn take<S: Backend>(&self, tile: &Tile, step: usize, later: usize, left: &mut Pack<S>) -> Pack<S> {
        if later == 0 {
            return *left;
        }
        let [share, deviation] = self.weights[later];
        let normal = tile.shock(left.simd(), self.first_channel + later - 1, step).mul_add(deviation, *left * share);
        *left = *left - normal;
        normal
    }
}
