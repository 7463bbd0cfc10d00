//! Scenario sets on disk: a folder of files with a manifest, written in constant memory and only ever seen whole.

mod checker;
mod csv;
pub(crate) mod form;
pub(crate) mod layout;
mod names;
#[cfg(feature = "parquet")]
mod parquet;
pub mod ranking;
mod set;
mod spelling;
mod writing;

pub use names::is_formula;
pub(crate) use set::numbers;

use crate::checksum::Algorithm;
use crate::manifest::{self, Export, Manifest, Provenance};
use crate::staging::Staging;
use crate::stored;
use esgkit_core::model::{Model, Registry};
use esgkit_core::scenarios::nested::{INNER, WIDEN};
use esgkit_core::scenarios::{Plan, Simulation};
use esgkit_models::economy::Valuation;
use esgkit_numerics::check::show;
use esgkit_numerics::{Result, progress};
use esgkit_table::{Key, Notes, Options, STRICT, Table, keys, pairs};
use form::YEAR_ENDS;
use set::{Batch, Set};
use std::path::Path;

/// The options of an export.
pub fn options() -> Vec<&'static Key> {
    [form::KEYS.into(), esgkit_core::scenarios::options(), vec![&INNER, &WIDEN, &STRICT]].concat()
}

/// Writes and checks sets for one call. Each method gives one line on what the set holds.
#[derive(Clone, Copy)]
pub struct Files<'a> {
    /// The families that a manifest's model may belong to.
    pub registry: Registry,
    pub notes: &'a Notes,
}

impl Files<'_> {
    /// Writes scenarios into a new folder. `range` is the number of the first, and how many there are.
    pub fn export(
        self,
        model: &Model,
        seed: u64,
        range: (u64, usize),
        steps: usize,
        options: &str,
        folder: &Path,
    ) -> Result<String> {
        let (request, hardware) = request_of(model, seed, range, steps, options)?;
        self.write(request, None, &hardware, folder)
    }

    /// The name and the text of each file that [`Files::export`] would write, for a host that has no disk.
    pub fn export_to_memory(
        self,
        model: &Model,
        seed: u64,
        range: (u64, usize),
        steps: usize,
        options: &str,
    ) -> Result<Vec<(String, String)>> {
        let (request, hardware) = request_of(model, seed, range, steps, options)?;
        let set = self.set(&request, None, &hardware)?;
        names::check_portable(&set)?;
        let (values, texts) = csv::whole(&set)?;
        let checksums = texts.iter().map(|text| set.algorithm.of_text(text.as_bytes())).collect();
        let manifest = manifest_of(&set, request, values, checksums).to_json();
        let files = set.sheets.iter().map(|sheet| sheet.name.clone()).zip(texts);
        Ok(files.chain([(manifest::FILE_NAME.into(), manifest)]).collect())
    }

    /// Writes the set that a manifest describes into a new folder, and checks that its values are the same.
    pub fn regenerate(self, manifest: &Path, folder: &Path) -> Result<String> {
        let Manifest { provenance, algorithm, values, .. } = Manifest::read(manifest, self.registry)?;
        let Provenance::Exported { request, .. } = provenance else {
            fail!(Unsupported, "an imported set has no model to regenerate it from; import its files again")
        };
        self.write(request, Some((algorithm, &values)), "", folder)
    }

    /// Checks a folder's files against its manifest, and every value of an exported set against a fresh simulation.
    pub fn verify(self, path: &Path) -> Result<String> {
        let (manifest, folder) = (Manifest::read(path, self.registry)?, &manifest::folder_of(path));
        let Provenance::Exported { request, chosen } = &manifest.provenance else {
            return stored::check_files(folder, &manifest).map(|()| manifest.summary());
        };
        let set = self.set(request, Some(manifest.algorithm), "")?;
        ensure!(set.chosen == *chosen, Data, "the manifest's list of scenarios is not the one that its options give");
        for name in set.sheets.iter().map(|sheet| &sheet.name) {
            let found = (name.clone(), progress::span(0.0, 0.1, || manifest.checksum_of(&folder.join(name)))?);
            ensure!(manifest.files.contains(&found), Data, "{name} does not match its checksum in the manifest");
        }
        let values = progress::span(0.1, 0.9, || compare(&set, folder))?;
        ensure!(values == manifest.values, Data, "the scenarios do not match the manifest's checksum of their values");
        ensure!(
            manifest.facts.as_ref().is_none_or(|facts| facts.is_same_as(&set.facts)),
            Data,
            "the manifest's contents are not those that its model and options give"
        );
        Ok(manifest.summary())
    }

    fn set(self, request: &Export, stored: Option<Algorithm>, hardware: &str) -> Result<Set> {
        let options = Options::parse(&format!("{};{hardware}", request.options), &options())?;
        Set::from_options(&request.model(self.registry)?, request, stored, &options.noting(self.notes))
    }

    /// Writes a set, whose values must have any checksum that is `expected`.
    fn write(
        self,
        request: Export,
        expected: Option<(Algorithm, &str)>,
        hardware: &str,
        folder: &Path,
    ) -> Result<String> {
        let staging = Staging::beside(folder)?;
        let set = self.set(&request, expected.map(|it| it.0), hardware)?;
        // A stored set keeps its names wherever they can be written.
        if expected.is_none() || cfg!(windows) {
            names::check_portable(&set)?;
        }
        let names = || set.sheets.iter().map(|sheet| sheet.name.as_str());
        let paths: Vec<_> = names().map(|name| staging.partial(name)).collect();
        let (values, checksums) = match set.form.layout {
            #[cfg(feature = "parquet")]
            form::Layout::Parquet => writing::write::<parquet::Parquet>(&set, &paths)?,
            _ => writing::write::<csv::Text>(&set, &paths)?,
        };
        ensure!(
            expected.is_none_or(|(_, expected)| expected == values),
            Data,
            "the regenerated scenarios do not match the manifest's checksum; it has been edited"
        );
        let manifest = manifest_of(&set, request, values, checksums);
        staging.publish(names(), &manifest.to_json())?;
        Ok(manifest.summary())
    }
}

/// What a new set's manifest records of the call, and the options that it leaves out.
fn request_of(
    model: &Model,
    seed: u64,
    (first_scenario, count): (u64, usize),
    steps: usize,
    options: &str,
) -> Result<(Export, String)> {
    let (options, hardware) = texts_from_options(options, model)?;
    Ok((Export { model: manifest::model_json(model)?, seed, first_scenario, count, steps, options }, hardware))
}

fn manifest_of(set: &Set, request: Export, values: String, checksums: Vec<String>) -> Manifest {
    Manifest {
        provenance: Provenance::Exported { request, chosen: set.chosen.clone() },
        facts: Some(set.facts.clone()),
        algorithm: set.algorithm,
        values,
        files: set.sheets.iter().map(|sheet| sheet.name.clone()).zip(checksums).collect(),
    }
}

/// The options that a manifest records, and those that change no result, which another machine might not accept.
fn texts_from_options(text: &str, model: &Model) -> Result<(String, String)> {
    let (options, mut given) = (Options::parse(text, &options())?, pairs(&Table::from(text))?);
    let is = |name: &str, key: &Key| name.replace('-', "_") == key.name;
    let form = form::Form::from_options(&options)?;
    ensure!(
        !options.has(&form::STEP_ZERO) || options.flag(&form::STEP_ZERO)? == form.has_step_zero,
        Argument,
        "this layout always has step 0; leave out step_zero=false"
    );
    given.retain(|(name, _)| !is(name, &YEAR_ENDS) && (form.has_step_zero || !is(name, &form::STEP_ZERO)));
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
    let layout = form.layout;
    // A risk-neutral set also holds what its market tests read.
    if given.iter().all(|(name, _)| name != "series")
        && layout != form::Layout::Academy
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

/// Compares every row of the files with a fresh simulation, and gives the checksum of its values.
fn compare(set: &Set, folder: &Path) -> Result<String> {
    let files = set.sheets.iter().map(|sheet| match set.form.layout {
        #[cfg(feature = "parquet")]
        form::Layout::Parquet => parquet::checker(&folder.join(&sheet.name), &sheet.columns),
        _ => csv::checker(&folder.join(&sheet.name), sheet),
    });
    let mut files = files.collect::<Result<Vec<_>>>()?;
    let (batches, mut batch, mut hash) = (set.batches(1 << 20), Batch::default(), set.algorithm.start());
    let count = batches.len();
    for (done, places) in batches.enumerate() {
        progress::part(done, count, || set.simulate(places, &mut batch))?;
        hash.add_values(&batch.values);
        for (sheet, file) in set.sheets.iter().zip(&mut files) {
            set.blocks(sheet, &batch, |block| file.block(block))?;
        }
    }
    files.into_iter().try_for_each(|file| file.finish())?;
    Ok(hash.hex())
}

/// What an export of a risk-neutral model holds unless the user chooses: its default series, and then the others that
/// the market tests read. Any other model has no such list.
fn series_to_export(model: &Model, simulation: &Simulation) -> Result<Option<Vec<String>>> {
    let Some(valuation) = Valuation::if_any(model)?.filter(|_| model.is_risk_neutral()) else { return Ok(None) };
    let plan = Plan::for_names(model, simulation)?;
    let mut series: Vec<String> = plan.series().into_iter().map(String::from).collect();
    for name in valuation.tested_series() {
        series.extend((!series.contains(&name)).then_some(name));
    }
    Ok(Some(series))
}
