//! The scenarios that are put to a test: simulated for it, read from a set, or given as a table.

use super::basis::Basis;
use super::payoff::{Payoff, Reading};
use esgkit_core::model::Model;
use esgkit_core::scenarios::{Grouping, Plan, Simulation};
use esgkit_numerics::check::{self, show};
use esgkit_numerics::stats::tail::Draws;
use esgkit_numerics::{Result, limits};
use esgkit_table::{Frame, Options};
use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

/// Some readings of each scenario, and then of the spare ones that a standard error needs.
pub struct Observed {
    readings: BTreeMap<Reading, Vec<f64>>,
    count: usize,
    group: usize,
    stored: Option<Stored>,
}

/// A stored set, whose readings are taken once the tests are known.
struct Stored {
    set: Model,
    simulation: Simulation,
    steps: BTreeSet<usize>,
    /// Whether it has each series that has been asked about, or can derive it.
    has_series: RefCell<BTreeMap<String, bool>>,
}

impl Stored {
    fn has_series(&self, name: &str) -> bool {
        let step = self.steps.first().copied().unwrap_or(1);
        let look = || Plan::keeping(&self.set, 0, step, step, Some(&[name.into()]), &self.simulation).is_ok();
        *self.has_series.borrow_mut().entry(name.into()).or_insert_with(look)
    }
}

/// The name of a series in a table, whose reader may have put an underscore for each dot.
fn in_table(name: &str) -> String {
    name.replace('.', "_")
}

impl Observed {
    /// Keeps only the readings that these payoffs need, so that memory does not grow with the horizon.
    pub fn simulate<'a>(
        model: &Model,
        payoffs: impl Iterator<Item = &'a Payoff>,
        simulation: &Simulation,
    ) -> Result<Self> {
        Self::of_readings(model, payoffs.flat_map(|payoff| &payoff.readings), simulation)
    }

    pub fn of_readings<'a>(
        model: &Model,
        readings: impl Iterator<Item = &'a Reading>,
        simulation: &Simulation,
    ) -> Result<Self> {
        let mut readings: BTreeMap<Reading, Vec<f64>> = readings.map(|it| (it.clone(), Vec::new())).collect();
        let mut names: Vec<String> = readings.keys().map(|it| it.series.clone()).collect();
        names.dedup();
        let steps: BTreeSet<usize> = readings.keys().map(|it| it.step).collect();
        let plan = Plan::at_steps(model, *simulation.seed.get(), &Vec::from_iter(steps), &names, simulation)?;
        let kept: Vec<usize> = plan.kept_steps().collect();
        let count = *simulation.count.get();
        let Grouping { size, spares } = plan.grouping(count)?;
        let stored = count.saturating_add(size * spares.len());
        limits::STORED_VALUES.check_product(&[stored, readings.len()])?;
        readings.values_mut().try_for_each(|values| limits::reserved(stored).map(|room| *values = room))?;
        for scenarios in std::iter::once(0..count as u64).chain(spares) {
            plan.stream(scenarios.start, (scenarios.end - scenarios.start) as usize, |_, paths| {
                for (Reading { series: name, step }, values) in &mut readings {
                    let place = kept.partition_point(|kept| kept < step) * names.len()
                        + names.partition_point(|known| known < name);
                    values.extend(paths[place..].iter().step_by(plan.path_len()));
                }
                Ok(())
            })?;
        }
        Ok(Self { readings, count, group: size, stored: None })
    }

    /// The first `count` scenarios of a stored set, or all of them. Nothing is read until [`Observed::read`].
    pub fn of_set(set: &Model, basis: &Basis, count: Option<usize>) -> Result<Self> {
        let Some(contents) = set.stored().map(|set| set.contents()) else {
            fail!(Argument, "set must be scenarios, not the model {}", set.name())
        };
        let own = set.periods_per_year()?;
        let theirs = basis.periods_per_year;
        ensure!(
            own == theirs,
            Data,
            "the set has {} periods a year, and the model {}; give the model periods_per_year={0}",
            show(own),
            show(theirs)
        );
        let count = count.unwrap_or(contents.numbers.count());
        let plain = Simulation::from_options(&Options::default())?;
        let simulation =
            Simulation { count: count.into(), seed: 0.into(), hardware: basis.simulation.hardware.clone(), ..plain };
        let steps = contents.steps.iter().copied().collect();
        let stored = Stored { set: set.clone(), simulation, steps, has_series: RefCell::default() };
        Ok(Self { readings: BTreeMap::new(), count, group: 1, stored: Some(stored) })
    }

    /// Takes from a stored set those of these readings that it has.
    pub fn read<'a>(&mut self, readings: impl Iterator<Item = &'a Reading>) -> Result<()> {
        let Some(stored) = &self.stored else { return Ok(()) };
        let mut held =
            readings.filter(|it| stored.steps.contains(&it.step) && stored.has_series(&it.series)).peekable();
        if held.peek().is_some() {
            let Self { readings, group, .. } = Self::of_readings(&stored.set, held, &stored.simulation)?;
            self.readings = readings;
            self.group = group;
        }
        Ok(())
    }

    /// Whether its scenarios were drawn in a way that it knows itself, so that no option need say.
    pub fn is_stored(&self) -> bool {
        self.stored.is_some()
    }

    /// A table with the columns `scenario` and `step`, and one for each series, as `simulate` and `export` give.
    ///
    /// `simulation` says how the scenarios were drawn, and the columns in `ignored` are left out.
    pub fn from_table(table: &Frame, ignored: &[String], simulation: &Simulation) -> Result<Self> {
        let column = |name: &str| Ok::<_, esgkit_numerics::Error>(table.complete(table.require(&[name])?)?.values);
        let scenarios = column("scenario")?;
        let steps = column("step")?;
        let length = scenarios.iter().take_while(|&&scenario| scenario == scenarios[0]).count();
        let is_regular =
            |row: usize| steps[row] == steps[row % length] && scenarios[row] == scenarios[row - row % length];
        if let Some(row) =
            (0..steps.len()).find(|&row| !is_regular(row)).or((steps.len() % length != 0).then_some(steps.len() - 1))
        {
            fail!(
                Data,
                "{}: each scenario must have the first one's steps, together and in order, but {} does not",
                table.place(row),
                show(scenarios[row])
            );
        }
        let mut readings = BTreeMap::new();
        let is_series = |name: &String| !["scenario", "step"].contains(&name.as_str()) && !ignored.contains(name);
        for series in table.columns().iter().filter(|column| is_series(&column.name)) {
            let values = table.with_gaps(series)?;
            for (at, &step) in steps[..length].iter().enumerate() {
                let of_step: Vec<f64> = values[at..].iter().step_by(length).copied().collect();
                if of_step.iter().all(|value| value.is_finite()) {
                    readings.insert(Reading::new(in_table(&series.name), check::whole("a step", step)?), of_step);
                }
            }
        }
        let count = steps.len() / length;
        let group = match simulation.sobol.get() {
            Some(layout) => layout.points.min(count),
            None => 1 + usize::from(*simulation.antithetic.get()),
        };
        Ok(Self { readings, count, group, stored: None })
    }

    /// Gives every scenario this value at a reading that they lack.
    pub fn assume(&mut self, reading: &Reading, value: f64) -> Result<()> {
        if !self.has(reading) {
            let stored = self.readings.values().next().map_or(self.count, Vec::len);
            self.readings.insert(reading.clone(), limits::filled(value, stored)?);
        }
        Ok(())
    }

    /// The number of scenarios, without the spare ones.
    pub fn count(&self) -> usize {
        self.count
    }

    /// The number of scenarios in each independent group.
    pub fn group(&self) -> usize {
        self.group
    }

    /// Takes the scenarios as independent, where others must give their sampling error.
    pub fn forget_groups(&mut self) {
        self.group = 1;
    }

    pub fn has(&self, reading: &Reading) -> bool {
        self.values(reading).is_some()
    }

    pub fn has_series(&self, name: &str) -> bool {
        if let Some(stored) = &self.stored {
            return stored.has_series(name);
        }
        let in_table = in_table(name);
        self.readings.keys().any(|held| held.series == name || held.series == in_table)
    }

    /// The steps at which any series is held.
    pub fn steps(&self) -> BTreeSet<usize> {
        self.stored
            .as_ref()
            .map_or_else(|| self.readings.keys().map(|it| it.step).collect(), |stored| stored.steps.clone())
    }

    pub fn has_step(&self, step: usize) -> bool {
        self.stored
            .as_ref()
            .map_or_else(|| self.readings.keys().any(|it| it.step == step), |it| it.steps.contains(&step))
    }

    pub fn values(&self, reading: &Reading) -> Option<&[f64]> {
        let from_table = || self.readings.get(&Reading::new(in_table(&reading.series), reading.step));
        self.readings.get(reading).or_else(from_table).map(Vec::as_slice)
    }

    /// A payoff on every scenario, the spare ones too, unless a reading is missing.
    pub fn each(&self, payoff: &Payoff) -> Option<Vec<f64>> {
        let columns: Vec<&[f64]> = payoff.readings.iter().map(|reading| self.values(reading)).collect::<Option<_>>()?;
        let mut values = vec![0.0; columns.len()];
        let on_scenario = |scenario: usize| {
            values.iter_mut().zip(&columns).for_each(|(value, column)| *value = column[scenario]);
            (payoff.rule)(&values)
        };
        Some((0..columns[0].len()).map(on_scenario).collect())
    }

    /// Drops the spare scenarios from the values that [`Observed::each`] gave.
    pub fn without_spares<'a>(&self, values: &'a [f64]) -> &'a [f64] {
        &values[..self.count]
    }

    pub fn draws(&self, mut values: Vec<f64>) -> Result<Draws<'static>> {
        let spares = values.split_off(self.count);
        Draws::grouped(values.into(), self.group, spares)
    }
}
