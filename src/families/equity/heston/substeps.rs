//! Steps within a step, for schemes whose error grows with its length.
//!
//! A step's shock is shared out by a Brownian bridge, so it keeps its correlations with the other parts of an economy.

use crate::error::Result;
use crate::model::tile::Tile;
use crate::model::{Parameter, Spec};
use crate::numerics::lanes::{Backend, Pack};
use crate::numerics::random::Shock;

pub const SUBSTEPS: Parameter = Parameter::any("substeps").optional();
pub const MOST: usize = 500;

/// The model's entry, or the default.
pub fn count(spec: &Spec, default: usize) -> Result<usize> {
    if spec.optional(SUBSTEPS.name).is_none() {
        return Ok(default);
    }
    let is_whole = |count: f64| count.fract() == 0.0 && (1.0..=MOST as f64).contains(&count);
    Ok(spec.checked(SUBSTEPS.name, &format!("be a whole number from 1 to {MOST}"), is_whole)? as usize)
}

pub struct Bridge {
    first_channel: usize,
    /// By the number of sub-steps that follow this one: its share of what is left, and the deviation about that.
    weights: Vec<[f64; 2]>,
}

impl Bridge {
    /// For up to `most` sub-steps.
    pub fn new(most: usize, first_channel: usize) -> Self {
        let weights = |later: usize| [1.0 / (later + 1) as f64, (later as f64 / (later + 1) as f64).sqrt()];
        Self { first_channel, weights: (0..most).map(weights).collect() }
    }

    /// Its channels, which are a process's last.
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
