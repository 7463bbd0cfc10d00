//! Scenario sets on disk: a folder of files with a manifest, written in constant memory and only ever seen whole.

mod csv;
mod manifest;
#[cfg(feature = "parquet")]
mod parquet;
mod rows;
mod staging;

pub use manifest::Manifest;

use super::{Plan, Simulation};
use crate::data::{Key, Notes, Options, STRICT, Table, keys, pairs};
use crate::error::Result;
use crate::families::registry;
use crate::model::Model;
use crate::numerics::progress;
use rows::{Rows, file_error};
use sha2::{Digest, Sha256};
use staging::Staging;
use std::fs::File;
use std::io::Read;
use std::path::Path;

const LAYOUT: Key = Key::choice(
    "layout",
    &["long", "wide", "parquet"],
    "long is one CSV file with a row for each step; wide is one for each series, with a row for each scenario; parquet is long in Parquet.",
);

/// The options of an export.
pub fn options() -> Vec<&'static Key> {
    [vec![&LAYOUT], super::options(), vec![&STRICT]].concat()
}

fn hex(hash: Sha256) -> String {
    hash.finalize().iter().map(|byte| format!("{byte:02x}")).collect()
}

/// The SHA-256 of a file, in hexadecimal.
pub fn checksum(path: &Path) -> Result<String> {
    let mut file = File::open(path).map_err(|cause| file_error(path, cause))?;
    let size = file.metadata().map_or(0, |metadata| metadata.len());
    let (mut hash, mut buffer, mut done) = (Sha256::new(), vec![0; 1 << 20], 0);
    loop {
        progress::report((done as f64 / size.max(1) as f64).min(1.0))?;
        match file.read(&mut buffer).map_err(|cause| file_error(path, cause))? {
            0 => return Ok(hex(hash)),
            count => {
                hash.update(&buffer[..count]);
                done += count as u64;
            }
        }
    }
}

/// A request for scenarios, and the files that hold them.
struct Set {
    plan: Plan,
    layout: &'static str,
    first: u64,
    count: usize,
}

impl Set {
    fn from_options(manifest: &Manifest, hardware: &str, notes: &Notes) -> Result<Self> {
        let options = Options::parse(&format!("{};{hardware}", manifest.options), &options())?.noting(notes);
        let plan = Plan::new(
            &registry::read(&manifest.model.to_string().into())?,
            manifest.seed,
            manifest.steps,
            &Simulation::from_options(&options)?,
        )?;
        let layout = options.choice(&LAYOUT)?;
        ensure!(
            layout != "parquet" || cfg!(feature = "parquet"),
            Unsupported,
            "this build has no Parquet; build it with the feature parquet"
        );
        options.finish()?;
        super::engine::check_range(manifest.first_scenario, manifest.count)?;
        Ok(Self { plan, layout, first: manifest.first_scenario, count: manifest.count })
    }

    /// Each file's name and columns.
    fn files(&self) -> Vec<(String, Vec<String>)> {
        if self.layout == "wide" {
            let columns: Vec<String> =
                ["scenario".into()].into_iter().chain(self.plan.kept_steps().map(|step| step.to_string())).collect();
            return self.plan.series().iter().map(|name| (format!("{name}.csv"), columns.clone())).collect();
        }
        let name = if self.layout == "parquet" { "scenarios.parquet" } else { "scenarios.csv" };
        vec![(
            name.into(),
            [vec!["scenario", "step"], self.plan.series()].concat().into_iter().map(String::from).collect(),
        )]
    }

    fn open(&self, path: &Path, columns: &[String], to_write: bool) -> Result<Box<dyn Rows>> {
        match (self.layout, to_write) {
            #[cfg(feature = "parquet")]
            ("parquet", true) => parquet::writer(path, columns),
            #[cfg(feature = "parquet")]
            ("parquet", false) => parquet::checker(path, columns),
            (_, true) => csv::writer(path, columns),
            (_, false) => csv::checker(path, columns),
        }
    }

    /// Gives every row to its file, and returns the checksum of the values as little-endian doubles.
    fn run(&self, mut files: Vec<Box<dyn Rows>>) -> Result<String> {
        let (width, mut hash) = (self.plan.series().len(), Sha256::new());
        let (mut bytes, mut of_series) = (Vec::new(), Vec::new());
        self.plan.stream(self.first, self.count, |first, paths| {
            for (offset, path) in paths.chunks(self.plan.path_len()).enumerate() {
                let scenario = first + offset as u64;
                bytes.clear();
                bytes.extend(path.iter().flat_map(|value| value.to_le_bytes()));
                hash.update(&bytes);
                if self.layout != "wide" {
                    let mut steps = self.plan.kept_steps().zip(path.chunks(width));
                    steps.try_for_each(|(step, values)| files[0].row(&[scenario, step as u64], values))?;
                    continue;
                }
                for (series, file) in files.iter_mut().enumerate() {
                    of_series.clear();
                    of_series.extend(path[series..].iter().step_by(width));
                    file.row(&[scenario], &of_series)?;
                }
            }
            Ok(())
        })?;
        files.into_iter().try_for_each(Rows::finish)?;
        Ok(hex(hash))
    }
}

/// Writes the set. A manifest that already has a checksum of the values must be matched.
fn write(mut manifest: Manifest, hardware: &str, folder: &Path, notes: &Notes) -> Result<Manifest> {
    let set = Set::from_options(&manifest, hardware, notes)?;
    let (staging, files) = (Staging::beside(folder)?, set.files());
    let writers = files.iter().map(|(name, columns)| set.open(&staging.partial(name), columns, true));
    let values = progress::span(0.0, 0.9, || set.run(writers.collect::<Result<_>>()?))?;
    let is_same = manifest.values_sha256.is_empty() || manifest.values_sha256 == values;
    ensure!(is_same, Data, "the regenerated scenarios do not match the manifest's checksum; it has been edited");
    let with_checksum = |(name, _): &(String, _)| Ok((name.clone(), checksum(&staging.partial(name))?));
    manifest.files = progress::span(0.9, 0.1, || files.iter().map(with_checksum).collect())?;
    (manifest.values_sha256, manifest.series) = (values, set.plan.series().join(","));
    staging.publish(files.iter().map(|(name, _)| name.as_str()), &manifest.to_json())?;
    Ok(manifest)
}

/// Writes scenarios `first` to `first + count - 1` into a new folder.
pub fn export(
    model: &Model,
    seed: u64,
    (first, count): (u64, usize),
    steps: usize,
    options: &str,
    folder: &Path,
    notes: &Notes,
) -> Result<Manifest> {
    let (recorded, hardware) = texts_from_options(options)?;
    write(Manifest::new(model, seed, first, count, steps, recorded)?, &hardware, folder, notes)
}

/// The options that a manifest records, and those that change no result, which another machine might not accept.
fn texts_from_options(options: &str) -> Result<(String, String)> {
    Options::parse(options, &self::options())?;
    let is_hardware = |(name, _): &(String, _)| keys::HARDWARE.iter().chain([&&STRICT]).any(|key| key.name == name);
    let (hardware, recorded): (Vec<_>, Vec<_>) = pairs(&Table::from(options))?.into_iter().partition(is_hardware);
    let text = |pairs: Vec<(String, crate::Cell)>| {
        pairs.iter().map(|(name, value)| format!("{name}={value}")).collect::<Vec<_>>().join(";")
    };
    Ok((text(recorded), text(hardware)))
}

/// Writes the set that a manifest describes into a new folder, and checks that its values are the same.
pub fn regenerate(manifest: &Path, folder: &Path, notes: &Notes) -> Result<Manifest> {
    write(Manifest::read(manifest)?, "", folder, notes)
}

/// Checks a folder's files against its manifest, and every value in them against a fresh simulation.
pub fn verify(folder: &Path, notes: &Notes) -> Result<Manifest> {
    let manifest = Manifest::read(folder)?;
    let folder = if folder.is_dir() { folder } else { folder.parent().unwrap_or(folder) };
    let set = Set::from_options(&manifest, "", notes)?;
    let files = set.files();
    for (name, _) in &files {
        let found = (name.clone(), progress::span(0.0, 0.1, || checksum(&folder.join(name)))?);
        ensure!(manifest.files.contains(&found), Data, "{name} does not match its checksum in the manifest");
    }
    let checkers = files.iter().map(|(name, columns)| set.open(&folder.join(name), columns, false));
    let values = progress::span(0.1, 0.9, || set.run(checkers.collect::<Result<_>>()?))?;
    ensure!(
        values == manifest.values_sha256,
        Data,
        "the scenarios do not match the manifest's checksum of their values"
    );
    Ok(manifest)
}
