//! A request for scenarios, and the rows that it gives each of its files.

use super::form::{Choice, Form, Layout};
use super::layout::{self, RowsAre, Sheet};
use super::ranking;
use crate::checksum::Algorithm;
use crate::manifest::Export;
use crate::manifest::facts::Facts;
use esgkit_core::model::{Extent, Model, Numbers, check_range};
use esgkit_core::scenarios::{Plan, Simulation};
use esgkit_numerics::{Result, limits, progress};
use esgkit_table::Options;
use std::ops::Range;

pub struct Set {
    pub plan: Plan,
    pub form: Form,
    pub sheets: Vec<Sheet>,
    pub facts: Facts,
    pub algorithm: Algorithm,
    /// The place in the plan of the range's first scenario.
    first: u64,
    count: usize,
    /// The numbers of the scenarios that are written, if they are not the whole range.
    pub chosen: Option<Vec<u64>>,
    /// Each series at step 0, with NaN for none. It is empty if that step is not written.
    pub start: Vec<f64>,
}

/// The rows that one scenario has in a file.
#[derive(Clone, Copy)]
pub struct Block<'a> {
    pub scenario: u64,
    /// The step of each row. It is empty if time runs across.
    pub steps: &'a [u64],
    /// Each row's further fields before its values, with their commas. It is empty unless time runs across.
    pub keys: &'a [String],
    /// Row by row, with `width` in each. NaN is a blank.
    pub values: &'a [f64],
    pub width: usize,
}

/// Which row of a file something is in.
#[derive(Clone, Copy)]
pub struct Row {
    pub scenario: u64,
    pub step: Option<u64>,
}

impl<'a> Block<'a> {
    pub fn rows(self) -> impl Iterator<Item = Row> + use<'a> {
        let row = move |place| Row { scenario: self.scenario, step: self.steps.get(place).copied() };
        (0..self.values.len() / self.width).map(row)
    }
}

/// Some consecutive scenarios of a set.
#[derive(Default)]
pub struct Batch {
    /// What the files call each.
    pub labels: Vec<u64>,
    /// As `[scenario][step][series]`.
    pub values: Vec<f64>,
}

/// The place of a scenario in a plan. A set from an earlier release may start at scenario 0 of a published stream.
fn place_of(plan: &Plan, argument: &str, number: u64) -> Result<u64> {
    if matches!(plan.extent, Extent::Stored(_)) { plan.extent.place_of(argument, number) } else { Ok(number) }
}

/// The numbers of the scenarios that a request writes.
pub fn numbers(request: &Export, chosen: Option<&[u64]>, plan: &Plan) -> Result<Numbers> {
    let mut listed = match (chosen, &plan.extent) {
        (Some(chosen), _) => chosen.to_vec(),
        (None, Extent::Stored(Numbers::Listed(_))) => {
            let first = place_of(plan, "first_scenario", request.first_scenario)?;
            (first..first + request.count as u64).map(|place| plan.extent.number_at(place)).collect()
        }
        (None, _) => {
            check_range(request.first_scenario, request.count)?;
            return Ok(Numbers::Run { first: request.first_scenario, count: request.count });
        }
    };
    listed.sort_unstable();
    listed.dedup();
    Ok(Numbers::of_sorted(listed))
}

fn chosen(
    choice: &Choice,
    model: &Model,
    request: &Export,
    plan: &Plan,
    simulation: &Simulation,
) -> Result<Option<Vec<u64>>> {
    let &Export { seed, first_scenario: first, count, steps, .. } = request;
    let place = place_of(plan, "first_scenario", first)?;
    match choice {
        Choice::All => Ok(None),
        Choice::Listed(listed) => {
            let last = plan.extent.number_at((place + (count as u64 - 1)).min(plan.extent.end() - 1));
            let (range, mut seen) = (first..=last.max(first + (count as u64 - 1)), std::collections::HashSet::new());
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
            let subset = ranking::representatives(model, seed, (Some(place), count), steps, *size, &simulation);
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
    /// `stored` is the checksum of a set that is being verified or regenerated, which it keeps.
    pub fn from_options(model: &Model, request: &Export, stored: Option<Algorithm>, options: &Options) -> Result<Self> {
        let (is_new, algorithm) = (stored.is_none(), stored.unwrap_or(Algorithm::Blake3));
        let simulation = Simulation::from_options(options)?;
        let plan = Plan::new(model, request.seed, request.steps, &simulation)?;
        let form = Form::from_options(options)?;
        let count = request.count;
        check_range(request.first_scenario, count)?;
        match &form.choice {
            _ if !is_new => {}
            Choice::Listed(listed) => {
                listed.iter().try_for_each(|&number| plan.extent.place_of("only", number).map(drop))?
            }
            _ => drop(plan.extent.place_of("first_scenario", request.first_scenario)?),
        }
        let first = place_of(&plan, "first_scenario", request.first_scenario)?;
        let chosen = progress::span(0.0, 0.0, || chosen(&form.choice, model, request, &plan, &simulation))?;
        if chosen.is_none() {
            plan.extent.check(first, count)?;
        }
        if form.across.as_ref().is_some_and(|across| across.valuation_date.is_some()) {
            model.periods_per_year()?;
        }
        let facts = Facts::of(model, &plan, &simulation, request.seed, numbers(request, chosen.as_deref(), &plan)?);
        let steps = form.has_step_zero.then_some(0).into_iter().chain(plan.kept_steps());
        let sheets = layout::sheets(&form, plan.descriptions(), steps, facts.contents.periods_per_year)?;
        let start = plan
            .starting_values()
            .into_iter()
            .filter(|_| form.has_step_zero)
            .map(|value| value.unwrap_or(f64::NAN))
            .collect();
        options.finish()?;
        Ok(Self { plan, form, sheets, facts, algorithm, first, count, chosen, start })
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
        let number = |place: usize| match &self.chosen {
            Some(chosen) => chosen[place],
            None => self.plan.extent.number_at(self.first + place as u64),
        };
        // The Academy's files count from 1, and number a subset afresh.
        let label = |place: usize| match self.form.layout {
            Layout::Academy if self.chosen.is_some() || matches!(self.plan.extent, Extent::Stored(_)) => {
                place as u64 + 1
            }
            Layout::Academy => number(place).wrapping_add(1).wrapping_sub(self.plan.extent.first()),
            _ => number(place),
        };
        batch.labels = places.clone().map(label).collect();
        let run = if self.chosen.is_some() { path_len } else { batch.values.len() };
        batch
            .values
            .chunks_mut(run)
            .zip(places)
            .try_for_each(|(values, place)| self.plan.fill(place_of(&self.plan, "only", number(place))?, values))
    }

    /// The steps that are written.
    pub fn steps(&self) -> Vec<u64> {
        self.form.has_step_zero.then_some(0).into_iter().chain(self.plan.kept_steps()).map(|step| step as u64).collect()
    }

    /// Gives `take` the rows that each scenario of a batch has in one file.
    pub fn blocks(&self, sheet: &Sheet, batch: &Batch, mut take: impl FnMut(Block) -> Result<()>) -> Result<()> {
        let all_series = self.plan.series().len();
        let steps = self.steps();
        let mut values = Vec::new();
        for (&scenario, path) in batch.labels.iter().zip(batch.values.chunks(self.plan.path_len())) {
            let by_step = self.start.chunks_exact(all_series).chain(path.chunks_exact(all_series));
            values.clear();
            take(match &sheet.rows_are {
                RowsAre::Series(keys) => {
                    sheet.series.iter().for_each(|&series| values.extend(by_step.clone().map(|step| step[series])));
                    Block { scenario, steps: &[], keys, values: &values, width: steps.len() }
                }
                RowsAre::Steps => {
                    if sheet.series.len() == all_series {
                        values.extend(&self.start);
                        values.extend(path);
                    } else {
                        by_step.for_each(|step| values.extend(sheet.series.iter().map(|&series| step[series])));
                    }
                    Block { scenario, steps: &steps, keys: &[], values: &values, width: sheet.series.len() }
                }
            })?;
        }
        Ok(())
    }
}
