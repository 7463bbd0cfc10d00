//! A representative subset of scenarios, by Chueh's significance method.

use esgkit_core::model::Model;
use esgkit_core::model::series::SeriesKey;
use esgkit_core::scenarios::sampling::one_index;
use esgkit_core::scenarios::{Plan, Simulation};
use esgkit_numerics::{Result, limits};

/// The root of the sum of an index's squared reciprocals.
fn of_index(path: &[f64]) -> f64 {
    path.iter().map(|index| 1.0 / (index * index)).sum::<f64>().sqrt()
}

/// The Academy's measure: the same, of a deposit that earns a yield with half-yearly compounding.
fn of_yield(path: &[f64], periods_per_year: f64) -> f64 {
    let squared_discount = |so_far: &mut f64, rate: &f64| {
        *so_far *= libm::exp(-4.0 / periods_per_year * libm::log1p(0.5 * rate));
        Some(*so_far)
    };
    path.iter().scan(1.0, squared_discount).sum::<f64>().sqrt()
}

/// Ranks a range of scenarios by their significance, and takes the middle one of each of `size` equal strata. Gives each
/// with its significance, in rising order. Without the place of its first scenario, the range starts where the stream does.
pub fn representatives(
    model: &Model,
    seed: u64,
    (first, count): (Option<u64>, usize),
    steps: usize,
    size: usize,
    simulation: &Simulation,
) -> Result<Vec<(u64, f64)>> {
    ensure!((1..=count).contains(&size), Argument, "size must lie from 1 to count ({count}), not {size}");
    let own = model.abilities().ranking_yield.as_deref().filter(|_| simulation.series.get().is_none());
    let series = own.map_or_else(|| one_index(model, simulation), |own| Ok(own.into()))?;
    let is_yield = SeriesKey::of(&series).is_nominal_yield();
    let per_year = is_yield.then(|| model.periods_per_year()).transpose()?;
    let plan = Plan::keeping(model, seed, steps, 1, Some(&[series]), simulation)?;
    let mut ranked = limits::reserved(limits::CELLS.check(count)?)?;
    plan.stream(
        first.map_or_else(|| plan.extent.place_of("first", plan.extent.first()), Ok)?,
        count,
        |first, paths| {
            ensure!(
                paths.iter().all(|&value| value > if is_yield { -2.0 } else { 0.0 }),
                Argument,
                "the series must be an index, which stays above 0, or a yield such as par.20"
            );
            let significance = |path| per_year.map_or_else(|| of_index(path), |per_year| of_yield(path, per_year));
            ranked.extend(
                paths
                    .chunks(steps)
                    .enumerate()
                    .map(|(offset, path)| (plan.extent.number_at(first + offset as u64), significance(path))),
            );
            Ok(())
        },
    )?;
    ranked.sort_unstable_by(|a, b| a.1.total_cmp(&b.1).then(a.0.cmp(&b.0)));
    Ok((0..size as u64)
        .map(|stratum| ranked[((2 * stratum + 1) * count as u64 / (2 * size as u64)) as usize])
        .collect())
}
