//! The record of a run, and the check that a folder still is that run.

use super::file::{Close, InputLocation};
use super::folder::{self, FILE, RECORD};
use super::running::{self, CompletedStep};
use crate::{VERSION, registry};
use esgkit_import::decode;
use esgkit_numerics::random::STREAM_VERSION;
use esgkit_numerics::{Result, progress};
use esgkit_sets::{checksum, file_error};
use esgkit_table::{Notes, Table, list};
use serde_json::{Map, Value, json};
use std::path::{Path, PathBuf};

const FORMAT: u64 = 1;

/// A row for each file of each input, with the input's name, the path as it was given, and the checksum.
pub fn inputs(close: &Close, folder: &Path) -> Result<Table> {
    let mut table = Table::with_header(["input", "file", "sha256"]);
    for input in &close.inputs {
        for given in input.files() {
            let path = given.path(InputLocation::Run(folder));
            let name = input.name.as_str();
            if !path.is_dir() {
                table.push(row![name, given.written.clone() + &given.sheet, checksum(&path)?]);
                continue;
            }
            for file in folder::files(&path)? {
                table.push(row![name, format!("{}/{file}", given.written), checksum(&path.join(&file))?]);
            }
        }
    }
    Ok(table)
}

/// Writes the record, which must be the last file of a run.
pub fn write(close: &Close, folder: &Path, inputs: &Table, completed: &[CompletedStep]) -> Result<()> {
    let input =
        |row: &[esgkit_table::Cell]| json!({"input": row[0].text(), "file": row[1].text(), "sha256": row[2].text()});
    let step = |CompletedStep { step, answer, stored_as, checksum, .. }: &CompletedStep| {
        json!({
            "step": step.name,
            "call": step.call(),
            "result": stored_as,
            "checksum": checksum,
            "verdict": answer.verdict(),
            "notes": answer.notes,
        })
    };
    let file = |name: String| checksum(&folder.join(&name)).map(|sum| (name, Value::from(sum)));
    let record = json!({
        "format": FORMAT,
        "title": close.title,
        "valuation_date": close.valuation_date,
        "seed": close.seed.to_string(),
        "version": VERSION,
        "stream_version": STREAM_VERSION,
        "verdict": running::verdict(completed),
        "inputs": inputs.iter_rows().skip(1).map(input).collect::<Vec<_>>(),
        "steps": completed.iter().map(step).collect::<Vec<_>>(),
        "files": folder::files(folder)?.into_iter().map(file).collect::<Result<Map<_, _>>>()?,
    });
    folder::write_text(&folder.join(RECORD), &format!("{record:#}\n"))
}

fn read(folder: &Path) -> Result<Value> {
    let path = folder.join(RECORD);
    ensure!(path.is_file(), File, "{} is not a finished run, as it has no {RECORD}", folder.display());
    serde_json::from_str(&decode::text(&path)?).map_err(|cause| file_error(&path, cause))
}

/// The paths of a run's record and of every file that the record lists.
pub fn recorded_files(folder: &Path) -> Vec<PathBuf> {
    let record = read(folder).unwrap_or_default();
    let listed = record["files"].as_object().into_iter().flat_map(Map::keys);
    listed.map(String::as_str).chain([RECORD]).map(|name| folder.join(name)).collect()
}

/// A finished run, whose files are those of its record.
pub struct StoredRun {
    pub close: Close,
    pub record: Value,
}

impl StoredRun {
    pub fn open(folder: &Path) -> Result<Self> {
        let record = read(folder)?;
        let (Some(files), true) = (record["files"].as_object(), record["format"] == FORMAT) else {
            let path = folder.join(RECORD);
            fail!(File, "{} is not a record of format {FORMAT}; a later version may have written it", path.display())
        };
        let present = folder::files(folder)?;
        for (name, expected) in files {
            ensure!(present.contains(name), Data, "{name} is missing from {}", folder.display());
            let found = progress::span(0.0, 0.0, || checksum(&folder.join(name)))?;
            ensure!(
                *expected == found,
                Data,
                "{name} does not match its checksum in the record of {}",
                folder.display()
            );
        }
        ensure!(files.contains_key(FILE), Data, "the record has no checksum of {FILE}");
        Ok(Self { close: Close::read(&folder.join(FILE), InputLocation::Run(folder))?, record })
    }

    /// The text that the record holds for a step under this key.
    fn of_step(&self, name: &str, key: &str) -> &str {
        let step = self.record["steps"].as_array().into_iter().flatten().find(|step| step["step"] == name);
        step.and_then(|step| step[key].as_str()).unwrap_or_default()
    }
}

/// Checks a run or a set, and gives a line on what it holds.
pub fn verify(folder: &Path, notes: &Notes) -> Result<String> {
    if esgkit_sets::is_set(folder) || ![RECORD, FILE].iter().any(|name| folder.join(name).is_file()) {
        return registry::files(notes).verify(folder);
    }
    let stored = StoredRun::open(folder)?;
    let scratch = tempfile::tempdir().map_err(|cause| file_error(&std::env::temp_dir(), cause))?;
    let completed = running::run_steps(&stored.close, folder, scratch.path()).map_err(|error| error.within(FILE))?;
    // A result's file is checked against the new one, and not only against the record.
    let differs = |it: &&CompletedStep| {
        let name = &it.step.name;
        let path = folder.join(&it.stored_as);
        let is_whole = if it.is_set {
            esgkit_sets::values_checksum(&path, registry::REGISTRY).is_ok_and(|sum| sum == it.checksum)
                && registry::files(notes).verify(&path).is_ok()
        } else {
            stored.record["files"][&it.stored_as] == it.checksum
        };
        !is_whole || stored.of_step(name, "checksum") != it.checksum
    };
    let different: Vec<&str> = completed.iter().filter(differs).map(|it| it.step.name.as_str()).collect();
    let version = stored.record["version"].as_str().unwrap_or_default();
    ensure!(
        different.is_empty(),
        Data,
        "run again, the close gives other results in {}. Version {version} made it, and this is {VERSION}",
        list(different, "and")
    );
    let verdict = running::verdict(&completed).map_or(String::new(), |verdict| format!("; its verdict is {verdict}"));
    Ok(format!("{} steps at {}, to the bit{verdict}", completed.len(), stored.close.valuation_date))
}
