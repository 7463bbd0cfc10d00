//! How often a set's yield curves invert, go below zero or stay low.

use esgkit_core::model::Model;
use esgkit_core::scenarios::{Plan, Simulation};
use esgkit_numerics::Result;

const USUAL_YIELDS: [&str; 2] = ["par.1", "par.20"];

/// The names of the statistics: two means, and then shares of the scenarios.
pub const FIGURES: [&str; 7] =
    ["mean_short", "mean_long", "inverted", "negative", "low_for_long", "ever_inverted", "ever_negative"];

/// The [`FIGURES`] at every `every` steps. A scenario is low for long while its long yield has averaged less than `low`.
pub fn statistics(
    model: &Model,
    steps: usize,
    every: usize,
    low: f64,
    simulation: &Simulation,
) -> Result<Vec<[f64; 7]>> {
    let yields = simulation.series.get().clone().unwrap_or(USUAL_YIELDS.map(String::from).into());
    ensure!(
        yields.len() == 2,
        Argument,
        "option series must name a short and a long yield here, such as par.3m,par.10"
    );
    let plan = Plan::keeping(model, *simulation.seed.get(), steps, 1, Some(&yields), simulation)?;
    if let Some(place) = plan.starting_values().iter().position(|&start| start == Some(1.0)) {
        fail!(Argument, "{} is an index; option series must name a short and a long yield here", yields[place]);
    }
    let count = *simulation.count.get();
    let mut sums = vec![[0.0; FIGURES.len()]; steps / every];
    plan.stream(0, count, |_, paths| {
        for path in paths.chunks(plan.path_len()) {
            let mut total = 0.0;
            let mut was_inverted = false;
            let mut was_negative = false;
            for (step, &[short, long]) in (1..).zip(path.as_chunks::<2>().0) {
                let is_inverted = short > long;
                let is_negative = short.min(long) < 0.0;
                total += long;
                was_inverted |= is_inverted;
                was_negative |= is_negative;
                if step % every == 0 {
                    let events = [is_inverted, is_negative, total < low * step as f64, was_inverted, was_negative];
                    let values = [short, long].into_iter().chain(events.map(f64::from));
                    sums[step / every - 1].iter_mut().zip(values).for_each(|(sum, value)| *sum += value);
                }
            }
        }
        Ok(())
    })?;
    Ok(sums.into_iter().map(|sums| sums.map(|sum| sum / count as f64)).collect())
}
