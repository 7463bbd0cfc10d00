//! A request for scenarios, and the rows that it gives each of its files.

use super::form::{Choice, Form, Layout};
use super::layout::{self, Sheet};
use super::manifest::Manifest;
use super::rows::{Rows, hex};
use super::{csv, ranking};
use crate::data::Options;
use crate::error::Result;
use crate::families::registry;
use crate::model::Model;
use crate::numerics::progress;
use crate::scenarios::engine::check_range;
use crate::scenarios::{Plan, Simulation};
use sha2::{Digest, Sha256};
use std::path::Path;

pub struct Set {
    pub plan: Plan,
    pub form: Form,
    pub sheets: Vec<Sheet>,
    first: u64,
    count: usize,
    /// The scenarios that are written, if they are not the whole range.
    pub chosen: Option<Vec<u64>>,
    /// Each series at step 0, with NaN for none. It is empty if that step is not written.
    start: Vec<f64>,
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
            let reworded = |error: crate::Error| {
                crate::Error::new(error.kind(), error.to_string().replace("option series", "option rank_by"))
                    .within("subset")
            };
            let mut scenarios: Vec<u64> = subset.map_err(reworded)?.into_iter().map(|member| member.0).collect();
            scenarios.sort_unstable();
            Ok(Some(scenarios))
        }
    }
}

impl Set {
    pub fn from_options(manifest: &Manifest, options: &Options) -> Result<Self> {
        let (model, simulation) =
            (registry::read(&manifest.model.to_string().into())?, Simulation::from_options(options)?);
        let (plan, form) =
            (Plan::new(&model, manifest.seed, manifest.steps, &simulation)?, Form::from_options(options)?);
        let (first, count) = (manifest.first_scenario, manifest.count);
        check_range(first, count)?;
        // These files have no labels, so a reader would take each row for the scenario before it.
        let is_unlabelled = matches!(form.layout, Layout::Academy(_)) && !matches!(form.choice, Choice::Listed(_));
        let own_first = plan.first_scenario();
        ensure!(
            !is_unlabelled || first >= own_first,
            Argument,
            "this stream counts from {own_first}; give first_scenario {own_first}"
        );
        let chosen = progress::span(0.0, 0.0, || chosen(&form.choice, &model, manifest, &simulation))?;
        plan.warn_if_early(chosen.iter().flatten().copied().min().unwrap_or(first), &simulation.notes);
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

    pub fn open(&self, path: &Path, sheet: &Sheet, to_write: bool) -> Result<Box<dyn Rows>> {
        match (self.form.layout, to_write) {
            #[cfg(feature = "parquet")]
            (Layout::Parquet, true) => super::parquet::writer(path, &sheet.columns, &self.start),
            #[cfg(feature = "parquet")]
            (Layout::Parquet, false) => super::parquet::checker(path, &sheet.columns),
            (_, true) => csv::writer(path, sheet),
            (_, false) => csv::checker(path, sheet),
        }
    }

    /// Gives each scenario to `take`, with its number.
    fn each(&self, mut take: impl FnMut(u64, &[f64]) -> Result<()>) -> Result<()> {
        let mut of_range = |first: u64, count: usize| {
            self.plan.stream(first, count, |first, paths| {
                paths
                    .chunks(self.plan.path_len())
                    .enumerate()
                    .try_for_each(|(offset, path)| take(first + offset as u64, path))
            })
        };
        let Some(chosen) = &self.chosen else { return of_range(self.first, self.count) };
        chosen
            .iter()
            .enumerate()
            .try_for_each(|(done, &scenario)| progress::part(done, chosen.len(), || of_range(scenario, 1)))
    }

    /// Gives every row to its file, and returns the checksum of the simulated values as little-endian doubles.
    pub fn run(&self, mut files: Vec<Box<dyn Rows>>) -> Result<String> {
        let (width, mut hash) = (self.plan.series().len(), Sha256::new());
        let (mut bytes, mut row, mut written) = (Vec::new(), Vec::new(), 0);
        self.each(|scenario, path| {
            bytes.clear();
            bytes.extend(path.iter().flat_map(|value| value.to_le_bytes()));
            hash.update(&bytes);
            written += 1;
            // The Academy's files count from 1, and number a subset afresh.
            let label = match self.form.layout {
                Layout::Academy(_) if self.chosen.is_some() => written,
                Layout::Academy(_) => scenario.wrapping_add(1).wrapping_sub(self.plan.first_scenario()),
                _ => scenario,
            };
            let steps = || {
                self.start.chunks(width).map(|values| (0, values)).chain(self.plan.kept_steps().zip(path.chunks(width)))
            };
            for (sheet, file) in self.sheets.iter().zip(&mut files) {
                if !sheet.is_long {
                    row.clear();
                    row.extend(steps().map(|(_, values)| values[sheet.series[0]]));
                    file.row(&[label], &row)?;
                    continue;
                }
                for (step, values) in steps() {
                    row.clear();
                    row.extend(sheet.series.iter().map(|&series| values[series]));
                    file.row(&[label, step as u64], &row)?;
                }
            }
            Ok(())
        })?;
        files.into_iter().try_for_each(Rows::finish)?;
        Ok(hex(hash))
    }
}
