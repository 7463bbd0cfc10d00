//! A set of scenarios held in memory, from which summaries are taken across scenarios.

use super::Plan;
use crate::data::{Key, Options, keys};
use crate::error::Result;
use crate::numerics::{limits, parallel};

pub const SCENARIOS: Key =
    Key::new("scenarios", "100000", "The number of scenarios, where the result comes from simulation.");

/// The options of a function that summarises a simulation and chooses the steps itself.
pub fn options() -> Vec<&'static Key> {
    let mut all = [vec![&SCENARIOS, &keys::SEED], super::options()].concat();
    all.retain(|key| key.name != "every");
    all
}

/// The steps in a term, which must be a whole number of them.
pub fn steps_in(years: f64, periods_per_year: f64) -> Result<usize> {
    let steps = crate::numerics::check::positive("years", years)? * periods_per_year;
    ensure!(
        (steps - steps.round()).abs() <= 1e-9 * steps,
        Argument,
        "simulation needs a whole number of steps, but {years} years are {steps}"
    );
    limits::STEPS.check(steps.round() as usize)
}

pub struct ScenarioSet {
    pub plan: Plan,
    values: Vec<f64>,
}

impl ScenarioSet {
    /// Runs as many scenarios as the option `scenarios` asks for.
    pub fn run(plan: Plan, options: &Options) -> Result<Self> {
        Self::of(plan, options.count(&SCENARIOS)?)
    }

    pub fn of(plan: Plan, count: usize) -> Result<Self> {
        Ok(Self { values: plan.run(0, count)?, plan })
    }

    pub fn paths(&self) -> impl ExactSizeIterator<Item = &[f64]> {
        self.values.chunks(self.plan.path_len())
    }

    /// A figure from each scenario's path.
    pub fn each(&self, figure: impl Fn(&[f64]) -> f64) -> Result<Vec<f64>> {
        let mut figures = limits::reserved(self.paths().len())?;
        figures.extend(self.paths().map(figure));
        Ok(figures)
    }

    /// A summary of each place in the path, `[step][series]`, from its values across scenarios in rising order.
    pub fn summarise<T: Send>(&self, summary: impl Fn(usize, &[f64]) -> T + Sync) -> Result<Vec<T>> {
        parallel::map(self.plan.threads, self.plan.path_len(), |place| {
            let mut values = self.each(|path| path[place])?;
            values.sort_unstable_by(f64::total_cmp);
            Ok(summary(place, &values))
        })
    }
}
