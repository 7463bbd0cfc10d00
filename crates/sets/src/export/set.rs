//! A request for scenarios, and the rows that it gives each of its files.

use super::form::{Choice, Form, Layout};
use super::layout::{self, Sheet};
use super::manifest::Manifest;
use super::ranking;
use esgkit_core::model::Model;
use esgkit_core::scenarios::check_range;
use esgkit_core::scenarios::{Plan, Simulation};
use esgkit_numerics::{Result, limits, progress};
use esgkit_table::Options;
use std::ops::Range;

pub struct Set {
    pub plan: Plan,
    pub form: Form,
    pub sheets: Vec<Sheet>,
    first: u64,
    count: usize,
    /// The scenarios that are written, if they are not the whole range.
    pub chosen: Option<Vec<u64>>,
    /// Each series at step 0, with NaN for none. It is empty if that step is not written.
    pub start: Vec<f64>,
}

/// Some consecutive scenarios of a set.
#[derive(Default)]
pub struct Batch {
    /// What the files call each.
    pub labels: Vec<u64>,
    /// As `[scenario][step][series]`.
    pub values: Vec<f64>,
}

fn chosen(choice: &Choice, model: &Model, manifest: &Manifest, simulation: &Simulation) -> Result<Option<Vec<u64>>> {
    let &Manifest { seed, first_scenario: first, count, steps, .. } = manifest;
    match choice {
        Choice::All => Ok(None),
        Choice::Listed(listed) => {
            let (range, mut seen) = (first..=first + (count as u64 - 1), std::collections::HashSet::new());
            for scenario in listed {
                ensure!(
                    range.contains(scenario),
                    Argument,
                    "option only lists {scenario}, outside the scenarios {first} to {}",
                    range.end()
                );
                ensure!(seen.insert(scenario), Argument, "option only lists {scenario} twice");
            }
            Ok(Some(listed.clone()))
        }
        Choice::Subset(size, series) => {
            let simulation = Simulation { series: series.clone().map(|name| vec![name]).into(), ..simulation.clone() };
            let subset = ranking::representatives(model, seed, (Some(first), count), steps, *size, &simulation);
            // Here the option series chooses what is written.
            let reworded = |error: esgkit_numerics::Error| {
                esgkit_numerics::Error::new(error.kind(), error.to_string().replace("option series", "option rank_by"))
                    .within("subset")
            };
            let mut scenarios: Vec<u64> = subset.map_err(reworded)?.into_iter().map(|member| member.0).collect();
            scenarios.sort_unstable();
            Ok(Some(scenarios))
        }
    }
}

impl Set {
    pub fn from_options(model: &Model, manifest: &Manifest, options: &Options) -> Result<Self> {
        let simulation = Simulation::from_options(options)?;
        let (plan, form) =
            (Plan::new(model, manifest.seed, manifest.steps, &simulation)?, Form::from_options(options)?);
        let (first, count) = (manifest.first_scenario, manifest.count);
        check_range(first, count)?;
        // A stored set may start at scenario 0 of a published stream, which repeats the last.
        if !manifest.is_stored() {
            match &form.choice {
                Choice::Listed(listed) => listed.iter().try_for_each(|&number| plan.check_first("only", number))?,
                _ => plan.check_first("first_scenario", first)?,
            }
        }
        let chosen = progress::span(0.0, 0.0, || chosen(&form.choice, model, manifest, &simulation))?;
        if chosen.is_none() {
            plan.check_scenarios(first, count)?;
        }
        let steps = form.has_step_zero.then_some(0).into_iter().chain(plan.kept_steps());
        let sheets = layout::sheets(&form, &plan.series(), steps)?;
        let start = plan
            .starting_values()
            .into_iter()
            .filter(|_| form.has_step_zero)
            .map(|value| value.unwrap_or(f64::NAN))
            .collect();
        options.finish()?;
        Ok(Self { plan, form, sheets, first, count, chosen, start })
    }

    /// The places of the written scenarios, in runs of about so many values.
    pub fn batches(&self, values: usize) -> impl ExactSizeIterator<Item = Range<usize>> + Clone + use<> {
        let (count, size) = (self.chosen.as_ref().map_or(self.count, Vec::len), self.plan.batch_of(values));
        (0..count).step_by(size).map(move |first| first..count.min(first + size))
    }

    pub fn simulate(&self, places: Range<usize>, batch: &mut Batch) -> Result<()> {
        let path_len = self.plan.path_len();
        if batch.values.len() != places.len() * path_len {
            batch.values = limits::filled(0.0, places.len() * path_len)?;
        }
        let number = |place: usize| self.chosen.as_ref().map_or(self.first + place as u64, |chosen| chosen[place]);
        // The Academy's files count from 1, and number a subset afresh.
        let label = |place: usize| match self.form.layout {
            Layout::Academy(_) if self.chosen.is_some() => place as u64 + 1,
            Layout::Academy(_) => number(place).wrapping_add(1).wrapping_sub(self.plan.first_scenario()),
            _ => number(place),
        };
        batch.labels = places.clone().map(label).collect();
        let run = if self.chosen.is_some() { path_len } else { batch.values.len() };
        batch.values.chunks_mut(run).zip(places).try_for_each(|(values, place)| self.plan.fill(number(place), values))
    }

    /// Gives `take` the labels and the values of each row that a batch has in one file.
    pub fn rows<E>(
        &self,
        sheet: &Sheet,
        batch: &Batch,
        mut take: impl FnMut(&[u64], &[f64]) -> Result<(), E>,
    ) -> Result<(), E> {
        let (width, mut row) = (self.plan.series().len(), Vec::new());
        for (&label, path) in batch.labels.iter().zip(batch.values.chunks(self.plan.path_len())) {
            let mut steps = self
                .start
                .chunks(width)
                .map(|values| (0, values))
                .chain(self.plan.kept_steps().zip(path.chunks(width)));
            if !sheet.is_long {
                row.clear();
                row.extend(steps.map(|(_, values)| values[sheet.series[0]]));
                take(&[label], &row)?;
                continue;
            }
            steps.try_for_each(|(step, values)| {
                row.clear();
                row.extend(sheet.series.iter().map(|&series| values[series]));
                take(&[label, step as u64], &row)
            })?;
        }
        Ok(())
    }
}
