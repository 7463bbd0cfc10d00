//! A close's file, read and checked whole before any step is taken.

use super::entries::{self, Entry, Faults, Pair, Value};
use super::step::{Declared, Step};
use crate::functions::data_options;
use esgkit_import::decode;
use esgkit_numerics::{Result, limits};
use esgkit_table::{Options, keys, quoted, suggest};
use std::path::{Path, PathBuf};

const KEYS: [&str; 5] = ["title", "valuation_date", "seed", "inputs", "steps"];
const STEPS: limits::Limit = limits::Limit { most: 1000, of: "steps and inputs in a close" };
/// Each step becomes a sheet, and this is Excel's limit on the length of a sheet's name.
const LONGEST_NAME: usize = 31;
/// Names that Windows reserves for devices, or that the workbook cannot give to a step's sheet.
const RESERVED: [&str; 7] = ["con", "prn", "aux", "nul", "history", "steps", "inputs"];

/// The endings of the files whose names may be followed by `#sheet`.
const WORKBOOKS: [&str; 5] = [".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"];

/// A file, or a scenario set's folder, that a close reads.
pub struct InputFile {
    /// The path as it is written in the close's file, without any `#sheet`.
    pub written: String,
    /// The `#sheet` that follows the name of a workbook, or nothing.
    pub sheet: String,
    /// The path of its copy, relative to a run's folder.
    pub stored_as: PathBuf,
}

/// One entry under `[inputs]`.
pub struct Input {
    pub name: String,
    pub line: usize,
    pub file: InputFile,
    /// The file of further data options, if there is one.
    pub mapping: Option<InputFile>,
    pub options: Vec<Pair>,
}

/// A close that has been read and checked.
pub struct Close {
    /// The whole text of its file.
    pub text: String,
    pub title: String,
    pub valuation_date: String,
    pub seed: u64,
    pub inputs: Vec<Input>,
    pub steps: Vec<Step>,
}

/// Where a close's inputs are found.
#[derive(Clone, Copy)]
pub enum InputLocation<'a> {
    /// At their written paths, relative to this folder, which holds the close's file.
    Beside(&'a Path),
    /// Among the copies that a run stored in this folder.
    Run(&'a Path),
}

impl InputFile {
    fn new(written: String, subfolder: &str) -> Result<Self> {
        let lower_case = written.to_ascii_lowercase();
        let ends_workbook = |&at: &usize| WORKBOOKS.iter().any(|ending| lower_case[..at].ends_with(ending));
        let sheet_start = written.match_indices('#').map(|(at, _)| at).find(ends_workbook);
        let (path, sheet) = written.split_at(sheet_start.unwrap_or(written.len()));
        // A run is verified on any system, whichever made it.
        let name = path
            .trim_end_matches(['/', '\\'])
            .rsplit(['/', '\\', ':'])
            .next()
            .filter(|name| !["", ".", ".."].contains(name));
        let name = name.ok_or_else(|| error!(Argument, "{} names no file", quoted(path)))?;
        Ok(Self { stored_as: ["inputs", subfolder, name].iter().collect(), written: path.into(), sheet: sheet.into() })
    }

    pub fn path(&self, location: InputLocation) -> PathBuf {
        match location {
            InputLocation::Beside(folder) => folder.join(&self.written),
            InputLocation::Run(folder) => folder.join(&self.stored_as),
        }
    }

    /// The path followed by any `#sheet`, which is the form that the decoder takes.
    pub fn address(&self, location: InputLocation) -> PathBuf {
        let mut path = self.path(location).into_os_string();
        path.push(&self.sheet);
        path.into()
    }

    fn check(&self, location: InputLocation) -> Result<()> {
        let path = self.path(location);
        let is_usable =
            path.is_file() || path.is_dir() && path.read_dir().is_ok_and(|mut entries| entries.next().is_some());
        ensure!(
            is_usable,
            File,
            "there is no file {}; its path counts from the close's own folder",
            quoted(&self.written)
        );
        Ok(())
    }
}

impl Input {
    /// The input's own file, and then its mapping if it has one.
    pub fn files(&self) -> impl Iterator<Item = &InputFile> {
        [&self.file].into_iter().chain(&self.mapping)
    }
}

fn check_name(name: &str, taken: &[Declared]) -> Result<()> {
    let is_device =
        |stem: &str| name.strip_prefix(stem).is_some_and(|rest| rest.len() == 1 && rest.parse::<u8>().is_ok());
    let is_plain = name.starts_with(|first: char| first.is_ascii_lowercase())
        && name.bytes().all(|byte| byte.is_ascii_lowercase() || byte.is_ascii_digit() || byte == b'_');
    ensure!(
        is_plain && name.len() <= LONGEST_NAME,
        Argument,
        "the name {} must be up to {LONGEST_NAME} small letters, digits and underscores, and start with a letter",
        quoted(name)
    );
    let is_taken = RESERVED.contains(&name)
        || is_device("com")
        || is_device("lpt")
        || taken.iter().any(|known| known.name == name);
    ensure!(!is_taken, Argument, "the name {name} is taken; choose another");
    Ok(())
}

fn input(entry: &Entry, location: InputLocation, faults: &mut Faults) -> Option<Input> {
    let mut options = match &entry.value {
        Value::Entries(entries) => entries.iter().flat_map(Entry::pairs).collect(),
        _ => vec![Pair { name: "file".into(), ..entry.pairs().remove(0) }],
    };
    let mut take_file = |key: &str, subfolder: &str| {
        let Pair { line, value, .. } = options.extract_if(.., |pair| pair.name == key).next()?;
        let file = InputFile::new(value.to_string(), subfolder).and_then(|file| file.check(location).map(|()| file));
        Some(faults.note(line, file))
    };
    let mapping = take_file(keys::MAPPING.name, &format!("{}.mapping", entry.name)).flatten();
    let own = take_file("file", &entry.name);
    let mut read = Options::default();
    let known = data_options();
    for Pair { name, line, value } in &options {
        faults.note(*line, read.insert(None, name, value, &known));
    }
    if own.is_none() {
        faults.add(entry.line, format!("the input {} needs its file, as in file = \"curve.csv\"", entry.name));
    }
    Some(Input { name: entry.name.clone(), line: entry.line, file: own??, mapping, options })
}

impl Close {
    pub fn read(file: &Path, location: InputLocation) -> Result<Self> {
        Self::parse(decode::text(file)?, location).map_err(|error| error.within(file.display()))
    }

    fn parse(text: String, location: InputLocation) -> Result<Self> {
        let mut faults = Faults::default();
        let entries = entries::parse(&text, &mut faults)?;
        for entry in entries.iter().filter(|entry| !KEYS.contains(&entry.name.as_str())) {
            faults.add(entry.line, format!("unknown key {}; {}", quoted(&entry.name), suggest(&entry.name, KEYS)));
        }
        let find = |name: &str| entries.iter().find(|entry| entry.name == name);
        let mut setting = |name: &str, example: &str, read: &dyn Fn(&str) -> Result<String>| match find(name) {
            Some(entry) => faults.note(entry.line, entry.text().and_then(|text| read(&text))),
            None => faults.note(
                1,
                Err(error!(Argument, "the file needs a line such as {name} = {example}, above its first heading")),
            ),
        };
        let date = |text: &str| keys::valuation_date(&Options::default().or_else(&keys::VALUATION_DATE, text));
        let valuation_date =
            setting("valuation_date", "2025-12-31", &|text| Ok(date(text)?.iter().map(ToString::to_string).collect()));
        let seed = setting("seed", "1", &|text| keys::whole_u64("seed", text).map(|seed| seed.to_string()));
        let title = find("title").and_then(|entry| faults.note(entry.line, entry.text()));
        let mut section = |name: &str| match find(name) {
            Some(Entry { value: Value::Entries(entries), .. }) => entries.as_slice(),
            other => {
                other.inspect(|entry| faults.add(entry.line, format!("{name} must be a heading: [{name}]")));
                &[]
            }
        };
        let of_inputs = section("inputs");
        let of_steps = section("steps");
        STEPS.check(of_inputs.len() + of_steps.len())?;
        let mut known: Vec<Declared> = Vec::new();
        for (place, entry) in of_inputs.iter().chain(of_steps).enumerate() {
            faults.note(entry.line, check_name(&entry.name, &known));
            known.push(Declared {
                name: &entry.name,
                line: entry.line,
                is_input: place < of_inputs.len(),
                is_used: false.into(),
            });
        }
        let inputs: Vec<Input> = of_inputs.iter().filter_map(|entry| input(entry, location, &mut faults)).collect();
        let step = |(place, entry)| Step::read(entry, &known, of_inputs.len() + place, &inputs, &mut faults);
        let steps: Vec<Step> = of_steps.iter().enumerate().filter_map(step).collect();
        if of_steps.is_empty() {
            faults.add(1, "the file has no steps; start each with a heading such as [steps.curve]");
        } else if steps.len() == of_steps.len() {
            for Declared { name, line, .. } in known.iter().filter(|known| known.is_input && !known.is_used.get()) {
                faults.add(
                    *line,
                    format!("no step uses the input {name}; give it to one as \"@{name}\", or leave it out"),
                );
            }
        }
        faults.finish()?;
        let title = title.unwrap_or_else(|| "Valuation".into());
        let seed = seed.and_then(|seed| seed.parse().ok()).unwrap_or_default();
        Ok(Self { title, valuation_date: valuation_date.unwrap_or_default(), seed, inputs, steps, text })
    }
}
