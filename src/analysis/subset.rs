//! A representative subset of scenarios, by Chueh's significance method.

use crate::error::Result;
use crate::model::Model;
use crate::numerics::limits;
use crate::scenarios::sampling::one_index;
use crate::scenarios::{Plan, Simulation};

/// Ranks `count` scenarios by the root of the sum of their squared reciprocal index values, and takes the middle one
/// of each of `size` equal strata. Gives each with its significance, from the best outcome to the worst.
pub fn representatives(
    model: &Model,
    seed: u64,
    count: usize,
    steps: usize,
    size: usize,
    simulation: &Simulation,
) -> Result<Vec<(u64, f64)>> {
    ensure!((1..=count).contains(&size), Argument, "size must lie from 1 to count ({count}), not {size}");
    let plan = Plan::keeping(model, seed, steps, 1, Some(&[one_index(model, simulation)?]), simulation)?;
    let mut ranked = limits::reserved(limits::CELLS.check(count)?)?;
    plan.stream(0, count, |first, paths| {
        ensure!(paths.iter().all(|&value| value > 0.0), Argument, "the series must be an index, which stays above 0");
        let significance = |path: &[f64]| path.iter().map(|index| 1.0 / (index * index)).sum::<f64>().sqrt();
        ranked.extend((first..).zip(paths.chunks(steps).map(significance)));
        Ok(())
    })?;
    ranked.sort_unstable_by(|a, b| a.1.total_cmp(&b.1).then(a.0.cmp(&b.0)));
    Ok((0..size as u64)
        .map(|stratum| ranked[((2 * stratum + 1) * count as u64 / (2 * size as u64)) as usize])
        .collect())
}
