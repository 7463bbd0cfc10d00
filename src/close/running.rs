//! Runs a close's steps in turn, into a folder that gets its final name only when everything is written.

use super::entries::Pair;
use super::file::{Close, Input, InputLocation};
use super::folder::{self, FILE, REPORT, SETS, WORKBOOK};
use super::step::{Source, Step, table_of};
use super::{record, report, workbook};
use crate::functions::{Answer, Argument, Kind, find_model, severity};
use crate::registry;
use esgkit_import::decode;
use esgkit_numerics::{Result, progress};
use esgkit_sets::{Staging, checksum, file_error, values_checksum};
use esgkit_table::{Cell, Notes, Table, keys};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// A close, with what its steps have given so far.
pub struct Run<'a> {
    pub close: &'a Close,
    /// The folder whose copies of the inputs are read.
    pub inputs: &'a Path,
    pub results: BTreeMap<String, Table>,
}

/// A step that has been run, with its result.
pub struct CompletedStep<'a> {
    pub step: &'a Step,
    pub answer: Answer,
    /// The path of the result, relative to the run's folder.
    pub stored_as: String,
    /// The checksum of the result's file, or of a set's values.
    pub checksum: String,
    /// Whether the result is a scenario set, which is a folder.
    pub is_set: bool,
}

fn full_path(path: &Path) -> Result<Table> {
    let full = std::path::absolute(path).map_err(|cause| file_error(path, cause))?;
    full.to_str().map(Table::from).ok_or_else(|| file_error(path, "the path is not text"))
}

impl Run<'_> {
    fn input(&self, name: &str) -> Option<&Input> {
        self.close.inputs.iter().find(|input| input.name == name)
    }

    pub fn table(&self, argument: &Argument, source: &Source) -> Result<Table> {
        let (name, overrides) = match source {
            Source::Written(table) => return Ok(table.clone()),
            Source::Parts(parts) => {
                let part = |(name, source): &(String, Source)| {
                    let table = self.table(argument, source)?;
                    let text = if table.cells().len() == 1 { table } else { find_model(&table)?.to_json().into() };
                    Ok([name.as_str().into(), text.cells()[0].clone()])
                };
                return Ok(Table::new(2, parts.iter().map(part).collect::<Result<Vec<_>>>()?.concat()));
            }
            Source::Named { name, overrides } => (name, overrides),
        };
        let table = match self.input(name).map(|input| input.file.address(InputLocation::Run(self.inputs))) {
            None => self.results.get(name).cloned().ok_or_else(|| error!(Data, "the run has no result {name}")),
            Some(path) if path.is_dir() || ["policies", "files"].contains(&argument.name) => full_path(&path),
            Some(path) if matches!(argument.kind, Kind::Model | Kind::Parts) => decode::model(&path),
            Some(path) => decode::file(&path),
        }?;
        if overrides.is_empty() { Ok(table) } else { crate::call("model", &[&table, &overrides.as_str().into()]) }
    }

    /// A step's own options, and then those of its inputs that it does not give itself.
    fn options(&self, step: &Step) -> Result<Vec<Pair>> {
        let mut options = step.options.clone();
        for (argument, source) in &step.arguments {
            let Source::Named { name, .. } = source else { continue };
            let Some(input) = self.input(name) else { continue };
            let path = input
                .mapping
                .as_ref()
                .map(|file| full_path(&file.address(InputLocation::Run(self.inputs))))
                .transpose()?;
            let mapping = path.map(|path| Pair {
                name: keys::MAPPING.name.into(),
                line: input.line,
                value: path.cells()[0].clone(),
            });
            for pair in input.options.iter().cloned().chain(mapping) {
                let name = format!("{}.{}", argument.name, pair.name);
                options.extend(step.options.iter().all(|own| own.name != name).then_some(Pair { name, ..pair }));
            }
        }
        Ok(options)
    }

    /// Calls a step's function. `set` is the folder for any scenario set that the step makes.
    pub fn call(&self, step: &Step, set: &Path) -> Result<Answer> {
        let options = self.options(step)?;
        let argument = |argument: &Argument| match (step.source_of(argument.name), argument.name) {
            (Some(source), _) => self.table(argument, source),
            (None, "options") => Ok(table_of(&options)),
            (None, "seed") => Ok(self.close.seed.to_string().into()),
            (None, "folder") => full_path(set),
            (None, _) => Ok(argument.default.unwrap_or_default().into()),
        };
        let arguments = step.function.arguments.iter().map(argument).collect::<Result<Vec<_>>>()?;
        if step.is_export {
            return export(&arguments, &options, set);
        }
        let defaults =
            [("seed", self.close.seed.to_string()), (keys::VALUATION_DATE.name, self.close.valuation_date.clone())];
        step.function.call_with(&arguments.iter().collect::<Vec<_>>(), &defaults)
    }

    /// Runs a step, and writes its result into this folder.
    fn run_step<'s>(&mut self, step: &'s Step, folder: &Path) -> Result<CompletedStep<'s>> {
        let set = folder.join(SETS).join(&step.name);
        if step.is_export || step.function.name == "import" {
            std::fs::create_dir_all(folder.join(SETS)).map_err(|cause| file_error(folder, cause))?;
        }
        let mut answer = self.call(step, &set)?;
        let is_set = set.is_dir();
        let stored_as = match &answer.model {
            _ if is_set => folder::set_of(&step.name),
            Some(_) => folder::model_of(&step.name),
            None => folder::table_of(&step.name),
        };
        let path = folder.join(&stored_as);
        match &answer.model {
            _ if is_set => answer.table = full_path(&set)?,
            Some(model) if model.stored().is_some() => {
                fail!(Argument, "a scenario set cannot be the result of this step; refer to the step that made the set")
            }
            Some(model) => folder::write_text(&path, &(model.to_json() + "\n"))?,
            None => folder::write_table(&path, &answer.table)?,
        }
        answer.notes.iter_mut().for_each(|note| *note = without_folder(note, self.inputs));
        self.results.insert(step.name.clone(), answer.table.clone());
        let checksum = if is_set { values_checksum(&set, registry::REGISTRY) } else { checksum(&path) }?;
        Ok(CompletedStep { step, answer, stored_as, checksum, is_set })
    }
}

/// Makes the paths in a message relative to the run's folder, which still has its temporary name.
fn without_folder(text: &str, folder: &Path) -> String {
    let spellings = [std::path::absolute(folder).unwrap_or_default(), folder.into()];
    spellings.iter().fold(text.into(), |text, folder| text.replace(&folder.join("").display().to_string(), ""))
}

/// Exports a scenario set. The arguments are those of `simulate`.
fn export(arguments: &[Table], options: &[Pair], set: &Path) -> Result<Answer> {
    let whole = |place: usize, name: &str| {
        keys::whole_u64(name, &arguments[place].cells().iter().map(Cell::to_string).collect::<Vec<_>>().join(","))
    };
    // A size that a 32-bit host cannot hold is then refused as past its limit.
    let size = |place: usize, name: &str| whole(place, name).map(|size| usize::try_from(size).unwrap_or(usize::MAX));
    let model = find_model(&arguments[0])?;
    let notes = Notes::default();
    let options: Vec<String> = options.iter().map(|pair| format!("{}={}", pair.name, pair.value)).collect();
    let range = (whole(2, "first_scenario")?, size(3, "count")?);
    let steps = size(4, "steps")?;
    let summary = registry::files(&notes).export(&model, whole(1, "seed")?, range, steps, &options.join(";"), set)?;
    notes.add(format!("wrote {summary}"));
    Ok(Answer::plain(Table::default(), notes.take()))
}

/// Runs every step on the inputs that are stored in `inputs`, and writes the results into `folder`, which may be the
/// same.
pub fn run_steps<'a>(close: &'a Close, inputs: &Path, folder: &Path) -> Result<Vec<CompletedStep<'a>>> {
    let mut run = Run { close, inputs, results: BTreeMap::new() };
    let run_step = |(place, step): (usize, &'a Step)| {
        progress::part(place, close.steps.len(), || run.run_step(step, folder)).map_err(|error| {
            let message = without_folder(&error.to_string(), inputs);
            esgkit_numerics::Error::new(error.kind(), format!("line {}: step {}: {message}", step.line, step.name))
        })
    };
    close.steps.iter().enumerate().map(run_step).collect()
}

/// The worst verdict of the steps that have one.
pub fn verdict(completed: &[CompletedStep]) -> Option<&'static str> {
    completed.iter().filter_map(|it| it.answer.verdict()).max_by_key(|verdict| severity(verdict))
}

/// A run whose folder has been written.
pub struct FinishedRun {
    /// The run's folder.
    pub folder: PathBuf,
    /// Each step, with its call, its result's place and any verdict.
    pub steps: Table,
    /// Why a test did not pass.
    pub failure: Option<String>,
}

/// Runs the close in a file. Without a `folder`, it makes a new one beside the file, named after the valuation date.
pub fn run(file: &Path, folder: Option<&Path>, notes: &Notes) -> Result<FinishedRun> {
    let beside = file.with_file_name("");
    let close = Close::read(file, InputLocation::Beside(&beside))?;
    let dated = |number: usize| {
        beside.join(close.valuation_date.clone() + &if number > 1 { format!("_{number}") } else { String::new() })
    };
    let free = || (1..).map(dated).find(|folder| folder.symlink_metadata().is_err()).unwrap_or_default();
    let target = folder.map_or_else(free, Path::to_owned);
    let staging = Staging::beside(&target)?;
    let within = staging.folder();
    folder::write_text(&within.join(FILE), &close.text)?;
    for given in close.inputs.iter().flat_map(Input::files) {
        folder::copy(&given.path(InputLocation::Beside(&beside)), &given.path(InputLocation::Run(within)))?;
    }
    let completed = run_steps(&close, within, within).map_err(|error| error.within(file.display()))?;
    let row = |it: &CompletedStep| {
        row![
            it.step.name.as_str(),
            it.step.call(),
            it.stored_as.as_str(),
            it.answer.verdict().map_or(Cell::Empty, Cell::from)
        ]
    };
    let steps = Table::listing(["step", "call", "result", "verdict"], completed.iter().map(row));
    let inputs = record::inputs(&close, within)?;
    workbook::write(&within.join(WORKBOOK), &close, &steps, &inputs, &completed)?;
    folder::write_text(&within.join(REPORT), &report::page(&close, &steps, &inputs, &completed)?)?;
    record::write(&close, within, &inputs, &completed)?;
    staging.rename()?;
    for CompletedStep { step, answer, .. } in &completed {
        answer.warnings().for_each(|warning| notes.warn(format!("step {}: {warning}", step.name)));
    }
    let failed = completed.iter().find_map(|it| Some((&it.step.name, it.answer.failure.as_ref()?)));
    let failure = failed.map(|(step, why)| format!("{} was written, but in the step {step} {why}", target.display()));
    Ok(FinishedRun { folder: target, steps, failure })
}
