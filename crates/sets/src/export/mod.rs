//! Scenario sets on disk: a folder of files with a manifest, written in constant memory and only ever seen whole.

mod csv;
mod form;
mod layout;
mod manifest;
mod names;
#[cfg(feature = "parquet")]
mod parquet;
pub mod ranking;
mod rows;
mod set;
mod staging;
mod summed;
mod writing;

pub use manifest::Manifest;
pub use names::is_formula;
pub use staging::patiently;

use esgkit_core::model::{Model, Registry};
use esgkit_core::scenarios::{Plan, Simulation};
use esgkit_models::economy::Valuation;
use esgkit_numerics::check::show;
use esgkit_numerics::{Result, progress};
use esgkit_table::{Key, Notes, Options, STRICT, Table, keys, pairs};
use form::{LAYOUT, YEAR_ENDS};
use rows::{add_values, file_error, hex};
use set::{Batch, Set};
use sha2::{Digest, Sha256};
use staging::Staging;
use std::fs::File;
use std::io::Read;
use std::path::Path;

/// The options of an export.
pub fn options() -> Vec<&'static Key> {
    [vec![&LAYOUT], esgkit_core::scenarios::options(), vec![&STRICT], form::KEYS.into()].concat()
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

/// Writes and checks sets for one call.
#[derive(Clone, Copy)]
pub struct Files<'a> {
    /// The families that a manifest's model may belong to.
    pub registry: Registry,
    pub notes: &'a Notes,
}

impl Files<'_> {
    /// Writes scenarios `first` to `first + count - 1` into a new folder.
    pub fn export(
        self,
        model: &Model,
        seed: u64,
        (first, count): (u64, usize),
        steps: usize,
        options: &str,
        folder: &Path,
    ) -> Result<Manifest> {
        let (recorded, hardware) = texts_from_options(options, model)?;
        write(self, Manifest::new(model, seed, first, count, steps, recorded)?, &hardware, folder)
    }

    /// Writes the set that a manifest describes into a new folder, and checks that its values are the same.
    pub fn regenerate(self, manifest: &Path, folder: &Path) -> Result<Manifest> {
        write(self, Manifest::read(manifest)?, "", folder)
    }

    /// Checks a folder's files against its manifest, and every value in them against a fresh simulation.
    pub fn verify(self, folder: &Path) -> Result<Manifest> {
        verify(self, folder)
    }

    fn set(self, manifest: &Manifest, hardware: &str) -> Result<Set> {
        let options = Options::parse(&format!("{};{hardware}", manifest.options()), &options())?;
        Set::from_options(&manifest.model(self.registry)?, manifest, &options.noting(self.notes))
    }
}

/// Writes the set. A manifest that already has a checksum of the values must be matched.
fn write(files: Files, mut manifest: Manifest, hardware: &str, folder: &Path) -> Result<Manifest> {
    let staging = Staging::beside(folder)?;
    let set = files.set(&manifest, hardware)?;
    // A stored set keeps its names wherever they can be written.
    if manifest.values_sha256.is_empty() || cfg!(windows) {
        names::check_portable(&set)?;
    }
    let names = || set.sheets.iter().map(|sheet| sheet.name.as_str());
    let paths: Vec<_> = names().map(|name| staging.partial(name)).collect();
    let (values, checksums) = match set.form.layout {
        #[cfg(feature = "parquet")]
        form::Layout::Parquet => writing::write::<parquet::Parquet>(&set, &paths)?,
        _ => writing::write::<csv::Text>(&set, &paths)?,
    };
    let is_same = manifest.values_sha256.is_empty() || manifest.values_sha256 == values;
    ensure!(is_same, Data, "the regenerated scenarios do not match the manifest's checksum; it has been edited");
    manifest.files = names().map(String::from).zip(checksums).collect();
    (manifest.values_sha256, manifest.series) = (values, set.plan.series().join(","));
    manifest.chosen = set.chosen.clone();
    staging.publish(names(), &manifest.to_json())?;
    Ok(manifest)
}

/// The options that a manifest records, and those that change no result, which another machine might not accept.
fn texts_from_options(text: &str, model: &Model) -> Result<(String, String)> {
    let (options, mut given) = (Options::parse(text, &options())?, pairs(&Table::from(text))?);
    let is = |name: &str, key: &Key| name.replace('-', "_") == key.name;
    // What the first format can say is recorded in its words.
    let has_step_zero = options.flag(&form::STEP_ZERO)?;
    ensure!(
        has_step_zero || !options.has(&form::STEP_ZERO) || options.choice(&LAYOUT)? != "academy",
        Argument,
        "layout=academy always has step 0; leave out step_zero=false"
    );
    given.retain(|(name, _)| !is(name, &YEAR_ENDS) && (has_step_zero || !is(name, &form::STEP_ZERO)));
    if options.flag(&YEAR_ENDS)? {
        let periods_per_year = model.periods_per_year()?;
        ensure!(
            given.iter().all(|(name, _)| name != "every"),
            Argument,
            "the options year_ends and every each choose the steps; give one"
        );
        ensure!(
            periods_per_year.fract() == 0.0,
            Argument,
            "a year is {} steps of this model, so none ends it; give the option every in place of year_ends",
            show(periods_per_year)
        );
        given.push(("every".into(), periods_per_year.into()));
    }
    let layout = form::Form::from_options(&options)?.layout;
    // A risk-neutral set also holds what its market tests read.
    if given.iter().all(|(name, _)| name != "series")
        && !matches!(layout, form::Layout::Academy(_))
        && let Some(series) = series_to_export(model, &Simulation::from_options(&Options::default())?)?
    {
        given.push(("series".into(), series.join(",").into()));
    }
    for (option, name) in &mut given {
        // A spreadsheet takes the apostrophe to mean text. The manifest records it, as part of the name.
        let is_in_header = option.strip_prefix("rename.").is_some_and(|own| names::is_in_text_header(layout, own));
        if is_in_header && is_formula(&name.to_string()) {
            *name = format!("'{name}").into();
        }
    }
    let is_hardware = |(name, _): &(String, _)| keys::HARDWARE.iter().chain([&&STRICT]).any(|key| key.name == name);
    let (hardware, recorded): (Vec<_>, Vec<_>) = given.into_iter().partition(is_hardware);
    let text = |pairs: Vec<(String, esgkit_table::Cell)>| {
        pairs.iter().map(|(name, value)| format!("{name}={value}")).collect::<Vec<_>>().join(";")
    };
    Ok((text(recorded), text(hardware)))
}

fn verify(files: Files, folder: &Path) -> Result<Manifest> {
    let manifest = Manifest::read(folder)?;
    let folder = if folder.is_dir() { folder } else { folder.parent().unwrap_or(folder) };
    let set = files.set(&manifest, "")?;
    ensure!(
        set.chosen == manifest.chosen,
        Data,
        "the manifest's list of scenarios is not the one that its options give"
    );
    for name in set.sheets.iter().map(|sheet| &sheet.name) {
        let found = (name.clone(), progress::span(0.0, 0.1, || checksum(&folder.join(name)))?);
        ensure!(manifest.files.contains(&found), Data, "{name} does not match its checksum in the manifest");
    }
    let values = progress::span(0.1, 0.9, || compare(&set, folder))?;
    ensure!(
        values == manifest.values_sha256,
        Data,
        "the scenarios do not match the manifest's checksum of their values"
    );
    Ok(manifest)
}

/// Compares every row of the files with a fresh simulation, and gives the checksum of its values.
fn compare(set: &Set, folder: &Path) -> Result<String> {
    let open = |sheet: &layout::Sheet| match set.form.layout {
        #[cfg(feature = "parquet")]
        form::Layout::Parquet => parquet::checker(&folder.join(&sheet.name), &sheet.columns),
        _ => csv::checker(&folder.join(&sheet.name), sheet),
    };
    let mut files = set.sheets.iter().map(open).collect::<Result<Vec<_>>>()?;
    let (batches, mut batch, mut hash) = (set.batches(1 << 20), Batch::default(), Sha256::new());
    let count = batches.len();
    for (done, places) in batches.enumerate() {
        progress::part(done, count, || set.simulate(places, &mut batch))?;
        add_values(&mut hash, &batch.values);
        for (sheet, file) in set.sheets.iter().zip(&mut files) {
            set.rows(sheet, &batch, |labels, values| file.row(labels, values))?;
        }
    }
    files.into_iter().try_for_each(|file| file.finish())?;
    Ok(hex(hash))
}

/// What an export of a risk-neutral model holds unless the user chooses: its default series, and then the others that
/// the market tests read. Any other model has no such list.
fn series_to_export(model: &Model, simulation: &Simulation) -> Result<Option<Vec<String>>> {
    if !model.is_risk_neutral() {
        return Ok(None);
    }
    let plan = Plan::for_names(model, simulation)?;
    let witnesses = Valuation::of(model)?.witnesses();
    let factors = witnesses.into_iter().filter(|witness| !witness.is_index).map(|witness| witness.series);
    Ok(Some(plan.series().into_iter().chain(["zero.10"]).map(String::from).chain(factors).collect()))
}
